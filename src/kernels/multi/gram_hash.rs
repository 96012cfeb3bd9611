//! The hash of a gram or a window: each word is multiplied by a constant, and the high bits of the result are used.
//!
//! A short gram needs no mask. For `cat` in `cats and`, the multiplier ends in five zero bytes, so only the
//! first three bytes of the word can change the product.

use crate::simd::word_at;

/// The bytes in the longest gram, which has two words, and in the longest window.
pub(crate) const LONGEST_GRAM: usize = 16;
pub(crate) const LONGEST_HASHED_WINDOW: usize = 63;

/// Odd numbers with no pattern to their bits.
pub(super) const MULTIPLIERS: [u64; 2] = [0x9E37_79B9_7F4A_7C15, 0xC2B2_AE3D_27D4_EB4F];

#[derive(Clone, Copy)]
pub(crate) struct GramHash {
    /// The bytes that are hashed.
    pub(crate) length: usize,
    /// The first word's multiplier.
    multiplier: u64,
    /// The bits that are set in each byte before it is hashed.
    pub(super) ignored_bits: u64,
}

impl GramHash {
    #[inline(always)]
    pub(crate) fn new(length: usize, ignored_bits: u8) -> Self {
        assert!((1..=LONGEST_HASHED_WINDOW).contains(&length));
        Self {
            length,
            multiplier: MULTIPLIERS[0] << (8 * 8usize.saturating_sub(length)),
            ignored_bits: u64::from_ne_bytes([ignored_bits; 8]),
        }
    }

    /// The hash of the bytes at an offset. Bytes past the end of the slice are read as zeros.
    #[inline(always)]
    pub(crate) fn at(self, bytes: &[u8], offset: usize) -> u64 {
        let word = |at| word_at(bytes, offset + at);
        let (mut hash, mut at) = (self.of_ends(self.length > 8, word), 8);
        while at + 8 < self.length {
            hash = (hash.rotate_left(29) ^ (word(at) | self.ignored_bits))
                .wrapping_mul(MULTIPLIERS[0]);
            at += 8;
        }
        hash
    }

    /// The hash of the first word, and of the last if there are `two_words`. These may overlap. `word` reads eight
    /// bytes at an offset.
    #[inline(always)]
    pub(crate) fn of_ends(self, two_words: bool, word: impl Fn(usize) -> u64) -> u64 {
        let first = (word(0) | self.ignored_bits).wrapping_mul(self.multiplier);
        if !two_words {
            return first;
        }
        first.wrapping_add((word(self.length - 8) | self.ignored_bits).wrapping_mul(MULTIPLIERS[1]))
    }
}

/// The place of a hash in a table of any `length` below 2^32.
#[inline(always)]
pub(crate) fn place_of(hash: u64, length: usize) -> usize {
    (((hash >> 32) * length as u64) >> 32) as usize
}
