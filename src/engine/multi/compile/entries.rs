//! Makes the entries of a group, and sorts them into their slots.

use super::pieces::{Piece, offsets};
use crate::engine::multi::group::{Entry, Filter, Group, NO_ENTRY};
use crate::engine::multi::members::Members;
use crate::model::pattern_view::PatternView;
use crate::simd::word_at;
use crate::util::alloc::try_filled;
use crate::util::error::Error;
use std::{cmp::Ordering, ops::Range};

/// The bytes in an entry's word.
const WORD: usize = size_of::<u64>();

/// The bytes of the word that the prefilter has seen too. They turn down a hit by chance, and the
/// others tell apart the members that share a gram.
const OVERLAP: usize = 2;

/// The entry for a piece whose positions `probed` the prefilter has seen. `front_to_back` says how
/// common the piece's front is beside its back, and the word goes to the rarer side if it can.
#[inline(always)]
pub(super) fn entry(
    member: &PatternView,
    piece: &Piece,
    probed: Range<usize>,
    front_to_back: Ordering,
) -> Entry {
    let range = offsets(&piece.range);
    let (before, after) = (
        probed.start - range.start,
        range.end.saturating_sub(probed.end),
    );
    let goes_after = match front_to_back {
        Ordering::Less => before == 0,
        Ordering::Equal => after >= before.min(WORD - OVERLAP),
        Ordering::Greater => after > 0,
    };
    let wanted = match goes_after {
        true => probed.end.saturating_sub(OVERLAP),
        false => (probed.start + OVERLAP).saturating_sub(WORD),
    };
    let word_offset = wanted.min(range.end.saturating_sub(WORD)).max(range.start);
    let past_the_end = u64::MAX.unbounded_shl(8 * (range.end - word_offset).min(WORD) as u32);
    let ignored_bits = match member.ignored_bits {
        [] => past_the_end,
        bits => word_at(bits, word_offset) | past_the_end,
    };
    Entry {
        word: word_at(member.bytes, word_offset) | past_the_end,
        ignored_bits,
        rank_and_flags: piece.rank,
        probe_offset: probed.start as u16,
        word_offset: word_offset as u16,
    }
}

/// A counting sort of entries by slot: [`Self::count`] each, [`Self::make_room`], and [`Self::put`]
/// each.
pub(super) struct Slots {
    /// First the number of entries in each slot, then where those that are yet to be put end.
    ends: Vec<u32>,
    entries: Vec<Entry>,
    lowest_probe: usize,
    highest_probe: usize,
}

impl Slots {
    pub(super) fn new(slots: usize) -> Result<Self, Error> {
        Ok(Self {
            ends: try_filled(0, slots)?,
            entries: Vec::new(),
            lowest_probe: usize::MAX,
            highest_probe: 0,
        })
    }

    #[inline(always)]
    pub(super) fn count(&mut self, slot: usize) {
        self.ends[slot] += 1;
    }

    pub(super) fn make_room(&mut self) -> Result<(), Error> {
        let mut total = 0;
        for end in &mut self.ends {
            total += *end;
            *end = total;
        }
        self.entries = try_filled(Entry::default(), total as usize)?;
        Ok(())
    }

    #[inline(always)]
    pub(super) fn put(&mut self, slot: usize, mut entry: Entry) {
        self.lowest_probe = self.lowest_probe.min(entry.probe_offset.into());
        self.highest_probe = self.highest_probe.max(entry.probe_offset.into());
        entry.rank_and_flags |= Entry::HAS_NEXT;
        self.ends[slot] -= 1;
        self.entries[self.ends[slot] as usize] = entry;
    }

    /// The group, whose members each have at least `reach` bytes from their probes on.
    pub(super) fn finish(
        self,
        filter: Filter,
        reach: usize,
        cost: f32,
        members: &Members,
    ) -> Group {
        let (mut firsts, mut entries) = (self.ends, self.entries);
        let mut end = entries.len() as u32;
        for first in firsts.iter_mut().rev() {
            // An empty slot clears the flag of the last entry of an earlier slot, as that would.
            if let Some(last) = entries.get_mut((end as usize).wrapping_sub(1)) {
                last.rank_and_flags &= !Entry::HAS_NEXT;
            }
            let is_empty = *first == end;
            end = *first;
            *first = if is_empty { NO_ENTRY } else { end };
        }
        for entry in entries.iter_mut().filter(|entry| entry.word_offset == 0) {
            if members[entry.rank()].length as usize <= WORD
                && members.is_masked_literal(entry.rank())
            {
                entry.rank_and_flags |= Entry::IS_WHOLE;
            }
        }
        Group {
            filter,
            firsts,
            entries,
            probe_offsets: self.lowest_probe..=self.highest_probe,
            reach,
            cost,
        }
    }
}

/// The bits in the number of a slot. Spare slots keep other members out of a hit's slot, but in
/// a large set they would take more memory than that is worth.
pub(super) fn slot_bits(entries: usize) -> u32 {
    const SMALL_SET: usize = 16 << 10;
    let slots = entries.max(SMALL_SET.min(4 * entries));
    slots.max(2).next_power_of_two().ilog2()
}
