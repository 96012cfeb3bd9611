//! Picks the window by which a filter looks for a piece: the one that a text is least likely to have.
//!
//! Each position has the rarity of its byte, and the window with the greatest sum wins. But bytes alone mislead where
//! members have a part in common, such as `https://www.` or ` of the `. A text that they are looked for in is likely to
//! be full of that part. So the grams of the members are counted, and a gram that many have lowers the rarity of its
//! positions.

use super::frequencies::sample;
use super::pieces::{LONGEST_PIECE, Piece, offsets};
use crate::engine::multi::members::Members;
use crate::kernels::list::List;
use crate::kernels::multi::gram_hash::{GramHash, place_of};
use crate::kernels::single::fingerprints::Stretch;
use crate::model::pattern_view::PatternView;
use crate::model::rarity::rarity_of;
use crate::tuning::choices::{Choice, choose};
use crate::util::alloc::try_filled;
use crate::util::error::Error;
use std::ops::Range;

/// The length of the grams that are counted.
pub(super) const GRAM: usize = 8;

/// About this many grams are counted, from at least this many pieces.
const SAMPLED_GRAMS: usize = 8 << 10;
const FEWEST_PIECES: usize = 16;

/// The counters for each gram. A gram whose counter is taken by another goes uncounted.
const COUNTERS_PER_GRAM: usize = 4;

/// A gram is *common* if its count is at least this number, and also at least the number of sampled pieces divided by
/// it.
const COMMON: usize = 4;

/// Under Unicode's case rule, hashes ignore a bit if one in this many of the sampled positions does.
const COMMONLY_IGNORED: usize = 16;
const SAMPLED_POSITIONS: usize = 1024;

pub(super) type Rarities = List<u8, LONGEST_PIECE>;

pub(super) struct WindowPicker<'a> {
    pub(super) members: &'a Members,
    /// The bits that are set in each byte before it is hashed, so that one hash stands for both cases.
    pub(super) ignored_bits: u8,
    /// A hash table of the grams in a sample of the pieces. Each item has a tag, which is 16 more bits of the gram's
    /// hash, and the gram's count.
    counters: Vec<(u16, u16)>,
    sampled_pieces: usize,
    /// Whether any gram is common.
    pub(super) has_common_grams: bool,
    /// The chance that two of the grams are equal, leaving out the common ones.
    pub(super) gram_agrees: f32,
}

impl<'a> WindowPicker<'a> {
    pub(super) fn new(members: &'a Members, pieces: &[Piece]) -> Result<Self, Error> {
        let typical = pieces
            .get(pieces.len() / 2)
            .map_or(1, |piece| piece.range.len());
        let sampled = || sample(pieces, FEWEST_PIECES.max(SAMPLED_GRAMS / typical));
        let total: usize = sampled().map(|piece| piece.range.len()).sum();
        let mut picker = Self {
            members,
            ignored_bits: ignored_by_hashes(members),
            counters: try_filled((0, 0), COUNTERS_PER_GRAM * total)?,
            sampled_pieces: sampled().len(),
            has_common_grams: false,
            gram_agrees: 0.0,
        };
        let (mut grams, mut pairs) = (1.0, 0.0);
        for piece in sampled() {
            let bytes = members.view(piece.rank).bytes;
            for offset in offsets(&piece.range).rev().skip(GRAM - 1) {
                let (place, tag) = picker.place_and_tag(bytes, offset);
                let counter = &mut picker.counters[place];
                if counter.1 == 0 || counter.0 == tag {
                    *counter = (tag, counter.1.saturating_add(1));
                }
                grams += 1.0;
            }
        }
        for count in picker
            .counters
            .iter()
            .map(|counter| usize::from(counter.1))
            .filter(|&count| count > 1)
        {
            match picker.is_common(count) {
                true => picker.has_common_grams = true,
                false => pairs += (count * (count - 1)) as f32,
            }
        }
        picker.gram_agrees = pairs / (grams * grams);
        Ok(picker)
    }

    #[inline(always)]
    fn place_and_tag(&self, bytes: &[u8], offset: usize) -> (usize, u16) {
        let hash = GramHash::new(GRAM, self.ignored_bits).at(bytes, offset);
        (place_of(hash, self.counters.len()), (hash >> 32) as u16)
    }

    /// How often the gram at an offset of these bytes is in the sample.
    #[inline(always)]
    pub(super) fn count(&self, bytes: &[u8], offset: usize) -> usize {
        let (place, tag) = self.place_and_tag(bytes, offset);
        usize::from(self.counters[place].1) * usize::from(self.counters[place].0 == tag)
    }

    /// Whether a gram with this count is common.
    #[inline(always)]
    pub(super) fn is_common(&self, count: usize) -> bool {
        count >= COMMON.max(self.sampled_pieces / COMMON)
    }

    /// Lists the rarity of each position in a `range` of a member, given that of each byte.
    #[inline(always)]
    pub(super) fn rarities(
        &self,
        member: &PatternView,
        range: Range<usize>,
        of_byte: &[u8; 256],
        rarities: &mut Rarities,
    ) {
        rarities.clear();
        rarities.extend(range.clone().map(|offset| {
            // Each further bit that a position ignores doubles the bytes that it takes.
            let lost = 8 * (member.ignored_at(offset) & !self.ignored_bits).count_ones() as u8;
            of_byte[usize::from(member.bytes[offset])].saturating_sub(lost)
        }));
        for first in 0..range.len().saturating_sub(GRAM - 1) {
            if let count @ 2.. = self.count(member.bytes, range.start + first) {
                let most = rarity_of(count as f32 / self.sampled_pieces as f32) as usize / GRAM;
                rarities[first..][..GRAM]
                    .iter_mut()
                    .for_each(|rarity| *rarity = most.min((*rarity).into()) as u8);
            }
        }
    }

    /// The offset in its member of a piece's rarest window of this `length`, or of its stretch if that is no longer.
    pub(super) fn rarest(&self, piece: &Piece, length: usize, of_byte: &[u8; 256]) -> usize {
        let (stretch, rarities) = (offsets(&piece.stretch), &mut Rarities::new());
        if stretch.len() <= length {
            return stretch.start;
        }
        self.rarities(
            &self.members.view(piece.rank),
            stretch.clone(),
            of_byte,
            rarities,
        );
        // `sum` is the rarity of a window minus that of the first window. Of equally rare windows, the first wins.
        let (mut sum, mut best) = (0, (0, 0));
        for (first, (&leaving, &entering)) in (1..).zip(rarities.iter().zip(&rarities[length..])) {
            sum += i32::from(entering) - i32::from(leaving);
            best = if sum > best.0 { (sum, first) } else { best };
        }
        stretch.start + choose(Choice::Window, best.1, stretch.len() - length + 1)
    }
}

fn ignored_by_hashes(members: &Members) -> u8 {
    let all = &members.ignored_bits;
    if !members.ignores_unicode_case() {
        return all.iter().fold(0, |union, &bits| {
            union | if Stretch::may_ignore(bits) { bits } else { 0 }
        });
    }
    // The bits in which the cases differ depend on the script. A bit that few positions ignore stays in the hashes,
    // and those positions are entered once for each expansion.
    let sample = || all.iter().step_by((all.len() / SAMPLED_POSITIONS) | 1);
    let is_common = |bit: &u8| {
        sample().filter(|&bits| bits & bit != 0).count() * COMMONLY_IGNORED > sample().len()
    };
    (0..8).map(|bit| 1 << bit).filter(is_common).sum()
}
