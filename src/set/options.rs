//! How a set is compiled.

use crate::engine::multi::CaseRule;
use crate::model::conditions::Conditions;
use crate::model::rules::MatchKind;
use crate::simd::{Backend, Isa};
use crate::util::error::Error;

/// Options for [`Set::with_options`](crate::Set::with_options) and
/// [`Set::from_patterns`](crate::Set::from_patterns).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct SetOptions {
    ignore_ascii_case: bool,
    ignore_case: bool,
    pub(super) match_kind: MatchKind,
    whole_words: bool,
    word_boundaries: bool,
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

    /// Lets two characters match if Unicode's simple case folding makes them equal. The members must be UTF-8. A
    /// match has as many characters as its member, but not always as many bytes.
    ///
    /// ```
    /// let set = epsm::Set::with_options(&["москва"], epsm::SetOptions::new().ignore_case(true))?;
    /// assert!(set.is_match("Москва".as_bytes()));
    /// # Ok::<(), epsm::Error>(())
    /// ```
    pub fn ignore_case(mut self, yes: bool) -> Self {
        self.ignore_case = yes;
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
    /// A word character is valid UTF-8 for what `\w` is in Unicode's TS 18: alphabetic, a mark, a decimal digit, a
    /// connector such as `_`, or a joiner.
    pub fn whole_words(mut self, yes: bool) -> Self {
        self.whole_words = yes;
        self
    }

    /// Counts an occurrence unless one of its ends cuts a word: it lies between two word characters, and the second
    /// is a mark or neither is unspaced. Unspaced are the scripts without spaces, such as Han, kana and Thai, and the
    /// variation selectors that follow emoji. Attached endings, as in Korean, are part of the word.
    ///
    /// ```
    /// let set = epsm::Set::with_options(&["Python", "C++"], epsm::SetOptions::new().word_boundaries(true))?;
    /// assert_eq!(set.count("我用Python写, C++17, Pythonic".as_bytes()), 2);
    /// # Ok::<(), epsm::Error>(())
    /// ```
    pub fn word_boundaries(mut self, yes: bool) -> Self {
        self.word_boundaries = yes;
        self
    }

    /// Picks the instruction set in place of [`Backend::default`].
    pub fn backend(mut self, backend: Backend) -> Self {
        self.backend = Some(backend);
        self
    }

    pub(super) fn case_rule(self) -> CaseRule {
        match (self.ignore_case, self.ignore_ascii_case) {
            (true, _) => CaseRule::Unicode,
            (false, true) => CaseRule::Ascii,
            (false, false) => CaseRule::Exact,
        }
    }

    pub(super) fn conditions(self) -> Conditions {
        Conditions {
            whole_words: self.whole_words,
            word_boundaries: self.word_boundaries,
            ..Conditions::NONE
        }
    }

    pub(super) fn isa(self) -> Result<Isa, Error> {
        Isa::of(self.backend)
    }
}
