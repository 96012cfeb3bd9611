//! What can go wrong.

use std::{ffi::CStr, fmt};

/// Why a pattern could not be compiled, a set loaded, a stream opened, a column searched or a text rewritten.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
// In a `Result`, a single byte would share its word with a pointer of the other variant. The
// compiler then moves that pointer in two pieces, and loading it stalls.
#[repr(usize)]
pub enum Error {
    /// The pattern has no bytes.
    EmptyPattern,
    /// The pattern is longer than [`Pattern::MAX_LENGTH`](crate::Pattern::MAX_LENGTH), or with
    /// classes or mismatches, than [`Pattern::MAX_CLASS_LENGTH`](crate::Pattern::MAX_CLASS_LENGTH). In a set, a
    /// member is longer than [`Set::MAX_PATTERN_LENGTH`](crate::Set::MAX_PATTERN_LENGTH), or all
    /// together are longer than a pattern may be.
    PatternTooLong,
    /// This CPU lacks the backend, or the algorithm cannot take this length, option or backend,
    /// or an Arrow array holds no strings.
    Unsupported,
    /// An allocation failed.
    NoMemory,
    /// A source does not fit its [`Syntax`](crate::Syntax).
    Syntax,
    /// The offsets of rows are negative, descend or pass the data, an Arrow array is not valid,
    /// or the bitmap is too short.
    InvalidRows,
    /// There is not one replacement for each member of a set.
    InvalidReplacements,
    /// A member of a set that ignores Unicode case is not UTF-8.
    InvalidUtf8,
    /// The data is cut short, damaged, of a later format or not a saved set.
    BadSavedSet,
}

impl Error {
    pub(crate) fn message(self) -> &'static CStr {
        match self {
            Self::EmptyPattern => c"the pattern is empty",
            Self::PatternTooLong => {
                c"the pattern is longer than 2^30 bytes, 1024 with classes or mismatches, or 65536 in a set"
            }
            Self::Unsupported => c"not supported by this CPU, by the chosen algorithm or for this type of array",
            Self::NoMemory => c"out of memory",
            Self::Syntax => c"syntax error in the pattern",
            Self::InvalidRows => c"the offsets do not fit the data or the bitmap",
            Self::InvalidReplacements => c"there must be one replacement for each member",
            Self::InvalidUtf8 => c"a pattern that ignores Unicode case must be UTF-8",
            Self::BadSavedSet => c"not a saved set, or one that is damaged or of a later format",
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(self.message().to_str().unwrap_or_default())
    }
}

impl std::error::Error for Error {}
