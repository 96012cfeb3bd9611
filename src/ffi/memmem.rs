//! Searches without a compiled pattern.

use super::boundary::contain;
use super::c::c_void;
use std::{ptr::null_mut, slice::from_raw_parts};

/// A replacement for memmem: the first occurrence of the pattern in the text,
/// or NULL. An empty pattern gives `text`. The pattern may have any length.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epsm_memmem(
    text: *const c_void,
    text_length: usize,
    pattern: *const c_void,
    pattern_length: usize,
) -> *mut c_void {
    // SAFETY: the caller vouches for the text and the pattern.
    unsafe { first_by(crate::memmem, text, text_length, pattern, pattern_length) }
}

/// Like epsm_memmem, where A-Z and a-z match each other. No other byte folds,
/// whatever the locale. It takes O(n + m) time too.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epsm_memcasemem(
    text: *const c_void,
    length: usize,
    pattern: *const c_void,
    pattern_length: usize,
) -> *mut c_void {
    // SAFETY: the caller vouches for the text and the pattern.
    unsafe { first_by(crate::memcasemem, text, length, pattern, pattern_length) }
}

/// # Safety
/// Each pointer must be NULL or point to as many bytes as its length says.
#[inline(always)]
unsafe fn first_by(
    find: impl FnOnce(&[u8], &[u8]) -> Option<usize>,
    text: *const c_void,
    text_length: usize,
    pattern: *const c_void,
    pattern_length: usize,
) -> *mut c_void {
    #[cold]
    fn without_search(text: *const c_void, pattern_length: usize) -> *mut c_void {
        match pattern_length {
            0 => text.cast_mut(),
            _ => null_mut(),
        }
    }
    let fits = pattern_length.wrapping_sub(1) < text_length && text_length <= isize::MAX as usize;
    if !fits || text.is_null() || pattern.is_null() {
        return without_search(text, pattern_length);
    }
    // SAFETY: the caller vouches for the text.
    let bytes = unsafe { from_raw_parts(text.cast(), text_length) };
    // SAFETY: the caller vouches for the pattern.
    let pattern = unsafe { from_raw_parts(pattern.cast(), pattern_length) };
    let found = contain(|| find(bytes, pattern)).flatten();
    found.map_or(null_mut(), |start| text.wrapping_byte_add(start).cast_mut())
}
