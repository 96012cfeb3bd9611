//! Runs one method on one batch of starts.
//!
//! All methods have the same interface, [`Batch::search`]. A method adds the occurrences in the batch to [`Found`],
//! in any order. It pays for its hits from a budget, and gives up when the budget runs out. This module has the
//! methods that need only a few lines: rare bytes, bit planes, and member by member. The filters are in
//! [`super::confirm`], and the automaton is in [`super::lookahead`].

use super::found::Found;
use super::lookahead::{AutomatonRun, Checkpoints};
use crate::engine::multi::plan::{SetMethod, SetPlan};
use crate::engine::searcher::Searcher;
use crate::engine::sink::{Each, Flow, break_if};
use crate::kernels::list::List;
use crate::kernels::mismatch::bit_planes::{BitPlanes, search_together};
use crate::kernels::mismatch::terms::MOST_STARTS;
use crate::simd::with_simd;
use crate::tuning::multi::*;
use crate::util::work::{Work, count_work};
use std::ops::RangeInclusive;

/// A batch that is being searched. In its functions, `Break` means that the method gives up, because its budget or
/// the room for occurrences has run out. Some occurrences may then be missing.
pub(super) struct Batch<'a> {
    pub(super) plan: &'a SetPlan,
    pub(super) text: &'a [u8],
    /// The steps that the method may yet spend on hits.
    pub(super) budget: usize,
    /// Collects the occurrences. Its `starts` are those of the batch.
    pub(super) found: &'a mut Found,
}

impl Batch<'_> {
    /// Searches the batch by a `method`. The automaton may move the end of the batch, but not beyond `last_end`.
    #[inline(always)]
    pub(super) fn search(
        &mut self,
        method: &SetMethod,
        last_end: usize,
        checkpoints: &mut Option<Checkpoints>,
    ) -> Flow {
        let starts = self.found.starts.clone();
        match method {
            SetMethod::RareBytes(searcher, offsets) => self.by_rare_bytes(searcher, offsets),
            SetMethod::Filters(groups) => (self.plan.groups[groups.clone()].iter())
                .try_for_each(|group| self.by_filter(group, starts.clone())),
            SetMethod::BitPlanes(planes) => self.by_bit_planes(planes),
            SetMethod::MemberByMember(ranks) => self.member_by_member(ranks),
            SetMethod::Automaton => {
                AutomatonRun::search(self.plan, (self.text, last_end), checkpoints, self.found);
                Flow::Continue(())
            }
        }
    }

    #[inline(always)]
    pub(super) fn spend(&mut self, steps: usize) -> Flow {
        count_work(Work::Entries, steps);
        break_if(steps > self.budget)?;
        self.budget -= steps;
        Flow::Continue(())
    }

    /// Compares a member at a start, and adds it if it occurs there. A failed comparison is always charged to the
    /// budget, and a successful one only with `charges_match`.
    #[inline(always)]
    pub(super) fn add_if_occurs(&mut self, start: usize, rank: u32, charges_match: bool) -> Flow {
        let (occurs, steps) = self.plan.members.compare(rank, &self.text[start..]);
        if !occurs {
            return self.spend(1 + steps);
        }
        self.spend(if charges_match { steps } else { 0 })?;
        self.found.add(start, rank)
    }

    #[inline(never)]
    fn by_rare_bytes(&mut self, searcher: &Searcher, offsets: &RangeInclusive<usize>) -> Flow {
        let (mut undecided, text, groups) =
            (self.found.starts.clone(), self.text, &self.plan.groups);
        let (nearest, farthest) = (*offsets.start(), *offsets.end());
        let mut unread =
            text.len().min(undecided.start + nearest)..text.len().min(undecided.end + farthest);
        // A short range usually has no hit, and `is_in` finds that out without setting up a scan.
        let mut is_done =
            unread.len() <= FIRST_RARE_BATCH + farthest && !searcher.is_in(&text[unread.clone()]);
        while !is_done {
            let mut hits = List::<usize, RARE_HITS_AT_ONCE>::new();
            let mut list = Each(|hit| {
                hits.push(hit);
                self.spend(STEPS_PER_RARE_HIT * groups.len())?;
                break_if(hits.len() == RARE_HITS_AT_ONCE)
            });
            is_done = searcher
                .search_among(text, unread.clone(), &mut list)
                .is_continue();
            if !is_done && hits.len() < RARE_HITS_AT_ONCE {
                return Flow::Break(());
            }
            for &hit in hits.iter() {
                let first = undecided.start.max(hit.saturating_sub(farthest));
                (undecided.start, unread.start) = (undecided.end.min(hit + 1 - nearest), hit + 1);
                for group in groups {
                    self.by_filter(group, first..undecided.start)?;
                }
            }
        }
        Flow::Continue(())
    }

    #[inline(never)]
    fn by_bit_planes(&mut self, members: &[(u32, BitPlanes)]) -> Flow {
        let (starts, text, isa) = (self.found.starts.clone(), self.text, self.plan.isa);
        for first in starts.clone().step_by(MOST_STARTS) {
            let count = MOST_STARTS.min(starts.end - first);
            // Matches are not charged, since searching member by member would have to compare them too.
            let verify = &mut |number, rank| self.add_if_occurs(first + number, rank, false);
            with_simd!(isa, simd => search_together(simd, members, &text[first..], count, verify))?;
        }
        Flow::Continue(())
    }

    #[inline(never)]
    fn member_by_member(&mut self, ranks: &[u32]) -> Flow {
        let (starts, text, members) = (self.found.starts.clone(), self.text, &self.plan.members);
        for &rank in ranks {
            let mut add = Each(|start| {
                self.spend(1)?;
                // Under Unicode's case rule, a searcher knows only the masks of a member's first bytes.
                match members.ignores_unicode_case() {
                    true => self.add_if_occurs(start, rank, true),
                    false => self.found.add(start, rank),
                }
            });
            members.searchers[rank as usize].search_among(text, starts.clone(), &mut add)?;
        }
        Flow::Continue(())
    }
}
