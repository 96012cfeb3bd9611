//! One call's needle and text, and the way into the kernels for its instruction set.
//!
//! The strategy is compiled once, and fans out at each call of a kernel. Each is entered on its
//! own, which keeps its loop's values in registers.

use super::ladder::{Sieve, quads_pay};
use super::survey::{MOST_ANCHORS, Offsets};
use crate::kernels::anchors::Anchors;
use crate::kernels::batch::{BLOCK, Batch, Blocks};
use crate::kernels::masks::Masks;
use crate::kernels::{Bits, compare::across_starts, grams, needle::Needle};
use crate::simd::{Isa, Simd, with_simd};
use std::ops::Range;

/// Evaluates `$body` with `$simd` bound to the instruction set, and the constant `$fold` to
/// whether case is ignored.
macro_rules! specialised {
    ($isa:expr, $folds:expr, |$simd:ident, $fold:ident| $body:expr) => {
        $crate::simd::with_simd!($isa, $simd => if $folds {
            const $fold: bool = true;
            $body
        } else {
            const $fold: bool = false;
            $body
        })
    };
}
pub(super) use specialised;

#[inline(always)]
fn lanes<S: Simd>(_: S) -> usize {
    S::LANES
}

pub(super) struct Search<'a> {
    pub(super) isa: Isa,
    pub(super) needle: &'a Needle<'a>,
    pub(super) text: &'a [u8],
}

impl<'a> Search<'a> {
    #[inline(always)]
    pub(super) fn starts(&self) -> usize {
        self.needle.starts_in(self.text)
    }

    pub(super) fn lanes(&self) -> usize {
        with_simd!(self.isa, simd => lanes(simd))
    }

    /// The part of the text that has just these starts.
    #[inline(always)]
    pub(super) fn text_of(&self, starts: Range<usize>) -> &'a [u8] {
        &self.text[starts.start..starts.end + self.needle.len() - 1]
    }

    /// The first batch of `starts` that a sieve flags, or an unflagged one at their end.
    #[inline(always)]
    pub(super) fn sieve(
        &self,
        sieve: Sieve,
        anchors: &Offsets,
        starts: Range<usize>,
    ) -> Option<Batch> {
        let blocks = Blocks::new(self.text, starts.clone());
        Some(specialised!(
            self.isa,
            self.needle.folds(),
            |simd, FOLD| match sieve {
                Sieve::Skip => {
                    let table = self.needle.skip.as_ref()?;
                    simd.enter(
                        #[inline(always)]
                        move || table.sieve::<_, FOLD>(simd, self.text, starts),
                    )
                }
                Sieve::TwoAnchors => self.by_two_anchors::<_, FOLD>(simd, anchors, &blocks),
                Sieve::TwoPairs => self.by_grams::<_, FOLD, 2, 2>(simd, &blocks),
                Sieve::ThreePairs => self.by_grams::<_, FOLD, 2, 3>(simd, &blocks),
                Sieve::TwoQuads if quads_pay(lanes(simd)) =>
                    self.by_grams::<_, FOLD, 4, 2>(simd, &blocks),
                Sieve::FourQuads if quads_pay(lanes(simd)) =>
                    self.by_grams::<_, FOLD, 4, 4>(simd, &blocks),
                _ => return None,
            }
        ))
    }

    #[inline(always)]
    fn by_two_anchors<S: Simd, const FOLD: bool>(
        &self,
        simd: S,
        anchors: &Offsets,
        blocks: &Blocks,
    ) -> Batch {
        simd.enter_with(
            (self.needle, anchors, blocks),
            #[inline(always)]
            move |needle, anchors, &blocks| {
                Anchors::<S, FOLD, 2>::new(simd, needle.letters(), anchors).sieve(blocks)
            },
        )
    }

    #[inline(always)]
    fn by_grams<S: Simd, const FOLD: bool, const WIDTH: usize, const WORDS: usize>(
        &self,
        simd: S,
        blocks: &Blocks,
    ) -> Batch {
        simd.enter_with(
            (self.needle, blocks, ()),
            #[inline(always)]
            move |needle, &blocks, ()| grams::sieve::<S, FOLD, WIDTH, WORDS>(simd, needle, blocks),
        )
    }

    /// Finds the candidates in a `sieved` batch, or else in the first batch of `starts` with any.
    #[inline(always)]
    pub(super) fn locate(
        &self,
        anchors: &Offsets,
        starts: Range<usize>,
        sieved: Option<Batch>,
        masks: &mut Masks,
    ) -> Batch {
        let starts = sieved.map_or(starts, |batch| batch.base..batch.end);
        let job = (anchors, Blocks::new(self.text, starts), sieved);
        // A length in between repeats an anchor, which keeps the library small.
        with_simd!(self.isa, simd => match (self.needle.folds(), self.needle.len()) {
            (false, 1) => self.locate_by::<_, false, 1>(simd, &job, masks),
            (false, 2) => self.locate_by::<_, false, 2>(simd, &job, masks),
            (false, ..=4) => self.locate_by::<_, false, 4>(simd, &job, masks),
            (false, ..=6) => self.locate_by::<_, false, 6>(simd, &job, masks),
            (false, _) => self.locate_by::<_, false, MOST_ANCHORS>(simd, &job, masks),
            (true, ..=2) => self.locate_by::<_, true, 2>(simd, &job, masks),
            (true, ..=4) => self.locate_by::<_, true, 4>(simd, &job, masks),
            (true, _) => self.locate_by::<_, true, MOST_ANCHORS>(simd, &job, masks),
        })
    }

    /// Narrows a batch's candidates to its occurrences, with a step for each byte of the pattern.
    pub(super) fn confirm(&self, batch: Batch, masks: &mut Masks) {
        specialised!(self.isa, self.needle.folds(), |simd, FOLD| simd.enter(
            #[inline(always)]
            move || {
                masks.total = 0;
                for block in Bits(batch.flagged) {
                    let (text, whole) = (
                        &self.text[batch.base + block * BLOCK..],
                        0..self.needle.len(),
                    );
                    let mask = across_starts::<_, FOLD>(
                        simd,
                        self.needle,
                        whole,
                        text,
                        BLOCK / lanes(simd),
                    );
                    masks.of_block[block] = mask;
                    masks.total += mask.count_ones() as usize;
                }
            },
        ))
    }

    #[inline(always)]
    fn locate_by<S: Simd, const FOLD: bool, const K: usize>(
        &self,
        simd: S,
        job: &(&Offsets, Blocks, Option<Batch>),
        masks: &mut Masks,
    ) -> Batch {
        simd.enter_with(
            (self.needle, job, masks),
            #[inline(always)]
            move |needle, &(anchors, blocks, sieved), masks| {
                Anchors::<S, FOLD, K>::new(simd, needle.letters(), anchors)
                    .locate(blocks, sieved, masks)
            },
        )
    }
}
