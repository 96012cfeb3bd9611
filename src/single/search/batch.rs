//! Lists the candidates of a long text, a batch at a time.
//!
//! A prefilter flags segments, and then up to eight anchors locate the candidates in those. Each of
//! the two is a loop in a function of its own, which keeps its values in registers.

use super::prefilter_state::{PrefilterScore, PrefilterState};
use crate::kernels::anchors::{Anchors, Segments};
use crate::kernels::blocks::{BLOCK, Block, List};
use crate::kernels::prefilter::{Layout, PREFETCH_LINES, PrefilterPass};
use crate::simd::{CACHE_LINE, prefetch_pages, prefetch_pays};
use crate::single::anchor_set::{AnchorSet, with_anchors};
use crate::single::plan::Plan;
use crate::single::prefilter::{Locator, Prefilter};
use std::ops::Range;

/// Up to this many starts are not worth aligning and prefiltering.
const MIN_PREFILTERED: usize = 320;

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
        self.blocks.clear();
        let plan = self.plan;
        let prefilter = plan.prefilters.get(state.level);
        let layout = match prefilter {
            Some(prefilter) => prefilter.layout(plan.isa, &plan.needle),
            None => Layout::of_blocks(plan.isa.lanes(), plan.needle.anchors()[0]),
        };
        if let Some(edge) = self.take_edge(left, layout) {
            return self.list_by_short_search(edge);
        }

        let from = left.start;
        let blocks = match prefilter {
            Some(prefilter) => self.flag_by(prefilter, layout, left, state),
            None => self.flag_all(left, state),
        };
        self.prefetch_pages_after(from..left.start, prefilter);
        let anchors = match prefilter.map(|prefilter| prefilter.locator) {
            Some(Locator::Few) => plan.few,
            _ => plan.many,
        };
        if !self.flagged.is_empty() {
            let prefetch_from = self.prefetch_from(from..left.start, prefilter);
            let counter = counter.filter(|_| anchors.needs_no_verify);
            self.locate(anchors, blocks, prefetch_from, counter);
        }
        Listed::by(anchors)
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
    fn list_by_short_search(&mut self, starts: Range<usize>) -> Listed {
        let Plan { short, needle, .. } = self.plan;
        let text = needle.cut(self.text, 0..starts.end);
        short.list(needle, text, starts.start, &mut self.blocks);
        Listed::by(self.plan.few)
    }

    /// Takes the starts that one pass of the prefilter judges, and records how it did. Returns the
    /// number of blocks in a flagged segment.
    #[inline(always)]
    fn flag_by(
        &mut self,
        prefilter: &Prefilter,
        layout: Layout,
        left: &mut Range<usize>,
        state: &mut PrefilterState,
    ) -> usize {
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
        let starts = prefilter.run(self.plan.isa, &self.plan.needle, &mut pass);
        Self::take(left, starts);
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
        layout.blocks()
    }

    /// Takes a run of starts and flags it as one segment. Returns the number of its blocks.
    #[inline(always)]
    fn flag_all(&mut self, left: &mut Range<usize>, state: &mut PrefilterState) -> usize {
        let blocks = state.max_blocks().min(left.len() / BLOCK);
        self.flagged.clear();
        self.flagged.push(Self::take(left, blocks * BLOCK).start);
        state.record_unfiltered(blocks * BLOCK);
        blocks
    }

    /// Lists or counts the candidates in the flagged segments, each of which has so many `blocks`.
    #[inline(never)]
    fn locate(
        &mut self,
        anchors: AnchorSet,
        blocks: usize,
        prefetch_from: Option<usize>,
        counter: Option<&mut usize>,
    ) {
        let segments = Segments {
            text: self.text,
            firsts: &self.flagged,
            blocks,
            prefetch_from,
        };
        let Plan { isa, needle, .. } = self.plan;
        with_anchors!(*isa, anchors, [1, 2, 3, 4, 6, 8], |simd, T, K| {
            Anchors::<_, T, K>::locate(simd, needle, &segments, &mut self.blocks, counter)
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
