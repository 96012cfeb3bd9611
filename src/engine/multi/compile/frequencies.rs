//! How often a text is expected to have each byte, judged by the members, since people look for what
//! their text is made of. A wrong guess costs only speed.

use super::pieces::{Piece, offsets};
use crate::engine::multi::members::Members;
use crate::model::rarity::{by_low_nibble, expected_shares, rarity_of, share_of};

/// The most pieces, and the most bytes of each, that are counted.
const SAMPLED_PIECES: usize = 256;
const SAMPLED_BYTES: usize = 64;

/// Rarities are in eighths of a bit. This one, 2 bits, is that of a nucleotide.
const NUCLEOTIDE: u32 = 16;

/// The rarity of a byte that has this share of the text, next to other bytes of a pattern.
///
/// In prose and in code, a byte tells less than its share says, since neighbours go together. In
/// DNA they hardly do. So only half of what goes beyond two bits is counted.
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
    /// The share of each byte, once the bits that grams ignore are set in it.
    pub(super) of_byte: [f32; 256],
    pub(super) of_low_nibble: [f32; 16],
    pub(super) of_high_nibble: [f32; 16],
    /// The chance that the text has a member's byte in a given place, on average and in context.
    pub(super) byte_agrees: f32,
    /// The same for its low nibble.
    pub(super) nibble_agrees: f32,
}

impl Frequencies {
    pub(super) fn of(members: &Members, pieces: &[Piece], ignored_in_grams: u8) -> Self {
        let mut counts = [0u32; 256];
        for piece in sample(pieces, SAMPLED_PIECES) {
            let member = members.view(piece.rank);
            for offset in offsets(&piece.stretch).take(SAMPLED_BYTES) {
                let is_one_byte = member.ignored_at(offset) & !ignored_in_grams == 0;
                counts[usize::from(member.bytes[offset] | ignored_in_grams)] +=
                    u32::from(is_one_byte);
            }
        }
        // The bytes that were seen once tell how much of the text is bytes that were not seen at all.
        let total = counts.iter().sum::<u32>().max(1) as f32;
        let seen_once = counts.iter().filter(|&&count| count == 1).count();
        let unseen = (seen_once + 1) as f32 / (total + 1.0);
        let (by_count, by_table) = ((1.0 - unseen) / total, expected_shares());
        let of_byte: [f32; 256] =
            std::array::from_fn(|byte| by_count * counts[byte] as f32 + unseen * by_table[byte]);
        let of_low_nibble = by_low_nibble(&of_byte);
        Self {
            byte_agrees: mean_in_context(&of_byte),
            nibble_agrees: mean_in_context(&of_low_nibble),
            of_high_nibble: std::array::from_fn(|row| of_byte[16 * row..][..16].iter().sum()),
            of_byte,
            of_low_nibble,
        }
    }
}

/// The mean share in context of a byte that is drawn by these shares.
fn mean_in_context(shares: &[f32]) -> f32 {
    // Sixteen sums at a time make vector code, which one sum of floats may not.
    let (mut weighted, mut weights) = ([0.0; 16], [0.0; 16]);
    for row in shares.as_chunks::<16>().0 {
        for (lane, &share) in row.iter().enumerate() {
            weighted[lane] += share * share_of(rarity_in_context(share));
            weights[lane] += share;
        }
    }
    weighted.iter().sum::<f32>() / weights.iter().sum::<f32>()
}
