//! Cuts the members into pieces, and picks the stretch of each that a prefilter looks for.
//!
//! A stretch has few spellings, so wildcards end it. The longest is often the worst: in
//! `00 00 00 00 00 00 00 00 ?? ?? 4D 5A 90`, it is padding, which half of a file may be. So positions count only
//! if they are no part of a repeat, nor of a gram that many members have.

use super::gram_counts::GramCounts;
use super::pieces::{Piece, expansions_at, is_plain, offsets};
use crate::engine::multi::members::Members;
use crate::engine::multi::search::batch::FARTHEST_PROBE;
use crate::kernels::multi::gram_hash::GramHash;
use crate::model::pattern_view::PatternView;
use crate::model::rarity::RARITY;
use crate::util::alloc::{try_filled, try_with_capacity};
use crate::util::error::Error;
use std::ops::Range;

/// A gram with classes in it is entered once for each way to spell it. A stretch has at most this
/// many spellings, unless it is a single position.
const MOST_EXPANSIONS: usize = 16;

/// Padding is a repeat of a period up to the first, over at least twice that and at least the second.
const LONGEST_PERIOD: usize = 8;
const SHORTEST_PADDING: usize = 5;

/// A gram of this length is shared if it is this share of all the members' grams, besides its own.
const SHARED_GRAM: usize = 6;
const SHARED: f32 = 1.0 / 200.0;

/// Rarer bytes are worth no more than this, since the table tells little about those.
const MOST_WORTH: u8 = 28;

/// Of stretches that are worth this much, the longest is best, since it allows the longest stride.
const ENOUGH_WORTH: usize = 4 * MOST_WORTH as usize;

/// The pieces of all members, the [`Piece::shortest`] first. Of duplicates, only the first has any,
/// since the others are in its chain.
pub(super) fn pieces_of(members: &Members, ignored_in_grams: u8) -> Result<Vec<Piece>, Error> {
    let mut is_duplicate = try_filled(false, members.len())?;
    for member in members.by_rank() {
        if let Some(next) = members.by_rank().get(member.next as usize) {
            is_duplicate[member.next as usize] |= next.length == member.length;
        }
    }
    let count_of = |rank| members.mismatches_of(rank) + 1;
    let mut pieces = try_with_capacity((0..members.len() as u32).map(count_of).sum())?;
    // The ranks go from the longest member to the shortest, so this leaves little to sort.
    for rank in (0..members.len() as u32).rev() {
        if is_duplicate[rank as usize] {
            continue;
        }
        let (member, count) = (members.view(rank), count_of(rank));
        let cut = |piece: usize| (member.bytes.len().min(FARTHEST_PROBE) * piece / count) as u16;
        for range in (0..count).map(|piece| cut(piece)..cut(piece + 1)) {
            pieces.push(Piece {
                rank,
                stretch: range.clone(),
                shortest: 0,
                range,
            });
        }
    }
    choose_stretches(members, &mut pieces, ignored_in_grams)?;
    for of_member in pieces.chunk_by_mut(|a, b| a.rank == b.rank) {
        let shortest = of_member
            .iter()
            .map(|piece| piece.stretch.len() as u16)
            .min();
        (of_member.iter_mut()).for_each(|piece| piece.shortest = shortest.unwrap_or(0));
    }
    pieces.sort_unstable_by_key(|piece| piece.shortest);
    Ok(pieces)
}

/// Narrows the stretches of the pieces that have positions with several spellings.
fn choose_stretches(
    members: &Members,
    pieces: &mut [Piece],
    ignored_in_grams: u8,
) -> Result<(), Error> {
    let has_choice = |piece: &Piece| {
        !is_plain(
            &members.view(piece.rank),
            offsets(&piece.range),
            ignored_in_grams,
        )
    };
    if members.ignored_bits.is_empty() || !pieces.iter().any(has_choice) {
        return Ok(());
    }
    let hash = GramHash::new(SHARED_GRAM, ignored_in_grams);
    let (counts, mut worth) = (
        GramCounts::new(members, pieces, hash)?,
        try_with_capacity(FARTHEST_PROBE)?,
    );
    for piece in pieces.iter_mut().filter(|piece| has_choice(piece)) {
        let member = members.view(piece.rank);
        let bytes = &member.bytes[offsets(&piece.range)];
        worth.clear();
        worth.extend(
            bytes
                .iter()
                .map(|&byte| RARITY[usize::from(byte)].min(MOST_WORTH)),
        );
        discount_padding(bytes, &mut worth);
        for first in 0..(bytes.len() + 1).saturating_sub(SHARED_GRAM) {
            if counts.share(hash.at(bytes, first)) > SHARED {
                worth[first..first + SHARED_GRAM].fill(0);
            }
        }
        piece.stretch = best_stretch(&member, &piece.range, &worth, ignored_in_grams);
    }
    Ok(())
}

fn discount_padding(bytes: &[u8], worth: &mut [u8]) {
    for period in 1..=LONGEST_PERIOD.min(bytes.len() / 2) {
        let mut first = 0;
        for end in period..=bytes.len() {
            if bytes.get(end) != Some(&bytes[end - period]) {
                if end - first >= SHORTEST_PADDING.max(2 * period) {
                    worth[first..end].fill(0);
                }
                first = end + 1 - period;
            }
        }
    }
}

/// The stretch of a `range` whose positions have the most `worth`, and of those the longest.
fn best_stretch(
    member: &PatternView,
    range: &Range<u16>,
    worth: &[u8],
    ignored_in_grams: u8,
) -> Range<u16> {
    // An empty class has no spelling, and is counted as one so that it can be divided by.
    let count = |offset: u16| {
        1.max(
            expansions_at(member, offset.into(), ignored_in_grams)
                .take(MOST_EXPANSIONS + 1)
                .count(),
        )
    };
    let worth = |offset: u16| usize::from(worth[usize::from(offset - range.start)]);
    let (mut best, mut most) = (range.start..range.start + 1, (0, 0));
    let (mut first, mut expansions, mut sum) = (range.start, 1, 0);
    for last in range.clone() {
        (expansions, sum) = (expansions * count(last), sum + worth(last));
        while expansions > MOST_EXPANSIONS {
            (expansions, sum, first) = (expansions / count(first), sum - worth(first), first + 1);
        }
        let merit = (sum.min(ENOUGH_WORTH), last + 1 - first);
        if merit > most {
            (best, most) = (first..last + 1, merit);
        }
    }
    best
}
