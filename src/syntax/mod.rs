//! Turns the source of a pattern into classes. It knows nothing of searching.

mod dna;
mod hex;

use crate::Error;
use crate::error::try_with_capacity;
use crate::kernels::class::{ByteSet, members};
use std::{ffi::CStr, fmt};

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

/// Why a source could not be compiled, and for [`Error::Syntax`], where.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SourceError {
    kind: Error,
    offset: Option<usize>,
    message: &'static CStr,
}

impl SourceError {
    /// The kind of failure.
    pub fn kind(self) -> Error {
        self.kind
    }

    /// For a syntax error, the first byte that does not fit, or the source's length if it ends too
    /// early.
    pub fn offset(self) -> Option<usize> {
        self.offset
    }

    /// What is wrong, in a user's words: "a jump must have one length", say.
    pub fn message(self) -> &'static str {
        self.c_message().to_str().unwrap_or_default()
    }

    pub(crate) fn c_message(self) -> &'static CStr {
        self.message
    }
}

impl From<Error> for SourceError {
    fn from(kind: Error) -> Self {
        Self {
            kind,
            offset: None,
            message: kind.message(),
        }
    }
}

impl From<SourceError> for Error {
    fn from(error: SourceError) -> Self {
        error.kind
    }
}

impl fmt::Display for SourceError {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        if let Some(offset) = self.offset {
            write!(formatter, "{} at offset {offset}: ", self.kind)?;
        }
        formatter.write_str(self.message())
    }
}

impl std::error::Error for SourceError {}

/// What a source spells.
pub(crate) enum Parsed {
    Classes(Vec<ByteSet>),
    /// Single bytes, more of them than a pattern may have classes.
    LongLiteral(Vec<u8>),
}

/// The most positions in a pattern with classes, and in a literal.
#[derive(Clone, Copy)]
pub(crate) struct Limits {
    pub(crate) classes: usize,
    pub(crate) literal: usize,
}

/// Takes a class, and how many positions in a row have it.
type Positions<'a> = &'a mut dyn FnMut(ByteSet, usize);

impl Syntax {
    /// The number of positions in a source, if it can be compiled. This allocates nothing, and takes
    /// no longer for a huge jump.
    pub(crate) fn check(self, source: &[u8], limits: Limits) -> Result<usize, SourceError> {
        let (mut length, mut is_literal) = (0usize, true);
        self.read(source, &mut |set, count| {
            length = length.saturating_add(count);
            is_literal &= count == 0 || members(&set).take(2).count() == 1;
        })?;
        let (longest, message) = match is_literal {
            true => (limits.literal, c"a literal may have at most 2^30 bytes"),
            false => (
                limits.classes,
                c"a pattern with wildcards, jumps or codes may have at most 1024 positions",
            ),
        };
        match length {
            0 => Err(Error::EmptyPattern.into()),
            _ if length > longest => Err(SourceError {
                message,
                ..Error::PatternTooLong.into()
            }),
            _ => Ok(length),
        }
    }

    pub(crate) fn parse(self, source: &[u8], limits: Limits) -> Result<Parsed, SourceError> {
        let length = self.check(source, limits)?;
        if length > limits.classes {
            let mut bytes = try_with_capacity(length)?;
            self.read(source, &mut |set, count| {
                bytes.extend(members(&set).take(count))
            })?;
            return Ok(Parsed::LongLiteral(bytes));
        }
        let mut sets = try_with_capacity(length)?;
        self.read(source, &mut |set, count| {
            sets.resize(sets.len() + count, set)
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

/// A place in a source.
#[derive(Clone)]
struct Reader<'a> {
    source: &'a [u8],
    at: usize,
}

impl Reader<'_> {
    fn rest(&self) -> &[u8] {
        &self.source[self.at..]
    }

    fn peek(&self) -> Option<u8> {
        self.rest().first().copied()
    }

    /// Passes `token` if it comes next, and says whether it does.
    fn eat(&mut self, token: &str) -> bool {
        let comes_next = self.rest().starts_with(token.as_bytes());
        self.at += if comes_next { token.len() } else { 0 };
        comes_next
    }

    fn skip_while(&mut self, is_skipped: impl Fn(u8) -> bool) {
        self.at += self
            .rest()
            .iter()
            .take_while(|&&byte| is_skipped(byte))
            .count();
    }

    /// A syntax error here.
    fn error<T>(&self, message: &'static CStr) -> Result<T, SourceError> {
        Err(SourceError {
            kind: Error::Syntax,
            offset: Some(self.at),
            message,
        })
    }
}

/// As C's `isspace`, which unlike Rust counts the vertical tab.
fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r')
}

fn set_of(bytes: impl IntoIterator<Item = u8>) -> ByteSet {
    let mut set = [0; 32];
    for byte in bytes {
        set[usize::from(byte / 8)] |= 1 << (byte % 8);
    }
    set
}

fn union(a: ByteSet, b: ByteSet) -> ByteSet {
    std::array::from_fn(|index| a[index] | b[index])
}
