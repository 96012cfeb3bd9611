//! Builds a group whose filter is [shift-or](crate::kernels::multi::shift_or).
//!
//! Each piece gives its rarest window, and the windows are spread over eight buckets. A bucket may have hundreds of
//! windows, so a hit does not try them all. It hashes as many bytes of text as the bucket's shortest window has, and
//! that hash leads to the entries.

use super::context::Context;
use super::pieces::Piece;
use super::{buckets, entries};
use crate::engine::multi::group::{Filter, Group};
use crate::kernels::multi::gram_hash::GramHash;
use crate::kernels::multi::shift_or::{BUCKETS, LONGEST_SHIFT_OR_WINDOW, ShiftOr};
use crate::tuning::multi::SHIFT_OR_COST;
use crate::util::alloc::{try_push, try_with_capacity};
use crate::util::error::Error;

/// A slot is found by a hash of at most one word.
const LONGEST_HASHED: usize = size_of::<u64>();

pub(super) fn group(cx: &Context, pieces: &[Piece]) -> Result<Group, Error> {
    let pick = |piece: &Piece| {
        cx.picker
            .rarest(piece, LONGEST_HASHED, &cx.frequencies.rarities)
    };
    let windows = buckets::spread(cx, pieces, BUCKETS, &pick)?;
    let mut shortest = [LONGEST_HASHED; BUCKETS];
    for window in windows.iter().rev() {
        shortest[window.bucket] = window.length;
    }
    let hashes = shortest.map(|length| GramHash::new(length, cx.picker.ignored_bits));

    let (mut filter, mut entries) = (ShiftOr::new(shortest)?, try_with_capacity(pieces.len())?);
    for window in &windows {
        let (piece, offset, bucket) = (window.piece, window.offset, window.bucket);
        let (member, hashed) = (
            cx.members.view(piece.rank),
            offset..offset + shortest[bucket],
        );
        let mut positions = [0; LONGEST_SHIFT_OR_WINDOW];
        let length = (usize::from(piece.stretch.end) - offset).min(LONGEST_SHIFT_OR_WINDOW);
        for (taken, offset) in positions[..length].iter_mut().zip(offset..) {
            *taken = member
                .bytes_at(offset)
                .fold(0, |taken, byte| taken | 1 << (byte % 32));
        }
        filter.let_pass(bucket, &positions[..length]);
        let entry = entries::entry(cx, piece, hashed.clone());
        cx.each_expansion(piece, hashed, &mut |bytes| {
            try_push(&mut entries, (hashes[bucket].at(bytes, 0), entry))
        })?;
    }
    entries::group(Filter::ShiftOr(filter, hashes), &entries, SHIFT_OR_COST)
}
