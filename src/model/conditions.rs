//! What must lie on either side of an occurrence for it to count.

use super::class::{ByteSet, contains};
use super::unicode::utf8::finished_length;
use super::unicode::words::{cuts_a_word, is_word_after, is_word_before};

/// The ends of a text meet them all.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Conditions {
    /// No word character may be next to the occurrence.
    pub(crate) whole_words: bool,
    /// Neither of its ends may cut a word.
    pub(crate) word_boundaries: bool,
    /// The delimiters: the bytes that may come before it, and after it.
    pub(crate) before: ByteSet,
    pub(crate) after: ByteSet,
}

pub(crate) const ANY_BYTE: ByteSet = [u8::MAX; _];

impl Conditions {
    pub(crate) const NONE: Self = Self {
        whole_words: false,
        word_boundaries: false,
        before: ANY_BYTE,
        after: ANY_BYTE,
    };

    /// These conditions, unless every occurrence meets them.
    pub(crate) fn if_any(self) -> Option<Self> {
        (self != Self::NONE).then_some(self)
    }

    #[inline(always)]
    pub(crate) fn may_start(&self, text: &[u8], start: usize) -> bool {
        text[..start]
            .last()
            .is_none_or(|&byte| contains(&self.before, byte))
            && !(self.whole_words && is_word_before(text, start))
            && !(self.word_boundaries && cuts_a_word(text, start))
    }

    #[inline(always)]
    pub(crate) fn may_end(&self, text: &[u8], end: usize) -> bool {
        text.get(end)
            .is_none_or(|&byte| contains(&self.after, byte))
            && !(self.whole_words && is_word_after(text, end))
            && !(self.word_boundaries && cuts_a_word(text, end))
    }

    /// Whether bytes that follow the text could yet rule out an occurrence that counts so far.
    pub(crate) fn are_open(&self, text: &[u8], start: usize, end: usize) -> bool {
        let finished = finished_length(text);
        let awaits_character = |place: usize| place == finished || place == text.len();
        let may_cut = |place: usize| {
            self.word_boundaries && awaits_character(place) && is_word_before(text, place)
        };
        let is_open = (end == text.len() && self.after != ANY_BYTE)
            || (self.whole_words && awaits_character(end))
            || may_cut(start)
            || may_cut(end);
        is_open && self.may_end(text, end)
    }
}
