//! The other libraries, and the read limit.

use crate::library::Memmem;
use libc::{c_int, c_uint, c_void};
use std::ptr::{null, null_mut};

/// Counts overlapping matches with a function that finds the first.
pub fn count_by(text: &[u8], find: impl Fn(&[u8]) -> Option<usize>) -> usize {
    let (mut count, mut from) = (0, 0);
    while let Some(offset) = find(&text[from..]) {
        (count, from) = (count + 1, from + offset + 1);
    }
    count
}

/// The same with a function that finds the last, for a pattern of `m` bytes.
pub fn count_backward_by(text: &[u8], m: usize, rfind: impl Fn(&[u8]) -> Option<usize>) -> usize {
    let (mut count, mut end) = (0, text.len());
    while let Some(offset) = rfind(&text[..end]) {
        (count, end) = (count + 1, offset + m - 1);
    }
    count
}

pub fn call_memmem(memmem: Memmem, text: &[u8], pattern: &[u8]) -> Option<usize> {
    // SAFETY: both slices are live, and a result points into the text.
    let found = unsafe {
        memmem(
            text.as_ptr().cast(),
            text.len(),
            pattern.as_ptr().cast(),
            pattern.len(),
        )
    };
    (!found.is_null()).then(|| found.addr() - text.as_ptr().addr())
}

/// Loads one byte of every cache line.
pub fn read_limit(text: &[u8]) -> usize {
    let (groups, _) = text.as_chunks::<256>();
    let lines = groups
        .iter()
        .map(|group| group[0] ^ group[64] ^ group[128] ^ group[192]);
    lines.fold(0, |sum, byte| sum ^ byte).into()
}

/// Knuth-Morris-Pratt: the count to check against where every peer is quadratic.
pub fn count_linearly(text: &[u8], pattern: &[u8]) -> usize {
    let mut borders = vec![0; pattern.len() + 1];
    let extend = |borders: &[usize], mut length: usize, byte: u8| {
        while length > 0 && pattern.get(length) != Some(&byte) {
            length = borders[length];
        }
        length + usize::from(pattern[length] == byte)
    };
    for end in 1..pattern.len() {
        borders[end + 1] = extend(&borders, borders[end], pattern[end]);
    }
    let mut length = 0;
    let ends = text.iter().filter(|&&byte| {
        length = extend(&borders, length, byte);
        length == pattern.len()
    });
    ends.count()
}

type Handle = *mut c_void;
type OnMatch = extern "C" fn(c_uint, u64, u64, c_uint, &mut usize) -> c_int;
type Free = unsafe extern "C" fn(Handle) -> c_int;

const BLOCK_MODE: c_uint = 1;

/// Hyperscan in block mode, loaded at run time since it may not be installed.
pub struct Hyperscan {
    compile: unsafe extern "C" fn(
        *const u8,
        c_uint,
        c_uint,
        *const c_void,
        &mut Handle,
        &mut Handle,
    ) -> c_int,
    compile_lit: unsafe extern "C" fn(
        *const u8,
        c_uint,
        usize,
        c_uint,
        *const c_void,
        &mut Handle,
        &mut Handle,
    ) -> c_int,
    alloc_scratch: unsafe extern "C" fn(Handle, &mut Handle) -> c_int,
    scan: unsafe extern "C" fn(
        Handle,
        *const u8,
        c_uint,
        c_uint,
        Handle,
        OnMatch,
        &mut usize,
    ) -> c_int,
    free_scratch: Free,
    free_database: Free,
    _loaded: libloading::Library,
}

pub struct Database<'a> {
    library: &'a Hyperscan,
    database: Handle,
    scratch: Handle,
}

// SAFETY (the rest of the file): the types above are those of hs.h, and handles are used only
// until they are freed.
impl Hyperscan {
    pub fn open() -> Option<Self> {
        unsafe {
            let loaded = libloading::Library::new("libhs.so.5").ok()?;
            Some(Self {
                compile: *loaded.get(b"hs_compile").ok()?,
                compile_lit: *loaded.get(b"hs_compile_lit").ok()?,
                alloc_scratch: *loaded.get(b"hs_alloc_scratch").ok()?,
                scan: *loaded.get(b"hs_scan").ok()?,
                free_scratch: *loaded.get(b"hs_free_scratch").ok()?,
                free_database: *loaded.get(b"hs_free_database").ok()?,
                _loaded: loaded,
            })
        }
    }

    /// Compiles a literal for this CPU.
    pub fn compile(&self, pattern: &[u8], ignore_case: bool) -> Database<'_> {
        let (flags, length) = (c_uint::from(ignore_case), pattern.len());
        // It looks for a terminator despite the length.
        let terminated = [pattern, &[0]].concat();
        self.database(|database, error| unsafe {
            (self.compile_lit)(
                terminated.as_ptr(),
                flags,
                length,
                BLOCK_MODE,
                null(),
                database,
                error,
            )
        })
    }

    pub fn compile_regex(&self, regex: &str) -> Database<'_> {
        let terminated = format!("{regex}\0");
        self.database(|database, error| unsafe {
            (self.compile)(terminated.as_ptr(), 0, BLOCK_MODE, null(), database, error)
        })
    }

    fn database(&self, compile: impl FnOnce(&mut Handle, &mut Handle) -> c_int) -> Database<'_> {
        let (mut database, mut scratch) = (null_mut(), null_mut());
        assert_eq!(
            compile(&mut database, &mut null_mut()),
            0,
            "Hyperscan refused a pattern"
        );
        assert_eq!(unsafe { (self.alloc_scratch)(database, &mut scratch) }, 0);
        Database {
            library: self,
            database,
            scratch,
        }
    }
}

impl Database<'_> {
    pub fn count(&self, text: &[u8]) -> usize {
        extern "C" fn add_one(_: c_uint, _: u64, _: u64, _: c_uint, count: &mut usize) -> c_int {
            *count += 1;
            0
        }
        let (length, mut count) = (text.len().try_into().expect("a text below 4 GiB"), 0);
        unsafe {
            (self.library.scan)(
                self.database,
                text.as_ptr(),
                length,
                0,
                self.scratch,
                add_one,
                &mut count,
            )
        };
        count
    }
}

impl Drop for Database<'_> {
    fn drop(&mut self) {
        unsafe {
            (self.library.free_scratch)(self.scratch);
            (self.library.free_database)(self.database);
        }
    }
}
