//! Spreads windows over the buckets of Teddy or shift-or.
//!
//! Windows that share a bucket also pass for any mix of their bytes, and beyond the end of the shortest, for anything.
//! So they are sorted by length and then by their bytes, and that list is cut into runs. Short windows get more room.

use super::context::Context;
use super::pieces::Piece;
use crate::simd::word_at;
use crate::tuning::multi::BUCKET_SHARE;
use crate::util::alloc::try_collect;
use crate::util::error::Error;

pub(super) struct Window<'a> {
    pub(super) piece: &'a Piece,
    /// Its offset in the member, and its length up to eight.
    pub(super) offset: usize,
    pub(super) length: usize,
    pub(super) bucket: usize,
}

/// The window of each piece at the offset that `pick` gives, sorted by bucket and within that by length.
pub(super) fn spread<'a>(
    cx: &Context,
    pieces: &'a [Piece],
    buckets: usize,
    pick: &dyn Fn(&Piece) -> usize,
) -> Result<Vec<Window<'a>>, Error> {
    let mut windows = try_collect(pieces.iter().map(|piece| Window {
        piece,
        offset: pick(piece),
        length: piece.stretch.len().min(BUCKET_SHARE.len()),
        bucket: 0,
    }))?;
    let word = |it: &Window| word_at(cx.members.view(it.piece.rank).bytes, it.offset);
    windows.sort_unstable_by_key(|window| (window.length, word(window).swap_bytes()));
    let share = |window: &Window| BUCKET_SHARE[window.length - 1];
    // `left` is the share of the windows from the current bucket on, and `filled` of those that are in it.
    let (mut left, mut filled): (f32, f32) = (windows.iter().map(share).sum(), 0.0);
    let (mut bucket, mut shortest, count) = (0, 0, windows.len());
    for (index, window) in windows.iter_mut().enumerate() {
        let (spare, fair) = (buckets - 1 - bucket, left / (buckets - bucket) as f32);
        // A longer window would lose its last bytes to a very short one.
        let is_full = filled + share(window) / 2.0 > fair
            || (window.length > shortest && shortest <= 3)
            || count - index <= spare;
        if index > 0 && spare > 0 && is_full {
            (bucket, left, filled) = (bucket + 1, left - filled, 0.0);
        }
        shortest = if filled == 0.0 {
            window.length
        } else {
            shortest
        };
        (window.bucket, filled) = (bucket, filled + share(window));
    }
    Ok(windows)
}
