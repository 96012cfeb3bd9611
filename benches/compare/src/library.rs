//! libepsm through its C ABI, loaded as any program would load it.

use anyhow::{Context, Result};
use libc::{c_char, c_int, c_void};
use std::{ffi::CStr, path::Path, ptr::null_mut};

type Handle = *mut c_void;
type OnMatch = extern "C" fn(u64, &mut usize) -> c_int;
type OnSetMatch = extern "C" fn(usize, u64, u64, &mut usize) -> c_int;
type Find = unsafe extern "C" fn(Handle, *const u8, usize, &mut usize) -> i32;
type Search = unsafe extern "C" fn(Handle, *const u8, usize, OnMatch, &mut usize) -> i32;
pub type Memmem = unsafe extern "C" fn(*const c_void, usize, *const c_void, usize) -> *mut c_void;

pub const SYNTAX_HEX: u32 = 1;
pub const SYNTAX_DNA: u32 = 2;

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
    compile_syntax:
        unsafe extern "C" fn(*const u8, usize, u32, u32, &mut Handle, *mut usize) -> i32,
    compile_mismatches: unsafe extern "C" fn(Handle, usize, *const u8, &mut Handle) -> i32,
    set_compile:
        unsafe extern "C" fn(*const *const u8, *const usize, usize, u32, &mut Handle) -> i32,
    set_compile_patterns: unsafe extern "C" fn(*const Handle, usize, u32, &mut Handle) -> i32,
    set_search: unsafe extern "C" fn(Handle, *const u8, usize, OnSetMatch, &mut usize) -> i32,
    set_save: unsafe extern "C" fn(Handle, *mut u8, usize, &mut usize) -> i32,
    set_load: unsafe extern "C" fn(*const u8, usize, &mut Handle, &mut c_int) -> i32,
    set_free: unsafe extern "C" fn(Handle),
    match_rows:
        unsafe extern "C" fn(Handle, *const u8, usize, *const i32, usize, usize, *mut u8) -> i32,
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
    pub memcasemem: Memmem,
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
                compile_syntax: *loaded.get(b"epsm_compile_syntax")?,
                compile_mismatches: *loaded.get(b"epsm_compile_mismatches")?,
                set_compile: *loaded.get(b"epsm_set_compile")?,
                set_compile_patterns: *loaded.get(b"epsm_set_compile_patterns")?,
                set_search: *loaded.get(b"epsm_set_search")?,
                set_save: *loaded.get(b"epsm_set_save")?,
                set_load: *loaded.get(b"epsm_set_load")?,
                set_free: *loaded.get(b"epsm_set_free")?,
                match_rows: *loaded.get(b"epsm_match_rows")?,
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
                memcasemem: *loaded.get(b"epsm_memcasemem")?,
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

    /// `syntax` is an `EPSM_SYNTAX_` value.
    pub fn compile_syntax(&self, source: &str, syntax: u32) -> Pattern<'_> {
        let mut handle = null_mut();
        let status = unsafe {
            (self.compile_syntax)(
                source.as_ptr(),
                source.len(),
                syntax,
                0,
                &mut handle,
                null_mut(),
            )
        };
        assert_eq!(status, 0, "{source} compiles");
        Pattern(self, handle)
    }

    pub fn compile_set(&self, members: &[&[u8]]) -> Set<'_> {
        self.compile_set_with(members, 0)
    }

    pub fn join(&self, patterns: &[Pattern]) -> Set<'_> {
        let (handles, mut handle) = (
            Vec::from_iter(patterns.iter().map(|pattern| pattern.1)),
            null_mut(),
        );
        let status =
            unsafe { (self.set_compile_patterns)(handles.as_ptr(), handles.len(), 0, &mut handle) };
        assert_eq!(status, 0, "the set compiles");
        Set(self, handle)
    }

    pub fn compile_set_with(&self, members: &[&[u8]], flags: u32) -> Set<'_> {
        let parts = members.iter().map(|member| (member.as_ptr(), member.len()));
        let (pointers, lengths): (Vec<_>, Vec<_>) = parts.unzip();
        let (count, mut handle) = (members.len(), null_mut());
        let status = unsafe {
            (self.set_compile)(
                pointers.as_ptr(),
                lengths.as_ptr(),
                count,
                flags,
                &mut handle,
            )
        };
        assert_eq!(status, 0, "the set compiles");
        Set(self, handle)
    }

    pub fn load_set(&self, saved: &[u8]) -> Set<'_> {
        let (mut handle, mut recompiled) = (null_mut(), 0);
        let status =
            unsafe { (self.set_load)(saved.as_ptr(), saved.len(), &mut handle, &mut recompiled) };
        assert_eq!((status, recompiled), (0, 0), "the set loads with its cache");
        Set(self, handle)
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

    pub fn with_mismatches(&self, mismatches: usize) -> Self {
        let mut handle = null_mut();
        let status =
            unsafe { (self.0.compile_mismatches)(self.1, mismatches, null_mut(), &mut handle) };
        assert_eq!(status, 0, "the mismatches compile");
        Self(self.0, handle)
    }

    pub fn count(&self, text: &[u8]) -> usize {
        self.call(self.0.count, text)
    }

    pub fn find(&self, text: &[u8]) -> Option<usize> {
        Some(self.call(self.0.find, text)).filter(|&offset| offset != usize::MAX)
    }

    pub fn rfind(&self, text: &[u8]) -> Option<usize> {
        Some(self.call(self.0.rfind, text)).filter(|&offset| offset != usize::MAX)
    }

    /// How many rows match.
    pub fn match_rows(&self, data: &[u8], offsets: &[i32]) -> usize {
        let rows = offsets.len() - 1;
        let mut bitmap = vec![0u64; rows.div_ceil(64)];
        let (offsets, bits) = (offsets.as_ptr(), bitmap.as_mut_ptr().cast());
        unsafe { (self.0.match_rows)(self.1, data.as_ptr(), data.len(), offsets, 4, rows, bits) };
        bitmap.iter().map(|word| word.count_ones() as usize).sum()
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

pub struct Set<'a>(&'a Library, Handle);

impl Set<'_> {
    pub fn save(&self) -> Vec<u8> {
        let mut length = 0;
        unsafe { (self.0.set_save)(self.1, null_mut(), 0, &mut length) };
        let mut saved = vec![0; length];
        let status =
            unsafe { (self.0.set_save)(self.1, saved.as_mut_ptr(), saved.len(), &mut length) };
        assert_eq!(status, 0, "the set is saved");
        saved
    }

    /// Counts with a callback for each match.
    pub fn search(&self, text: &[u8]) -> usize {
        extern "C" fn add_member(_index: usize, start: u64, _end: u64, count: &mut usize) -> c_int {
            add_one(start, count)
        }
        let mut count = 0;
        unsafe { (self.0.set_search)(self.1, text.as_ptr(), text.len(), add_member, &mut count) };
        count
    }
}

impl Drop for Set<'_> {
    fn drop(&mut self) {
        unsafe { (self.0.set_free)(self.1) };
    }
}
