//! How a set is compiled.

use crate::multi::Rules;
use crate::{Backend, Error, Options, simd::Isa};

/// Which occurrences of a set's members are matches.
///
/// With the members `ab`, `abc`, `bc` and `ab` again, the text `abc` has these, as index and start:
///
/// | kind | matches |
/// | --- | --- |
/// | `All` | 1:0, 0:0, 3:0, 2:1 |
/// | `LeftmostLongest` | 1:0 |
/// | `LeftmostFirst` | 0:0 |
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum MatchKind {
    /// Every occurrence of every member, duplicates too.
    #[default]
    All,
    /// At the leftmost start the longest member, and then on from its end, as with `grep -oF`.
    LeftmostLongest,
    /// At the leftmost start the member with the lowest index, and then on from its end, as with
    /// the alternatives of a regular expression.
    LeftmostFirst,
}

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

    pub(super) fn rules(self) -> Rules {
        Rules {
            kind: self.match_kind,
            whole_words: self.whole_words,
        }
    }

    pub(super) fn isa(self) -> Result<Isa, Error> {
        let backend = self.backend;
        Options {
            backend,
            ..Options::new()
        }
        .isa()
    }
}
