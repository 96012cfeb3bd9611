//! The short search, for short texts and for the first starts of long ones: anchors with no set-up,
//! in either direction, and one comparison for the nearest candidate.
//!
//! With the anchors `n` and `d`, a search for `needle` in `nerd, needle` finds the candidate 0,
//! compares it, and answers that the starts from 1 on are undecided. Its caller asks again for
//! `erd, needle`, and gets the match.
//!
//! It returns after one comparison because the time of a very short search is set by its number of instructions. With
//! no loop around the comparison, each function here is a leaf that keeps everything in registers.

use super::anchor_list::AnchorList;
use super::anchors::Anchors;
use super::byte_test::ByteTest;
use super::compare::{begins_with, in_classes};
use super::walk::Walk;
use crate::kernels::blocks::{BLOCK, Block, Blocks};
use crate::model::needle::Needle;
use crate::simd::Simd;
use crate::tuning::UNCACHED_TEXT;
use crate::tuning::single::{SHORT_TEXT, SHORT_TEXT_WITH_MANY_LOADS};
use crate::util::hints::cold_path;
use std::convert::Infallible;
use std::ops::ControlFlow::{Break, Continue};

/// The most anchors that a pattern over a large alphabet gets. Candidates are rare in such a text.
const FEW_ANCHORS: usize = 4;

/// The most starts that are worth the short search.
pub(super) const fn limit(lanes: usize, anchors: usize) -> usize {
    if lanes >= 32 && anchors <= FEW_ANCHORS {
        SHORT_TEXT
    } else {
        SHORT_TEXT_WITH_MANY_LOADS
    }
}

/// What a short search has found out.
pub(crate) enum Outcome {
    NoMatch,
    /// The nearest match, perhaps with the others of its vector.
    Matches(Block),
    /// A candidate has failed, or the limit is reached. Going forward, the starts from `edge` on are
    /// undecided; going backward, those below it.
    Undecided {
        edge: usize,
    },
}

/// An [`Outcome`] in two words, so that it goes into and out of calls in registers.
#[derive(Clone, Copy)]
pub(crate) struct ShortResult(Block);

impl ShortResult {
    /// No text is long enough to have this edge.
    const NO_EDGE: usize = usize::MAX;

    const NO_MATCH: Self = Self::undecided(Self::NO_EDGE);

    /// `block` has at least one start.
    #[inline(always)]
    fn matches(block: Block) -> Self {
        Self(block)
    }

    #[inline(always)]
    pub(crate) const fn undecided(edge: usize) -> Self {
        Self(Block {
            base: edge,
            mask: 0,
        })
    }

    /// Whether the outcome is [`Outcome::NoMatch`]. Matching on [`Self::outcome`] says the same, but
    /// the compiler then loses a `cold_path` hint that follows, and lays out the wrong branch straight.
    #[inline(always)]
    pub(crate) fn is_no_match(self) -> bool {
        self.0.base == Self::NO_EDGE
    }

    #[inline(always)]
    pub(crate) fn outcome(self) -> Outcome {
        match (self.0.base, self.0.mask) {
            (Self::NO_EDGE, _) => Outcome::NoMatch,
            (edge, 0) => Outcome::Undecided { edge },
            _ => Outcome::Matches(self.0),
        }
    }
}

/// Looks for the nearest match among the first `limit` starts, or the last if it goes `BACKWARD`. With one anchor,
/// the limit is [`UNCACHED_TEXT`] instead. Without `VERIFY`, each candidate counts as a match.
#[inline(always)]
pub(crate) fn find_nearest<
    S: Simd,
    T: ByteTest<S>,
    const K: usize,
    const BACKWARD: bool,
    const VERIFY: bool,
>(
    simd: S,
    needle: &Needle,
    anchors: &AnchorList,
    text: &[u8],
    limit: usize,
) -> ShortResult {
    let skipped_vectors = match K {
        // One anchor is so little work that a branch for each vector would halve the speed.
        1 => 4,
        // Where candidates are rare, passing over a block with one branch gains a tenth.
        ..=FEW_ANCHORS if VERIFY => BLOCK / S::LANES,
        _ => 1,
    };
    let walk = Walk {
        backward: BACKWARD,
        disjoint: false,
        aligns: true,
        // A scan finds one byte faster only in main memory, where it prefetches.
        limit: if K == 1 { UNCACHED_TEXT } else { limit },
        skipped_vectors,
    };
    let found = Anchors::<S, T, K>::new(simd, needle, anchors).walk(
        text,
        walk,
        #[inline(always)]
        |block| match block.mask {
            0 => Continue(()),
            _ => Break(block),
        },
    );
    let start = match found {
        Continue(None) => return ShortResult::NO_MATCH,
        Continue(Some(edge)) => return ShortResult::undecided(edge),
        Break(block) if !VERIFY => return ShortResult::matches(block),
        Break(block) if BACKWARD => block.last(),
        Break(block) => block.first(),
    };
    cold_path();
    // SAFETY: a start lies in the text.
    let window = unsafe { text.get_unchecked(start..) };
    // The needle always fits, unless the anchors belong to another needle. That is tested, not asserted, because a
    // panic would need a stack frame.
    let fits = needle.len() <= window.len();
    if fits
        && begins_with::<S, T>(simd, needle, window)
        && (!T::MASKED || in_classes(needle, window))
    {
        ShortResult::matches(Block::of_one(start))
    } else {
        ShortResult::undecided(if BACKWARD { start } else { start + 1 })
    }
}

/// The number of candidates.
#[inline(always)]
pub(super) fn count<S: Simd, T: ByteTest<S>, const K: usize>(
    simd: S,
    needle: &Needle,
    anchors: &AnchorList,
    text: &[u8],
) -> usize {
    let mut count = 0;
    let _ = Anchors::<S, T, K>::new(simd, needle, anchors).walk::<Infallible>(
        text,
        Walk::EACH_START_ONCE,
        #[inline(always)]
        |block| {
            count += block.mask.count_ones() as usize;
            Continue(())
        },
    );
    count
}

/// Lists the candidates from the start `from` on. `found` must have room for a block for each vector of those starts.
#[inline(always)]
pub(super) fn list<S: Simd, T: ByteTest<S>, const K: usize>(
    simd: S,
    needle: &Needle,
    anchors: &AnchorList,
    text: &[u8],
    from: usize,
    found: &mut Blocks,
) {
    let (room, mut length) = (found.room(), 0);
    let _ = Anchors::<S, T, K>::new(simd, needle, anchors).walk::<Infallible>(
        &text[from..],
        Walk {
            aligns: false,
            ..Walk::EACH_START_ONCE
        },
        #[inline(always)]
        |Block { base, mask }| {
            let base = from + base;
            room[length].write(Block { base, mask });
            length += usize::from(mask != 0);
            Continue(())
        },
    );
    // SAFETY: a block was written before each step of the length.
    unsafe { found.set_len(length) };
}
