//! The hash of a gram of 1 to 16 bytes: a product for each word, of which the high bits count.
//!
//! A short gram needs no mask. For `cat` in `cats and`, the multiplier ends in five zero bytes, so the
//! product of the whole word has room for only the first three bytes to change it.

use crate::simd::word_at;

/// The bytes in the longest gram: two words.
pub(crate) const LONGEST_GRAM: usize = 16;

/// Odd numbers with no pattern to their bits, one for each word of a gram.
const MULTIPLIERS: [u64; 2] = [0x9E37_79B9_7F4A_7C15, 0xC2B2_AE3D_27D4_EB4F];

#[derive(Clone, Copy)]
pub(crate) struct GramHash {
    pub(crate) gram: usize,
    /// The first word's multiplier.
    multiplier: u64,
    /// The bits that are set in each byte before it is hashed.
    pub(super) ignored_bits: u64,
}

impl GramHash {
    #[inline(always)]
    pub(crate) fn new(gram: usize, ignored_bits: u8) -> Self {
        assert!((1..=LONGEST_GRAM).contains(&gram));
        Self {
            gram,
            multiplier: MULTIPLIERS[0] << (8 * 8usize.saturating_sub(gram)),
            ignored_bits: u64::from_ne_bytes([ignored_bits; 8]),
        }
    }

    /// The bits that are set in each byte before it is hashed.
    pub(crate) fn ignored_in_each_byte(self) -> u8 {
        self.ignored_bits as u8
    }

    /// The hash of a gram of up to eight bytes, with which this word begins.
    #[inline(always)]
    pub(crate) fn of_word(self, word: u64) -> u64 {
        self.of_words(false, |_| word)
    }

    /// Whether a gram has two words.
    #[inline(always)]
    pub(crate) fn is_long(self) -> bool {
        self.gram > 8
    }

    /// The hash of the gram at an offset. The bytes count as followed by zeros.
    #[inline(always)]
    pub(crate) fn at(self, bytes: &[u8], offset: usize) -> u64 {
        self.of_words(self.is_long(), |at| word_at(bytes, offset + at))
    }

    /// `word` reads eight bytes at an offset in the gram. The two words of a long gram may overlap.
    #[inline(always)]
    pub(super) fn of_words(self, is_long: bool, word: impl Fn(usize) -> u64) -> u64 {
        let front = (word(0) | self.ignored_bits).wrapping_mul(self.multiplier);
        if !is_long {
            return front;
        }
        front.wrapping_add((word(self.gram - 8) | self.ignored_bits).wrapping_mul(MULTIPLIERS[1]))
    }
}
