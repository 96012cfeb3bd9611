//! How a pattern is compiled.

use crate::{Backend, Error, simd::Isa};

/// The search procedure.
///
/// All but `Auto` are the paper's, for research: they need SSE4.2, take O(nm) time at worst, and
/// refuse [`Options::ignore_ascii_case`] and [`Options::non_overlapping`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Algorithm {
    /// The default engine: O(n + m) for a literal, on every text.
    #[default]
    Auto,
    /// EPSMa below 4 bytes, EPSMb below 16, and EPSMc from there.
    Paper,
    /// EPSMa, for any length.
    A,
    /// EPSMb, from 4 bytes.
    B,
    /// EPSMc, from 16 bytes.
    C,
}

/// Options for [`Pattern::with_options`](crate::Pattern::with_options).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct Options {
    pub(crate) ignore_ascii_case: bool,
    pub(crate) non_overlapping: bool,
    pub(crate) algorithm: Algorithm,
    pub(crate) backend: Option<Backend>,
}

impl Options {
    /// Exact bytes, overlapping matches, the default engine and the default backend.
    pub fn new() -> Self {
        Self::default()
    }

    /// Lets `A`-`Z` and `a`-`z` match each other. No other byte folds.
    pub fn ignore_ascii_case(mut self, yes: bool) -> Self {
        self.ignore_ascii_case = yes;
        self
    }

    /// Takes the leftmost match first and resumes after the end of each.
    pub fn non_overlapping(mut self, yes: bool) -> Self {
        self.non_overlapping = yes;
        self
    }

    /// Picks the search procedure.
    pub fn algorithm(mut self, algorithm: Algorithm) -> Self {
        self.algorithm = algorithm;
        self
    }

    /// Picks the instruction set in place of [`Backend::default`].
    pub fn backend(mut self, backend: Backend) -> Self {
        self.backend = Some(backend);
        self
    }

    #[inline(always)]
    pub(crate) fn isa(self) -> Result<Isa, Error> {
        match self
            .backend
            .or((self.algorithm != Algorithm::Auto).then_some(Backend::Sse42))
        {
            Some(backend) => Isa::detect(backend).ok_or(Error::Unsupported),
            None => Ok(Isa::preferred()),
        }
    }
}
