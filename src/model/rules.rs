//! Which occurrences of a set's members are matches.

use super::conditions::Conditions;
use std::ops::Range;

/// Which occurrences of a set's members are matches.
///
/// With the members `ab`, `abc`, `bc` and `ab` again, the text `abc` has these, as index and start:
///
/// | kind | matches |
/// | --- | --- |
/// | `All` | 1:0, 0:0, 3:0, 2:1 |
/// | `LeftmostLongest` | 1:0 |
/// | `LeftmostFirst` | 0:0 |
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum MatchKind {
    /// Every occurrence of every member, duplicates too.
    #[default]
    All,
    /// At the leftmost start the longest member, and then on from its end, as with `grep -oF`.
    LeftmostLongest,
    /// At the leftmost start the member with the lowest index, and then on from its end, as with
    /// the alternatives of a regular expression.
    LeftmostFirst,
}

/// What picks the matches of a set among the occurrences of its members.
#[derive(Clone, Copy)]
pub(crate) struct Rules<'a> {
    pub(crate) kind: MatchKind,
    pub(crate) conditions: Option<&'a Conditions>,
}

impl Rules<'_> {
    /// These rules, or if their matches may overlap, those for the leftmost and longest.
    pub(crate) fn without_overlaps(mut self) -> Self {
        if self.kind == MatchKind::All {
            self.kind = MatchKind::LeftmostLongest;
        }
        self
    }
}

/// A match of a [`Set`](crate::Set). In a [`SetStream`](crate::SetStream), its offsets are `u64`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct SetMatch<Offset = usize> {
    /// The member's place in the list that the set was compiled from.
    pub index: usize,
    /// The offset of the first byte.
    pub start: Offset,
    /// The offset after the last byte.
    pub end: Offset,
}

impl<Offset: Copy> SetMatch<Offset> {
    /// The offsets of its bytes, `start..end`.
    pub fn range(&self) -> Range<Offset> {
        self.start..self.end
    }
}
