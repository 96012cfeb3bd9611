//! What the readers of hex and DNA share.

use super::source_error::SourceError;
use crate::model::class::ByteSet;
use crate::util::error::Error;
use std::ffi::CStr;

/// Takes a class, and how many positions in a row have it. An error ends the reading.
pub(super) type Positions<'a> = &'a mut dyn FnMut(ByteSet, usize) -> Result<(), SourceError>;

/// A place in a source.
#[derive(Clone)]
pub(super) struct Reader<'a> {
    pub(super) source: &'a [u8],
    pub(super) at: usize,
}

impl Reader<'_> {
    pub(super) fn rest(&self) -> &[u8] {
        &self.source[self.at..]
    }

    pub(super) fn peek(&self) -> Option<u8> {
        self.rest().first().copied()
    }

    /// Passes `token` if it comes next, and says whether it does.
    pub(super) fn eat(&mut self, token: &str) -> bool {
        let comes_next = self.rest().starts_with(token.as_bytes());
        self.at += if comes_next { token.len() } else { 0 };
        comes_next
    }

    pub(super) fn skip_while(&mut self, is_skipped: impl Fn(u8) -> bool) {
        self.at += self
            .rest()
            .iter()
            .take_while(|&&byte| is_skipped(byte))
            .count();
    }

    /// A syntax error here.
    pub(super) fn error<T>(&self, message: &'static CStr) -> Result<T, SourceError> {
        Err(SourceError {
            kind: Error::Syntax,
            offset: Some(self.at),
            message,
        })
    }
}

/// As C's `isspace`, which unlike Rust counts the vertical tab.
pub(super) fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r')
}

pub(super) fn union(a: ByteSet, b: ByteSet) -> ByteSet {
    std::array::from_fn(|index| a[index] | b[index])
}
