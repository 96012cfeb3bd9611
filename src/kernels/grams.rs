//! Match packed grams: EPSMb on wide vectors.
//!
//! Cut the text into words of, say, four bytes. Wherever an occurrence starts, one of its first
//! four bytes begins a word, which then equals one of the pattern's first four 4-grams. So one
//! load and four word compares test four bytes at every start. Mixing in words from further along
//! before the compare tests four more bytes for each further load. With 2-byte words, both the
//! compares and the gain are halved. The sieve finds blocks, not starts.

use super::batch::{BLOCK, Batch, Blocks};
use super::needle::{CASE_BIT, Needle};
use crate::simd::{Simd, WORD_SHIFT};

/// Pattern bytes that the grams of one word cover.
pub(crate) const fn span(width: usize) -> usize {
    2 * width - 1
}

/// From a start to the word that speaks for it and the next `width - 1`.
pub(crate) const fn lead(width: usize) -> usize {
    width - 1
}

/// The first batch in which a mix of `WORDS` words of `WIDTH` bytes, spread over the pattern,
/// matches at some start. The pattern is at least a [`span`] long.
#[inline(always)]
pub(crate) fn sieve<S: Simd, const FOLD: bool, const WIDTH: usize, const WORDS: usize>(
    simd: S,
    needle: &Needle,
    blocks: Blocks,
) -> Batch {
    assert!(needle.len() >= span(WIDTH));
    let spacing = (needle.len() - span(WIDTH)) / (WORDS - 1);
    // Folding every byte, letter or not, merely lets a few more blocks through.
    let case_bit = if FOLD { CASE_BIT } else { 0 };

    let mut grams = [simd.splat(0); WIDTH];
    for (phase, gram) in grams.iter_mut().enumerate() {
        let mut mix = 0;
        for word in 0..WORDS {
            let mut bytes = [0; 4];
            let from = phase + word * spacing;
            // SAFETY: the last word's span ends within the pattern.
            bytes[..WIDTH]
                .copy_from_slice(unsafe { needle.bytes.get_unchecked(from..from + WIDTH) });
            let word = u32::from_le_bytes(bytes) | u32::from_le_bytes([case_bit; 4]);
            mix = (mix << WORD_SHIFT) ^ word;
        }
        *gram = simd.splat_word(WIDTH, mix);
    }

    blocks.sweep(
        needle.len(),
        #[inline(always)]
        |_, block| {
            let mut any = 0;
            for at in (0..BLOCK).step_by(S::LANES) {
                let mut mix = simd.splat(0);
                for word in 0..WORDS {
                    // SAFETY: `lead + word * spacing` is an offset within the pattern, so each
                    // lane is a byte that a start of this block reaches.
                    let words = unsafe { simd.load(block.add(at + lead(WIDTH) + word * spacing)) };
                    let words = simd.or(words, simd.splat(case_bit));
                    mix = simd.xor(simd.shift_words(WIDTH, mix), words);
                }
                any |= simd.any_equal_word(WIDTH, mix, &grams);
            }
            any
        },
    )
}
