//! Searches of a whole text.

use super::boundary::{bytes, guard, required};
use super::c::c_void;
use super::callback::{Callback, epsm_match_fn};
use super::compile::epsm_pattern;
use super::status::*;
use crate::Pattern;
use std::{mem::MaybeUninit, ptr::NonNull};

/// Calls `on_match` for each match in the text. `context` may be NULL.
///
/// Returns EPSM_OK, or EPSM_STOPPED if the callback asked to stop.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epsm_search(
    pattern: Option<&epsm_pattern>,
    text: *const c_void,
    length: usize,
    on_match: epsm_match_fn,
    context: *mut c_void,
) -> epsm_status {
    guard(|| {
        let pattern = &required(pattern)?.0;
        // SAFETY: the caller vouches for the text and the callback.
        let (text, mut callback) =
            unsafe { (bytes(text, length)?, Callback::new(on_match, context)?) };
        of_flow(pattern.search(text, move |start| callback.call(start as u64)))
    })
}

/// Sets `*count` to the number of matches in the text.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epsm_count(
    pattern: Option<&epsm_pattern>,
    text: *const c_void,
    length: usize,
    count: Option<&mut MaybeUninit<usize>>,
) -> epsm_status {
    guard(|| {
        let (pattern, count) = (&required(pattern)?.0, required(count)?);
        // SAFETY: the caller vouches for the text.
        count.write(pattern.count(unsafe { bytes(text, length) }?));
        Ok(EPSM_OK)
    })
}

/// # Safety
/// As for [`bytes`].
#[inline(always)]
unsafe fn find_one(
    find: impl FnOnce(&Pattern, &[u8]) -> Option<usize>,
    pattern: Option<&epsm_pattern>,
    (text, length): (*const c_void, usize),
    offset: Option<&mut MaybeUninit<usize>>,
) -> epsm_status {
    guard(|| {
        let (pattern, offset) = (&required(pattern)?.0, required(offset)?);
        // SAFETY: the caller vouches for the text.
        let Some(start) = find(pattern, unsafe { bytes(text, length) }?) else {
            // This keeps the branch, which is 5% quicker on a short text than selecting results.
            std::hint::black_box(());
            offset.write(usize::MAX);
            return Ok(EPSM_NOT_FOUND);
        };
        offset.write(start);
        Ok(EPSM_OK)
    })
}

/// Sets `*offset` to the first match. If there is none, sets it to SIZE_MAX and
/// returns EPSM_NOT_FOUND.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epsm_find(
    pattern: Option<&epsm_pattern>,
    text: *const c_void,
    length: usize,
    offset: Option<&mut MaybeUninit<usize>>,
) -> epsm_status {
    // SAFETY: the caller vouches for the text.
    unsafe { find_one(Pattern::find, pattern, (text, length), offset) }
}

/// Like epsm_find, for the occurrence that starts last, whatever
/// EPSM_NON_OVERLAPPING says. The text is searched from its end.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epsm_rfind(
    pattern: Option<&epsm_pattern>,
    text: *const c_void,
    length: usize,
    offset: Option<&mut MaybeUninit<usize>>,
) -> epsm_status {
    // SAFETY: the caller vouches for the text.
    unsafe { find_one(Pattern::rfind, pattern, (text, length), offset) }
}

/// Writes the next matches, at most `capacity`, to `offsets`, and their number
/// to `*written`. For languages in which a callback is slow.
///
/// Start with `*cursor` at 0 and call again while the result is EPSM_STOPPED,
/// which means that the array is full. The last batch, which may be empty,
/// comes with EPSM_OK. Each call may compare the whole pattern again, so with a
/// capacity far below the pattern's length, dense matches take more than linear
/// time.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epsm_find_all(
    pattern: Option<&epsm_pattern>,
    text: *const c_void,
    length: usize,
    cursor: Option<&mut usize>,
    offsets: *mut usize,
    capacity: usize,
    written: Option<&mut MaybeUninit<usize>>,
) -> epsm_status {
    guard(|| {
        let written = required(written)?.write(0);
        let (pattern, cursor) = (&required(pattern)?.0, required(cursor)?);
        let offsets = required(NonNull::new(offsets))?;
        // SAFETY: the caller vouches for the text.
        let text = unsafe { bytes(text, length) }?;
        if capacity == 0 || *cursor > length {
            return Err(EPSM_ERROR_INVALID_ARGUMENT);
        }
        // SAFETY: the index is below the capacity, which the caller vouches for.
        let put = |index, start| unsafe { offsets.add(index).write(start) };
        *written = pattern.fill(text, cursor, capacity, put);
        stopped_if(*written == capacity)
    })
}
