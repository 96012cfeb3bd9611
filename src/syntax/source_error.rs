//! Why a source is refused.

use crate::util::error::Error;
use std::{ffi::CStr, fmt};

/// Why a source could not be compiled, and for [`Error::Syntax`], where.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SourceError {
    pub(super) kind: Error,
    pub(super) offset: Option<usize>,
    pub(super) message: &'static CStr,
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
