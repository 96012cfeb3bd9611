//! The parts of the members that the prefilters look for.

use crate::engine::multi::members::Members;
use crate::engine::multi::search::batch::FARTHEST_PROBE;
use crate::kernels::single::fingerprints::Stretch;
use crate::model::spelling::Spelling;
use crate::util::alloc::{try_filled, try_with_capacity};
use crate::util::error::Error;
use std::ops::Range;

/// A gram with classes in it is entered once for each way to spell it. A stretch has at most this
/// many spellings, unless it is a single position.
const MOST_SPELLINGS: usize = 16;

/// A part of a member. Wherever the member occurs, one of its pieces does without a mismatch: it has
/// one piece more than it allows mismatches.
#[derive(Clone)]
pub(super) struct Piece {
    pub(super) rank: u32,
    /// Its offsets in the member.
    pub(super) range: Range<u16>,
    /// The longest part of it that has few spellings, which grams are taken from.
    pub(super) stretch: Range<u16>,
}

/// The offsets of a range, as they are used to index.
pub(super) fn offsets(range: &Range<u16>) -> Range<usize> {
    range.start.into()..range.end.into()
}

/// The bits that are set in each byte before it is hashed, so that one gram stands for both cases.
pub(super) fn ignored_in_grams(members: &Members) -> u8 {
    let fit = |&bits: &u8| if Stretch::may_ignore(bits) { bits } else { 0 };
    (members.ignored_bits.iter().map(fit)).fold(0, |all, bits| all | bits)
}

/// The pieces of all members, the shortest stretch first. Of duplicates, only the first has any,
/// since the others are in its chain.
pub(super) fn of(members: &Members, ignored_in_grams: u8) -> Result<Vec<Piece>, Error> {
    let mut is_duplicate = try_filled(false, members.len())?;
    for member in members.by_rank() {
        if let Some(next) = members.by_rank().get(member.next as usize) {
            is_duplicate[member.next as usize] |= next.length == member.length;
        }
    }
    let pieces_of = |rank| members.mismatches_of(rank) + 1;
    let mut pieces = try_with_capacity((0..members.len() as u32).map(pieces_of).sum())?;
    // The ranks go from the longest member to the shortest, so this leaves little to sort.
    for rank in (0..members.len() as u32).rev() {
        if is_duplicate[rank as usize] {
            continue;
        }
        let (member, count) = (members.spelling(rank), pieces_of(rank));
        let cut = |piece: usize| (member.bytes.len().min(FARTHEST_PROBE) * piece / count) as u16;
        for range in (0..count).map(|piece| cut(piece)..cut(piece + 1)) {
            pieces.push(Piece {
                rank,
                stretch: longest_stretch(&member, &range, ignored_in_grams),
                range,
            });
        }
    }
    pieces.sort_unstable_by_key(|piece| piece.stretch.len());
    Ok(pieces)
}

/// The different bytes that a position has in a gram.
pub(super) fn spellings_at(
    member: &Spelling,
    offset: usize,
    ignored_in_grams: u8,
) -> impl Iterator<Item = u8> {
    let mut seen = [0u64; 4];
    let spellings = member
        .bytes_at(offset)
        .map(move |byte| byte | ignored_in_grams);
    spellings.filter(move |&byte| {
        let (word, bit) = (&mut seen[usize::from(byte / 64)], 1 << (byte % 64));
        std::mem::replace(word, *word | bit) & bit == 0
    })
}

/// Whether each of these positions has one spelling in a gram.
#[inline(always)]
pub(super) fn is_plain(member: &Spelling, range: Range<usize>, ignored_in_grams: u8) -> bool {
    let ignored_bits = member.ignored_bits.get(range).unwrap_or_default();
    ignored_bits.iter().fold(0, |all, bits| all | bits) & !ignored_in_grams == 0
}

fn longest_stretch(member: &Spelling, range: &Range<u16>, ignored_in_grams: u8) -> Range<u16> {
    if is_plain(member, offsets(range), ignored_in_grams) {
        return range.clone();
    }
    // An empty class has no spelling, and is counted as one so that it can be divided by.
    let count = |offset: u16| 1.max(spellings_at(member, offset.into(), ignored_in_grams).count());
    let (mut longest, mut first, mut spellings) = (range.start..range.start + 1, range.start, 1);
    for last in range.clone() {
        spellings *= count(last);
        while spellings > MOST_SPELLINGS {
            (spellings, first) = (spellings / count(first), first + 1);
        }
        if (first..last + 1).len() > longest.len() {
            longest = first..last + 1;
        }
    }
    longest
}
