//! A compiled pattern with mismatches, and its searches.
//!
//! A search runs the pattern's [`Counter`] on one batch of starts after another. If the search may stop early, the
//! batches begin small and double, so that little is read beyond the match at which it stops.

use super::terms::counter_of;
use crate::engine::progress::Progress;
use crate::engine::sink::{Flow, Sink};
use crate::kernels::mismatch::counter::{Adder, Counter};
use crate::kernels::mismatch::terms::{BatchBlocks, MOST_STARTS};
use crate::model::needle::Needle;
use crate::model::pattern_view::PatternView;
use crate::simd::{Isa, with_simd};
use crate::tuning::single::FIRST_MISMATCH_BATCH;
use crate::util::alloc::{heap_bytes, try_copy};
use crate::util::error::Error;
use std::ops::Range;

/// Lists the occurrences in a range of starts. Their offsets count from the beginning of that range.
type ListFn = fn(&MismatchPlan, &[u8], Range<usize>, &mut BatchBlocks);

pub(crate) struct MismatchPlan {
    pub(crate) needle: Needle<'static>,
    pub(crate) isa: Isa,
    /// The least distance between reported matches: 1, or the pattern's length.
    pub(crate) match_distance: usize,
    /// `mismatches` and `must_match` mean the same as in a [`PatternView`].
    mismatches: usize,
    must_match: Vec<u8>,
    counter: Counter,
    /// The kernel. It is called through a pointer so that a static link leaves it out of a program that never
    /// compiles a pattern with mismatches.
    list: ListFn,
}

impl MismatchPlan {
    /// The plan for a needle. `view` is the same pattern with its mismatches, of which it allows at least one.
    pub(crate) fn new(
        needle: Needle<'static>,
        view: &PatternView,
        isa: Isa,
        overlapping: bool,
    ) -> Result<Self, Error> {
        Ok(Self {
            match_distance: if overlapping { 1 } else { needle.len() },
            needle,
            isa,
            mismatches: view.mismatches,
            must_match: try_copy(view.must_match)?,
            counter: counter_of(view)?,
            list: |plan, text, starts, found| {
                let (view, text) = (plan.view(), &text[starts.start..]);
                with_simd!(plan.isa, simd => plan.counter.list(simd, &view, text, starts.len(), found));
            },
        })
    }

    pub(crate) fn method(&self) -> &'static str {
        match self.counter.adder {
            Adder::BitPlanes(_) => "BitPlanes",
            Adder::NibbleSums(_) => "NibbleSums",
        }
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        self.needle.heap_bytes() + heap_bytes(&self.must_match) + self.counter.heap_bytes()
    }

    #[inline(always)]
    pub(crate) fn view(&self) -> PatternView<'_> {
        PatternView {
            mismatches: self.mismatches,
            must_match: &self.must_match,
            ..self.needle.view()
        }
    }

    /// Reports the matches at all starts of `text` that are still undecided.
    #[inline(never)]
    pub(crate) fn scan(&self, progress: &mut Progress, text: &[u8], sink: &mut dyn Sink) -> Flow {
        let (starts, mut found) = (self.needle.starts_in(text), BatchBlocks::new());
        let mut batch = if sink.counter().is_some() {
            MOST_STARTS
        } else {
            FIRST_MISMATCH_BATCH
        };
        while progress.next < starts {
            let (first, end) = (progress.next, starts.min(progress.next + batch));
            (self.list)(self, text, first..end, &mut found);
            for block in found.iter_mut() {
                block.base += first;
                progress.keep_matches(block);
            }
            sink.blocks(self.isa, &found)?;
            progress.decide_up_to(end);
            batch = MOST_STARTS.min(2 * batch);
        }
        Flow::Continue(())
    }

    #[inline(never)]
    pub(crate) fn rfind(&self, text: &[u8]) -> Option<usize> {
        let (mut end, mut batch) = (self.needle.starts_in(text), FIRST_MISMATCH_BATCH);
        let mut found = BatchBlocks::new();
        while end > 0 {
            let first = end.saturating_sub(batch);
            (self.list)(self, text, first..end, &mut found);
            if let Some(block) = found.iter().rfind(|block| block.mask != 0) {
                return Some(first + block.last());
            }
            (end, batch) = (first, MOST_STARTS.min(2 * batch));
        }
        None
    }
}
