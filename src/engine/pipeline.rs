//! The long way, a batch at a time: a sieve flags blocks, up to eight anchors find the candidates
//! in those, and the verifier checks them unless the anchors were the whole pattern.

use super::ladder::{Ladder, Sieve};
use super::survey::{MOST_ANCHORS, Offsets};
use super::{Search, Verifier};
use crate::kernels::anchors::Anchors;
use crate::kernels::batch::{BATCH, BLOCK, Batch, Masks};
use crate::kernels::sink::{Flow, Sink};
use crate::kernels::{Bits, grams, skip::SkipTable};
use crate::simd::Simd;
use std::ops::Range;

/// Decides every start from `at` on.
pub(super) fn run<S: Simd, const FOLD: bool>(
    search: Search<S, FOLD>,
    mut at: usize,
    ladder: &mut Ladder,
    verifier: &mut Verifier,
    sink: &mut dyn Sink,
) -> Flow {
    let mut pipeline = Pipeline {
        search,
        ladder,
        verifier,
        sink,
        masks: Masks::new(),
    };
    let end = search.starts();
    while end - at >= 2 * BLOCK {
        let from = at;
        at = pipeline.stint(from)?.min(end);
        (pipeline.ladder).advance(at - from, search.needle, &search.text[..at]);
    }
    search.direct(at..end, pipeline.verifier, pipeline.sink)
}

struct Pipeline<'a, S, const FOLD: bool> {
    search: Search<'a, S, FOLD>,
    ladder: &'a mut Ladder,
    verifier: &'a mut Verifier,
    sink: &'a mut dyn Sink,
    masks: Masks,
}

/// The first start that is left to do, unless the sink stopped the search.
type Progress = std::ops::ControlFlow<(), usize>;

impl<S: Simd, const FOLD: bool> Pipeline<'_, S, FOLD> {
    /// Runs the ladder's sieve until its next decision or the last whole block.
    fn stint(&mut self, from: usize) -> Progress {
        let Search { needle, text, .. } = self.search;
        let sieve = self.ladder.sieve();
        let skip = needle.skip.as_ref().filter(|_| sieve == Sieve::Skip);

        // Take a few starts directly, so that the sieve's first load is aligned.
        let (lead, alignment) = match (skip, sieve) {
            (Some(table), _) => (table.lead(), 16),
            (_, Sieve::TwoWords | Sieve::FourWords) => (grams::LEAD, BLOCK),
            _ => (self.ladder.anchors[0], BLOCK),
        };
        let at = from + (text.as_ptr().addr() + from + lead).wrapping_neg() % alignment;
        (self.search).direct(from..at, self.verifier, self.sink)?;

        let whole_blocks = (self.search.starts() - at) / BLOCK * BLOCK;
        let starts = at..at + whole_blocks.min(self.ladder.remaining());
        match skip {
            Some(table) => self.skip(table, starts),
            None => self.sweep(sieve, starts),
        }
    }

    fn sweep(&mut self, sieve: Sieve, starts: Range<usize>) -> Progress {
        let Search { needle, text, .. } = self.search;
        let mut at = starts.start;
        while at < starts.end {
            let batch = Batch::new(needle, text, at, BATCH.min((starts.end - at) / BLOCK));
            let flagged = self.search.flag(sieve, &self.ladder.anchors, batch);
            if flagged != Some(0) {
                self.examine(at, batch, flagged)?;
            }
            at += batch.blocks() * BLOCK;
            // The verifier may have run ahead.
            at += self.verifier.next().saturating_sub(at) / BLOCK * BLOCK;
        }
        Progress::Continue(at)
    }

    fn skip(&mut self, table: &SkipTable, starts: Range<usize>) -> Progress {
        let Search {
            simd, needle, text, ..
        } = self.search;
        let (stride, end) = (table.spacing.stride, self.search.starts());
        let mut at = starts.start;
        loop {
            at = simd.enter(
                #[inline(always)]
                move || table.next_hit::<S, FOLD>(simd, text, at..starts.end),
            );
            if at >= starts.end {
                return Progress::Continue(at);
            }
            let blocks = stride.div_ceil(BLOCK);
            if at + blocks * BLOCK > end {
                (self.search).direct(at..end, self.verifier, self.sink)?;
                return Progress::Continue(end);
            }
            self.examine(at, Batch::new(needle, text, at, blocks), Some(u64::MAX))?;
            at += blocks * BLOCK;
            at += self.verifier.next().saturating_sub(at) / BLOCK * BLOCK;
        }
    }

    /// Reports the matches in the `flagged` blocks, or in all, of the batch at `base`.
    fn examine(&mut self, base: usize, batch: Batch, flagged: Option<u64>) -> Flow {
        let (search, masks, effort) = (self.search, &mut self.masks, &mut self.ladder.effort);
        search.locate(&self.ladder.anchors, batch, flagged, masks);
        if let Some(flagged) = flagged {
            effort.interruptions += 1;
            effort.flagged_blocks += batch.blocks().min(flagged.count_ones() as usize);
        }
        if masks.occupied == 0 {
            return Flow::Continue(());
        }
        if search.needle.len() > MOST_ANCHORS {
            for block in Bits(masks.occupied) {
                effort.verified_blocks += 1;
                (self.verifier).check(
                    search,
                    base + block * BLOCK,
                    masks.of_block[block],
                    self.sink,
                )?;
            }
            return Flow::Continue(());
        }
        if !self.verifier.overlaps() || self.verifier.next() > base {
            masks.total = 0;
            for block in Bits(masks.occupied) {
                let (first, mask) = (base + block * BLOCK, &mut masks.of_block[block]);
                *mask = self
                    .verifier
                    .space_out(first, self.verifier.undecided(first, *mask));
                masks.total += mask.count_ones() as usize;
            }
        }
        masks.deliver(search.simd, base, self.sink)
    }
}

/// Each kernel is entered on its own, which keeps its loop's values in registers.
impl<S: Simd, const FOLD: bool> Search<'_, S, FOLD> {
    /// The blocks that pass a vector sieve.
    fn flag(self, sieve: Sieve, anchors: &Offsets, batch: Batch) -> Option<u64> {
        match sieve {
            Sieve::TwoAnchors => Some(self.flag_by_anchors::<2>(anchors, batch)),
            Sieve::ThreeAnchors => Some(self.flag_by_anchors::<3>(anchors, batch)),
            Sieve::FourAnchors => Some(self.flag_by_anchors::<4>(anchors, batch)),
            Sieve::TwoWords => Some(self.flag_by_words::<2>(batch)),
            Sieve::FourWords => Some(self.flag_by_words::<4>(batch)),
            Sieve::Skip | Sieve::None => None,
        }
    }

    fn flag_by_anchors<const K: usize>(self, anchors: &Offsets, batch: Batch) -> u64 {
        self.simd.enter(
            #[inline(always)]
            move || {
                Anchors::<S, FOLD, K>::new(self.simd, self.needle.letters(), anchors).sieve(batch)
            },
        )
    }

    fn flag_by_words<const WORDS: usize>(self, batch: Batch) -> u64 {
        self.simd.enter(
            #[inline(always)]
            move || grams::sieve::<S, FOLD, WORDS>(self.simd, self.needle, batch),
        )
    }

    fn locate(self, anchors: &Offsets, batch: Batch, flagged: Option<u64>, masks: &mut Masks) {
        let locate = match self.needle.len() {
            1 => Self::locate_by::<1>,
            2 => Self::locate_by::<2>,
            3 => Self::locate_by::<3>,
            4 => Self::locate_by::<4>,
            5 | 6 => Self::locate_by::<6>,
            _ => Self::locate_by::<MOST_ANCHORS>,
        };
        locate(self, anchors, batch, flagged, masks);
    }

    fn locate_by<const K: usize>(
        self,
        anchors: &Offsets,
        batch: Batch,
        flagged: Option<u64>,
        masks: &mut Masks,
    ) {
        self.simd.enter(
            #[inline(always)]
            move || {
                Anchors::<S, FOLD, K>::new(self.simd, self.needle.letters(), anchors)
                    .locate(batch, flagged, masks)
            },
        );
    }
}
