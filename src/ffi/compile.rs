//! Making and freeing patterns.

use super::boundary::{boxed, bytes, free_handle, new_handle, required};
use super::c::{c_char, c_void};
use super::status::{self, *};
use crate::{Algorithm, Backend, Options, Pattern};
use std::mem::MaybeUninit;

/// A compiled pattern. Any number of threads may search with one at once.
pub struct epsm_pattern(pub(super) Pattern);

/// The length of the longest pattern, 2^30 bytes.
pub const EPSM_MAX_PATTERN_LENGTH: usize = 1073741824;
const _: () = assert!(EPSM_MAX_PATTERN_LENGTH == Pattern::MAX_LENGTH);

/// Flag: A-Z and a-z match each other. No other byte folds.
pub const EPSM_IGNORE_ASCII_CASE: u32 = 1;
/// Flag: take the leftmost match first and resume after the end of each.
pub const EPSM_NON_OVERLAPPING: u32 = 2;

/// The default engine: O(n + m) on every input, for a literal.
pub const EPSM_ALGORITHM_AUTO: u32 = 0;
/// The paper's EPSMa, EPSMb or EPSMc, by length. The paper's procedures are for
/// research: they need SSE4.2, take no flags, and take O(nm) time at worst.
pub const EPSM_ALGORITHM_PAPER: u32 = 1;
/// The paper's EPSMa, for any length.
pub const EPSM_ALGORITHM_A: u32 = 2;
/// The paper's EPSMb, from 4 bytes.
pub const EPSM_ALGORITHM_B: u32 = 3;
/// The paper's EPSMc, from 16 bytes.
pub const EPSM_ALGORITHM_C: u32 = 4;

/// The fastest backend that this CPU has, unless the environment variable
/// EPSM_BACKEND names another that it has.
pub const EPSM_BACKEND_AUTO: u32 = 0;
/// "portable": 64-bit integers, on any CPU.
pub const EPSM_BACKEND_PORTABLE: u32 = 1;
/// "sse42": 128-bit vectors on x86-64.
pub const EPSM_BACKEND_SSE42: u32 = 2;
/// "avx2": 256-bit vectors on x86-64.
pub const EPSM_BACKEND_AVX2: u32 = 3;
/// "avx512": 512-bit vectors on x86-64.
pub const EPSM_BACKEND_AVX512: u32 = 4;
/// "neon": 128-bit vectors on AArch64.
pub const EPSM_BACKEND_NEON: u32 = 5;

pub(super) fn options(flags: u32, algorithm: u32, backend: u32) -> Result<Options, epsm_status> {
    if flags & !(EPSM_IGNORE_ASCII_CASE | EPSM_NON_OVERLAPPING) != 0 {
        return Err(EPSM_ERROR_INVALID_ARGUMENT);
    }
    let options = Options::new()
        .ignore_ascii_case(flags & EPSM_IGNORE_ASCII_CASE != 0)
        .non_overlapping(flags & EPSM_NON_OVERLAPPING != 0)
        .algorithm(match algorithm {
            EPSM_ALGORITHM_AUTO => Algorithm::Auto,
            EPSM_ALGORITHM_PAPER => Algorithm::Paper,
            EPSM_ALGORITHM_A => Algorithm::A,
            EPSM_ALGORITHM_B => Algorithm::B,
            EPSM_ALGORITHM_C => Algorithm::C,
            _ => return Err(EPSM_ERROR_INVALID_ARGUMENT),
        });
    Ok(options.backend(match backend {
        EPSM_BACKEND_AUTO => return Ok(options),
        EPSM_BACKEND_PORTABLE => Backend::Portable,
        EPSM_BACKEND_SSE42 => Backend::Sse42,
        EPSM_BACKEND_AVX2 => Backend::Avx2,
        EPSM_BACKEND_AVX512 => Backend::Avx512,
        EPSM_BACKEND_NEON => Backend::Neon,
        _ => return Err(EPSM_ERROR_INVALID_ARGUMENT),
    }))
}

/// Compiles a copy of the `length` bytes at `pattern`. `flags` is 0, or
/// EPSM_IGNORE_ASCII_CASE and EPSM_NON_OVERLAPPING joined with |.
///
/// Sets `*out` to a pattern that epsm_free releases, or to NULL on failure.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epsm_compile(
    pattern: *const c_void,
    length: usize,
    flags: u32,
    out: Option<&mut MaybeUninit<*mut epsm_pattern>>,
) -> epsm_status {
    let (algorithm, backend) = (EPSM_ALGORITHM_AUTO, EPSM_BACKEND_AUTO);
    // SAFETY: the two functions have the same contract.
    unsafe { epsm_compile_with(pattern, length, flags, algorithm, backend, out) }
}

/// Like epsm_compile, with an EPSM_ALGORITHM_ and an EPSM_BACKEND_ value.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epsm_compile_with(
    pattern: *const c_void,
    length: usize,
    flags: u32,
    algorithm: u32,
    backend: u32,
    out: Option<&mut MaybeUninit<*mut epsm_pattern>>,
) -> epsm_status {
    new_handle(out, || {
        required((!pattern.is_null() || length == 0).then_some(()))?;
        Pattern::check_length(length, Pattern::MAX_LENGTH).map_err(status::of_error)?;
        let options = options(flags, algorithm, backend)?;
        // SAFETY: the caller vouches for the bytes.
        let pattern = unsafe { bytes(pattern, length) }?;
        boxed(|| Pattern::compile(pattern, options).map(epsm_pattern))
    })
}

/// Releases a pattern. Streams opened from it stay valid. NULL is ignored.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epsm_free(pattern: *mut epsm_pattern) {
    // SAFETY: the caller gives up the handle.
    unsafe { free_handle(pattern) }
}

/// The number of bytes in a match; 0 for NULL.
#[unsafe(no_mangle)]
pub extern "C" fn epsm_pattern_length(pattern: Option<&epsm_pattern>) -> usize {
    pattern.map_or(0, |pattern| pattern.0.len())
}

/// The backend that a pattern runs on, as static text such as "avx2". For NULL,
/// the default backend.
#[unsafe(no_mangle)]
pub extern "C" fn epsm_backend_name(pattern: Option<&epsm_pattern>) -> *const c_char {
    let backend = pattern.map_or_else(Backend::default, |pattern| pattern.0.backend());
    backend.c_name().as_ptr()
}
