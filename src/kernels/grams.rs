//! Match packed grams: EPSMb on wide vectors.
//!
//! Cut the text into 4-byte words. Wherever an occurrence starts, one of its first four bytes
//! begins a word, which then equals one of the pattern's first four 4-grams. So one load and four
//! word compares test four bytes at every start. Mixing in words from further along before the
//! compare tests four more bytes for each further load. The sieve finds blocks, not starts.

use super::batch::{BLOCK, Batch};
use super::needle::{CASE_BIT, Needle};
use crate::simd::{Simd, WORD_SHIFT};

/// Pattern bytes that the four 4-grams of one word cover.
pub(crate) const SPAN: usize = 7;

/// From a start to the word that speaks for it and the next three.
pub(crate) const LEAD: usize = 3;

/// The blocks in which a mix of `WORDS` words, spread over the pattern, matches at some start.
/// The pattern has at least [`SPAN`] bytes.
#[inline(always)]
pub(crate) fn sieve<S: Simd, const FOLD: bool, const WORDS: usize>(
    simd: S,
    needle: &Needle,
    batch: Batch,
) -> u64 {
    assert!(needle.len() >= SPAN);
    let spacing = (needle.len() - SPAN) / (WORDS - 1);
    // Folding every byte, letter or not, merely lets a few more blocks through.
    let case_bits = u32::from_ne_bytes([if FOLD { CASE_BIT } else { 0 }; 4]);

    let mut grams = [simd.splat(0); 4];
    for (phase, gram) in grams.iter_mut().enumerate() {
        let mut mix = 0;
        for word in 0..WORDS {
            let bytes = &needle.bytes[phase + word * spacing..][..4];
            let bytes = [bytes[0], bytes[1], bytes[2], bytes[3]];
            mix = (mix << WORD_SHIFT) ^ (u32::from_le_bytes(bytes) | case_bits);
        }
        *gram = simd.splat_word(mix);
    }

    let first = batch.first_start(needle.len());
    batch.sweep::<S>(
        #[inline(always)]
        |block| {
            let mut any = 0;
            for part in 0..BLOCK / S::LANES {
                let mut mix = simd.splat(0);
                for word in 0..WORDS {
                    let at = block * BLOCK + part * S::LANES + LEAD + word * spacing;
                    // SAFETY: `LEAD + word * spacing` is an offset within the pattern, so each
                    // lane is a byte that a start of this block reaches.
                    let words = unsafe { simd.load(first.add(at)) };
                    let words = simd.or(words, simd.splat_word(case_bits));
                    mix = simd.xor(simd.shift_words(mix), words);
                }
                any |= simd.any_equal_word(mix, &grams);
            }
            any
        },
    )
}
