//! Lists the candidates of a long text, a batch at a time.
//!
//! A prefilter flags segments, and then up to eight anchors locate the candidates in those. Each of
//! the two is a loop in a function of its own, which keeps its values in registers. Only two or three
//! anchors flag so much that they have the two loops [fused](crate::kernels::single::fused).

use super::learning::SAMPLE;
use super::prefetching::{prefetch_pages_after, prefetch_while_locating, prefetches_lines};
use super::prefilter_state::{PrefilterScore, PrefilterState};
use super::stages::Stages;
use crate::engine::single::anchor_set::{AnchorSet, with_anchors};
use crate::engine::single::plan::Plan;
use crate::engine::single::prefilter::{Kernel, Prefilter};
use crate::kernels::blocks::{BLOCK, Blocks};
use crate::kernels::list::List;
use crate::kernels::single::anchor_list::AnchorList;
use crate::kernels::single::anchors::{Anchors, Segments};
use crate::kernels::single::byte_test::with_test;
use crate::kernels::single::fused::{FusedPass, LOCATING_ANCHORS, ROUND, SEGMENT};
use crate::kernels::single::prefilter::{Flagged, Layout, PrefilterPass};
use std::ops::Range;

/// Up to this many starts are not worth aligning and prefiltering.
const MIN_PREFILTERED: usize = 320;
const _: () = assert!(SAMPLE <= MIN_PREFILTERED);

/// A batch is crowded, and calls for other anchors, if one block in this many has a candidate to verify, or if no more than one
/// in this many escapes a prefilter that finds nothing. Prose and DNA seldom come near either.
const CROWDED: usize = 8;

/// What has become of the starts of a batch.
struct Pass {
    taken: Range<usize>,
    score: Option<PrefilterScore>,
    flagged_blocks: usize,
    /// The blocks that were listed, or the starts that were counted.
    found: usize,
}

/// What the starts in the blocks of a batch are.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Listed {
    Candidates,
    Occurrences,
}

impl Listed {
    #[inline(always)]
    fn by(anchors: AnchorSet) -> Self {
        match anchors.needs_no_verify {
            true => Self::Occurrences,
            false => Self::Candidates,
        }
    }
}

/// The lists of a search that goes through a text from its front, or `BACKWARD` from its end.
pub(super) struct Batch<'a, const BACKWARD: bool> {
    plan: &'a Plan<'a>,
    text: &'a [u8],
    /// The first start of each flagged segment, in ascending order.
    flagged: Flagged,
    /// The blocks in each of those segments.
    segment_blocks: usize,
    /// The blocks that have candidates, in ascending order. After skipping, they may overlap.
    pub(super) blocks: Blocks,
}

impl<'a, const BACKWARD: bool> Batch<'a, BACKWARD> {
    #[inline(always)]
    pub(super) fn new(plan: &'a Plan<'a>, text: &'a [u8]) -> Self {
        Self {
            plan,
            text,
            flagged: List::new(),
            segment_blocks: 0,
            blocks: List::new(),
        }
    }

    /// Takes some starts off the near end of `left`, and lists their candidates. If those are the
    /// occurrences and there is a `counter`, they may be added to it instead.
    #[inline(always)]
    pub(super) fn fill(
        &mut self,
        left: &mut Range<usize>,
        state: &mut PrefilterState,
        counter: Option<&mut usize>,
    ) -> Listed {
        let (stages, before) = (Stages::new(self.plan, state), left.clone());
        self.blocks.clear();
        if let Some(edge) = self.take_edge(left, stages.layout) {
            return self.list_by_short_search(&stages, edge);
        }
        let Pass {
            taken,
            score,
            flagged_blocks,
            found,
        } = match stages.prefilter {
            Some(
                fused @ &Prefilter {
                    kernel: Kernel::Fused(first),
                    ..
                },
            ) => self.run_fused(fused, first, &stages, left, state),
            _ => self.flag_and_locate(&stages, left, state, counter),
        };
        let blocks = taken.len() / BLOCK;
        let is_crowded = match (found, stages.prefilter) {
            (0, Some(_)) => flagged_blocks > 0 && flagged_blocks >= blocks - blocks / CROWDED,
            // The last prefilter may have given way before it was time for a lesson.
            (0, None) => state.learner.was_crowded(),
            _ => !stages.locator.needs_no_verify && found * CROWDED >= blocks,
        };
        let first_suspect = self.blocks.first().map_or(taken.start, |block| block.base);
        let listed = Listed::by(stages.locator);
        state.record(taken.len(), score);
        if !is_crowded {
            state.learner.record_calm();
        } else if state.learn(self.plan, self.text, taken.len(), first_suspect) {
            // The new anchors go over these starts faster than their candidates could be verified.
            *left = before;
            self.blocks.clear();
        }
        listed
    }

    #[inline(always)]
    fn flag_and_locate(
        &mut self,
        stages: &Stages,
        left: &mut Range<usize>,
        state: &PrefilterState,
        counter: Option<&mut usize>,
    ) -> Pass {
        let (taken, score) = match stages.prefilter {
            Some(prefilter) => self.flag_by(prefilter, stages, left, state),
            None => (self.flag_all(left, state), None),
        };
        Pass {
            found: self.locate(stages, taken.clone(), counter),
            flagged_blocks: self.flagged.len() * self.segment_blocks,
            taken,
            score,
        }
    }

    /// Does both in one loop, for a prefilter of the `first` two or three anchors.
    #[inline(always)]
    fn run_fused(
        &mut self,
        prefilter: &Prefilter,
        first: u8,
        stages: &Stages,
        left: &mut Range<usize>,
        state: &PrefilterState,
    ) -> Pass {
        let offered = left.len().min(state.span()) / ROUND * ROUND;
        let mut pass = FusedPass {
            text: self.text,
            left: Self::take(&mut left.clone(), offered),
            backward: BACKWARD,
            prefetches: prefetches_lines(self.text, Some(prefilter)),
            word: state.fused_word(),
            max_flagged: state.flags_on_credit(),
            max_blocks: state.max_listed_blocks(),
            found: &mut self.blocks,
        };
        let flagged = self.plan.run_fused(first, stages, &mut pass);
        let taken = Self::take(left, offered - pass.left.len());
        if !BACKWARD {
            prefetch_pages_after(self.text, taken.clone(), stages.prefilter);
        }
        let score = PrefilterScore {
            flagged,
            segment: SEGMENT,
            max_flag_rate: prefilter.max_flag_rate.into(),
            ended_early: self.blocks.len() >= state.max_listed_blocks(),
        };
        Pass {
            taken,
            score: Some(score),
            flagged_blocks: flagged * (SEGMENT / BLOCK),
            found: self.blocks.len(),
        }
    }

    /// Takes `count` starts off the near end of `left`.
    #[inline(always)]
    fn take(left: &mut Range<usize>, count: usize) -> Range<usize> {
        if BACKWARD {
            left.end -= count;
            left.end..left.end + count
        } else {
            left.start += count;
            left.start - count..left.start
        }
    }

    /// Takes the starts that no whole, aligned segment can have: those before the first aligned
    /// load, or all that are left if they are few.
    #[inline(always)]
    fn take_edge(&self, left: &mut Range<usize>, layout: Layout) -> Option<Range<usize>> {
        let first_load = |start: usize| self.text.as_ptr().addr() + start + layout.lead;
        let unaligned = match BACKWARD {
            false => first_load(left.start).wrapping_neg() & (layout.alignment - 1),
            true => first_load(left.end) & (layout.alignment - 1),
        };
        if left.len() <= MIN_PREFILTERED.max(unaligned + layout.blocks() * BLOCK) {
            Some(Self::take(left, left.len()))
        } else {
            (unaligned > 0).then(|| Self::take(left, unaligned))
        }
    }

    #[inline(always)]
    fn list_by_short_search(&mut self, stages: &Stages, starts: Range<usize>) -> Listed {
        let needle = &self.plan.needle;
        let text = needle.cut(self.text, 0..starts.end);
        (self.plan.short).list(needle, stages.anchors, text, starts.start, &mut self.blocks);
        Listed::by(self.plan.few)
    }

    /// Takes the starts that one pass of the prefilter judges, and says how it did.
    #[inline(always)]
    fn flag_by(
        &mut self,
        prefilter: &Prefilter,
        stages: &Stages,
        left: &mut Range<usize>,
        state: &PrefilterState,
    ) -> (Range<usize>, Option<PrefilterScore>) {
        let layout = stages.layout;
        // A 64-bit division takes Skylake 90 cycles, and the span fits 32 bits.
        let segments = (left.len().min(state.span()) as u32 / layout.segment as u32) as usize;
        let max_flagged = 1.max(state.max_flagged_blocks() >> layout.blocks().ilog2());
        let mut pass = PrefilterPass {
            text: self.text,
            from: Self::take(&mut left.clone(), segments * layout.segment).start,
            segments,
            backward: BACKWARD,
            prefetches: prefetches_lines(self.text, Some(prefilter)),
            max_flagged,
            flagged: &mut self.flagged,
        };
        let starts = prefilter.run(self.plan.isa, &self.plan.needle, stages.anchors, &mut pass);
        let score = PrefilterScore {
            flagged: self.flagged.len(),
            segment: layout.blocks() * BLOCK,
            max_flag_rate: prefilter.max_flag_rate.into(),
            ended_early: self.flagged.len() == max_flagged,
        };
        if BACKWARD {
            self.flagged.reverse();
        }
        self.segment_blocks = layout.blocks();
        (Self::take(left, starts), Some(score))
    }

    /// Takes some starts and flags them as one segment.
    #[inline(always)]
    fn flag_all(&mut self, left: &mut Range<usize>, state: &PrefilterState) -> Range<usize> {
        self.segment_blocks = state.max_blocks().min(left.len() / BLOCK);
        let taken = Self::take(left, self.segment_blocks * BLOCK);
        self.flagged.clear();
        self.flagged.push(taken.start);
        taken
    }

    /// Lists the candidates in the flagged segments of the starts that are `taken`, or adds them to
    /// the counter. Returns how many blocks it has listed, or how many starts it has counted.
    #[inline(always)]
    fn locate(
        &mut self,
        stages: &Stages,
        taken: Range<usize>,
        counter: Option<&mut usize>,
    ) -> usize {
        let mut segments = Segments {
            text: self.text,
            firsts: &self.flagged,
            blocks: self.segment_blocks,
            prefetch_from: None,
        };
        if !BACKWARD {
            prefetch_pages_after(self.text, taken.clone(), stages.prefilter);
            segments.prefetch_from = prefetch_while_locating(self.text, taken, stages.prefilter);
        }
        if self.flagged.is_empty() {
            return 0;
        }
        let may_count = counter.is_some() && stages.locator.needs_no_verify;
        let counted = self.plan.locate(
            stages.locator,
            stages.anchors,
            &segments,
            &mut self.blocks,
            may_count,
        );
        if let Some(counter) = counter {
            *counter += counted;
        }
        counted + self.blocks.len()
    }
}

impl Plan<'_> {
    #[inline(never)]
    fn run_fused(&self, first: u8, stages: &Stages, pass: &mut FusedPass) -> usize {
        // A test that has no kernel for two anchors flags by three, which loses no match.
        with_test!(self.isa, stages.locator.test, |simd, T| match first {
            2 if T::KERNEL_STEP == 1 => pass.run::<_, T, 2>(simd, &self.needle, stages.anchors),
            _ => pass.run::<_, T, LOCATING_ANCHORS>(simd, &self.needle, stages.anchors),
        })
    }

    /// [`Anchors::locate`] by the first `anchors`, as many as the `locator` says.
    #[inline(never)]
    fn locate(
        &self,
        locator: AnchorSet,
        anchors: &AnchorList,
        segments: &Segments,
        found: &mut Blocks,
        may_count: bool,
    ) -> usize {
        with_anchors!(self.isa, locator, [1, 2, 3, 4, 6, 8], |simd, T, K| {
            Anchors::<_, T, K>::locate(simd, &self.needle, anchors, segments, found, may_count)
        })
    }
}
