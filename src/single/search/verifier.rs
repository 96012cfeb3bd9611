//! Turns candidates into matches, in linear time for a literal.
//!
//! A short pattern's crowded candidates are checked a block at a time, at a bounded cost for each.
//! Others are compared with the whole pattern one by one until that outruns the scan. From then on
//! Two-Way compares them. Its shifts cancel candidates unseen, and while it remembers part of a
//! match it goes on alone; when it remembers nothing, the filters have the next word again.
//! Two-Way cannot take classes, so those are always checked a block at a time.

use crate::kernels::Bits;
use crate::kernels::blocks::{BLOCK, Block, total};
use crate::kernels::byte_test::{ByteTest, TestKind, with_test};
use crate::kernels::compare::{compare_block, compare_block_classes, first_mismatch, in_classes};
use crate::simd::{Simd, with_simd};
use crate::single::plan::Plan;
use crate::sink::{Flow, Sink};

/// A plain comparison is paid for by this many starts, and one more for each [`BYTES_PER_START`]
/// bytes that matched.
const STARTS_PER_COMPARISON: usize = 8;
const BYTES_PER_START: usize = 8;
/// The debt in starts, beyond the pattern's length, at which Two-Way takes over. A burst of
/// candidates smaller than this costs less than the factorization would.
const CREDIT: usize = 256;

/// Checking one candidate takes as long as this many steps across a vector of them.
const STEPS_PER_CANDIDATE: usize = 12;
/// Two-Way beats more steps than these for a block, however crowded it is.
const MOST_STEPS: usize = 64;

/// Bytes of a periodic run to compare before the sink gets its matches and the chance to stop.
const RUN_PIECE: usize = 256;

/// Unless the sink stopped the search, an offset in the pattern at which a comparison failed.
type Compared = std::ops::ControlFlow<(), Option<usize>>;

pub(in crate::single) struct Verifier {
    /// Every start below this is decided.
    next: usize,
    /// Bytes known to match at `next`. Only Two-Way knows any.
    known: usize,
    /// The least distance between reported matches.
    spacing: usize,
    /// The start that the scan must reach to have paid for the plain comparisons.
    paid_at: usize,
    two_way: bool,
}

impl Verifier {
    #[inline(always)]
    pub(in crate::single) fn new(from: usize, spacing: usize) -> Self {
        Self {
            next: from,
            known: 0,
            spacing,
            paid_at: 0,
            two_way: false,
        }
    }

    #[inline(always)]
    pub(in crate::single) fn next(&self) -> usize {
        self.next
    }

    /// Records that every start below `end` is decided.
    #[inline(always)]
    pub(in crate::single) fn pass(&mut self, end: usize) {
        self.next = self.next.max(end);
    }

    pub(in crate::single) fn go_to(&mut self, start: usize) {
        (self.next, self.known) = (start, 0);
    }

    #[inline(always)]
    pub(in crate::single) fn drop_front(&mut self, count: usize) {
        self.next -= count;
        self.paid_at = self.paid_at.saturating_sub(count);
    }

    pub(in crate::single) fn resume_after(&mut self, plan: &Plan, start: usize) {
        self.go_to(start + self.spacing);
        if self.two_way && self.overlaps() {
            let factorization = plan.factorization.get(plan.needle.bytes());
            (self.next, self.known) = (start + factorization.shift, factorization.overlap);
        }
    }

    #[inline(always)]
    pub(in crate::single) fn overlaps(&self) -> bool {
        self.spacing == 1
    }

    /// Lets Two-Way go on where the end of a shorter text interrupted it.
    #[inline(always)]
    pub(in crate::single) fn catch_up(
        &mut self,
        plan: &Plan,
        text: &[u8],
        sink: &mut dyn Sink,
    ) -> Flow {
        if self.known == 0 || self.next >= plan.needle.starts_in(text) {
            return Flow::Continue(());
        }
        self.one_by_one(
            plan,
            text,
            &[Block {
                base: self.next,
                mask: 1,
            }],
            sink,
        )
    }

    /// Reports the matches among candidates, all of which are occurrences if they are `exact`.
    pub(in crate::single) fn verify_batch(
        &mut self,
        plan: &Plan,
        text: &[u8],
        blocks: &mut [Block],
        needs_no_verify: bool,
        sink: &mut dyn Sink,
    ) -> Flow {
        if !needs_no_verify && !try_verify_blocks(plan, text, blocks) {
            return self.one_by_one(plan, text, blocks, sink);
        }
        if !needs_no_verify || !self.overlaps() {
            blocks.iter_mut().for_each(|block| self.space_out(block));
        }
        sink.blocks(plan.isa, blocks)
    }

    /// The starts of a block that are undecided.
    #[inline(always)]
    fn undecided(&self, Block { base, mask }: Block) -> u64 {
        match self.next.saturating_sub(base) {
            decided @ ..BLOCK => mask & u64::MAX << decided,
            _ => 0,
        }
    }

    /// Of a block of occurrences, keeps those to report.
    #[inline(always)]
    fn space_out(&mut self, block: &mut Block) {
        let mut rest = self.undecided(*block);
        block.mask = rest;
        if self.overlaps() {
            let end = block.base + BLOCK - rest.leading_zeros() as usize;
            return self.pass(if rest == 0 { 0 } else { end });
        }
        block.mask = 0;
        while rest != 0 {
            let bit = rest.trailing_zeros();
            block.mask |= 1 << bit;
            self.next = block.base + bit as usize + self.spacing;
            rest &= u64::MAX.unbounded_shl(self.spacing as u32) << bit;
        }
    }

    fn one_by_one(
        &mut self,
        plan: &Plan,
        text: &[u8],
        blocks: &[Block],
        sink: &mut dyn Sink,
    ) -> Flow {
        with_test!(literal plan.isa, literal_test(plan), |simd, T| simd.enter(
            #[inline(always)]
            move || {
                for &block in blocks {
                    self.check_block::<_, T>(simd, plan, text, block, sink)?;
                }
                Flow::Continue(())
            },
        ))
    }

    #[inline(always)]
    fn check_block<S: Simd, T: ByteTest<S>>(
        &mut self,
        simd: S,
        plan: &Plan,
        text: &[u8],
        mut block: Block,
        sink: &mut dyn Sink,
    ) -> Flow {
        block.mask = self.undecided(block);
        while block.mask != 0 {
            self.next = block.first();
            let mismatch = match self.two_way {
                true => self.compare_two_way::<S, T>(simd, plan, text, sink)?,
                false => self.compare_plainly::<S, T>(simd, plan, text, sink)?,
            };
            block.mask = self.undecided(block);
            // Neighbouring candidates tend to fail alike: try that byte on all at once.
            if let Some(offset) = mismatch
                && block.mask.count_ones() > 2
                && plan.needle.starts_in(text) >= BLOCK
            {
                block.mask =
                    compare_block::<S, T>(simd, &plan.needle, text, block, offset..offset + 1);
            }
        }
        Flow::Continue(())
    }

    #[inline(always)]
    fn compare_plainly<S: Simd, T: ByteTest<S>>(
        &mut self,
        simd: S,
        plan: &Plan,
        text: &[u8],
        sink: &mut dyn Sink,
    ) -> Compared {
        let (start, length) = (self.next, plan.needle.len());
        let matched = first_mismatch::<S, T>(simd, &plan.needle, &text[start..], 0..length);
        self.paid_at = self.paid_at.max(start) + STARTS_PER_COMPARISON + matched / BYTES_PER_START;
        self.two_way = self.paid_at - start > CREDIT + length;
        if matched < length {
            self.next += 1;
            return Compared::Continue(Some(matched));
        }
        self.next += self.spacing;
        sink.one(start).map_continue(|()| None)
    }

    /// Steps until nothing is known about the next start, or the text ends. Jumping to the next
    /// candidate any earlier would forget bytes and compare them again.
    #[inline(always)]
    fn compare_two_way<S: Simd, T: ByteTest<S>>(
        &mut self,
        simd: S,
        plan: &Plan,
        text: &[u8],
        sink: &mut dyn Sink,
    ) -> Compared {
        let needle = &plan.needle;
        let factorization = plan.factorization.get(needle.bytes());
        loop {
            let start = self.next;
            let step = factorization.step::<S, T>(simd, needle, &text[start..], self.known);
            let in_run = self.known > 0;
            (self.next, self.known) = (start + step.shift, step.known);
            if step.mismatch.is_none() {
                sink.one(start)?;
                if !self.overlaps() {
                    self.go_to(start + self.spacing);
                } else if in_run {
                    self.follow_run::<S, T>(simd, plan, text, factorization.shift, sink)?;
                }
            }
            if self.known == 0 || self.next >= needle.starts_in(text) {
                return Compared::Continue(step.mismatch);
            }
        }
    }

    /// After a match of a periodic pattern, each further period of text that repeats is another
    /// match. Compares many periods at once.
    #[inline(always)]
    fn follow_run<S: Simd, T: ByteTest<S>>(
        &mut self,
        simd: S,
        Plan { needle, .. }: &Plan,
        text: &[u8],
        period: usize,
        sink: &mut dyn Sink,
    ) -> Flow {
        let periods = (needle.len().min(RUN_PIECE) / period).max(1);
        let (span, length) = (periods * period, needle.len());
        // The last `span` bytes of the last of these matches are all that is new.
        while let Some(last) = text
            .get(self.next + span - period..)
            .filter(|rest| rest.len() >= length)
        {
            let matched =
                span + first_mismatch::<S, T>(simd, needle, last, length - span..length) - length;
            let count = if matched == span {
                periods
            } else {
                matched / period
            };
            sink.run(self.next, period, count)?;
            self.next += count * period;
            if matched < span {
                break;
            }
        }
        Flow::Continue(())
    }
}

fn literal_test(plan: &Plan) -> TestKind {
    if plan.needle.ignored_bits().is_empty() {
        TestKind::Exact
    } else {
        TestKind::Masked
    }
}

/// Narrows blocks down to their occurrences, unless comparing one by one is better.
fn try_verify_blocks(plan: &Plan, text: &[u8], blocks: &mut [Block]) -> bool {
    let (needle, roomy) = (&plan.needle, plan.needle.starts_in(text) >= BLOCK);
    if !needle.classes().is_empty() {
        let bytewise = |block: &mut Block| {
            let outside =
                Bits(block.mask).filter(|bit| !in_classes(needle, &text[block.base + bit..]));
            block.mask = outside.fold(block.mask, |mask, bit| mask ^ 1 << bit);
        };
        with_simd!(
            plan.isa,
            simd => simd.enter(#[inline(always)] || for block in blocks {
                if roomy { block.mask = compare_block_classes(simd, needle, text, *block) } else { bytewise(block) }
            }),
            _ => blocks.iter_mut().for_each(bytewise)
        );
        return true;
    }
    let steps = needle.len().saturating_mul(BLOCK / plan.isa.lanes());
    roomy
        && steps <= MOST_STEPS
        && with_test!(literal plan.isa, literal_test(plan), |simd, T| simd.enter(
            #[inline(always)]
            move || {
                let crowded = steps * blocks.len() <= STEPS_PER_CANDIDATE * total(blocks);
                for block in blocks.iter_mut().take_while(|_| crowded) {
                    block.mask = compare_block::<_, T>(simd, needle, text, *block, 0..needle.len());
                }
                crowded
            },
        ))
}
