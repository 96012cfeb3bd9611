//! Memory between two pages that cannot be read.

pub struct Guarded {
    /// The first accessible byte.
    inside: *mut u8,
    length: usize,
    page: usize,
}

#[derive(Clone, Copy, Debug)]
pub enum Side {
    Front,
    Back,
}

impl Guarded {
    /// Room for `capacity` bytes.
    pub fn new(capacity: usize) -> Self {
        // SAFETY: a fresh mapping, of which all but the outer pages become accessible.
        unsafe {
            let page = libc::sysconf(libc::_SC_PAGESIZE) as usize;
            let length = capacity.max(1).next_multiple_of(page);
            let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS;
            let all = libc::mmap(std::ptr::null_mut(), length + 2 * page, 0, flags, -1, 0);
            assert_ne!(all, libc::MAP_FAILED);
            let inside = all.byte_add(page);
            assert_eq!(
                libc::mprotect(inside, length, libc::PROT_READ | libc::PROT_WRITE),
                0
            );
            Self {
                inside: inside.cast(),
                length,
                page,
            }
        }
    }

    /// A copy of `bytes` that touches the guard page on one side.
    pub fn place(&mut self, bytes: &[u8], side: Side) -> &[u8] {
        // SAFETY: the accessible part of the mapping, borrowed through `self`.
        let all = unsafe { std::slice::from_raw_parts_mut(self.inside, self.length) };
        let copy = match side {
            Side::Front => &mut all[..bytes.len()],
            Side::Back => &mut all[self.length - bytes.len()..],
        };
        copy.copy_from_slice(bytes);
        copy
    }
}

impl Drop for Guarded {
    fn drop(&mut self) {
        // SAFETY: the whole mapping, which nothing borrows any more.
        unsafe {
            libc::munmap(
                self.inside.sub(self.page).cast(),
                self.length + 2 * self.page,
            )
        };
    }
}
