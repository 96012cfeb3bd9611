//! libepsm through its C ABI, loaded as any program would load it.

use anyhow::{Context, Result};
use libc::{c_char, c_int, c_void};
use std::{ffi::CStr, path::Path, ptr::null_mut};

type Handle = *mut c_void;
type OnMatch = extern "C" fn(u64, &mut usize) -> c_int;
type Find = unsafe extern "C" fn(Handle, *const u8, usize, &mut usize) -> i32;
type Search = unsafe extern "C" fn(Handle, *const u8, usize, OnMatch, &mut usize) -> i32;
pub type Memmem = unsafe extern "C" fn(*const c_void, usize, *const c_void, usize) -> *mut c_void;

/// The flags, algorithm and backend of `epsm_compile_with`.
#[derive(Clone, Copy)]
pub struct Mode(u32, u32, u32);

impl Mode {
    pub const DEFAULT: Self = Self(0, 0, 0);
    pub const IGNORE_CASE: Self = Self(1, 0, 0);
    pub const PAPER: Self = Self(0, 1, 0);
    pub const PORTABLE: Self = Self(0, 0, 1);
    pub const AVX2: Self = Self(0, 0, 3);
}

pub struct Library {
    compile_with: unsafe extern "C" fn(*const u8, usize, u32, u32, u32, &mut Handle) -> i32,
    free: unsafe extern "C" fn(Handle),
    search: Search,
    count: Find,
    find: Find,
    rfind: Find,
    stream_open: unsafe extern "C" fn(Handle, &mut Handle) -> i32,
    stream_feed: Search,
    stream_free: unsafe extern "C" fn(Handle),
    backend_name: unsafe extern "C" fn(Handle) -> *const c_char,
    pub memmem: Memmem,
    _loaded: libloading::Library,
}

extern "C" fn add_one(_offset: u64, count: &mut usize) -> c_int {
    *count += 1;
    0
}

// SAFETY (the whole file): the types above are those of epsm.h, every pointer comes from a live
// slice with its length, and a handle is used only until it is freed.
impl Library {
    pub fn open(path: &Path) -> Result<Self> {
        unsafe {
            let loaded = libloading::Library::new(path).context("cannot load libepsm")?;
            Ok(Self {
                compile_with: *loaded.get(b"epsm_compile_with")?,
                free: *loaded.get(b"epsm_free")?,
                search: *loaded.get(b"epsm_search")?,
                count: *loaded.get(b"epsm_count")?,
                find: *loaded.get(b"epsm_find")?,
                rfind: *loaded.get(b"epsm_rfind")?,
                stream_open: *loaded.get(b"epsm_stream_open")?,
                stream_feed: *loaded.get(b"epsm_stream_feed")?,
                stream_free: *loaded.get(b"epsm_stream_free")?,
                backend_name: *loaded.get(b"epsm_backend_name")?,
                memmem: *loaded.get(b"epsm_memmem")?,
                _loaded: loaded,
            })
        }
    }

    pub fn backend(&self) -> String {
        unsafe { CStr::from_ptr((self.backend_name)(null_mut())) }
            .to_string_lossy()
            .into()
    }

    pub fn supports(&self, mode: Mode) -> bool {
        self.try_compile(b"a", mode).is_some()
    }

    pub fn compile(&self, bytes: &[u8], mode: Mode) -> Pattern<'_> {
        self.try_compile(bytes, mode).expect("the pattern compiles")
    }

    fn try_compile(
        &self,
        bytes: &[u8],
        Mode(flags, algorithm, backend): Mode,
    ) -> Option<Pattern<'_>> {
        let mut handle = null_mut();
        unsafe {
            (self.compile_with)(
                bytes.as_ptr(),
                bytes.len(),
                flags,
                algorithm,
                backend,
                &mut handle,
            )
        };
        (!handle.is_null()).then(|| Pattern(self, handle))
    }
}

pub struct Pattern<'a>(&'a Library, Handle);

impl Pattern<'_> {
    fn call(&self, function: Find, text: &[u8]) -> usize {
        let mut result = 0;
        unsafe { function(self.1, text.as_ptr(), text.len(), &mut result) };
        result
    }

    pub fn count(&self, text: &[u8]) -> usize {
        self.call(self.0.count, text)
    }

    pub fn found_forwards(&self, text: &[u8]) -> usize {
        usize::from(self.call(self.0.find, text) != usize::MAX)
    }

    pub fn found_backwards(&self, text: &[u8]) -> usize {
        usize::from(self.call(self.0.rfind, text) != usize::MAX)
    }

    /// Counts with a callback for each match.
    pub fn search(&self, text: &[u8]) -> usize {
        let mut count = 0;
        unsafe { (self.0.search)(self.1, text.as_ptr(), text.len(), add_one, &mut count) };
        count
    }

    pub fn stream(&self, text: &[u8], chunk_length: usize) -> usize {
        let (mut stream, mut count) = (null_mut(), 0);
        unsafe {
            (self.0.stream_open)(self.1, &mut stream);
            for chunk in text.chunks(chunk_length) {
                (self.0.stream_feed)(stream, chunk.as_ptr(), chunk.len(), add_one, &mut count);
            }
            (self.0.stream_free)(stream);
        }
        count
    }
}

impl Drop for Pattern<'_> {
    fn drop(&mut self) {
        unsafe { (self.0.free)(self.1) };
    }
}
