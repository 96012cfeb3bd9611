//! The long way, a batch at a time: a sieve flags blocks, up to eight anchors find the candidates
//! in those, and these are checked unless the anchors were the whole pattern.

use super::ladder::{Effort, Ladder, Sieve};
use super::survey::MOST_ANCHORS;
use super::{Search, Verifier};
use crate::kernels::batch::{BLOCK, Batch, map_ahead};
use crate::kernels::masks::Masks;
use crate::kernels::sink::{Flow, Sink};
use crate::kernels::{Bits, grams};
use crate::simd::with_simd;
use std::ops::Range;

/// A block that takes up to this many vector compares is checked against the whole pattern with
/// no branch, which beats verifying even one candidate.
const CONFIRMED_STEPS: usize = 24;

impl Search<'_> {
    /// Decides every start from `at` on.
    #[inline(never)]
    pub(super) fn pipeline(
        &self,
        mut at: usize,
        ladder: &mut Ladder,
        verifier: &mut Verifier,
        sink: &mut dyn Sink,
    ) -> Flow {
        let mut masks = Masks::new();
        while let Some(stint) = self.next_stint(at, ladder) {
            self.direct(at..stint.start, verifier, sink)?;
            if ladder.sieve() != Sieve::Skip {
                map_ahead(self.text, stint.clone());
            }
            let from = std::mem::replace(&mut at, stint.start);
            while at < stint.end {
                let batch = self.candidates(at..stint.end, ladder, &mut masks);
                if batch.flagged != 0 {
                    self.report(batch, &mut masks, &mut ladder.effort, verifier, sink)?;
                }
                // The verifier may have run ahead.
                at = batch.end + verifier.next().saturating_sub(batch.end) / BLOCK * BLOCK;
            }
            at = at.min(self.starts());
            ladder.advance(at - from, self.needle, &self.text[..at]);
        }
        self.direct(at..self.starts(), verifier, sink)
    }

    /// The whole blocks to sieve before the ladder's next decision. They begin a little after
    /// `from`, so that the sieve's first load is aligned.
    fn next_stint(&self, from: usize, ladder: &Ladder) -> Option<Range<usize>> {
        let (lead, alignment, overrun) = match (ladder.sieve(), &self.needle.skip) {
            (Sieve::Skip, Some(table)) => (table.lead(), 16, table.hit_span()),
            (Sieve::TwoPairs | Sieve::ThreePairs, _) => (grams::lead(2), BLOCK, 0),
            (Sieve::TwoQuads | Sieve::FourQuads, _) => (grams::lead(4), BLOCK, 0),
            _ => (ladder.anchors[0], BLOCK, 0),
        };
        let address = self.text.as_ptr().addr() + from + lead;
        let first = from + address.wrapping_neg() % alignment;
        let room = self.starts().saturating_sub(first + overrun) / BLOCK * BLOCK;
        (room > 0).then(|| first..first + room.min(ladder.remaining()))
    }

    /// Goes on to the next batch that the sieve flags, and finds its candidates.
    #[inline(always)]
    fn candidates(&self, starts: Range<usize>, ladder: &mut Ladder, masks: &mut Masks) -> Batch {
        let sieved = self.sieve(ladder.sieve(), &ladder.anchors, starts.clone());
        if let Some(batch) = sieved {
            if batch.flagged == 0 {
                return batch;
            }
            ladder.effort.interruptions += 1;
            ladder.effort.flagged_blocks += batch.flagged.count_ones() as usize;
        }
        self.locate(&ladder.anchors, starts, sieved, masks)
    }

    /// Reports the matches among a batch's candidates.
    fn report(
        &self,
        batch: Batch,
        masks: &mut Masks,
        effort: &mut Effort,
        verifier: &mut Verifier,
        sink: &mut dyn Sink,
    ) -> Flow {
        if self.needle.len() > MOST_ANCHORS {
            effort.verified_blocks += batch.flagged.count_ones() as usize;
            if self.needle.len() > CONFIRMED_STEPS * self.lanes() / BLOCK {
                return verifier.check(self, (batch.base, batch.flagged), &masks.of_block, sink);
            }
            self.confirm(batch, masks);
        }
        if !verifier.overlaps() || verifier.next() > batch.base {
            masks.total = 0;
            for block in Bits(batch.flagged) {
                let (base, mask) = (batch.base + block * BLOCK, &mut masks.of_block[block]);
                *mask = verifier.space_out(base, verifier.undecided(base, *mask));
                masks.total += mask.count_ones() as usize;
            }
        }
        with_simd!(self.isa, simd => masks.deliver(simd, batch, sink))
    }
}
