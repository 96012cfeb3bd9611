//! Lists the candidates of a long text, a batch at a time.
//!
//! A prefilter flags the segments that may hold a match, and then up to eight anchors locate the candidates in
//! them. Each of these two stages is a loop in a function of its own, which keeps its values in registers. A
//! prefilter of up to three anchors has both loops [fused](crate::kernels::single::fused).
//!
//! This module only runs the stages that it is given. The [policy](super::policy) reads the result and picks the next.

use super::batch_size::Stops;
use super::policy::{Pass, Stages};
use crate::engine::single::anchor_set::with_anchors;
use crate::engine::single::plan::Plan;
use crate::engine::single::prefilter::{Kernel, Prefilter};
use crate::kernels::blocks::{BLOCK, Blocks};
use crate::kernels::list::List;
use crate::kernels::single::anchor_list::AnchorList;
use crate::kernels::single::anchors::{Anchors, Segments};
use crate::kernels::single::byte_test::with_test;
use crate::kernels::single::fused::{FusedPass, LOCATING_ANCHORS, ROUND, SEGMENT, take};
use crate::kernels::single::prefilter::{Flagged, Layout, PrefilterPass};
use crate::simd::Prefetch;
use crate::tuning::single::{FIRST_CREDIT, MIN_PREFILTERED, SHORTEST_SPAN};
use std::ops::Range;

/// The lists of a search that goes through a text from its beginning, or `BACKWARD` from its end.
pub(super) struct Batch<'a, const BACKWARD: bool> {
    plan: &'a Plan<'a>,
    text: &'a [u8],
    /// The first start of each flagged segment, in ascending order.
    flagged: Flagged,
    /// The blocks that have candidates, in ascending order.
    pub(super) blocks: Blocks,
}

impl<'a, const BACKWARD: bool> Batch<'a, BACKWARD> {
    #[inline(always)]
    pub(super) fn new(plan: &'a Plan<'a>, text: &'a [u8]) -> Self {
        Self {
            plan,
            text,
            flagged: List::new(),
            blocks: List::new(),
        }
    }

    /// Lists the candidates among the first starts of `left` that the search comes to. The pass says which starts it
    /// has taken. If the candidates need no verifying and there is a `counter`, they may be added to it instead of
    /// being listed.
    #[inline(always)]
    pub(super) fn fill(
        &mut self,
        left: &Range<usize>,
        stages: &Stages,
        counter: Option<&mut usize>,
    ) -> Pass {
        let layout = match stages.prefilter {
            Some(prefilter) => prefilter.layout(self.plan.isa, stages.anchors),
            None => Layout::of_segments(BLOCK, self.plan.isa.lanes(), stages.anchors.offsets()[0]),
        };
        self.blocks.clear();
        if let Some(count) = self.edge(left, layout) {
            return self.by_short_search(stages.anchors, Self::near_end(left, count));
        }
        let mut pass = match stages.prefilter.map(|prefilter| &prefilter.kernel) {
            Some(&Kernel::Fused(count)) => self.by_fused_pass(count, stages, left),
            _ => self.flag_and_locate(stages, layout, left, counter),
        };
        pass.flag_rate = stages.prefilter.map(|prefilter| prefilter.max_flag_rate);
        pass.lists_occurrences = stages.locator.needs_no_verify;
        pass.listed_blocks = self.blocks.len();
        pass.first_candidate = self.blocks.first().map(|block| block.first());
        pass
    }

    /// The `count` starts of `left` that the search comes to first.
    #[inline(always)]
    fn near_end(left: &Range<usize>, count: usize) -> Range<usize> {
        take(&mut left.clone(), count, BACKWARD)
    }

    /// How many of the next starts go to the short search, because they cannot be part of a whole, aligned segment.
    /// These are the starts before the first aligned load, or all of `left` if it is short. Gives `None` if there are
    /// none.
    #[inline(always)]
    fn edge(&self, left: &Range<usize>, layout: Layout) -> Option<usize> {
        let first_load = |start: usize| self.text.as_ptr().addr() + start + layout.lead;
        let unaligned = match BACKWARD {
            false => first_load(left.start).wrapping_neg() & (layout.alignment - 1),
            true => first_load(left.end) & (layout.alignment - 1),
        };
        match left.len() <= MIN_PREFILTERED.max(unaligned + layout.blocks() * BLOCK) {
            true => Some(left.len()),
            false => (unaligned > 0).then_some(unaligned),
        }
    }

    #[inline(always)]
    fn prefetch(&self, left: &Range<usize>) -> Prefetch {
        let passed = if BACKWARD {
            self.text.len() - left.end
        } else {
            left.start
        };
        Prefetch::of(self.text.len(), passed)
    }

    #[inline(always)]
    fn by_short_search(&mut self, anchors: &AnchorList, starts: Range<usize>) -> Pass {
        let needle = &self.plan.needle;
        let text = needle.cut(self.text, 0..starts.end);
        (self.plan.short).list(needle, anchors, text, starts.start, &mut self.blocks);
        Pass {
            taken: starts,
            is_edge: true,
            lists_occurrences: self.plan.few.needs_no_verify,
            ..Pass::default()
        }
    }

    /// Flags by the first few anchors, and locates in the same loop.
    #[inline(always)]
    fn by_fused_pass(&mut self, anchors: u8, stages: &Stages, left: &Range<usize>) -> Pass {
        let Stages { size, credit, .. } = *stages;
        let offered = left.len().min(size.span) / ROUND * ROUND;
        let (starts_in_word, max_blocks) = match size.stops {
            Stops::AtFirst => (size.span / 8, size.blocks / 4),
            // A newly chosen prefilter may flag every segment, so it is checked after only 2 KiB.
            _ if credit <= FIRST_CREDIT => (SHORTEST_SPAN / 2, size.flagged_blocks()),
            _ => (size.span, size.flagged_blocks()),
        };
        let mut fused = FusedPass {
            text: self.text,
            left: Self::near_end(left, offered),
            backward: BACKWARD,
            prefetch: self.prefetch(left),
            starts_in_word,
            // This is 17 for a newly chosen prefilter, and 257 for one that has done well for long.
            max_flagged: credit.pow(2) / 4 + 1,
            max_blocks,
            found: &mut self.blocks,
        };
        let flagged = self.plan.run_fused(anchors, stages, &mut fused);
        Pass {
            taken: Self::near_end(left, offered - fused.left.len()),
            flagged,
            segment: SEGMENT,
            is_full: self.blocks.len() >= max_blocks,
            ..Pass::default()
        }
    }

    #[inline(always)]
    fn flag_and_locate(
        &mut self,
        stages: &Stages,
        layout: Layout,
        left: &Range<usize>,
        counter: Option<&mut usize>,
    ) -> Pass {
        let mut pass = match stages.prefilter {
            Some(prefilter) => self.flag_by(prefilter, stages, layout, left),
            None => self.flag_all(stages.size.blocks, left),
        };
        if self.flagged.is_empty() {
            return pass;
        }
        let segments = Segments {
            text: self.text,
            firsts: &self.flagged,
            blocks: pass.segment / BLOCK,
            prefetch: if BACKWARD || pass.blocks_may_overlap {
                Prefetch::Off
            } else {
                self.prefetch(left)
            },
            // Flagged segments are in the cache already, so prefetching goes on where the prefilter ended.
            prefetch_from: stages
                .prefilter
                .map_or(pass.taken.start, |_| pass.taken.end),
        };
        let counter = counter.filter(|_| stages.locator.needs_no_verify);
        let counted = self
            .plan
            .locate(stages, &segments, &mut self.blocks, counter.is_some());
        self.blocks.retain(|block| block.mask != 0);
        counter.into_iter().for_each(|counter| *counter += counted);
        pass.has_counted = counted > 0;
        pass
    }

    #[inline(always)]
    fn flag_by(
        &mut self,
        prefilter: &Prefilter,
        stages: &Stages,
        layout: Layout,
        left: &Range<usize>,
    ) -> Pass {
        // A 64-bit division takes Skylake 90 cycles, and the span fits 32 bits.
        let segments = (left.len().min(stages.size.span) as u32 / layout.segment as u32) as usize;
        let max_flagged = 1.max(stages.size.flagged_blocks() >> layout.blocks().ilog2());
        let mut pass = PrefilterPass {
            text: self.text,
            from: Self::near_end(left, segments * layout.segment).start,
            segments,
            backward: BACKWARD,
            prefetch: self.prefetch(left),
            max_flagged,
            flagged: &mut self.flagged,
        };
        let starts = prefilter.run(self.plan.isa, &mut pass);
        if BACKWARD {
            self.flagged.reverse();
        }
        Pass {
            taken: Self::near_end(left, starts),
            flagged: self.flagged.len(),
            segment: layout.blocks() * BLOCK,
            is_full: self.flagged.len() == max_flagged,
            blocks_may_overlap: matches!(prefilter.kernel, Kernel::Skip(_)),
            ..Pass::default()
        }
    }

    /// Stands in for a prefilter where there is none: flags the next `blocks` blocks, or all that are left, as one
    /// segment.
    #[inline(always)]
    fn flag_all(&mut self, blocks: usize, left: &Range<usize>) -> Pass {
        let taken = Self::near_end(left, blocks.min(left.len() / BLOCK) * BLOCK);
        self.flagged.clear();
        self.flagged.push(taken.start);
        Pass {
            segment: taken.len(),
            is_full: true,
            taken,
            ..Pass::default()
        }
    }
}

impl Plan<'_> {
    #[inline(never)]
    fn run_fused(&self, anchors: u8, stages: &Stages, pass: &mut FusedPass) -> usize {
        // A test that has no kernel for two anchors flags by three, which loses no match.
        with_test!(self.isa, stages.locator.test, |simd, T| match anchors {
            1 => pass.run::<_, T, 1>(simd, &self.needle, stages.anchors),
            2 if T::KERNEL_STEP == 1 => pass.run::<_, T, 2>(simd, &self.needle, stages.anchors),
            _ => pass.run::<_, T, LOCATING_ANCHORS>(simd, &self.needle, stages.anchors),
        })
    }

    /// Runs [`Anchors::locate`] with as many anchors as the locator has.
    #[inline(never)]
    fn locate(
        &self,
        stages: &Stages,
        segments: &Segments,
        found: &mut Blocks,
        may_count: bool,
    ) -> usize {
        with_anchors!(
            self.isa,
            stages.locator,
            [1, 2, 3, 4, 6, 8],
            |simd, T, K| {
                Anchors::<_, T, K>::locate(
                    simd,
                    &self.needle,
                    stages.anchors,
                    segments,
                    found,
                    may_count,
                )
            }
        )
    }
}
