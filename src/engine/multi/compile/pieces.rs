//! The parts of the members that the filters look for.
//!
//! A member that allows k mismatches is cut into k + 1 pieces, since one of them must then occur exactly. Any other
//! member is one piece. A filter that hashes bytes needs each *expansion* of a piece's classes: `GRT` has the two
//! expansions `GAT` and `GGT`.

use crate::engine::multi::members::Members;
use crate::model::limits::MOST_CLASSES;
use crate::model::pattern_view::PatternView;
use crate::util::alloc::{try_filled, try_with_capacity};
use crate::util::error::Error;
use std::ops::Range;

/// Pieces cover at most this many of a member's first bytes, since a filter has to read that far past each batch. A
/// member with mismatches is never longer, so its pieces cover all of it.
pub(super) const LONGEST_PIECE: usize = MOST_CLASSES;

#[derive(Clone)]
pub(super) struct Piece {
    pub(super) rank: u32,
    /// Its offsets in the member.
    pub(super) range: Range<u16>,
    /// The part of it that has few expansions, and in which its window is chosen.
    pub(super) stretch: Range<u16>,
    /// The length of the shortest stretch among the pieces of the same member. Groups are formed by this length, so
    /// that all pieces of a member are in one group.
    pub(super) shortest: u16,
}

/// Widens a range so that it can index a slice.
pub(super) fn offsets(range: &Range<u16>) -> Range<usize> {
    range.start.into()..range.end.into()
}

/// The pieces of all members, with each stretch set to the whole piece. Of duplicate literals only the first has a
/// piece, since the others are in its chain.
pub(super) fn of(members: &Members) -> Result<Vec<Piece>, Error> {
    let mut is_duplicate = try_filled(false, members.len())?;
    for member in members.by_rank() {
        if let Some(next) = members.by_rank().get(member.next as usize) {
            is_duplicate[member.next as usize] |= next.length == member.length;
        }
    }
    let count_of = |rank| members.view(rank).mismatches + 1;
    let mut pieces = try_with_capacity((0..members.len() as u32).map(count_of).sum())?;
    // The ranks go from the longest member to the shortest, so this order leaves little to sort later.
    for rank in (0..members.len() as u32)
        .rev()
        .filter(|&rank| !is_duplicate[rank as usize])
    {
        let (length, count) = (
            (members[rank].length as usize).min(LONGEST_PIECE),
            count_of(rank),
        );
        let cut = |piece: usize| (length * piece / count) as u16;
        pieces.extend((0..count).map(|piece| Piece {
            rank,
            range: cut(piece)..cut(piece + 1),
            stretch: cut(piece)..cut(piece + 1),
            shortest: 0,
        }));
    }
    Ok(pieces)
}

/// The distinct bytes that a position accepts, after the `ignored_bits` have been set in each.
pub(super) fn expansions_at(
    member: &PatternView,
    offset: usize,
    ignored_bits: u8,
) -> impl Iterator<Item = u8> {
    let mut seen = [0u64; 4];
    member
        .bytes_at(offset)
        .map(move |byte| byte | ignored_bits)
        .filter(move |&byte| {
            let (word, bit) = (&mut seen[usize::from(byte / 64)], 1 << (byte % 64));
            std::mem::replace(word, *word | bit) & bit == 0
        })
}

/// Whether each of these positions has one expansion.
#[inline(always)]
pub(super) fn is_plain(member: &PatternView, range: Range<usize>, ignored_bits: u8) -> bool {
    let of_positions = member.ignored_bits.get(range).unwrap_or_default();
    of_positions.iter().fold(0, |all, bits| all | bits) & !ignored_bits == 0
}
