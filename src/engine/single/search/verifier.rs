//! Turns candidates into matches, in linear time for a literal.
//!
//! The candidates of a short pattern are verified [a batch at a time](super::verify_blocks). Others are compared with
//! the whole pattern one by one. Such *plain* comparisons are fast, but take O(nm) time where many candidates nearly
//! match. So each one adds its cost to a *debt*, and each start that the scan passes pays off one unit. Once the debt
//! is too large, Two-Way does the comparing for the rest of the search.
//!
//! Two-Way's shifts skip candidates without comparing them. While it knows that a prefix of the pattern matches at
//! its next start, it ignores the candidates and keeps stepping. When it knows nothing, it jumps to the next
//! candidate.

use super::policy::Pass;
use super::verify_blocks::try_verify_blocks;
use crate::engine::progress::Progress;
use crate::engine::single::plan::Plan;
use crate::engine::sink::{Flow, Sink};
use crate::kernels::blocks::{BLOCK, Block, Blocks};
use crate::kernels::single::byte_test::{ByteTest, TestKind, with_test};
use crate::kernels::single::compare::{compare_block, first_mismatch};
use crate::kernels::single::two_way::Factorization;
use crate::simd::Simd;
use crate::tuning::choices::{Choice, decide};
use crate::tuning::single::{
    BYTES_PER_START, CROWDED_BLOCK, MOST_DEBT, REPEAT_AT_ONCE, STARTS_PER_COMPARISON,
};
use std::ops::ControlFlow;

/// `Break` if the sink has stopped the search. Otherwise it has the offset in the pattern at which the comparison
/// failed, or `None` after a match.
type Compared = ControlFlow<(), Option<usize>>;

pub(super) struct Verifier {
    pub(super) progress: Progress,
    /// The bytes that are known to match at the next start. Only Two-Way knows any.
    known: usize,
    /// The start that the scan must reach to have paid for the plain comparisons.
    paid_at: usize,
    /// This is set when Two-Way takes over from plain comparisons.
    factorization: Option<Factorization>,
}

impl Verifier {
    #[inline(always)]
    pub(super) fn new(from: usize, match_distance: usize) -> Self {
        Self {
            progress: Progress {
                next: from,
                match_distance,
            },
            known: 0,
            paid_at: 0,
            factorization: None,
        }
    }

    /// Goes on at `start`, and forgets any partial match.
    pub(super) fn go_to(&mut self, start: usize) {
        (self.progress.next, self.known) = (start, 0);
    }

    #[inline(always)]
    pub(super) fn drop_front(&mut self, count: usize) {
        self.progress.next -= count;
        self.paid_at = self.paid_at.saturating_sub(count);
    }

    /// Goes on after the match at `start`. Two-Way keeps what that match tells it, or an iterator
    /// through a long repeat would compare the whole pattern at each stop.
    pub(super) fn resume_after(&mut self, start: usize) {
        self.go_to(start + self.progress.match_distance);
        if let Some(factorization) = self
            .factorization
            .filter(|_| self.progress.reports_overlaps())
        {
            (self.progress.next, self.known) = (start + factorization.shift, factorization.overlap);
        }
    }

    /// If Two-Way had a partial match when the text ended, as at the end of a stream's chunk, this lets it go on.
    #[inline(always)]
    pub(super) fn catch_up(&mut self, plan: &Plan, text: &[u8], sink: &mut dyn Sink) -> Flow {
        if self.known == 0 || self.progress.next >= plan.needle.starts_in(text) {
            return Flow::Continue(());
        }
        self.verify_one_by_one(plan, text, &[Block::of_one(self.progress.next)], sink)
    }

    /// Reports the matches among the starts of the blocks.
    pub(super) fn verify_batch(
        &mut self,
        plan: &Plan,
        text: &[u8],
        blocks: &mut Blocks,
        pass: &Pass,
        sink: &mut dyn Sink,
    ) -> Flow {
        if !pass.lists_occurrences && !try_verify_blocks(plan, text, blocks) {
            return self.verify_one_by_one(plan, text, blocks, sink);
        }
        if pass.blocks_may_overlap || !self.progress.reports_overlaps() {
            blocks
                .iter_mut()
                .for_each(|block| self.progress.keep_matches(block));
        }

        sink.blocks(plan.isa, blocks)
    }

    fn verify_one_by_one(
        &mut self,
        plan: &Plan,
        text: &[u8],
        blocks: &[Block],
        sink: &mut dyn Sink,
    ) -> Flow {
        with_test!(literal plan.isa, TestKind::of_literal(&plan.needle), |simd, T| simd.enter(
            #[inline(always)]
            move || {
                let mut mismatch = None;
                for &block in blocks {
                    mismatch = self.verify_block::<_, T>(simd, plan, text, block, mismatch, sink)?;
                }
                Flow::Continue(())
            },
        ))
    }

    /// Verifies the candidates of a block. `mismatch` is the offset at which the previous comparison failed, and the
    /// result is the same for the last comparison in this block.
    #[inline(always)]
    fn verify_block<S: Simd, T: ByteTest<S>>(
        &mut self,
        simd: S,
        plan: &Plan,
        text: &[u8],
        mut block: Block,
        mut mismatch: Option<usize>,
        sink: &mut dyn Sink,
    ) -> Compared {
        loop {
            block.mask = self.progress.undecided(block);
            // Neighbouring candidates tend to fail at the same position, so it is tested for all.
            if let Some(offset) = mismatch
                && block.mask.count_ones() > CROWDED_BLOCK
                && plan.needle.starts_in(text) >= BLOCK
            {
                block.mask =
                    compare_block::<S, T>(simd, &plan.needle, text, block, offset..offset + 1);
            }
            if block.mask == 0 {
                return Compared::Continue(mismatch);
            }
            self.progress.next = block.first();
            mismatch = match self.factorization {
                Some(factorization) => {
                    self.compare_two_way::<S, T>(simd, plan, factorization, text, sink)?
                }
                None => self.compare_plainly::<S, T>(simd, plan, text, sink)?,
            };
        }
    }

    #[inline(always)]
    fn compare_plainly<S: Simd, T: ByteTest<S>>(
        &mut self,
        simd: S,
        plan: &Plan,
        text: &[u8],
        sink: &mut dyn Sink,
    ) -> Compared {
        let (start, length) = (self.progress.next, plan.needle.len());
        let matched = first_mismatch::<S, T>(simd, &plan.needle, &text[start..], 0..length);
        self.paid_at = self.paid_at.max(start) + STARTS_PER_COMPARISON + matched / BYTES_PER_START;
        if decide(Choice::TwoWay, self.paid_at - start > MOST_DEBT + length) {
            self.factorization = Some(plan.factorization.get(plan.needle.bytes()));
        }
        if matched < length {
            self.progress.next += 1;
            return Compared::Continue(Some(matched));
        }
        self.progress.next += self.progress.match_distance;
        sink.one(start).map_continue(|()| None)
    }

    /// Steps until nothing is known about the next start, or the text ends. Jumping to the next
    /// candidate any earlier would forget bytes and compare them again.
    #[inline(always)]
    fn compare_two_way<S: Simd, T: ByteTest<S>>(
        &mut self,
        simd: S,
        plan: &Plan,
        factorization: Factorization,
        text: &[u8],
        sink: &mut dyn Sink,
    ) -> Compared {
        let needle = &plan.needle;
        loop {
            let start = self.progress.next;
            let step = factorization.step::<S, T>(simd, needle, &text[start..], self.known);
            let in_repeat = self.known > 0;
            (self.progress.next, self.known) = (start + step.shift, step.known);
            if step.mismatch.is_none() {
                sink.one(start)?;
                if !self.progress.reports_overlaps() {
                    self.go_to(start + self.progress.match_distance);
                } else if in_repeat {
                    self.follow_repeat::<S, T>(simd, plan, text, factorization.shift, sink)?;
                }
            }
            if self.known == 0 || self.progress.next >= needle.starts_in(text) {
                return Compared::Continue(step.mismatch);
            }
        }
    }

    /// After a match of a periodic pattern, each further period of text that repeats is another
    /// match. This compares many periods at once.
    #[inline(always)]
    fn follow_repeat<S: Simd, T: ByteTest<S>>(
        &mut self,
        simd: S,
        Plan { needle, .. }: &Plan,
        text: &[u8],
        period: usize,
        sink: &mut dyn Sink,
    ) -> Flow {
        let periods = (needle.len().min(REPEAT_AT_ONCE) / period).max(1);
        let (span, length) = (periods * period, needle.len());
        // Of the next `periods` matches, only the last `span` bytes of the last one are new.
        while let Some(last) = text
            .get(self.progress.next + span - period..)
            .filter(|rest| rest.len() >= length)
        {
            let matched =
                span + first_mismatch::<S, T>(simd, needle, last, length - span..length) - length;
            // This avoids a division in the usual case.
            let count = if matched == span {
                periods
            } else {
                matched / period
            };
            sink.periodic(self.progress.next, period, count)?;
            self.progress.next += count * period;
            if matched < span {
                break;
            }
        }
        Flow::Continue(())
    }
}
