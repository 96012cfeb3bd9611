//! Finds the first start of a stream that later bytes could still change, so that a flush can report all before it.
//!
//! A start is *open* if the text from there to its end is a proper prefix of a possible occurrence. With the member
//! `secret`, the text `a sec` is open at 2. A start is also open if it has an occurrence whose conditions depend on
//! bytes that have not come yet.
//!
//! The automaton is built from the reversed members, so it cannot recognize their prefixes. Literals are therefore
//! also kept in sorted order, where a binary search finds those with a given prefix. Members with classes or
//! mismatches are tried one by one.

use super::members::Members;
use super::plan::{Literals, SetPlan};
use crate::model::conditions::Conditions;
use crate::model::pattern_view::PatternView;
use crate::model::unicode::case::{fold, unfolded_with_prefix};
use crate::model::unicode::utf8::{LONGEST_CHARACTER, finished_length, first_character};
use crate::util::work::{Work, count_work};
use std::cmp::Ordering::{self, Equal, Greater};

impl SetPlan {
    /// The first open start from `from` on, or the end of the text.
    pub(crate) fn first_open_start(
        &self,
        text: &[u8],
        from: usize,
        conditions: Option<&Conditions>,
    ) -> usize {
        let is_open = |&start: &usize| {
            let Some(conditions) = conditions else {
                return self.has_member(&text[start..], Greater);
            };
            let mut ends =
                (start + 1).max(text.len().saturating_sub(LONGEST_CHARACTER))..=text.len();
            conditions.may_start(text, start)
                && (self.has_member(&text[start..], Greater)
                    || ends.any(|end| {
                        conditions.are_open(text, start, end)
                            && self.has_member(&text[start..end], Equal)
                    }))
        };
        let first = from.max(
            text.len()
                .saturating_sub(self.members.longest + LONGEST_CHARACTER),
        );
        (first..text.len()).find(is_open).unwrap_or(text.len())
    }

    /// Whether some member can begin with `prefix`. With `length` set to `Equal`, the member must end there, and with
    /// `Greater` it must be longer.
    fn has_member(&self, prefix: &[u8], length: Ordering) -> bool {
        let takes = |member: PatternView| {
            member.bytes.len().cmp(&prefix.len()) == length
                && member
                    .prefix(prefix.len())
                    .allowed_distance(prefix)
                    .is_some()
        };
        match &self.literals {
            Some(literals) => Prefixed::all(&self.members, literals).has_member(prefix, length),
            None => (0..self.members.len() as u32).any(|rank| takes(self.members.view(rank))),
        }
    }
}

/// The literals that begin with the bytes which have been read.
#[derive(Clone, Copy)]
struct Prefixed<'a> {
    members: &'a Members,
    literals: &'a Literals,
    ranks: &'a [u32],
    read: usize,
}

impl<'a> Prefixed<'a> {
    fn all(members: &'a Members, literals: &'a Literals) -> Self {
        Self {
            members,
            literals,
            ranks: &literals.sorted,
            read: 0,
        }
    }

    fn has_member(self, prefix: &[u8], length: Ordering) -> bool {
        if !self.members.ignores_unicode_case() {
            return self
                .after(prefix)
                .is_some_and(|rest| rest.has_length(length));
        }
        let (finished, unfinished) = prefix.split_at(finished_length(prefix));
        let Some(rest) = self.after_characters(finished) else {
            return false;
        };
        if unfinished.is_empty() {
            return rest.has_length(length);
        }
        // The unfinished character may become a folded character, which is looked up by its bytes so far. Or it may
        // become one of the few other case variants that begin with these bytes, which are each tried.
        let mut others = unfolded_with_prefix(unfinished);
        length == Greater
            && (rest.after(unfinished).is_some()
                || others.any(|other| rest.after_character(other).is_some()))
    }

    /// With `Equal`, whether one of these literals ends after the bytes that were read. With `Greater`, whether one
    /// is longer. In sorted order, the first and the last literal are enough to tell.
    fn has_length(self, length: Ordering) -> bool {
        let mut extremes = self.ranks.first().into_iter().chain(self.ranks.last());
        extremes.any(|&rank| (self.members[rank].length as usize).cmp(&self.read) == length)
    }

    fn after_characters(mut self, mut text: &[u8]) -> Option<Self> {
        while !text.is_empty() {
            let character = first_character(text)?;
            (self, text) = (
                self.after_character(character)?,
                &text[character.len_utf8()..],
            );
        }
        Some(self)
    }

    fn after_character(self, character: char) -> Option<Self> {
        self.after(
            fold(character)
                .encode_utf8(&mut [0; LONGEST_CHARACTER])
                .as_bytes(),
        )
    }

    /// Narrows the literals to those that continue with these bytes. Gives `None` if there are none.
    fn after(mut self, bytes: &[u8]) -> Option<Self> {
        for &byte in bytes {
            count_work(Work::Prefixes, 1);
            let wanted = Some(self.literals.automaton.class_of(byte));
            let next = |&rank: &u32| self.members.literal(rank).get(self.read).copied();
            if [self.ranks.first()?, self.ranks.last()?].map(next) != [wanted; 2] {
                self.ranks = &self.ranks[self.ranks.partition_point(|rank| next(rank) < wanted)..];
                self.ranks = &self.ranks[..self.ranks.partition_point(|rank| next(rank) == wanted)];
            }
            self.read += 1;
        }
        (!self.ranks.is_empty()).then_some(self)
    }
}
