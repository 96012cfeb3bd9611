//! Hyperscan through its C API.

use libc::{c_int, c_uint, c_void};
use std::ptr::{null, null_mut};

type Handle = *mut c_void;
type OnMatch = extern "C" fn(c_uint, u64, u64, c_uint, &mut usize) -> c_int;
type Free = unsafe extern "C" fn(Handle) -> c_int;

/// The expressions, their flags and numbers, something more for each, their count, the mode and the CPU.
type CompileMany<More> = unsafe extern "C" fn(
    *const *const u8,
    *const c_uint,
    *const c_uint,
    More,
    c_uint,
    c_uint,
    *const c_void,
    &mut Handle,
    &mut Handle,
) -> c_int;

const BLOCK_MODE: c_uint = 1;
const HAS_HAMMING_DISTANCE: u64 = 16;

/// `hs_expr_ext`.
#[repr(C)]
#[derive(Default)]
struct Extensions {
    flags: u64,
    offsets_and_length: [u64; 3],
    edit_distance: c_uint,
    hamming_distance: c_uint,
}

/// Hyperscan in block mode, loaded at run time since it may not be installed.
pub struct Hyperscan {
    compile_regexes: CompileMany<*const *const Extensions>,
    compile_literals: CompileMany<*const usize>,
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
    serialize: unsafe extern "C" fn(Handle, &mut *mut u8, &mut usize) -> c_int,
    deserialize: unsafe extern "C" fn(*const u8, usize, &mut Handle) -> c_int,
    free_scratch: Free,
    free_database: Free,
    _loaded: libloading::Library,
}

pub struct Database<'a> {
    library: &'a Hyperscan,
    database: Handle,
    scratch: Handle,
}

/// A literal as a regular expression, which may have at most 16,000 characters.
pub fn escaped(literal: &[u8]) -> String {
    String::from_iter(literal.iter().map(|byte| format!("\\x{byte:02X}")))
}

// SAFETY (the rest of the file): the types above are those of hs.h, and handles are used only
// until they are freed.
impl Hyperscan {
    pub fn open() -> Option<Self> {
        unsafe {
            let loaded = libloading::Library::new("libhs.so.5").ok()?;
            Some(Self {
                compile_regexes: *loaded.get(b"hs_compile_ext_multi").ok()?,
                compile_literals: *loaded.get(b"hs_compile_lit_multi").ok()?,
                alloc_scratch: *loaded.get(b"hs_alloc_scratch").ok()?,
                scan: *loaded.get(b"hs_scan").ok()?,
                serialize: *loaded.get(b"hs_serialize_database").ok()?,
                deserialize: *loaded.get(b"hs_deserialize_database").ok()?,
                free_scratch: *loaded.get(b"hs_free_scratch").ok()?,
                free_database: *loaded.get(b"hs_free_database").ok()?,
                _loaded: loaded,
            })
        }
    }

    /// Compiles literals for this CPU.
    pub fn compile(&self, literals: &[&[u8]], ignore_case: bool) -> Database<'_> {
        let flags = c_uint::from(ignore_case);
        // With several long literals, a scan of Hyperscan 5.4.0 often ends in HS_UNKNOWN_ERROR. It finds the
        // same literals correctly if they are compiled as regular expressions.
        if literals.len() > 1 && literals.iter().any(|literal| literal.len() > 64) {
            return self.compile_regexes(
                &Vec::from_iter(literals.iter().copied().map(escaped)),
                flags,
            );
        }
        let lengths = Vec::from_iter(literals.iter().map(|literal| literal.len()));
        self.database(self.compile_literals, literals, flags, lengths.as_ptr())
    }

    /// Compiles regular expressions with `HS_FLAG_` values.
    pub fn compile_regexes(&self, regexes: &[String], flags: c_uint) -> Database<'_> {
        let regexes = Vec::from_iter(regexes.iter().map(String::as_bytes));
        self.database(self.compile_regexes, &regexes, flags, null())
    }

    pub fn compile_regex(&self, regex: &str, mismatches: usize) -> Database<'_> {
        let extensions = Extensions {
            flags: if mismatches > 0 {
                HAS_HAMMING_DISTANCE
            } else {
                0
            },
            hamming_distance: mismatches as c_uint,
            ..Default::default()
        };
        let for_each = [&raw const extensions];
        self.database(
            self.compile_regexes,
            &[regex.as_bytes()],
            0,
            for_each.as_ptr(),
        )
    }

    fn database<More>(
        &self,
        compile: CompileMany<More>,
        expressions: &[&[u8]],
        flags: c_uint,
        more: More,
    ) -> Database<'_> {
        // It looks for a terminator even where it is given a length.
        let terminated =
            Vec::from_iter(expressions.iter().map(|bytes| [bytes, &b"\0"[..]].concat()));
        let pointers = Vec::from_iter(terminated.iter().map(|bytes| bytes.as_ptr()));
        let (count, flags) = (pointers.len() as c_uint, vec![flags; pointers.len()]);
        let numbers = Vec::from_iter(0..count);
        let mut database = null_mut();
        let status = unsafe {
            compile(
                pointers.as_ptr(),
                flags.as_ptr(),
                numbers.as_ptr(),
                more,
                count,
                BLOCK_MODE,
                null(),
                &mut database,
                &mut null_mut(),
            )
        };
        assert_eq!(status, 0, "Hyperscan refused a pattern");
        self.with_scratch(database)
    }

    pub fn load(&self, saved: &[u8]) -> Database<'_> {
        let mut database = null_mut();
        let status = unsafe { (self.deserialize)(saved.as_ptr(), saved.len(), &mut database) };
        assert_eq!(status, 0, "Hyperscan refused a saved database");
        self.with_scratch(database)
    }

    fn with_scratch(&self, database: Handle) -> Database<'_> {
        let mut scratch = null_mut();
        assert_eq!(unsafe { (self.alloc_scratch)(database, &mut scratch) }, 0);
        Database {
            library: self,
            database,
            scratch,
        }
    }
}

impl Database<'_> {
    pub fn save(&self) -> Vec<u8> {
        let (mut bytes, mut length) = (null_mut(), 0);
        unsafe {
            assert_eq!(
                (self.library.serialize)(self.database, &mut bytes, &mut length),
                0
            );
            let saved = std::slice::from_raw_parts(bytes, length).to_vec();
            // Hyperscan's default allocator is malloc.
            libc::free(bytes.cast());
            saved
        }
    }

    pub fn count(&self, text: &[u8]) -> usize {
        extern "C" fn add_one(_: c_uint, _: u64, _: u64, _: c_uint, count: &mut usize) -> c_int {
            *count += 1;
            0
        }
        let (length, mut count) = (text.len().try_into().expect("a text below 4 GiB"), 0);
        let status = unsafe {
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
        assert_eq!(status, 0, "Hyperscan failed in a scan");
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
