//! Guesses at the text from the pattern, since people look for what their text is made of.
//!
//! The guess decides how many anchors are compared and which prefilters are listed. `GATTACA` suggests DNA, where
//! three anchors would pass too often. Forty zeros with one other byte suggest padding, where that byte alone is
//! enough.

use crate::kernels::single::anchor_list::MOST_ANCHORS;
use crate::model::rarity::nucleotide;

/// A guess at the text, from the bytes of the pattern. A wrong guess costs only speed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum TextHint {
    /// Prose, protein or machine code, where a few anchors rule out nearly every start.
    Varied,
    /// DNA or the like, where it takes many anchors.
    SmallAlphabet,
    /// Long runs of one byte, where an anchor on any other byte rules out every start.
    Run,
}

/// The alphabet of a pattern is estimated from this many of its first bytes.
const ALPHABET_SAMPLE: usize = 32;

/// The most letters in a small alphabet.
const SMALL_ALPHABET: u32 = 4;

/// The hint for a literal with this [`filler`], whose first anchor is the byte `rarest`.
#[inline(always)]
pub(super) fn of_literal(bytes: &[u8], filler: Option<u8>, rarest: u8) -> TextHint {
    let head = &bytes[..bytes.len().min(ALPHABET_SAMPLE)];
    match filler {
        _ if nucleotide(rarest) != 0 && head.iter().all(|&byte| nucleotide(byte) != 0) => {
            TextHint::SmallAlphabet
        }
        Some(filler) if filler != rarest => TextHint::Run,
        Some(_) => TextHint::SmallAlphabet,
        None if head.len() > MOST_ANCHORS && has_few_letters(head) => TextHint::SmallAlphabet,
        None => TextHint::Varied,
    }
}

/// Whether there are no more different bytes than a small alphabet has. Bytes that lie 64 apart
/// count as one, so that a word holds the set. For prose, the first few bytes give the answer.
#[inline(always)]
fn has_few_letters(bytes: &[u8]) -> bool {
    let mut letters = 0u64;
    bytes.chunks(MOST_ANCHORS).all(|part| {
        letters = part
            .iter()
            .fold(letters, |set, byte| set | 1 << (byte % 64));
        letters.count_ones() <= SMALL_ALPHABET
    })
}

/// The byte that fills three quarters of the pattern, if there is one. Three positions are sampled first, and a byte
/// is counted only if two of them have it, so most patterns need no counting.
#[inline(always)]
pub(super) fn filler(bytes: &[u8]) -> Option<u8> {
    let (length, middle) = (bytes.len(), bytes[bytes.len() / 2]);
    let (early, late) = (bytes[length / 6], bytes[length - 1 - length / 5]);
    let filler = if early == late {
        early
    } else {
        (middle == early || middle == late).then_some(middle)?
    };
    // The count of 128 bytes fits in a `u8`, so the compiler can add it up in byte lanes.
    let count_in = |part: &[u8]| -> u8 { part.iter().map(|&byte| u8::from(byte == filler)).sum() };
    let count: usize = (bytes.chunks(128))
        .map(|part| usize::from(count_in(part)))
        .sum();
    (count >= length - length / 4).then_some(filler)
}
