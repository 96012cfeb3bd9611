//! The forward search of a long text, which is called a *scan*.
//!
//! It lists the candidates of one batch, verifies them, and goes on to the next batch. All its state is in a
//! [`Scan`], so a stream or an iterator can stop it and resume it later.

use super::batch::Batch;
use super::batch_size::{BatchSize, Stops};
use super::policy::{Policy, Review};
use super::verifier::Verifier;
use crate::engine::progress::Progress;
use crate::engine::single::plan::Plan;
use crate::engine::sink::{Flow, Sink};

/// The state of a forward search. It can go on over a text to which bytes were appended, or from whose beginning
/// bytes were removed.
pub(crate) struct Scan {
    verifier: Verifier,
    policy: Policy,
}

impl Scan {
    /// A search from the first start, whose matches lie at least `match_distance` apart.
    #[inline(always)]
    pub(crate) fn new(first_level: u8, match_distance: usize) -> Self {
        Self::starting_at(0, match_distance, Policy::new(first_level, Stops::Maybe))
    }

    #[inline(always)]
    pub(super) fn starting_at(from: usize, match_distance: usize, policy: Policy) -> Self {
        let verifier = Verifier::new(from, match_distance);
        Self { verifier, policy }
    }

    /// The first undecided start.
    #[inline(always)]
    pub(crate) fn position(&self) -> usize {
        self.verifier.progress.next
    }

    /// The scan's position, which is all that the other engines for one pattern use of it.
    pub(in crate::engine) fn progress(&mut self) -> &mut Progress {
        &mut self.verifier.progress
    }

    /// Adjusts the offsets after the first `count` bytes were removed from the text. They must all be decided starts.
    #[inline(always)]
    pub(crate) fn drop_front(&mut self, count: usize) {
        self.verifier.drop_front(count);
    }

    /// Goes on at `start`, which lies after the last match that was reported.
    pub(crate) fn go_to(&mut self, start: usize) {
        self.verifier.go_to(start);
        self.policy.size = BatchSize::first(self.policy.size.stops);
    }

    /// Goes on after the sink stopped the search at the match at `start`.
    pub(crate) fn resume_after(&mut self, start: usize) {
        self.verifier.resume_after(start);
        self.policy.size = BatchSize::first(self.policy.size.stops);
    }

    /// Reports the matches at all starts of `text` that are still undecided.
    #[inline(always)]
    pub(crate) fn run(&mut self, plan: &Plan, text: &[u8], sink: &mut dyn Sink) -> Flow {
        scan(plan, text, &mut self.verifier, &mut self.policy, sink)
    }
}

/// [`Scan::run`] with the verifier and the policy passed separately, so that several scans can share what they learn
/// of a text.
#[inline(never)]
pub(super) fn scan(
    plan: &Plan,
    text: &[u8],
    verifier: &mut Verifier,
    policy: &mut Policy,
    sink: &mut dyn Sink,
) -> Flow {
    verifier.catch_up(plan, text, sink)?;
    let (mut batch, starts) = (Batch::<false>::new(plan, text), plan.needle.starts_in(text));
    while verifier.progress.next < starts {
        let left = verifier.progress.next..starts;
        // Where overlapping matches are dropped, each has to be looked at.
        let counter = sink
            .counter()
            .filter(|_| verifier.progress.reports_overlaps());
        let pass = batch.fill(&left, &policy.stages(plan), counter);
        if policy.review(plan, text, &pass) == Review::Repeat {
            continue;
        }
        if !batch.blocks.is_empty() {
            verifier.verify_batch(plan, text, &mut batch.blocks, &pass, sink)?;
        }
        verifier.progress.decide_up_to(pass.taken.end);
    }
    Flow::Continue(())
}
