//! One pattern, whether the library has it as a pattern or, for Unicode's case rule, as a set of one member.

use epsm::{Error, MatchKind, Pattern, Set, SetCursor, SetMatch, SetOptions};
use std::ops::ControlFlow::{self, Continue};

/// An odd spelling may have this many bytes for each of its member's, as the Kelvin sign does for `k`.
pub const LONGEST_SPELLING: usize = 3;

/// The starts at the end of a text that are searched first for the last match.
const FIRST_SPAN: usize = 256;

#[expect(
    clippy::large_enum_variant,
    reason = "a search should not have to go through a box"
)]
pub enum Finder {
    Pattern(Pattern),
    Caseless(Caseless),
}

pub struct Caseless {
    /// The set that gives the matches, and one that gives every occurrence.
    pub set: Set,
    every: Set,
    length: usize,
}

impl Caseless {
    pub fn new(literal: &[u8], is_non_overlapping: bool) -> Result<Self, Error> {
        let every = Set::with_options(
            &[literal],
            SetOptions::new()
                .ignore_case(true)
                .match_kind(MatchKind::All),
        )?;
        let set = if is_non_overlapping {
            every.without_overlaps()
        } else {
            every.clone()
        };
        Ok(Self {
            set,
            every,
            length: literal.len(),
        })
    }

    /// Sets search only forward, so this takes ever longer spans from the end.
    fn rfind(&self, text: &[u8]) -> Option<usize> {
        let (mut end, mut span) = (text.len(), FIRST_SPAN.max(self.length));
        while end > 0 {
            let (start, mut last) = (end.saturating_sub(span), None);
            let _ = self.every.search(
                &text[start..text.len().min(end + LONGEST_SPELLING * self.length)],
                |found| {
                    last = Some(start + found.start);
                    Continue(())
                },
            );
            if last.is_some() {
                return last;
            }
            (end, span) = (start, span.saturating_mul(2));
        }
        None
    }
}

impl Finder {
    /// The bytes in the pattern.
    pub fn len(&self) -> usize {
        match self {
            Self::Pattern(pattern) => pattern.len(),
            Self::Caseless(caseless) => caseless.length,
        }
    }

    #[inline(always)]
    pub fn count(&self, text: &[u8]) -> u64 {
        match self {
            Self::Pattern(pattern) => pattern.count(text) as u64,
            Self::Caseless(caseless) => caseless.set.count(text),
        }
    }

    #[inline(always)]
    pub fn find(&self, text: &[u8]) -> Option<usize> {
        match self {
            Self::Pattern(pattern) => pattern.find(text),
            Self::Caseless(caseless) => caseless.set.find(text).map(|found| found.start),
        }
    }

    #[inline(always)]
    pub fn rfind(&self, text: &[u8]) -> Option<usize> {
        match self {
            Self::Pattern(pattern) => pattern.rfind(text),
            Self::Caseless(caseless) => caseless.rfind(text),
        }
    }

    pub fn search(
        &self,
        text: &[u8],
        on_match: &mut dyn FnMut(usize) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        match self {
            Self::Pattern(pattern) => pattern.search(text, on_match),
            Self::Caseless(caseless) => caseless.set.search(text, |found| on_match(found.start)),
        }
    }

    /// Writes the next starts, and returns how many. Each kind of finder has its own part of the `cursor`.
    pub fn find_all(
        &self,
        text: &[u8],
        cursor: &mut (usize, SetCursor),
        starts: &mut [usize],
    ) -> usize {
        let caseless = match self {
            Self::Pattern(pattern) => return pattern.find_all(text, &mut cursor.0, starts),
            Self::Caseless(caseless) => caseless,
        };
        let (mut matches, mut written) = ([SetMatch::default(); 512], 0);
        for starts in starts.chunks_mut(matches.len()) {
            let found = caseless
                .set
                .find_all(text, &mut cursor.1, &mut matches[..starts.len()]);
            (starts.iter_mut().zip(&matches[..found]))
                .for_each(|(start, found)| *start = found.start);
            written += found;
            if found < starts.len() {
                break;
            }
        }
        written
    }
}
