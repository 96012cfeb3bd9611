//! The forward search of a long text: a batch of candidates, their verification, and again.

use super::batch::Batch;
use super::prefilter_state::{PrefilterState, Stops};
use super::verifier::Verifier;
use crate::engine::single::plan::Plan;
use crate::engine::sink::{Flow, Sink};

/// The state of a forward search. It can go on over a text that has grown or lost its front.
pub(crate) struct Scan {
    verifier: Verifier,
    prefilter_state: PrefilterState,
}

impl Scan {
    /// A search from the first start, whose matches lie at least `match_distance` apart.
    #[inline(always)]
    pub(crate) fn new(plan: &Plan, match_distance: usize) -> Self {
        Self::starting_at(plan, 0, match_distance, Stops::Maybe)
    }

    #[inline(always)]
    pub(super) fn starting_at(
        plan: &Plan,
        from: usize,
        match_distance: usize,
        stops: Stops,
    ) -> Self {
        Self {
            verifier: Verifier::new(from, match_distance),
            prefilter_state: PrefilterState::new(plan, stops),
        }
    }

    /// The first undecided start.
    #[inline(always)]
    pub(crate) fn position(&self) -> usize {
        self.verifier.next()
    }

    /// The level of the prefilter that is in use.
    #[cfg(test)]
    pub(in crate::engine::single) fn level(&self) -> usize {
        self.prefilter_state.level
    }

    /// Follows a text that loses its first `count` bytes, all of them decided starts.
    #[inline(always)]
    pub(crate) fn drop_front(&mut self, count: usize) {
        self.verifier.drop_front(count);
    }

    /// Goes on at `start`, which lies after the last match that was reported.
    pub(crate) fn go_to(&mut self, start: usize) {
        self.verifier.go_to(start);
        self.prefilter_state.shrink_batches();
    }

    /// Goes on after the sink stopped the search at the match at `start`.
    pub(crate) fn resume_after(&mut self, plan: &Plan, start: usize) {
        self.verifier.resume_after(plan, start);
        self.prefilter_state.shrink_batches();
    }

    /// Reports the matches at all starts of `text` that are still undecided.
    #[inline(always)]
    pub(crate) fn run(&mut self, plan: &Plan, text: &[u8], sink: &mut dyn Sink) -> Flow {
        scan(
            plan,
            text,
            &mut self.verifier,
            &mut self.prefilter_state,
            sink,
        )
    }
}

/// [`Scan::run`] on its two parts, so that several scans can share what they learn of a text.
#[inline(never)]
pub(super) fn scan(
    plan: &Plan,
    text: &[u8],
    verifier: &mut Verifier,
    state: &mut PrefilterState,
    sink: &mut dyn Sink,
) -> Flow {
    verifier.catch_up(plan, text, sink)?;
    let (mut batch, starts) = (Batch::<false>::new(plan, text), plan.needle.starts_in(text));
    while verifier.next() < starts {
        let mut left = verifier.next()..starts;
        // Where overlapping matches are dropped, each has to be looked at.
        let counter = sink.counter().filter(|_| verifier.reports_overlaps());
        let listed = batch.fill(&mut left, state, counter);
        if !batch.blocks.is_empty() {
            verifier.verify_batch(plan, text, &mut batch.blocks, listed, sink)?;
        }
        verifier.decide_up_to(left.start);
    }
    Flow::Continue(())
}
