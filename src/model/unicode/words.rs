//! Where words begin and end.
//!
//! A *word character* is what `\w` is in Unicode's TS 18: alphabetic, a mark, a decimal digit, a connector
//! or a joiner.
//!
//! Word boundaries use two more properties. An *unspaced* character has a script that is written without
//! spaces among its Script_Extensions, and not Latin. The variation selectors and the keycap U+20E3 are unspaced
//! too, since they follow emoji and Han. The *marks* include four letters that belong to the character before
//! them: U+FF9E and U+FF9F of half-width kana, and the vowel AM of Thai and Lao.

use super::tables::{MARK, UNSPACED, WORD};
use super::utf8::{first_character, last_character};

fn is_in(ranges: &[(u32, u32)], character: char) -> bool {
    let index = ranges.partition_point(|&(_, last)| last < character.into());
    ranges
        .get(index)
        .is_some_and(|&(first, _)| first <= character.into())
}

pub(super) fn is_word(character: char) -> bool {
    is_in(WORD, character)
}

pub(super) fn is_mark(character: char) -> bool {
    is_in(MARK, character)
}

pub(super) fn is_unspaced(character: char) -> bool {
    is_in(UNSPACED, character)
}

#[inline(always)]
fn is_ascii_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() | (byte == b'_')
}

/// Whether a word character ends at the offset `place`.
#[inline(always)]
pub(crate) fn is_word_before(text: &[u8], place: usize) -> bool {
    #[cold]
    fn beyond_ascii(text: &[u8]) -> bool {
        last_character(text).is_some_and(is_word)
    }
    match text[..place].last() {
        None => false,
        Some(byte) if byte.is_ascii() => is_ascii_word(*byte),
        Some(_) => beyond_ascii(&text[..place]),
    }
}

/// Whether a word character begins at the offset `place`.
#[inline(always)]
pub(crate) fn is_word_after(text: &[u8], place: usize) -> bool {
    #[cold]
    fn beyond_ascii(text: &[u8]) -> bool {
        first_character(text).is_some_and(is_word)
    }
    match text.get(place) {
        None => false,
        Some(byte) if byte.is_ascii() => is_ascii_word(*byte),
        Some(_) => beyond_ascii(&text[place..]),
    }
}

/// Whether a place lies between two word characters that belong together: the second is a mark, or
/// neither is unspaced.
#[inline(always)]
pub(crate) fn cuts_a_word(text: &[u8], place: usize) -> bool {
    #[cold]
    fn belong_together((before, after): (&[u8], &[u8])) -> bool {
        let pair = last_character(before).zip(first_character(after));
        pair.is_some_and(|(first, second)| {
            is_mark(second) || !(is_unspaced(first) || is_unspaced(second))
        })
    }
    is_word_before(text, place)
        && is_word_after(text, place)
        && ((text[place - 1] | text[place]).is_ascii() || belong_together(text.split_at(place)))
}
