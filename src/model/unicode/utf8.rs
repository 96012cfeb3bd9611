//! Reading characters from bytes that need not be UTF-8. A byte that is part of none is *stray*.

/// The most bytes in a character, and so the most that are read on either side of a match.
pub(crate) const LONGEST_CHARACTER: usize = 4;

#[inline(always)]
pub(crate) fn is_continuation(byte: u8) -> bool {
    byte & 0xC0 == 0x80
}

/// The character that the bytes begin with.
#[inline(always)]
pub(crate) fn first_character(bytes: &[u8]) -> Option<char> {
    let joined = |lead: u8, rest: &[u8]| {
        let point = (rest.iter()).fold(u32::from(lead), |point, &byte| {
            point << 6 | u32::from(byte & 0x3F)
        });
        char::from_u32(point).filter(|character| character.len_utf8() == 1 + rest.len())
    };
    match *bytes {
        [byte @ ..0x80, ..] => Some(byte.into()),
        [lead @ 0xC2..0xE0, a @ 0x80..0xC0, ..] => joined(lead & 0x1F, &[a]),
        [lead @ 0xE0..0xF0, a @ 0x80..0xC0, b @ 0x80..0xC0, ..] => joined(lead & 0x0F, &[a, b]),
        [
            lead @ 0xF0..0xF5,
            a @ 0x80..0xC0,
            b @ 0x80..0xC0,
            c @ 0x80..0xC0,
            ..,
        ] => joined(lead & 0x07, &[a, b, c]),
        _ => None,
    }
}

/// The character that the bytes end with.
pub(crate) fn last_character(bytes: &[u8]) -> Option<char> {
    let start = last_lead(bytes)?;
    first_character(&bytes[start..]).filter(|character| start + character.len_utf8() == bytes.len())
}

/// Where a character begins that more bytes could complete, or else the end of the bytes.
pub(crate) fn finished_length(bytes: &[u8]) -> usize {
    let is_unfinished = |&start: &usize| {
        str::from_utf8(&bytes[start..]).is_err_and(|error| error.error_len().is_none())
    };
    last_lead(bytes)
        .filter(is_unfinished)
        .unwrap_or(bytes.len())
}

fn last_lead(bytes: &[u8]) -> Option<usize> {
    (bytes.len().saturating_sub(LONGEST_CHARACTER)..bytes.len())
        .rfind(|&at| !is_continuation(bytes[at]))
}

/// A bit for each of the eight bytes of a word that begins a character of several.
#[inline(always)]
pub(crate) fn leads_in(word: u64) -> u64 {
    // The product gathers the lowest bit of each byte in the highest byte.
    ((word >> 7 & word >> 6 & 0x0101_0101_0101_0101).wrapping_mul(0x0102_0408_1020_4080)) >> 56
}
