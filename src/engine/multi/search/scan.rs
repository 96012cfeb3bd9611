//! Takes a text a batch at a time, and hands the occurrences to a reporter in order.

use super::batch::STARTS_IN_BATCH;
use super::confirm::Confirmer;
use super::fallback::Fallback;
use super::found::{Every, Longest};
use crate::engine::multi::automaton::Automaton;
use crate::engine::multi::cost::BONUS_STARTS;
use crate::engine::multi::group::Group;
use crate::engine::multi::plan::{Engine, SetPlan};
use crate::engine::searcher::Searcher;
use crate::engine::single;
use crate::engine::sink::{Each, Flow};
use std::ops::Range;

/// The starts in the first batch of a search that may soon stop. The batches double from there, so
/// the time follows the distance to the match.
const SMALL_BATCH: usize = 256;

/// The most starts that are worth [`SetScan::run_short`].
const SHORT_TEXT: usize = 1024;

/// Takes occurrences by ascending start and rank. For a set of literals it gets only the longest
/// member at each start, and the others are that one's chain.
pub(crate) trait Reporter {
    fn report(&mut self, start: usize, rank: u32) -> Flow;

    /// The first start that is still of interest. Earlier ones may be reported all the same.
    fn first_wanted(&self) -> usize;

    /// Reports a whole batch. Each reporter has its own copy of this loop, so that a batch takes one
    /// indirect call.
    fn report_batch(&mut self, found: &mut Longest) -> Flow {
        found.drain(
            #[inline(always)]
            |start, rank| {
                self.report(start, rank)
                    .map_continue(|()| self.first_wanted())
            },
        )
    }
}

/// The state of a search of one text. After a stop, it can go on from where the reporter wants.
pub(crate) struct SetScan {
    /// The starts in the next batch.
    batch: usize,
    fallback: Fallback,
    /// The scan of a set that has one member.
    of_one: Option<single::Scan>,
}

impl SetScan {
    /// A search that is expected to go through the whole text.
    #[inline(always)]
    pub(crate) fn new() -> Self {
        Self {
            batch: STARTS_IN_BATCH,
            fallback: Fallback::new(),
            of_one: None,
        }
    }

    /// A search that may stop soon.
    #[inline(always)]
    pub(crate) fn with_small_batches() -> Self {
        Self {
            batch: SMALL_BATCH,
            ..Self::new()
        }
    }

    /// Reports the occurrences from the reporter's first wanted start up to the start `end`. The
    /// bytes of `text` after that are read, but no occurrence begins there.
    #[inline(always)]
    pub(crate) fn run(
        &mut self,
        plan: &SetPlan,
        text: &[u8],
        end: usize,
        reporter: &mut impl Reporter,
    ) -> Flow {
        let starts = reporter.first_wanted()..end;
        let flow = match &plan.engine {
            Engine::One(one) => self.run_one(one, text, starts, reporter),
            Engine::Literals(groups, automaton) => {
                if let [group] = &groups[..]
                    && (1..=SHORT_TEXT).contains(&starts.len())
                    && let Some(flow) = Self::run_short(plan, group, text, starts.clone(), reporter)
                {
                    return flow;
                }
                self.run_literals(plan, groups, automaton, text, starts, reporter)
            }
            Engine::Patterns(groups) => self.run_patterns(plan, groups, text, starts, reporter),
        };
        self.batch = SMALL_BATCH;
        flow
    }

    #[inline(never)]
    fn run_one(
        &mut self,
        one: &Searcher,
        text: &[u8],
        starts: Range<usize>,
        reporter: &mut dyn Reporter,
    ) -> Flow {
        let scan = self.of_one.get_or_insert_with(|| {
            let mut scan = one.scan(one.match_distance());
            scan.go_to(starts.start);
            scan
        });
        let text = &text[..text.len().min(starts.end + one.needle().len() - 1)];
        let mut latest = 0;
        let mut sink = Each(|start| {
            latest = start;
            reporter.report(start, 0)
        });
        let flow = one.resume(scan, text, &mut sink);
        if flow.is_break() {
            scan.resume_after(latest);
        }
        flow
    }

    /// Takes all the starts as one batch of one group, unless that goes over budget. Without the loops
    /// of [`Self::run_literals`], a row of 80 bytes takes a quarter less time.
    #[inline(never)]
    fn run_short(
        plan: &SetPlan,
        group: &Group,
        text: &[u8],
        starts: Range<usize>,
        reporter: &mut dyn Reporter,
    ) -> Option<Flow> {
        let mut found = Longest::new();
        found.begin(starts.clone());
        let mut confirmer = Confirmer {
            plan,
            text: &text[starts.start..],
            starts: starts.len(),
            budget: plan.budget * (starts.len() + BONUS_STARTS),
            found: &mut found,
        };
        confirmer.search(group).continue_value()?;
        Some(match found.is_empty() {
            true => Flow::Continue(()),
            false => reporter.report_batch(&mut found),
        })
    }

    #[inline(never)]
    fn run_literals(
        &mut self,
        plan: &SetPlan,
        groups: &[Group],
        automaton: &Automaton,
        text: &[u8],
        starts: Range<usize>,
        reporter: &mut dyn Reporter,
    ) -> Flow {
        let (mut from, end, mut found) = (starts.start, starts.end, Longest::new());
        while from < end {
            let mut to = end.min(from + self.batch);
            if !self.fallback.has_start(from) {
                found.begin(from..to);
                let mut confirmer = Confirmer {
                    plan,
                    text: &text[from..],
                    starts: to - from,
                    budget: plan.budget * (to - from + BONUS_STARTS),
                    found: &mut found,
                };
                if groups
                    .iter()
                    .all(|group| confirmer.search(group).is_continue())
                {
                    self.fallback.record_success();
                } else {
                    found.clear();
                    self.fallback.take_over(&(from..to), plan.members.longest);
                }
            }
            if self.fallback.has_start(from) {
                let (longest, batch) = (plan.members.longest, (from..end, self.batch));
                to = (self.fallback).search(automaton, longest, text, batch, &mut found);
            }
            from = to;
            if !found.is_empty() {
                reporter.report_batch(&mut found)?;
                from = from.max(reporter.first_wanted());
            }
            self.batch = STARTS_IN_BATCH.min(2 * self.batch);
        }
        Flow::Continue(())
    }

    #[inline(never)]
    fn run_patterns(
        &mut self,
        plan: &SetPlan,
        groups: &[Group],
        text: &[u8],
        starts: Range<usize>,
        reporter: &mut dyn Reporter,
    ) -> Flow {
        let (mut from, end) = (starts.start, starts.end);
        let (mut first_rank, mut found) = (0, Every::new());
        while from < end {
            let starts = self.batch.min(end - from);
            found.begin(starts, first_rank);
            let mut confirmer = Confirmer {
                plan,
                text: &text[from..],
                starts,
                // There is nothing to fall back on.
                budget: usize::MAX,
                found: &mut found,
            };
            groups.iter().for_each(|group| _ = confirmer.search(group));
            (found.in_order())
                .try_for_each(|(number, rank)| reporter.report(from + number, rank))?;
            let (taken, next_rank) = found.end();
            (from, first_rank) = (from + taken, next_rank).max((reporter.first_wanted(), 0));
            // After a batch that was cut short, the next is about as long as there was room for.
            self.batch = STARTS_IN_BATCH.min(2 * taken + 1);
        }
        Flow::Continue(())
    }
}
