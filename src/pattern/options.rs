//! How a pattern is compiled.

use crate::engine::paper::Algorithm;
use crate::simd::{Backend, Isa};
use crate::util::error::Error;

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
        let of_paper = (self.algorithm != Algorithm::Auto).then_some(Backend::Sse42);
        Isa::of(self.backend.or(of_paper))
    }
}
