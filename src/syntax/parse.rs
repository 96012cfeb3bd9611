//! The syntaxes, and what a source spells in one.

use super::reader::{Positions, Reader};
use super::source_error::SourceError;
use super::{dna, hex};
use crate::model::class::{ByteSet, bytes_in};
use crate::model::limits::{LONGEST_LITERAL, MOST_CLASSES};
use crate::util::alloc::try_with_capacity;
use crate::util::error::Error;

/// How [`Pattern::from_syntax`](crate::Pattern::from_syntax) reads a source. ASCII white space
/// between positions is skipped.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Syntax {
    /// Pairs of hex digits, where `?` is any nibble: `48 8B ?? 4?`. A lone `?` is any byte.
    ///
    /// YARA's forms of fixed length work too: enclosing `{ }`, jumps as `[4]` or `[4-4]`, `~00`,
    /// `(8B|89)`, and `//` and `/* */` comments. So do ClamAV's `{4}`, C's `\x48` and `0x48`, and
    /// commas between positions.
    Hex,
    /// The IUPAC codes `ACGTU RYSWKM BDHV N`, or several in brackets: `[AT]`. A cut mark `^` is
    /// skipped. Case never counts, and T and U are one base. A code matches bases only, so an `N` in
    /// the text matches nothing.
    Dna,
    /// The same, as its reverse complement, which finds the motif on the other strand.
    DnaReverse,
}

/// What a source spells.
pub(crate) enum Parsed {
    Classes(Vec<ByteSet>),
    /// Single bytes, more of them than a pattern may have classes.
    LongLiteral(Vec<u8>),
}

impl Syntax {
    /// The number of positions in a source, if it can be compiled. This allocates nothing, and reads
    /// no further than the first position that is one too many.
    pub(crate) fn check(self, source: &[u8]) -> Result<usize, SourceError> {
        let (mut length, mut is_literal) = (0usize, true);
        self.read(source, &mut |set, count| {
            length = length.saturating_add(count);
            is_literal &= count == 0 || bytes_in(&set).take(2).count() == 1;
            let message = match is_literal {
                true if length > LONGEST_LITERAL => c"a literal may have at most 2^30 bytes",
                false if length > MOST_CLASSES => {
                    c"a pattern with wildcards, jumps or codes may have at most 1024 positions"
                }
                _ => return Ok(()),
            };
            Err(SourceError {
                message,
                ..Error::PatternTooLong.into()
            })
        })?;
        match length {
            0 => Err(Error::EmptyPattern.into()),
            _ => Ok(length),
        }
    }

    pub(crate) fn parse(self, source: &[u8]) -> Result<Parsed, SourceError> {
        let length = self.check(source)?;
        if length > MOST_CLASSES {
            let mut bytes = try_with_capacity(length)?;
            self.read(source, &mut |set, count| {
                bytes.extend(bytes_in(&set).take(count));
                Ok(())
            })?;
            return Ok(Parsed::LongLiteral(bytes));
        }
        let mut sets = try_with_capacity(length)?;
        self.read(source, &mut |set, count| {
            sets.resize(sets.len() + count, set);
            Ok(())
        })?;
        if self == Self::DnaReverse {
            sets.reverse();
        }
        Ok(Parsed::Classes(sets))
    }

    fn read(self, source: &[u8], positions: Positions) -> Result<(), SourceError> {
        let reader = &mut Reader { source, at: 0 };
        match self {
            Self::Hex => hex::read(reader, positions),
            Self::Dna | Self::DnaReverse => dna::read(reader, self == Self::DnaReverse, positions),
        }
    }
}
