//! The bytes that a kernel reads for a batch of starts.
//!
//! The kernels read a fixed number of vectors at a time, which may reach past the end of the text. The last batch is
//! then copied and padded with zeros, so that the kernels need no code for the end.

use super::terms::{MOST_STARTS, TERM_SPAN};
use std::mem::MaybeUninit;

/// Where a batch is copied to if the text ends too soon.
pub(super) type CopyRoom = [MaybeUninit<u8>; MOST_STARTS + TERM_SPAN];

#[derive(Clone, Copy)]
pub(super) struct Padded<'a> {
    /// A byte for each start, and then as many as the farthest term reaches.
    pub(super) bytes: &'a [u8],
    /// A multiple of the number of starts that the kernel takes at a time, and at most [`MOST_STARTS`].
    pub(super) starts: usize,
}

impl<'a> Padded<'a> {
    /// The batch for the first `starts` of the text, rounded up to a multiple of `group`. Bytes past the end of the
    /// text read as zeros.
    #[inline(always)]
    pub(super) fn new(
        text: &'a [u8],
        starts: usize,
        group: usize,
        reach: usize,
        room: &'a mut CopyRoom,
    ) -> Self {
        let starts = starts.next_multiple_of(group);
        assert!(starts <= MOST_STARTS);
        let room = &mut room[..starts + reach];
        let bytes = text.get(..room.len()).unwrap_or_else(|| padded(text, room));
        Self { bytes, starts }
    }
}

/// Fills the room with the text and then zeros.
fn padded<'a>(text: &[u8], room: &'a mut [MaybeUninit<u8>]) -> &'a [u8] {
    let (copy, rest) = room.split_at_mut(text.len());
    for (item, &byte) in copy.iter_mut().zip(text) {
        item.write(byte);
    }
    rest.fill(MaybeUninit::new(0));
    // SAFETY: the copy and the zeros have filled the room.
    unsafe { std::slice::from_raw_parts(room.as_ptr().cast(), room.len()) }
}
