//! The iterator over the matches of a set.

use super::compiled::{Set, SetCursor};
use crate::engine::multi::SetScan;
use crate::model::rules::SetMatch;
use std::{fmt, iter::FusedIterator, ops::Range};

/// The most matches that are found at a time. A refill takes twice as many as the one before, so the
/// first match costs little more than the distance to it.
const MOST_MATCHES: usize = 128;

/// The matches of a set in a text, from [`Set::find_iter`].
pub struct SetMatches<'a> {
    set: &'a Set,
    text: &'a [u8],
    scan: SetScan,
    cursor: SetCursor,
    found: [SetMatch; MOST_MATCHES],
    /// The matches in `found` that are yet to be given.
    unread: Range<usize>,
}

impl Set {
    /// An iterator over the matches. They **overlap** by default, unlike those of aho-corasick's
    /// `find_iter`. A leftmost [`MatchKind`](crate::MatchKind) gives matches that do not.
    ///
    /// ```
    /// let set = epsm::Set::new(&["ab", "bc"])?;
    /// assert_eq!(Vec::from_iter(set.find_iter(b"abc").map(|found| found.range())), [0..2, 1..3]);
    /// # Ok::<(), epsm::Error>(())
    /// ```
    pub fn find_iter<'a>(&'a self, text: &'a [u8]) -> SetMatches<'a> {
        SetMatches {
            set: self,
            text,
            scan: SetScan::new(true),
            cursor: SetCursor::default(),
            found: [SetMatch::default(); _],
            unread: 0..0,
        }
    }
}

impl Iterator for SetMatches<'_> {
    type Item = SetMatch;

    #[inline]
    fn next(&mut self) -> Option<SetMatch> {
        if self.unread.is_empty() && self.cursor.0.start < self.text.len() {
            let room = &mut self.found[..(2 * self.unread.end).clamp(1, MOST_MATCHES)];
            let (scan, capacity) = (Some(&mut self.scan), room.len());
            let put = |index, found| room[index] = found;
            self.unread = 0..(self.set).fill(scan, self.text, &mut self.cursor, capacity, put);
        }
        Some(self.found[self.unread.next()?])
    }
}

impl FusedIterator for SetMatches<'_> {}

impl fmt::Debug for SetMatches<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        (formatter.debug_struct("SetMatches"))
            .field("set", self.set)
            .finish_non_exhaustive()
    }
}
