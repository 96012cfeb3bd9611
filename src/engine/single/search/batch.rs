//! Lists the candidates of a long text, a batch at a time.
//!
//! A prefilter flags segments, and then up to eight anchors locate the candidates in those. Each of
//! the two is a loop in a function of its own, which keeps its values in registers.

use super::learning::{Learner, SAMPLE};
use super::prefilter_state::{PrefilterScore, PrefilterState};
use super::stages::Stages;
use crate::engine::single::anchor_set::{AnchorSet, with_anchors};
use crate::engine::single::plan::Plan;
use crate::engine::single::prefilter::Prefilter;
use crate::kernels::blocks::{BLOCK, Block};
use crate::kernels::list::List;
use crate::kernels::single::anchors::{Anchors, Segments};
use crate::kernels::single::prefilter::{Layout, PREFETCH_LINES, PrefilterPass};
use crate::model::needle::Needle;
use crate::simd::{CACHE_LINE, prefetch_pages, prefetch_pays};
use crate::util::hints::cold_path;
use std::ops::Range;

/// Up to this many starts are not worth aligning and prefiltering.
const MIN_PREFILTERED: usize = 320;
const _: () = assert!(SAMPLE <= MIN_PREFILTERED);

/// A batch is crowded if one block in this many has a candidate to verify, or if no more than one
/// in this many escapes the prefilter. Prose and DNA seldom come near either.
const CROWDED: usize = 8;

/// A text of up to this length fits the L1 cache, and gains nothing from prefetching.
const CACHED: usize = 48 << 10;

/// A longer text than this outgrows the L3 cache. Where its lines are not prefetched, asking for its
/// pages gains Zen 4 up to a fifth. On a shorter text that would lose 4%.
const UNCACHED: usize = 32 << 20;

/// How far ahead the pages are asked for: beyond the end of any batch.
const PAGES_AHEAD: usize = 512 << 10;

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
    flagged: List<usize>,
    /// The blocks in each of those segments.
    segment_blocks: usize,
    /// The blocks that have candidates, in ascending order. After skipping, they may overlap.
    pub(super) blocks: List<Block>,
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
        let (needle, learned_prefilter);
        let mut stages = Stages::of_plan(self.plan, state.level);
        if let Some(learned) = &state.learner.learned {
            cold_path();
            needle = self.plan.needle.with_anchors(&learned.offsets);
            learned_prefilter = learned.prefilter.map(Prefilter::anchors);
            stages.prefer(
                self.plan,
                &needle,
                learned_prefilter.as_ref(),
                learned.locator,
            );
        }
        self.blocks.clear();
        let layout = stages.layout(self.plan.isa);
        if let Some(edge) = self.take_edge(left, layout) {
            return self.list_by_short_search(stages.short_needle, edge);
        }

        let (before, prefilter) = (left.clone(), stages.prefilter);
        let taken = match prefilter {
            Some(prefilter) => {
                self.flag_by(prefilter, stages.prefilter_needle, layout, left, state)
            }
            None => self.flag_all(left, state),
        };
        self.prefetch_pages_after(taken.clone(), prefilter);
        let listed = Listed::by(stages.locator);
        if self.flagged.is_empty() {
            state.learner.record_calm();
            return listed;
        }
        let may_count = counter.is_some() && listed == Listed::Occurrences;
        let prefetch_from = self.prefetch_from(taken.clone(), prefilter);
        let counted = self.locate(
            stages.locator,
            stages.locator_needle,
            prefetch_from,
            may_count,
        );
        if let Some(counter) = counter {
            *counter += counted;
        }

        if !self.is_crowded(
            &stages,
            &state.learner,
            taken.len(),
            counted + self.blocks.len(),
        ) {
            state.learner.record_calm();
        } else if state.learn(self.plan, self.text, taken.len(), self.first_suspect()) {
            // The new anchors go over these starts faster than their candidates could be verified.
            *left = before;
            self.blocks.clear();
        }
        listed
    }

    /// Whether a batch of so many `starts` calls for other anchors: many of its blocks have
    /// candidates to verify, or a prefilter has flagged nearly all of it and nothing was `found`.
    #[inline(always)]
    fn is_crowded(&self, stages: &Stages, learner: &Learner, starts: usize, found: usize) -> bool {
        let (blocks, flagged) = (starts / BLOCK, self.flagged.len() * self.segment_blocks);
        match (found, stages.prefilter) {
            (0, Some(_)) => flagged >= blocks - blocks / CROWDED,
            // The last prefilter may have given way before it was time for a lesson.
            (0, None) => learner.was_crowded(),
            _ => !stages.locator.needs_no_verify && found * CROWDED >= blocks,
        }
    }

    /// Where the first block with a candidate begins, or else the first flagged segment.
    #[inline(always)]
    fn first_suspect(&self) -> usize {
        (self.blocks.first()).map_or(self.flagged[0], |block| block.base)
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
    fn list_by_short_search(&mut self, needle: &Needle, starts: Range<usize>) -> Listed {
        let text = needle.cut(self.text, 0..starts.end);
        (self.plan.short).list(needle, text, starts.start, &mut self.blocks);
        Listed::by(self.plan.few)
    }

    /// Takes the starts that one pass of the prefilter judges, and records how it did.
    #[inline(always)]
    fn flag_by(
        &mut self,
        prefilter: &Prefilter,
        needle: &Needle,
        layout: Layout,
        left: &mut Range<usize>,
        state: &mut PrefilterState,
    ) -> Range<usize> {
        // A 64-bit division takes Skylake 90 cycles, and the span fits 32 bits.
        let segments = (left.len().min(state.span()) as u32 / layout.segment as u32) as usize;
        let max_flagged = 1.max(state.max_flagged_blocks() >> layout.blocks().ilog2());
        let mut pass = PrefilterPass {
            text: self.text,
            from: Self::take(&mut left.clone(), segments * layout.segment).start,
            segments,
            backward: BACKWARD,
            prefetches: self.prefetches_lines(Some(prefilter)),
            max_flagged,
            flagged: &mut self.flagged,
        };
        let starts = prefilter.run(self.plan.isa, needle, &mut pass);
        state.record_prefiltered(PrefilterScore {
            starts,
            flagged: self.flagged.len(),
            segment: layout.blocks() * BLOCK,
            max_flag_rate: prefilter.max_flag_rate.into(),
            ended_early: self.flagged.len() == max_flagged,
        });
        if BACKWARD {
            self.flagged.reverse();
        }
        self.segment_blocks = layout.blocks();
        Self::take(left, starts)
    }

    /// Takes a run of starts and flags it as one segment.
    #[inline(always)]
    fn flag_all(&mut self, left: &mut Range<usize>, state: &mut PrefilterState) -> Range<usize> {
        self.segment_blocks = state.max_blocks().min(left.len() / BLOCK);
        let taken = Self::take(left, self.segment_blocks * BLOCK);
        self.flagged.clear();
        self.flagged.push(taken.start);
        state.record_unfiltered(taken.len());
        taken
    }

    /// Lists the candidates in the flagged segments. If it `may_count`, it may return their
    /// number instead.
    #[inline(never)]
    fn locate(
        &mut self,
        anchors: AnchorSet,
        needle: &Needle,
        prefetch_from: Option<usize>,
        may_count: bool,
    ) -> usize {
        if needle.mismatches().is_some() {
            // Such a needle has no prefilter, and so there is one segment.
            let first = self.flagged[0];
            self.list_by_short_search(needle, first..first + self.segment_blocks * BLOCK);
            return 0;
        }
        let segments = Segments {
            text: self.text,
            firsts: &self.flagged,
            blocks: self.segment_blocks,
            prefetch_from,
        };
        with_anchors!(self.plan.isa, anchors, [1, 2, 3, 4, 6, 8], |simd, T, K| {
            Anchors::<_, T, K>::locate(simd, needle, &segments, &mut self.blocks, may_count)
        })
    }

    /// Whether the first loop over a batch asks for cache lines ahead of time.
    #[inline(always)]
    fn prefetches_lines(&self, prefilter: Option<&Prefilter>) -> bool {
        // No CPU's own prefetcher follows a stride across pages.
        self.text.len() > CACHED && (prefilter.is_some_and(Prefilter::skips) || prefetch_pays())
    }

    /// Where locating prefetches from, once the starts of the batch are `taken`. It reads lines that
    /// are in the cache already and would leave memory idle, so it goes on where the prefilter ended.
    #[inline(always)]
    fn prefetch_from(&self, taken: Range<usize>, prefilter: Option<&Prefilter>) -> Option<usize> {
        if BACKWARD || self.text.len() <= CACHED || prefilter.is_some_and(Prefilter::skips) {
            return None;
        }
        let ahead = PREFETCH_LINES * CACHE_LINE;
        match (prefilter, self.prefetches_lines(prefilter)) {
            (Some(_), true) => Some(taken.end + ahead),
            (Some(_), false) => Some(taken.end),
            (None, true) => Some(taken.start + ahead),
            (None, false) => None,
        }
    }

    /// In a text that comes from main memory, asks for as many later pages as were `taken`.
    #[inline(always)]
    fn prefetch_pages_after(&self, taken: Range<usize>, prefilter: Option<&Prefilter>) {
        if !BACKWARD && self.text.len() > UNCACHED && !self.prefetches_lines(prefilter) {
            prefetch_pages(self.text[PAGES_AHEAD..].get(taken).unwrap_or_default());
        }
    }
}
