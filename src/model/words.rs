//! Where words begin and end.
//!
//! A word character is `_`, or valid UTF-8 for a letter or a digit of any script.

/// The most bytes in a character, and so the most that are read on either side of a match.
pub(crate) const LONGEST_CHARACTER: usize = 4;

/// Whether a word character ends at the offset `end`.
#[inline(always)]
pub(crate) fn is_word_before(text: &[u8], end: usize) -> bool {
    #[cold]
    fn beyond_ascii(text: &[u8]) -> bool {
        (2..=LONGEST_CHARACTER.min(text.len())).any(|n| is_alphanumeric(&text[text.len() - n..]))
    }
    match text[..end].last() {
        None => false,
        Some(byte) if byte.is_ascii() => is_ascii_word(*byte),
        Some(_) => beyond_ascii(&text[..end]),
    }
}

/// Whether a word character begins at the offset `start`.
#[inline(always)]
pub(crate) fn is_word_after(text: &[u8], start: usize) -> bool {
    #[cold]
    fn beyond_ascii(text: &[u8]) -> bool {
        // The first byte of a character has a leading one for each of its bytes.
        let length = text[0].leading_ones() as usize;
        text.get(..length).is_some_and(is_alphanumeric)
    }
    match text.get(start) {
        None => false,
        Some(byte) if byte.is_ascii() => is_ascii_word(*byte),
        Some(_) => beyond_ascii(&text[start..]),
    }
}

#[inline(always)]
fn is_ascii_word(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() | (byte == b'_')
}

/// Whether the bytes are one character, and that is a letter or a digit.
fn is_alphanumeric(bytes: &[u8]) -> bool {
    let mut characters = str::from_utf8(bytes).unwrap_or_default().chars();
    characters.next().is_some_and(char::is_alphanumeric) && characters.next().is_none()
}
