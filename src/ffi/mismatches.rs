//! Patterns with mismatches.

use super::boundary::{boxed, bytes, guard, new_handle, required};
use super::c::c_void;
use super::compile::epsm_pattern;
use super::status::*;
use std::mem::MaybeUninit;

/// Compiles a pattern that matches wherever at most `mismatches` positions of
/// `pattern` fail. Any number is valid. `must_match` is NULL, or has a byte for
/// each position: where that is not 0, no mismatch is allowed.
///
/// The result keeps the flags and classes of `pattern`, and replaces its
/// mismatches. Every function takes it, and a search takes O(nm) time at worst.
/// More than EPSM_MAX_CLASS_PATTERN_LENGTH positions are too long, and the paper's
/// procedures are unsupported.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epsm_compile_mismatches(
    pattern: Option<&epsm_pattern>,
    mismatches: usize,
    must_match: *const u8,
    out: Option<&mut MaybeUninit<*mut epsm_pattern>>,
) -> epsm_status {
    new_handle(out, || {
        let pattern = &required(pattern)?.0;
        // SAFETY: this is asked only about the pattern's positions, which the caller vouches for.
        let must_match = |offset| !must_match.is_null() && unsafe { *must_match.add(offset) } != 0;
        let make = || pattern.with_mismatches(mismatches, must_match);
        boxed(|| make().map(epsm_pattern))
    })
}

/// Sets `*distance` to the number of positions of any pattern that `window` fails,
/// whatever the pattern allows. `length` must be the pattern's, or it is an
/// invalid argument.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epsm_distance(
    pattern: Option<&epsm_pattern>,
    window: *const c_void,
    length: usize,
    distance: Option<&mut MaybeUninit<usize>>,
) -> epsm_status {
    guard(|| {
        let (pattern, distance) = (&required(pattern)?.0, required(distance)?);
        // SAFETY: the caller vouches for the window.
        let failures = pattern.distance(unsafe { bytes(window, length) }?);
        distance.write(failures.ok_or(EPSM_ERROR_INVALID_ARGUMENT)?);
        Ok(EPSM_OK)
    })
}
