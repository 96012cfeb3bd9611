//! Picks the *stretch* of a piece: the part in which a filter's window may lie. The shortest stretch bounds the stride.
//!
//! A stretch must have few expansions, so wildcards end it. It also has no gram that is common among the members. For
//! links that begin with `https://www.example.org/wiki/`, a window with that prefix would hit at every link in the
//! text, and that costs more than a shorter stride does.
//!
//! The longest part that meets both conditions may still be the worst. In `00 00 00 00 00 00 ?? ?? 4D 5A 90` it is
//! padding, which may fill half of a file. So a stretch is valued by the rarity of its positions, and a position
//! within a repeat counts for nothing.

use super::pieces::{Piece, expansions_at, is_plain, offsets};
use super::windows::{GRAM, Rarities, WindowPicker};
use crate::model::pattern_view::PatternView;
use crate::model::rarity::RARITY;
use std::ops::Range;

/// The most expansions of a stretch, unless it is a single position.
const MOST_EXPANSIONS: usize = 16;

/// A repeat is padding if its period is at most `LONGEST_PERIOD`, and it covers at least two periods and at least
/// `SHORTEST_PADDING` bytes.
const LONGEST_PERIOD: usize = 8;
const SHORTEST_PADDING: usize = 5;

/// No byte counts as rarer than this, since the table of rarity tells little about the rarest.
const MOST_RARITY: u8 = 28;

/// Of the stretches that are at least this rare, the longest is best, since it allows the longest stride.
const RARE_ENOUGH: usize = 4 * MOST_RARITY as usize;

/// Narrows the stretches of the pieces, and sorts the pieces by [`Piece::shortest`].
pub(super) fn narrow(picker: &WindowPicker, pieces: &mut [Piece]) {
    let (of_byte, rarities) = (
        RARITY.map(|rarity| rarity.min(MOST_RARITY)),
        &mut Rarities::new(),
    );
    for of_member in pieces.chunk_by_mut(|a, b| a.rank == b.rank) {
        let (member, mut shortest) = (picker.members.view(of_member[0].rank), u16::MAX);
        for piece in &mut *of_member {
            let is_plain = is_plain(&member, offsets(&piece.range), picker.ignored_bits);
            if picker.has_common_grams || !is_plain {
                picker.rarities(&member, offsets(&piece.range), &of_byte, rarities);
                discount_padding(&member.bytes[offsets(&piece.range)], rarities);
                let stretch = best_stretch(picker, &member, &piece.range, rarities);
                // A plain piece gets a stretch shorter than a gram only if all its grams are common. So few bytes are
                // no rarer than the whole piece, which is then kept.
                if stretch.len() >= GRAM || !is_plain {
                    piece.stretch = stretch;
                }
            }
            shortest = shortest.min(piece.stretch.len() as u16);
        }
        of_member
            .iter_mut()
            .for_each(|piece| piece.shortest = shortest);
    }
    pieces.sort_unstable_by_key(|piece| piece.shortest);
}

fn discount_padding(bytes: &[u8], rarities: &mut [u8]) {
    for period in 1..=LONGEST_PERIOD.min(bytes.len() / 2) {
        let mut first = 0;
        for end in period..=bytes.len() {
            if bytes.get(end) != Some(&bytes[end - period]) {
                if end - first >= SHORTEST_PADDING.max(2 * period) {
                    rarities[first..end].fill(0);
                }
                first = end + 1 - period;
            }
        }
    }
}

/// The rarest stretch of a `range`, and of equally rare ones the longest.
fn best_stretch(
    picker: &WindowPicker,
    member: &PatternView,
    range: &Range<u16>,
    rarities: &[u8],
) -> Range<u16> {
    // An empty class has no expansion. It is counted as one so that the product can be divided by it.
    let count = |offset: u16| {
        expansions_at(member, offset.into(), picker.ignored_bits)
            .take(MOST_EXPANSIONS + 1)
            .count()
            .max(1)
    };
    let rarity = |offset: u16| usize::from(rarities[usize::from(offset - range.start)]);
    let (mut best, mut most) = (range.start..range.start + 1, (0, 0));
    let (mut first, mut expansions, mut sum) = (range.start, 1, 0);
    for last in range.clone() {
        (expansions, sum) = (expansions * count(last), sum + rarity(last));
        let ends_common_gram = |first: u16| {
            usize::from(last + 1 - first) >= GRAM
                && picker.is_common(picker.count(member.bytes, usize::from(last) + 1 - GRAM))
        };
        while expansions > MOST_EXPANSIONS || ends_common_gram(first) {
            (expansions, sum, first) = (expansions / count(first), sum - rarity(first), first + 1);
        }
        let merit = (sum.min(RARE_ENOUGH), last + 1 - first);
        if merit > most {
            (best, most) = (first..last + 1, merit);
        }
    }
    best
}
