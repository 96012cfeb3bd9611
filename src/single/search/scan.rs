//! Searches through the pipeline, forward and backward.

use crate::single::plan::Plan;
use crate::single::search::batch::Batch;
use crate::single::search::prefilter_state::{PrefilterState, Stops};
use crate::single::search::verifier::Verifier;
use crate::sink::{Each, Flow, Sink};

/// Starts that a backward search checks forward at a time. They double, so that the time follows
/// the distance to the match.
const FIRST_WINDOW: usize = 128;
const LARGEST_WINDOW: usize = 64 << 10;

/// The state of a forward search. It can go on over a text that has grown or lost its front.
pub(crate) struct Scan {
    verifier: Verifier,
    pub(in crate::single) prefilter_state: PrefilterState,
}

impl Scan {
    /// A search from the first start, whose matches lie at least `spacing` apart.
    #[inline(always)]
    pub(crate) fn new(plan: &Plan, spacing: usize) -> Self {
        Self::starting_at(plan, 0, spacing, Stops::Maybe)
    }

    #[inline(always)]
    pub(in crate::single) fn starting_at(
        plan: &Plan,
        from: usize,
        spacing: usize,
        stops: Stops,
    ) -> Self {
        Self {
            verifier: Verifier::new(from, spacing),
            prefilter_state: PrefilterState::new(&plan.prefilters, stops),
        }
    }

    /// The first undecided start.
    #[inline(always)]
    pub(crate) fn position(&self) -> usize {
        self.verifier.next()
    }

    /// Follows a text that loses its first `count` bytes, all of them decided starts.
    #[inline(always)]
    pub(crate) fn drop_front(&mut self, count: usize) {
        self.verifier.drop_front(count);
    }

    /// Goes on at `start`, which lies after the last match that was reported.
    pub(crate) fn go_to(&mut self, start: usize) {
        self.verifier.go_to(start);
        self.prefilter_state.slow_down();
    }

    /// Goes on after the sink stopped the search at the match at `start`.
    pub(crate) fn resume_after(&mut self, plan: &Plan, start: usize) {
        self.verifier.resume_after(plan, start);
        self.prefilter_state.slow_down();
    }

    /// Reports the matches at all starts of `text` that are still undecided.
    #[inline(never)]
    pub(crate) fn run(&mut self, plan: &Plan, text: &[u8], sink: &mut dyn Sink) -> Flow {
        self.verifier.catch_up(plan, text, sink)?;
        let (mut batch, starts) = (Batch::new(), plan.needle.starts_in(text));
        while self.position() < starts {
            let mut left = self.position()..starts;
            let counter = sink.counter().filter(|_| self.verifier.overlaps());
            let needs_no_verify =
                batch.fill::<false>(plan, text, &mut left, &mut self.prefilter_state, counter);
            if !batch.blocks.is_empty() {
                self.verifier
                    .verify_batch(plan, text, &mut batch.blocks, needs_no_verify, sink)?;
            }
            self.verifier.pass(left.start);
        }
        Flow::Continue(())
    }
}

impl Plan<'_> {
    /// The last occurrence that starts before `end`.
    ///
    /// The sieves run backward. Two-Way does not, so from each candidate down, a window is searched
    /// forward. The windows hold at least m starts and share none, which keeps the time linear.
    #[inline(never)]
    pub(in crate::single) fn rfind_before(&self, text: &[u8], end: usize) -> Option<usize> {
        let (mut batch, mut prefilter_state) = (
            Batch::new(),
            PrefilterState::new(&self.prefilters, Stops::AtFirst),
        );
        let (mut left, length) = (0..end, self.needle.len());
        let (mut decided, mut window) = (end, FIRST_WINDOW);
        while !left.is_empty() {
            let needs_no_verify =
                batch.fill::<true>(self, text, &mut left, &mut prefilter_state, None);
            for block in batch.blocks.iter().rev() {
                if needs_no_verify {
                    return Some(block.last());
                }
                if block.first() >= decided {
                    continue;
                }
                let end = decided.min(block.last() + 1);
                let (from, mut last) = (end.saturating_sub(length.max(window)), None);
                let mut keep = Each(|start| {
                    last = Some(start);
                    Flow::Continue(())
                });
                let _ = Scan::starting_at(self, from, 1, Stops::Never).run(
                    self,
                    &text[..end + length - 1],
                    &mut keep,
                );
                if last.is_some() {
                    return last;
                }
                (decided, window) = (from, LARGEST_WINDOW.min(2 * window));
            }
            left.end = left.end.min(decided);
        }
        None
    }
}
