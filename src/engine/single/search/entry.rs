//! The entry points that search a whole text: `find`, `rfind`, `count` and `search`.
//!
//! Most calls on a short text end with one short search. So each entry point inlines just that into
//! its caller, and has the rest in functions of their own, whose stack frames it then never pays for.

use super::batch_size::Stops;
use super::policy::Policy;
use super::retry::{Retried, Retry};
use super::scan::Scan;
use crate::engine::single::plan::Plan;
use crate::engine::sink::{Count, First, Flow, Sink};
use crate::kernels::blocks::Block;
use crate::kernels::list::List;
use crate::kernels::single::short::Outcome::{Matches, NoMatch, Undecided};
use crate::kernels::single::short::ShortResult;
use crate::util::hints::cold_path;
use std::ops::ControlFlow::{self, Break, Continue};

impl Plan<'_> {
    /// The level of the prefilter that a scan begins with.
    #[inline(always)]
    pub(crate) fn first_level(&self) -> u8 {
        self.prefilters.first_level
    }

    #[inline(always)]
    fn first_policy(&self, stops: Stops) -> Policy {
        Policy::new(self.first_level(), stops)
    }

    #[inline(always)]
    fn retry<const BACKWARD: bool>(
        &self,
        text: &[u8],
        result: ShortResult,
        sink: &mut impl Sink,
    ) -> Retried {
        let retry = Retry {
            needle: &self.needle,
            kernels: &self.short,
            match_distance: self.match_distance,
            limit: self.short.limit,
        };
        retry.run::<BACKWARD>(&self.anchors, text, result, sink)
    }

    /// Runs one short search. Breaks with the answer if that decides it, and otherwise continues with the first
    /// undecided start, from which [`Self::find_beyond`] goes on.
    #[inline(always)]
    pub(crate) fn find_nearby(&self, text: &[u8]) -> ControlFlow<Option<usize>, usize> {
        match self
            .short
            .first(&self.needle, &self.anchors, text)
            .outcome()
        {
            NoMatch => Break(None),
            Undecided { edge } => Continue(edge),
            Matches(block) => Break(Some(block.first())),
        }
    }

    #[inline(always)]
    pub(crate) fn find_beyond(&self, text: &[u8], edge: usize) -> Option<usize> {
        let mut first = First(None);
        match self.retry::<false>(text, ShortResult::undecided(edge), &mut first) {
            Continue(Some(left)) => self.find_by_scan(text, left.start),
            _ => first.0,
        }
    }

    #[inline(never)]
    pub(super) fn find_by_scan(&self, text: &[u8], from: usize) -> Option<usize> {
        let mut first = First(None);
        let _ = Scan::starting_at(from, 1, self.first_policy(Stops::AtFirst))
            .run(self, text, &mut first);
        first.0
    }

    /// [`Self::find_nearby`] from the end of the text.
    #[inline(always)]
    pub(crate) fn rfind_nearby(&self, text: &[u8]) -> ControlFlow<Option<usize>, usize> {
        match self.short.last(&self.needle, &self.anchors, text).outcome() {
            NoMatch => Break(None),
            Undecided { edge } => Continue(edge),
            Matches(block) => Break(Some(block.last())),
        }
    }

    #[inline(always)]
    pub(crate) fn rfind_beyond(&self, text: &[u8], edge: usize) -> Option<usize> {
        let mut last = First(None);
        match self.retry::<true>(text, ShortResult::undecided(edge), &mut last) {
            Continue(Some(left)) => {
                self.rfind_by_scan(text, left.end, self.first_policy(Stops::AtFirst))
            }
            _ => last.0,
        }
    }

    #[inline(always)]
    pub(crate) fn count(&self, text: &[u8]) -> usize {
        if text.len() > self.short.limit {
            return self.count_by_scan(text, 0, 0);
        }
        if self.candidates_are_matches {
            return self.short.count(&self.needle, &self.anchors, text);
        }
        let result = self.short.first(&self.needle, &self.anchors, text);
        if result.is_no_match() {
            return 0;
        }
        self.count_rest(text, result)
    }

    #[cold]
    #[inline(never)]
    fn count_rest(&self, text: &[u8], result: ShortResult) -> usize {
        let mut count = Count(0);
        match self.retry::<false>(text, result, &mut count) {
            Continue(Some(left)) => self.count_by_scan(text, left.start, count.0),
            _ => count.0,
        }
    }

    #[cold]
    #[inline(never)]
    fn count_by_scan(&self, text: &[u8], from: usize, counted: usize) -> usize {
        let mut count = Count(counted);
        let _ = self.search_from(text, from, &mut count);
        count.0
    }

    /// Reports every match. The sink is moved to memory only once there may be something to report.
    #[inline(always)]
    pub(crate) fn search(&self, text: &[u8], sink: impl Sink) -> Flow {
        let result = self.short.first(&self.needle, &self.anchors, text);
        if result.is_no_match() {
            return Continue(());
        }
        cold_path();
        self.search_rest(text, result, &mut { sink })
    }

    /// Reports the matches from the start `from` on, to a sink that is not expected to stop.
    #[inline(never)]
    pub(crate) fn search_from(&self, text: &[u8], from: usize, sink: &mut dyn Sink) -> Flow {
        Scan::starting_at(from, self.match_distance, self.first_policy(Stops::Never))
            .run(self, text, sink)
    }

    /// Reports the matches of a short text whose candidates need no verifying. `first` is the first vector of starts
    /// that has any.
    #[inline(always)]
    fn report_candidates(&self, text: &[u8], first: Block, sink: &mut impl Sink) -> Flow {
        sink.mask(first.base, first.mask)?;
        let from = first.base + self.isa.lanes();
        if from >= self.needle.starts_in(text) {
            return Continue(());
        }
        let mut blocks = List::new();
        self.short
            .list(&self.needle, &self.anchors, text, from, &mut blocks);
        sink.blocks(self.isa, &blocks)
    }

    #[inline(never)]
    fn search_rest(&self, text: &[u8], result: ShortResult, sink: &mut impl Sink) -> Flow {
        if self.candidates_are_matches
            && text.len() <= self.short.limit
            && let Matches(first) = result.outcome()
        {
            return self.report_candidates(text, first, sink);
        }
        match self.retry::<false>(text, result, sink)? {
            Some(left) => self.search_by_scan(text, left.start, sink),
            None => Continue(()),
        }
    }

    #[inline(never)]
    fn search_by_scan(&self, text: &[u8], from: usize, sink: &mut dyn Sink) -> Flow {
        Scan::starting_at(from, self.match_distance, self.first_policy(Stops::Maybe))
            .run(self, text, sink)
    }
}
