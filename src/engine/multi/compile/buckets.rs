//! Spreads windows over the buckets of Teddy or shift-or.
//!
//! A bucket passes for any mix of its windows' bytes: with `cat` and `dog`, it also passes for `cot`. And it cannot
//! test any position beyond the end of its shortest window. So windows should share a bucket with similar ones. They
//! are sorted by length and then by their bytes, and that list is cut into one run for each bucket. Short windows
//! cause the most false hits, so fewer of them share a bucket.

use super::context::Context;
use super::pieces::Piece;
use crate::simd::word_at;
use crate::tuning::multi::BUCKET_SHARE;
use crate::util::alloc::try_collect;
use crate::util::error::Error;

pub(super) struct Window<'a> {
    pub(super) piece: &'a Piece,
    /// The window's offset in the member. `length` is that of the piece's stretch, but at most eight.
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
    // `left` is the sum of the shares of the windows in the current bucket and all later ones. `filled` is the sum
    // for the current bucket alone.
    let (mut left, mut filled): (f32, f32) = (windows.iter().map(share).sum(), 0.0);
    let (mut bucket, mut shortest, count) = (0, 0, windows.len());
    for (index, window) in windows.iter_mut().enumerate() {
        let (unused, fair) = (buckets - 1 - bucket, left / (buckets - bucket) as f32);
        // A bucket is full once it has its fair share. It also ends before a longer window would join one of up to
        // three bytes, which would leave its last bytes untested, and when each window that is left can have its own
        // bucket.
        let is_full = filled + share(window) / 2.0 > fair
            || (window.length > shortest && shortest <= 3)
            || count - index <= unused;
        if index > 0 && unused > 0 && is_full {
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
