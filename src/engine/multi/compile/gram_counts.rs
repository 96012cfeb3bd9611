//! Finds the grams that many members have, such as those of a common prefix, or ` of the ` among
//! phrases. A text that the members are looked for in is likely to be full of them.

use super::frequencies::sample;
use super::pieces::{Piece, offsets};
use crate::engine::multi::members::Members;
use crate::kernels::multi::gram_hash::GramHash;
use crate::util::alloc::try_filled;
use crate::util::error::Error;

/// About this many grams are counted, from at least this many pieces.
const SAMPLED_GRAMS: usize = 16 << 10;
const FEWEST_PIECES: usize = 16;

/// A slot of a hash table with open addressing.
#[derive(Clone, Copy, Default)]
struct GramCount {
    /// Bits of the hash that did not pick the slot.
    tag: u16,
    count: u16,
}

/// How often each gram of one length is in a sample of the pieces.
pub(super) struct GramCounts {
    slots: Vec<GramCount>,
    /// The share of the text that one more count stands for.
    share_per_count: f32,
}

impl GramCounts {
    pub(super) fn new(members: &Members, pieces: &[Piece], hash: GramHash) -> Result<Self, Error> {
        let grams_in = |piece: &Piece| (piece.stretch.len() + 1).saturating_sub(hash.gram);
        let typical = grams_in(&pieces[pieces.len() / 2]).max(1);
        let sampled = || sample(pieces, FEWEST_PIECES.max(SAMPLED_GRAMS / typical));
        let total = sampled().map(grams_in).sum::<usize>().max(1);
        let mut counts = Self {
            slots: try_filled(GramCount::default(), (2 * total).next_power_of_two())?,
            share_per_count: 1.0 / total as f32,
        };
        for piece in sampled() {
            let bytes = members.view(piece.rank).bytes;
            for offset in offsets(&piece.stretch).take(grams_in(piece)) {
                let (index, tag) = counts.find(hash.at(bytes, offset));
                let count = counts.slots[index].count.saturating_add(1);
                counts.slots[index] = GramCount { tag, count };
            }
        }
        Ok(counts)
    }

    /// The slot of a gram, or the empty one where it belongs, and the gram's tag.
    #[inline(always)]
    fn find(&self, hash: u64) -> (usize, u16) {
        let bits = self.slots.len().ilog2();
        let (mut index, tag) = ((hash >> (64 - bits)) as usize, (hash >> (48 - bits)) as u16);
        while self.slots[index].count != 0 && self.slots[index].tag != tag {
            index = (index + 1) & (self.slots.len() - 1);
        }
        (index, tag)
    }

    /// The share of the text that a gram is expected to have because other members have it too.
    #[inline(always)]
    pub(super) fn share(&self, hash: u64) -> f32 {
        let others = self.slots[self.find(hash).0].count.saturating_sub(1);
        f32::from(others) * self.share_per_count
    }
}
