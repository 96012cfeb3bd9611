//! Picks the matches among the occurrences, by the rules of the set.
//!
//! The methods find occurrences, by start and rank. The rules say which of them are reported: all, or only the
//! leftmost ones that do not overlap, and only those that meet the conditions on words and delimiters. For literals,
//! only the longest member at a start is found, and the others are reached through its chain. With `ab` and `abc` in
//! the text `abc`, the occurrence of `abc` leads on to that of `ab`.

use super::found::{Found, Reporter};
use super::offset_map::OffsetMap;
use crate::engine::multi::members::{Member, Members};
use crate::engine::multi::plan::SetPlan;
use crate::engine::sink::Flow;
use crate::kernels::multi::trie::NO_RANK;
use crate::model::rules::{MatchKind, Rules, SetMatch};
use crate::util::work::{Work, count_work};
use std::ops::Range;

/// Where a search goes on: the first start, and the first rank there, that may yet be a match.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Cursor {
    pub(crate) start: usize,
    pub(crate) rank: u32,
}

impl Cursor {
    pub(crate) fn at(start: usize) -> Self {
        Self { start, rank: 0 }
    }
}

/// The state of selecting the matches in one text.
pub(crate) struct Selection<'a> {
    plan: &'a SetPlan,
    rules: Rules<'a>,
    text: &'a [u8],
    /// After a stop, the search goes on here.
    pub(crate) cursor: Cursor,
}

impl<'a> Selection<'a> {
    #[inline(always)]
    pub(crate) fn new(plan: &'a SetPlan, rules: Rules<'a>, text: &'a [u8], cursor: Cursor) -> Self {
        Self {
            plan,
            rules,
            text,
            cursor,
        }
    }

    /// Takes an occurrence as a [`Reporter`] gets it. Calls `on_match` for each member of its chain that is a match
    /// under the rules, and that lies within the `row`.
    #[inline(never)]
    pub(crate) fn select(
        &mut self,
        row: Range<usize>,
        (start, rank): (usize, u32),
        mut offset_map: Option<&mut OffsetMap>,
        on_match: &mut dyn FnMut(SetMatch) -> Flow,
    ) -> Flow {
        let (members, text, Rules { kind, conditions }) =
            (&self.plan.members, self.text, self.rules);
        let within = &text[row.clone()];
        if start < self.cursor.start
            || conditions.is_some_and(|all| !all.may_start(within, start - row.start))
        {
            return Flow::Continue(());
        }
        let mut end_of = |rank| match &mut offset_map {
            None => start + members[rank].length as usize,
            Some(offset_map) => offset_map.end_of(text, start, members.characters_of(rank)),
        };
        let mut rank =
            members.first_in_chain(self.resumed(start, rank), |rank| end_of(rank) <= row.end);
        if kind == MatchKind::LeftmostFirst && conditions.is_none() && rank != NO_RANK {
            rank = members[rank].preferred;
        }
        let mut chosen: Option<SetMatch> = None;
        while rank != NO_RANK {
            count_work(Work::Chains, 1);
            let (Member { index, next, .. }, end) = (members[rank], end_of(rank));
            let found = SetMatch {
                index: index as usize,
                start,
                end,
            };
            // Only in a forged saved set can a later member of the chain have more characters, and end beyond the row.
            if end <= row.end && conditions.is_none_or(|all| all.may_end(within, end - row.start)) {
                match kind {
                    MatchKind::All => {
                        on_match(found).map_break(|()| self.stop_after(start, rank))?
                    }
                    // The chain's `preferred` member may fail the conditions, so the lowest index that passes is
                    // looked for here.
                    MatchKind::LeftmostFirst if conditions.is_some() => {
                        chosen = chosen
                            .filter(|known| known.index < found.index)
                            .or(Some(found))
                    }
                    _ => {
                        chosen = Some(found);
                        break;
                    }
                }
            }
            rank = next;
        }
        chosen.map_or(Flow::Continue(()), |found| {
            self.cursor = Cursor::at(found.end);
            on_match(found)
        })
    }

    /// The first rank in the chain of an occurrence that the cursor has not passed, or [`NO_RANK`].
    #[inline(always)]
    fn resumed(&self, start: usize, rank: u32) -> u32 {
        let wanted = self.cursor.rank;
        match start == self.cursor.start && rank < wanted {
            true => self
                .plan
                .members
                .first_in_chain(rank, |rank| rank >= wanted),
            false => rank,
        }
    }

    /// Records that the search has stopped at a match, and that others at its start may follow.
    #[cold]
    fn stop_after(&mut self, start: usize, rank: u32) {
        self.cursor = Cursor {
            start,
            rank: rank + 1,
        };
    }
}

/// The reporter that calls a function for each match.
pub(crate) struct Selector<'a, F> {
    pub(crate) selection: Selection<'a>,
    pub(crate) on_match: F,
}

impl<F: FnMut(SetMatch) -> Flow> Selector<'_, F> {
    #[inline(always)]
    fn emit(&mut self, start: usize, member: &Member) -> Flow {
        (self.on_match)(SetMatch {
            index: member.index as usize,
            start,
            end: start + member.length as usize,
        })
    }

    #[inline(always)]
    fn emit_chain(&mut self, members: &[Member], start: usize, mut rank: u32) -> Flow {
        while let Some(member) = members.get(rank as usize) {
            count_work(Work::Chains, 1);
            let next = member.next;
            (self.emit(start, member)).map_break(|()| self.selection.stop_after(start, rank))?;
            rank = next;
        }
        Flow::Continue(())
    }

    #[inline(never)]
    fn report_all(&mut self, members: &Members, found: &mut Found) -> Flow {
        let members = members.by_rank();
        found.drain(
            #[inline(always)]
            |start, rank| self.emit_chain(members, start, rank).map_continue(|()| 0),
        )
    }

    #[inline(never)]
    fn report_leftmost(&mut self, members: &Members, found: &mut Found) -> Flow {
        let (members, prefers_first) = (
            members.by_rank(),
            self.selection.rules.kind == MatchKind::LeftmostFirst,
        );
        found.drain(
            #[inline(always)]
            |start, rank| {
                let mut member = &members[rank as usize];
                if prefers_first {
                    member = &members[member.preferred as usize];
                }
                let end = start + member.length as usize;
                self.selection.cursor = Cursor::at(end);
                self.emit(start, member).map_continue(|()| end)
            },
        )
    }
}

impl<F: FnMut(SetMatch) -> Flow> Reporter for Selector<'_, F> {
    fn report(&mut self, start: usize, rank: u32, offset_map: Option<&mut OffsetMap>) -> Flow {
        let Selection {
            plan,
            rules,
            text,
            cursor,
        } = self.selection;
        if rules.kind == MatchKind::All
            && rules.conditions.is_none()
            && offset_map.is_none()
            && start > cursor.start
        {
            return self.emit_chain(plan.members.by_rank(), start, rank);
        }
        (self.selection).select(0..text.len(), (start, rank), offset_map, &mut self.on_match)
    }

    /// Without conditions or a cursor inside the batch, this uses loops that test for neither. Where matches are
    /// dense, those tests would take a third of the time.
    fn report_batch(&mut self, found: &mut Found) -> Flow {
        let Selection {
            plan,
            rules,
            cursor,
            ..
        } = self.selection;
        let is_plain =
            rules.conditions.is_none() && (cursor.start, cursor.rank) <= (found.starts.start, 0);
        match rules.kind {
            MatchKind::All if is_plain => self.report_all(&plan.members, found),
            _ if is_plain => self.report_leftmost(&plan.members, found),
            _ => found.report_each(self),
        }
    }

    #[inline(always)]
    fn first_wanted(&self) -> usize {
        self.selection.cursor.start
    }
}
