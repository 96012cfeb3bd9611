//! Streams.

use super::boundary::{boxed, bytes, free_handle, guard, new_handle, required};
use super::c::c_void;
use super::callback::{Callback, epsm_match_fn};
use super::compile::epsm_pattern;
use super::status::{self, epsm_status};
use crate::Stream;
use std::mem::MaybeUninit;

/// A search of a text that arrives in chunks. For one thread at a time.
pub struct epsm_stream(Stream);

/// Opens a stream with its own copy of the pattern.
///
/// Sets `*out` to a stream that epsm_stream_free releases, or to NULL on
/// failure.
#[unsafe(no_mangle)]
pub extern "C" fn epsm_stream_open(
    pattern: Option<&epsm_pattern>,
    out: Option<&mut MaybeUninit<*mut epsm_stream>>,
) -> epsm_status {
    new_handle(out, || {
        let pattern = &required(pattern)?.0;
        boxed(|| Stream::new(pattern).map(epsm_stream))
    })
}

/// Calls `on_match` for each match whose last byte is in this chunk, with its
/// offset from the start of the stream. A chunk may have any length, and no
/// pointer into it is kept. The callback must not use this same stream.
///
/// Once the callback has asked to stop, every call returns EPSM_STOPPED until
/// epsm_stream_reset.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epsm_stream_feed(
    stream: Option<&mut epsm_stream>,
    chunk: *const c_void,
    length: usize,
    on_match: epsm_match_fn,
    context: *mut c_void,
) -> epsm_status {
    guard(|| {
        let stream = &mut required(stream)?.0;
        // SAFETY: the caller vouches for the chunk and the callback.
        let (chunk, mut callback) =
            unsafe { (bytes(chunk, length)?, Callback::new(on_match, context)?) };
        status::of_flow(stream.feed(chunk, move |offset| callback.call(offset)))
    })
}

/// Begins a new text at offset 0. NULL is ignored.
#[unsafe(no_mangle)]
pub extern "C" fn epsm_stream_reset(stream: Option<&mut epsm_stream>) {
    if let Some(stream) = stream {
        stream.0.reset();
    }
}

/// Releases a stream. NULL is ignored.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epsm_stream_free(stream: *mut epsm_stream) {
    // SAFETY: the caller gives up the handle.
    unsafe { free_handle(stream) }
}
