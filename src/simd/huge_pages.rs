//! Asks the system for huge pages, which take far fewer page faults to fill.

/// The size of a huge page on x86-64, and on AArch64 with pages of 4 KiB.
const HUGE_PAGE: usize = 2 << 20;

/// Asks Linux to back the whole huge pages within a vector's unused capacity with transparent huge pages. It is only a
/// hint, so a failure is ignored.
pub(crate) fn prefer_huge_pages<T>(items: &mut Vec<T>) {
    let room = items.spare_capacity_mut();
    let skipped = room.as_ptr().addr().wrapping_neg() % HUGE_PAGE;
    let length = size_of_val(room).saturating_sub(skipped) / HUGE_PAGE * HUGE_PAGE;
    if length > 0 {
        // SAFETY: the range lies within the vector's allocation, and this advice does not change its contents.
        #[cfg(target_os = "linux")]
        unsafe {
            let first = room.as_mut_ptr().byte_add(skipped);
            libc::madvise(first.cast(), length, libc::MADV_HUGEPAGE);
        }
    }
}
