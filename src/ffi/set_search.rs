//! Searches of a whole text for a set.

use super::boundary::{bytes, guard, required};
use super::c::c_void;
use super::callback::{Callback, epsm_set_match_fn};
use super::set_compile::epsm_set;
use super::status::*;
use crate::{SetCursor, SetMatch};
use std::{mem::MaybeUninit, ptr::NonNull};

/// A match of a set: the member at `index` in the list that the set was compiled
/// from has the bytes from `start` up to `end`.
#[repr(C)]
pub struct epsm_set_match {
    index: usize,
    start: usize,
    end: usize,
}

/// Where epsm_set_find_all goes on. All zeros is the start of the text.
#[repr(C)]
pub struct epsm_set_cursor {
    opaque: [usize; 2],
}

impl From<SetMatch> for epsm_set_match {
    #[inline(always)]
    fn from(SetMatch { index, start, end }: SetMatch) -> Self {
        Self { index, start, end }
    }
}

/// Calls `on_match` for each match in the text. `context` may be NULL.
///
/// Returns EPSM_OK, or EPSM_STOPPED if the callback asked to stop.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epsm_set_search(
    set: Option<&epsm_set>,
    text: *const c_void,
    length: usize,
    on_match: epsm_set_match_fn,
    context: *mut c_void,
) -> epsm_status {
    guard(|| {
        let set = &required(set)?.0;
        // SAFETY: the caller vouches for the text and the callback.
        let (text, mut callback) =
            unsafe { (bytes(text, length)?, Callback::new(on_match, context)?) };
        of_flow(set.search(text, move |found| {
            callback.call(found.index, found.start as u64, found.end as u64)
        }))
    })
}

/// Sets `*count` to the number of matches in the text.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epsm_set_count(
    set: Option<&epsm_set>,
    text: *const c_void,
    length: usize,
    count: Option<&mut MaybeUninit<u64>>,
) -> epsm_status {
    guard(|| {
        let (set, count) = (&required(set)?.0, required(count)?);
        // SAFETY: the caller vouches for the text.
        count.write(set.count(unsafe { bytes(text, length) }?));
        Ok(EPSM_OK)
    })
}

/// Sets `*first` to the first match. If there is none, sets its three fields to
/// SIZE_MAX and returns EPSM_NOT_FOUND.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epsm_set_find(
    set: Option<&epsm_set>,
    text: *const c_void,
    length: usize,
    first: Option<&mut MaybeUninit<epsm_set_match>>,
) -> epsm_status {
    guard(|| {
        let (set, first) = (&required(set)?.0, required(first)?);
        // SAFETY: the caller vouches for the text.
        let found = set.find(unsafe { bytes(text, length) }?);
        let [index, start, end] = [usize::MAX; 3];
        first.write(found.map_or(epsm_set_match { index, start, end }, Into::into));
        Ok(found.map_or(EPSM_NOT_FOUND, |_| EPSM_OK))
    })
}

/// Like epsm_find_all, for a set. Start with `*cursor` all zeros, and call again
/// with the same text while the result is EPSM_STOPPED. A batch may end between
/// two matches at one start. A call takes time for the distance that it covers, and
/// O(L) more for a longest member of L bytes.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epsm_set_find_all(
    set: Option<&epsm_set>,
    text: *const c_void,
    length: usize,
    cursor: Option<&mut epsm_set_cursor>,
    matches: *mut epsm_set_match,
    capacity: usize,
    written: Option<&mut MaybeUninit<usize>>,
) -> epsm_status {
    guard(|| {
        let written = required(written)?.write(0);
        let (set, cursor) = (&required(set)?.0, required(cursor)?);
        let matches = required(NonNull::new(matches))?;
        // SAFETY: the caller vouches for the text.
        let text = unsafe { bytes(text, length) }?;
        let next = SetCursor::from_words(cursor.opaque, length).filter(|_| capacity > 0);
        let mut next = next.ok_or(EPSM_ERROR_INVALID_ARGUMENT)?;
        // SAFETY: the index is below the capacity, which the caller vouches for.
        let put = |index, found: SetMatch| unsafe { matches.add(index).write(found.into()) };
        *written = set.fill(None, text, &mut next, capacity, put);
        cursor.opaque = next.to_words();
        stopped_if(*written == capacity)
    })
}
