//! How a set is compiled.

use crate::model::rules::{MatchKind, Rules};
use crate::simd::{Backend, Isa};
use crate::util::error::Error;

/// Options for [`Set::with_options`](crate::Set::with_options) and
/// [`Set::from_patterns`](crate::Set::from_patterns).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct SetOptions {
    pub(super) ignore_ascii_case: bool,
    match_kind: MatchKind,
    whole_words: bool,
    backend: Option<Backend>,
}

impl SetOptions {
    /// Exact bytes, every occurrence, and the default backend.
    pub fn new() -> Self {
        Self::default()
    }

    /// Lets `A`-`Z` and `a`-`z` match each other in every member. No other byte folds.
    pub fn ignore_ascii_case(mut self, yes: bool) -> Self {
        self.ignore_ascii_case = yes;
        self
    }

    /// Picks which occurrences are matches.
    pub fn match_kind(mut self, kind: MatchKind) -> Self {
        self.match_kind = kind;
        self
    }

    /// Counts an occurrence only if no word character is next to it on either side. The
    /// [`MatchKind`] then picks among those.
    ///
    /// A word character is `_`, or valid UTF-8 for what [`char::is_alphanumeric`] accepts.
    pub fn whole_words(mut self, yes: bool) -> Self {
        self.whole_words = yes;
        self
    }

    /// Picks the instruction set in place of [`Backend::default`].
    pub fn backend(mut self, backend: Backend) -> Self {
        self.backend = Some(backend);
        self
    }

    pub(crate) fn rules(self) -> Rules {
        Rules {
            kind: self.match_kind,
            whole_words: self.whole_words,
        }
    }

    pub(super) fn isa(self) -> Result<Isa, Error> {
        Isa::of(self.backend)
    }
}
