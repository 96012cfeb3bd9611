//! Hands the occurrences in a text to a reporter in order, by the engine of the set.

use super::batch::{SMALL_BATCH, STARTS_IN_BATCH};
use super::literals::{LiteralSearch, LiteralState};
use super::patterns::{PatternSearch, Pauses};
use super::reporter::Reporter;
use crate::engine::multi::plan::{Engine, SetPlan};
use crate::engine::searcher::Searcher;
use crate::engine::single;
use crate::engine::sink::{Each, Flow};
use std::ops::Range;

/// The state of a search of one text. After a stop, it can go on from where the reporter wants.
pub(crate) struct SetScan {
    /// The starts in the first batch of the next run.
    batch: usize,
    /// One of these is made once its engine needs it, which that for literals does not in a short text.
    of_one: Option<single::Scan>,
    of_literals: Option<LiteralState>,
    of_patterns: Option<Pauses>,
}

impl SetScan {
    /// A search that is expected to go through the whole text.
    #[inline(always)]
    pub(crate) fn new() -> Self {
        Self {
            batch: STARTS_IN_BATCH,
            of_one: None,
            of_literals: None,
            of_patterns: None,
        }
    }

    /// A search that may stop soon.
    #[inline(always)]
    pub(crate) fn with_small_batches() -> Self {
        Self {
            batch: SMALL_BATCH,
            of_one: None,
            of_literals: None,
            of_patterns: None,
        }
    }

    /// Goes on with other bytes that are likely to be of the same kind, so the methods keep their pauses.
    pub(crate) fn change_text(&mut self) {
        (self.batch, self.of_one) = (STARTS_IN_BATCH, None);
        self.of_literals
            .iter_mut()
            .for_each(LiteralState::forget_text);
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
        if let Engine::Literals(literals) = &plan.engine
            && let Some(flow) = (LiteralSearch {
                plan,
                literals,
                text,
            })
            .try_short(starts.clone(), reporter)
        {
            return flow;
        }
        self.run_ladder(plan, text, starts, reporter)
    }

    #[inline(never)]
    fn run_ladder(
        &mut self,
        plan: &SetPlan,
        text: &[u8],
        starts: Range<usize>,
        reporter: &mut dyn Reporter,
    ) -> Flow {
        let batch = std::mem::replace(&mut self.batch, SMALL_BATCH);
        match &plan.engine {
            Engine::One { searcher, .. } => self.run_one(searcher, text, starts, reporter),
            Engine::Literals(literals) => {
                let state = self.of_literals.get_or_insert_with(LiteralState::new);
                LiteralSearch {
                    plan,
                    literals,
                    text,
                }
                .run(state, starts, batch, reporter)
            }
            Engine::Patterns(groups) => PatternSearch { plan, groups, text }.run(
                self.of_patterns.get_or_insert_default(),
                starts,
                batch,
                reporter,
            ),
        }
    }

    fn run_one(
        &mut self,
        one: &Searcher,
        text: &[u8],
        starts: Range<usize>,
        reporter: &mut dyn Reporter,
    ) -> Flow {
        let scan = self.of_one.get_or_insert_with(|| {
            let mut scan = one.scan(if reporter.needs_overlaps() {
                1
            } else {
                one.match_distance()
            });
            scan.go_to(starts.start);
            scan
        });
        let text = &text[..text.len().min(starts.end + one.needle().len() - 1)];
        let mut latest = 0;
        let mut sink = Each(|start| {
            latest = start;
            reporter.report(start, 0, None)
        });
        let flow = one.resume_without_paper(scan, text, &mut sink);
        if flow.is_break() {
            scan.resume_after(latest);
        }
        flow
    }
}
