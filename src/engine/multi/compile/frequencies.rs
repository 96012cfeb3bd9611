//! Estimates how often the text will have each byte, nibble and gram.
//!
//! The choice of filters and windows depends on the text, which is unknown when a set is compiled. But people look
//! for what their text is made of, so the members serve as a sample of it: a set of DNA primers predicts a text of
//! four letters. Where that sample is small, the general table of rarity fills in. A wrong estimate costs only speed.

use super::pieces::{Piece, offsets};
use crate::engine::multi::members::Members;
use crate::model::rarity::{by_low_nibble, expected_shares, rarity_of, share_of};

/// The most pieces, and the most bytes of each, that are counted.
const SAMPLED_PIECES: usize = 256;
const SAMPLED_BYTES: usize = 64;

/// Rarities are in eighths of a bit. This one, 2 bits, is that of a nucleotide.
const NUCLEOTIDE: u32 = 16;

/// The upper limit of `later_byte_agrees`. However similar the members are, each further byte of a gram is assumed to
/// rule out some of the text.
const MOST_LATER_AGREEMENT: f32 = 0.6;

/// The rarity *in context* of a byte that has this share of the text: how rare it is where its neighbours have
/// matched.
///
/// In prose and in code, neighbouring bytes are correlated, so a byte rules out less than its share suggests. In DNA
/// they are nearly independent. So rarity up to two bits counts in full, and only half of the rest counts.
#[inline(always)]
pub(super) fn rarity_in_context(share: f32) -> u32 {
    let rarity = rarity_of(share);
    rarity.min((rarity + NUCLEOTIDE) / 2)
}

/// At most `count` of the pieces, evenly spread.
pub(super) fn sample(pieces: &[Piece], count: usize) -> impl ExactSizeIterator<Item = &Piece> {
    pieces.iter().step_by(pieces.len().div_ceil(count).max(1))
}

pub(super) struct Frequencies {
    /// The rarity in context of each byte, once the bits that hashes ignore are set in it.
    pub(super) rarities: [u8; 256],
    /// The share of the text that has each low nibble, and each high one.
    pub(super) of_nibble: [[f32; 16]; 2],
    /// The chance that the text has a member's byte in a given place, on average and in context.
    pub(super) byte_agrees: f32,
    /// The same chance for the fifth and later bytes of a gram. In prose it is much higher, since whole phrases
    /// recur.
    later_byte_agrees: f32,
    /// This is 2 if many of the bytes are lead bytes of UTF-8, as in Cyrillic, and otherwise 1. A lead byte says
    /// little about which letter it begins.
    pub(super) bytes_per_letter: usize,
    /// The chance that the text has the low nibble of a member's byte, leaving out such lead bytes.
    pub(super) nibble_agrees: f32,
}

impl Frequencies {
    /// The chance that the text has a member's gram of this length in a given place.
    pub(super) fn gram_agrees(&self, length: usize) -> f32 {
        (0..length).fold(1.0, |chance, index| {
            chance
                * if index < 4 {
                    self.byte_agrees
                } else {
                    self.later_byte_agrees
                }
        })
    }

    /// `gram_agrees` is the chance that two of the members' grams of eight bytes are equal.
    pub(super) fn of(
        members: &Members,
        pieces: &[Piece],
        ignored_bits: u8,
        gram_agrees: f32,
    ) -> Self {
        let mut counts = [0u32; 256];
        for piece in sample(pieces, SAMPLED_PIECES) {
            let member = members.view(piece.rank);
            for offset in offsets(&piece.stretch).take(SAMPLED_BYTES) {
                let is_one_byte = member.ignored_at(offset) & !ignored_bits == 0;
                counts[usize::from(member.bytes[offset])] += u32::from(is_one_byte);
            }
        }
        // This is the Good-Turing estimate: the bytes that the sample lacks have about the share of those that it has
        // once.
        let total = counts.iter().sum::<u32>().max(1) as f32;
        let seen_once = counts.iter().filter(|&&count| count == 1).count();
        let unseen = (seen_once + 1) as f32 / (total + 1.0);
        let (by_count, by_table) = ((1.0 - unseen) / total, expected_shares());
        let of_byte: [f32; 256] =
            std::array::from_fn(|byte| by_count * counts[byte] as f32 + unseen * by_table[byte]);
        let (of_low_nibble, mut as_hashed) = (by_low_nibble(&of_byte), [0.0; 256]);
        (0..256).for_each(|byte| as_hashed[byte | usize::from(ignored_bits)] += of_byte[byte]);
        let byte_agrees = mean_in_context(&as_hashed);
        let (leads, mut of_letters) = (0xC2..0xF0, of_byte);
        let is_multibyte = of_byte[leads.clone()].iter().sum::<f32>() > 0.3;
        if is_multibyte {
            of_letters[leads].fill(0.0);
        }
        Self {
            bytes_per_letter: 1 + usize::from(is_multibyte),
            byte_agrees,
            later_byte_agrees: (gram_agrees.sqrt().sqrt() / byte_agrees)
                .min(MOST_LATER_AGREEMENT)
                .max(byte_agrees),
            nibble_agrees: mean_in_context(&by_low_nibble(&of_letters)),
            of_nibble: [
                of_low_nibble,
                std::array::from_fn(|row| of_byte[16 * row..][..16].iter().sum()),
            ],
            rarities: std::array::from_fn(|byte| {
                rarity_in_context(as_hashed[byte | usize::from(ignored_bits)]) as u8
            }),
        }
    }
}

/// The chance that two bytes which are drawn by these shares agree, with each share corrected by
/// [`rarity_in_context`].
fn mean_in_context(shares: &[f32]) -> f32 {
    // The compiler may not reorder one sum of floats, but it can vectorize sixteen separate sums.
    let (mut weighted, mut weights) = ([0.0; 16], [0.0; 16]);
    for row in shares.as_chunks::<16>().0 {
        for (lane, &share) in row.iter().enumerate() {
            weighted[lane] += share * share_of(rarity_in_context(share));
            weights[lane] += share;
        }
    }
    weighted.iter().sum::<f32>() / weights.iter().sum::<f32>()
}
