//! The ladder for members that are not all literals: each group's prefilter, and then its members one by one.

use super::batch::{MOST_GROUPS, STARTS_IN_BATCH};
use super::confirm::Confirmer;
use super::found::{Every, MOST_OCCURRENCES, Occurrence, Occurrences};
use super::pause::Pause;
use super::reporter::Reporter;
use crate::engine::multi::one_by_one::OneByOne;
use crate::engine::multi::plan::{PatternGroup, SetPlan};
use crate::engine::sink::{Each, Flow};
use crate::simd::with_simd;
use std::ops::Range;

/// The pause of each group's prefilter.
pub(super) type Pauses = [Pause; MOST_GROUPS];

pub(super) struct PatternSearch<'a> {
    pub(super) plan: &'a SetPlan,
    pub(super) groups: &'a [PatternGroup],
    pub(super) text: &'a [u8],
}

impl PatternSearch<'_> {
    /// Reports the occurrences among the starts, in batches that begin with so many.
    #[inline(never)]
    pub(super) fn run(
        &self,
        pauses: &mut Pauses,
        mut starts: Range<usize>,
        mut batch: usize,
        reporter: &mut dyn Reporter,
    ) -> Flow {
        let found = &mut Every::new();
        while !starts.is_empty() {
            let (from, count) = (starts.start, batch.min(starts.len()));
            found.begin(from..from + count);
            for (group, pause) in self.groups.iter().zip(&mut *pauses) {
                self.search(group, pause, &self.text[from..], count, found);
            }
            if !found.is_full() {
                found.drain(|start, rank| reporter.report(start, rank, None))?;
            } else if count > 1 {
                batch = count.div_ceil(8);
                continue;
            } else {
                self.report_crowded_start(from, reporter)?;
            }
            starts.start = reporter.first_wanted().max(from + count);
            // The next batch is expected to fill no more than half of the room.
            batch = (count * MOST_OCCURRENCES / (2 * found.len() + 1))
                .clamp(1, STARTS_IN_BATCH.min(2 * count));
        }
        Flow::Continue(())
    }

    /// Finds a group's occurrences among the first `starts` of a text.
    #[inline(always)]
    fn search(
        &self,
        group: &PatternGroup,
        pause: &mut Pause,
        text: &[u8],
        starts: usize,
        found: &mut Every,
    ) {
        if let Some(budget) = group.budget.of_batch(starts).filter(|_| !pause.is_on()) {
            let mut confirmer = Confirmer {
                plan: self.plan,
                text,
                starts,
                budget,
                found,
            };
            if confirmer.search(&group.group).is_continue() {
                return pause.advance(starts);
            }
            pause.begin(starts);
        }
        let _ = self.search_one_by_one(&group.one_by_one, text, starts, found);
        pause.advance(starts);
    }

    /// Stops once there is no more room.
    #[inline(never)]
    fn search_one_by_one(
        &self,
        members: &OneByOne,
        text: &[u8],
        starts: usize,
        found: &mut Every,
    ) -> Flow {
        let mut add = |start: usize, rank| {
            found.add(Occurrence {
                number: start as u32,
                rank,
            });
            if found.is_full() {
                Flow::Break(())
            } else {
                Flow::Continue(())
            }
        };
        for (rank, searcher) in &members.searchers {
            let text = &text[..text.len().min(starts + searcher.needle().len() - 1)];
            searcher.search_among(text, 0..starts, &mut Each(|start| add(start, *rank)))?;
        }
        if members.planes.is_empty() {
            return Flow::Continue(());
        }
        let verify = &mut |start, rank| match self.plan.members.occurs(rank, &text[start..]) {
            true => add(start, rank),
            false => Flow::Continue(()),
        };
        with_simd!(self.plan.isa, simd => members.planes.search(simd, text, starts, verify))
    }

    /// Tries each member at a start that has more occurrences than there is room for.
    #[cold]
    fn report_crowded_start(&self, start: usize, reporter: &mut dyn Reporter) -> Flow {
        let members = &self.plan.members;
        let mut ranks =
            (0..members.len() as u32).filter(|&rank| members.occurs(rank, &self.text[start..]));
        ranks.try_for_each(|rank| reporter.report(start, rank, None))
    }
}
