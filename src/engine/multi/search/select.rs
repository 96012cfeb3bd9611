//! Picks the matches among the occurrences, by the rules of the set.

use super::found::Longest;
use super::scan::Reporter;
use crate::engine::multi::members::{Member, Members};
use crate::engine::multi::plan::{Engine, SetPlan};
use crate::engine::sink::Flow;
use crate::model::rules::{MatchKind, Rules, SetMatch};
use crate::model::words::{is_word_after, is_word_before};
use std::ops::ControlFlow;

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

/// The reporter that calls a function for each match.
pub(crate) struct Selector<'a, F> {
    members: &'a Members,
    rules: Rules,
    /// Whether the members have chains, or each occurrence is reported on its own.
    has_chains: bool,
    text: &'a [u8],
    /// After a stop, the search goes on here.
    pub(crate) cursor: Cursor,
    on_match: F,
}

impl<'a, F: FnMut(SetMatch) -> Flow> Selector<'a, F> {
    #[inline(always)]
    pub(crate) fn new(
        plan: &'a SetPlan,
        rules: Rules,
        text: &'a [u8],
        cursor: Cursor,
        on_match: F,
    ) -> Self {
        Self {
            members: &plan.members,
            rules,
            has_chains: matches!(plan.engine, Engine::Literals(..)),
            text,
            cursor,
            on_match,
        }
    }

    #[inline(always)]
    fn may_end(&self, start: usize, member: &Member) -> bool {
        !(self.rules.whole_words && is_word_after(self.text, start + member.length as usize))
    }

    #[inline(always)]
    fn emit(&mut self, start: usize, member: &Member) -> Flow {
        (self.on_match)(SetMatch {
            index: member.index as usize,
            start,
            end: start + member.length as usize,
        })
    }

    #[inline(always)]
    fn report_chain(&mut self, start: usize, mut rank: u32) -> Flow {
        let members = self.members;
        if start == self.cursor.start && rank < self.cursor.rank {
            // The cursor is the caller's, and so might name a member that does not fit here.
            let resumed = members.by_rank().get(self.cursor.rank as usize);
            if !self.has_chains || resumed.is_none_or(|next| next.length > members[rank].length) {
                return Flow::Continue(());
            }
            rank = self.cursor.rank;
        }
        for member in members.chain(rank) {
            if self.may_end(start, member) && self.emit(start, member).is_break() {
                let rank = if self.has_chains {
                    member.next
                } else {
                    rank + 1
                };
                self.cursor = Cursor { start, rank };
                return Flow::Break(());
            }
        }
        Flow::Continue(())
    }

    /// The member of a chain that a leftmost rule takes.
    #[inline(always)]
    fn choose(&self, start: usize, rank: u32) -> Option<&'a Member> {
        let members = self.members;
        let mut fitting = (members.chain(rank)).filter(|member| self.may_end(start, member));
        match self.rules.kind {
            MatchKind::LeftmostFirst if self.rules.whole_words => {
                fitting.min_by_key(|member| member.index)
            }
            MatchKind::LeftmostFirst => Some(&members[members[rank].preferred]),
            _ => fitting.next(),
        }
    }
}

impl<F: FnMut(SetMatch) -> Flow> Reporter for Selector<'_, F> {
    #[inline(always)]
    fn report(&mut self, start: usize, rank: u32) -> Flow {
        if start < self.cursor.start || self.rules.whole_words && is_word_before(self.text, start) {
            return Flow::Continue(());
        }
        if self.rules.kind == MatchKind::All {
            return self.report_chain(start, rank);
        }
        let Some(member) = self.choose(start, rank) else {
            return Flow::Continue(());
        };
        self.cursor = Cursor::at(start + member.length as usize);
        self.emit(start, member)
    }

    fn report_batch(&mut self, found: &mut Longest) -> Flow {
        let is_resumed = self.cursor.rank > 0 || self.cursor.start > found.first_start();
        if self.rules.kind != MatchKind::All || self.rules.whole_words || is_resumed {
            return found.drain(
                #[inline(always)]
                |start, rank| {
                    self.report(start, rank)
                        .map_continue(|()| self.cursor.start)
                },
            );
        }
        // Where matches are dense, the tests that this leaves out take a tenth of the time.
        found.drain(
            #[inline(always)]
            |start, rank| {
                for member in self.members.chain(rank) {
                    if self.emit(start, member).is_break() {
                        let rank = member.next;
                        self.cursor = Cursor { start, rank };
                        return ControlFlow::Break(());
                    }
                }
                ControlFlow::Continue(0)
            },
        )
    }

    #[inline(always)]
    fn first_wanted(&self) -> usize {
        self.cursor.start
    }
}
