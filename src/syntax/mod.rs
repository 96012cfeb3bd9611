//! Turns the source of a pattern into classes. It knows nothing of searching.

mod dna;
mod hex;

use crate::Error;
use crate::error::try_with_capacity;
use std::fmt;

/// Byte `b` is in a set when bit `b % 8` of its byte `b / 8` is set.
type Set = [u8; 32];

/// How [`Pattern::from_syntax`](crate::Pattern::from_syntax) reads a source. ASCII white space
/// between positions is skipped.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Syntax {
    /// Pairs of hex digits, where `?` is any nibble: `48 8B ?? 4?`. A lone `?` is any byte.
    Hex,
    /// The IUPAC codes `ACGTU RYSWKM BDHV N`. Case never counts, and T and U are one base. A code
    /// matches bases only, so an `N` in the text matches nothing.
    Dna,
    /// The same, as its reverse complement, which finds the motif on the other strand.
    DnaReverse,
}

/// Why a source could not be compiled, and for [`Error::Syntax`], where.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SourceError {
    kind: Error,
    offset: Option<usize>,
}

impl SourceError {
    /// The cause.
    pub fn kind(self) -> Error {
        self.kind
    }

    /// For a syntax error, the first byte that does not fit, or the source's length if it ends too
    /// early.
    pub fn offset(self) -> Option<usize> {
        self.offset
    }
}

impl From<Error> for SourceError {
    fn from(kind: Error) -> Self {
        Self { kind, offset: None }
    }
}

impl From<SourceError> for Error {
    fn from(error: SourceError) -> Self {
        error.kind
    }
}

impl fmt::Display for SourceError {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        self.kind.fmt(formatter)?;
        self.offset
            .map_or(Ok(()), |offset| write!(formatter, " at offset {offset}"))
    }
}

impl std::error::Error for SourceError {}

impl Syntax {
    /// The sets of a source that has at most `longest` positions.
    pub(crate) fn parse(self, source: &[u8], longest: usize) -> Result<Vec<Set>, SourceError> {
        let (mut sets, mut at) = (try_with_capacity(source.len().min(longest))?, 0);
        while at < source.len() {
            if is_space(source[at]) {
                at += 1;
                continue;
            }
            let position = match self {
                Self::Hex => hex::position(source, at),
                _ => dna::position(source[at], self == Self::DnaReverse)
                    .map(|set| (set, 1))
                    .ok_or(at),
            };
            let (set, width) = position.map_err(|at| SourceError {
                kind: Error::Syntax,
                offset: Some(at),
            })?;
            if sets.len() == longest {
                return Err(Error::PatternTooLong.into());
            }
            sets.push(set);
            at += width;
        }
        if self == Self::DnaReverse {
            sets.reverse();
        }
        Ok(sets)
    }
}

/// As C's `isspace`, which unlike Rust counts the vertical tab.
fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r')
}

fn set_of(bytes: impl IntoIterator<Item = u8>) -> Set {
    let mut set = [0; 32];
    for byte in bytes {
        set[usize::from(byte / 8)] |= 1 << (byte % 8);
    }
    set
}
