//! Streams for sets.

use super::boundary::{boxed, bytes, free_handle, guard, new_handle, required};
use super::c::c_void;
use super::callback::{Callback, epsm_set_match_fn};
use super::set_compile::epsm_set;
use super::status::{self, epsm_status};
use crate::{Set, SetStream};
use std::mem::MaybeUninit;

/// A search for a set in a text that arrives in chunks. For one thread at a time.
pub struct epsm_set_stream(SetStream<Set>);

/// Opens a stream that shares the set's tables, and may outlive the set. It takes
/// O(L) time and memory for a longest member of L bytes.
///
/// Sets `*out` to a stream that epsm_set_stream_free releases, or to NULL on
/// failure.
#[unsafe(no_mangle)]
pub extern "C" fn epsm_set_stream_open(
    set: Option<&epsm_set>,
    out: Option<&mut MaybeUninit<*mut epsm_set_stream>>,
) -> epsm_status {
    new_handle(out, || {
        let set = &required(set)?.0;
        boxed(|| SetStream::new(set.clone()).map(epsm_set_stream))
    })
}

/// Reports what epsm_set_search would on all chunks joined, with offsets from the
/// start of the stream. A match may be held back, but no longer than until the
/// text runs 2L + 8 bytes past its start. A chunk may have any length, and no
/// pointer into it is kept. The callback must not use this same stream.
///
/// Once the callback has asked to stop, every call returns EPSM_STOPPED until
/// epsm_set_stream_finish.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epsm_set_stream_feed(
    stream: Option<&mut epsm_set_stream>,
    chunk: *const c_void,
    length: usize,
    on_match: epsm_set_match_fn,
    context: *mut c_void,
) -> epsm_status {
    guard(|| {
        let stream = &mut required(stream)?.0;
        // SAFETY: the caller vouches for the chunk and the callback.
        let (chunk, callback) =
            unsafe { (bytes(chunk, length)?, Callback::new(on_match, context)?) };
        status::of_flow(stream.feed(chunk, callback.for_stream()))
    })
}

/// Reports at once the matches that no later byte can change, and the stream goes
/// on. The matches so far are then just those that start before `*settled`, so the
/// text up to there may be passed on. Text is held back only from the first start
/// where a member may have begun but not ended, or where a condition on words or
/// delimiters needs later bytes.
/// `settled` may be NULL, and is set to 0 unless the result is EPSM_OK.
///
/// For N literals of up to L bytes, it takes O(L log N) time, and at worst as much
/// again for each byte that it settles. Members with classes or mismatches are
/// tried one by one.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epsm_set_stream_flush(
    stream: Option<&mut epsm_set_stream>,
    on_match: epsm_set_match_fn,
    context: *mut c_void,
    settled: Option<&mut MaybeUninit<u64>>,
) -> epsm_status {
    guard(|| {
        let mut unwanted = MaybeUninit::uninit();
        let settled = settled.unwrap_or(&mut unwanted).write(0);
        let stream = &mut required(stream)?.0;
        // SAFETY: the caller vouches for the callback.
        let flow = stream.flush(unsafe { Callback::new(on_match, context) }?.for_stream());
        status::of_flow(flow.map_continue(|offset| *settled = offset))
    })
}

/// Reports the matches that were held back, and begins a new text at offset 0.
/// After a stop it reports nothing, returns EPSM_STOPPED, and begins a new text
/// all the same.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epsm_set_stream_finish(
    stream: Option<&mut epsm_set_stream>,
    on_match: epsm_set_match_fn,
    context: *mut c_void,
) -> epsm_status {
    guard(|| {
        let stream = &mut required(stream)?.0;
        // SAFETY: the caller vouches for the callback.
        status::of_flow(stream.finish(unsafe { Callback::new(on_match, context) }?.for_stream()))
    })
}

/// Releases a stream. NULL is ignored.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epsm_set_stream_free(stream: *mut epsm_set_stream) {
    // SAFETY: the caller gives up the handle.
    unsafe { free_handle(stream) }
}
