//! Makes the entries of a group, and sorts them into their slots.
//!
//! An entry has eight bytes of a member, mostly from outside its window, so one comparison rejects most false hits.

use super::context::Context;
use super::pieces::{Piece, offsets};
use crate::engine::multi::group::{Entry, Filter, Group, NO_ENTRY};
use crate::kernels::multi::gram_hash::place_of;
use crate::kernels::multi::teddy::MOST_BUCKETS;
use crate::simd::word_at;
use crate::util::alloc::try_filled;
use crate::util::error::Error;
use std::ops::Range;

/// The bytes in an entry's word.
const WORD: usize = size_of::<u64>();

/// How many bytes of the word lie in the window. They reject hits that are hash collisions, and the other bytes tell
/// apart members with the same window.
const OVERLAP: usize = 2;

/// Extra slots make collisions rare. A large set gets only two for each entry, to save memory.
const SLOTS_PER_ENTRY: usize = 8;
const MOST_EXTRA_SLOTS: usize = 32 << 10;

/// The entry for a piece with this `window`.
#[inline(always)]
pub(super) fn entry(cx: &Context, piece: &Piece, window: Range<usize>) -> Entry {
    let (member, range) = (cx.members.view(piece.rank), offsets(&piece.range));
    let (before, after) = (
        window.start - range.start,
        range.end.saturating_sub(window.end),
    );
    let wanted = match after >= before.min(WORD - OVERLAP) {
        true => window.end.saturating_sub(OVERLAP),
        false => (window.start + OVERLAP).saturating_sub(WORD),
    };
    let word_offset = wanted.min(range.end.saturating_sub(WORD)).max(range.start);
    let past_the_end = u64::MAX.unbounded_shl(8 * (range.end - word_offset).min(WORD) as u32);
    let is_whole = member.bytes.len() <= WORD && cx.members.has_only_masks(piece.rank);
    Entry {
        word: word_at(member.bytes, word_offset) | past_the_end,
        ignored_bits: word_at(member.ignored_bits, word_offset) | past_the_end,
        rank_and_flags: piece.rank | if is_whole { Entry::IS_WHOLE } else { 0 },
        window_offset: window.start as u16,
        word_offset: word_offset as u16,
    }
}

/// The group with these entries. Each comes with a key, which for Teddy is its bucket and otherwise the hash of its
/// window. A counting sort puts it in the slot of that key.
pub(super) fn group(filter: Filter, keyed: &[(u64, Entry)], cost: f32) -> Result<Group, Error> {
    let extra = MOST_EXTRA_SLOTS.min(SLOTS_PER_ENTRY * keyed.len());
    let is_teddy = matches!(filter, Filter::Teddy(_));
    let slots = MOST_BUCKETS.max(extra).max(2 * keyed.len());
    let slot_of = |key: u64| match is_teddy {
        true => key as usize,
        false => place_of(key, slots),
    };
    // Entries and slots are numbered in 32 bits. More entries would take 48 GiB.
    if keyed.len() >= i32::MAX as usize {
        return Err(Error::NoMemory);
    }
    // First this has the number of entries in each slot. Then it has where each slot ends, marked as not yet begun.
    const NOT_BEGUN: u32 = 1 << 31;
    let (mut firsts, mut total) = (try_filled(0u32, slots)?, 0);
    keyed.iter().for_each(|&(key, _)| firsts[slot_of(key)] += 1);
    for first in &mut firsts {
        total += *first;
        *first = if *first == 0 {
            NO_ENTRY
        } else {
            total | NOT_BEGUN
        };
    }
    let mut entries = try_filled(Entry::default(), keyed.len())?;
    let (mut nearest, mut farthest) = (usize::MAX, 0);
    // Each slot is filled from its end, so only the entry that is put in first has no next one.
    for &(key, mut entry) in keyed {
        let first = &mut firsts[slot_of(key)];
        entry.rank_and_flags |= Entry::HAS_NEXT * u32::from(*first & NOT_BEGUN == 0);
        *first = (*first & !NOT_BEGUN) - 1;
        entries[*first as usize] = entry;
        let offset = usize::from(entry.window_offset);
        (nearest, farthest) = (nearest.min(offset), farthest.max(offset));
    }
    Ok(Group {
        filter,
        firsts,
        entries,
        window_offsets: nearest.min(farthest)..=farthest,
        cost,
    })
}
