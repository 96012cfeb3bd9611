//! A *group* is the members that one pass over the text finds. It has their filter, and the tables that lead from a
//! hit of that filter to the members which may occur there.
//!
//! A hit names a *slot*: with Teddy it is the bucket, and otherwise the hash of the window's bytes. A slot has an
//! *entry* for each member that may have caused the hit.

use crate::kernels::multi::gram_filter::GramFilter;
use crate::kernels::multi::gram_hash::GramHash;
use crate::kernels::multi::shift_or::{BUCKETS, ShiftOr};
use crate::kernels::multi::teddy::Teddy;
use crate::tuning::choices::Method;
use crate::util::alloc::heap_bytes;
use std::ops::RangeInclusive;

/// The value in `firsts` of a slot that has no entries.
pub(super) const NO_ENTRY: u32 = u32::MAX;

#[expect(clippy::large_enum_variant, reason = "a box could not fail softly")]
pub(super) enum Filter {
    Teddy(Teddy),
    /// With the hash of each bucket, which covers as many bytes as its shortest window has.
    ShiftOr(ShiftOr, [GramHash; BUCKETS]),
    /// With the hash of a whole window.
    Grams(GramFilter, GramHash),
}

#[derive(Clone, Copy, Default)]
pub(super) struct Entry {
    /// Eight bytes of the member, or all of a shorter one. They reject most false hits.
    pub(super) word: u64,
    /// The bits that are ignored when `word` is compared. They are set in `word`.
    pub(super) ignored_bits: u64,
    /// The member's rank, and the two flags below. The flags take the top two bits, which no rank uses.
    pub(super) rank_and_flags: u32,
    /// The offsets of the window and of `word` in the member.
    pub(super) window_offset: u16,
    pub(super) word_offset: u16,
}

impl Entry {
    /// This is set unless the entry is the last of its slot.
    pub(super) const HAS_NEXT: u32 = 1 << 31;
    /// This is set if the word is the whole member, so that nothing is left to compare.
    pub(super) const IS_WHOLE: u32 = 1 << 30;
    pub(super) const RANK: u32 = Self::IS_WHOLE - 1;
}

pub(super) struct Group {
    pub(super) filter: Filter,
    /// The first entry of each slot.
    pub(super) firsts: Vec<u32>,
    /// The entries of one slot after another.
    pub(super) entries: Vec<Entry>,
    /// The least and the greatest offset of a window in its member.
    pub(super) window_offsets: RangeInclusive<usize>,
    /// What its filter is expected to cost for each byte of text, without the hits.
    pub(super) cost: f32,
}

impl Group {
    pub(super) fn heap_bytes(&self) -> usize {
        let of_filter = match &self.filter {
            Filter::Teddy(_) => 0,
            Filter::ShiftOr(filter, _) => filter.heap_bytes(),
            Filter::Grams(filter, _) => filter.heap_bytes(),
        };
        of_filter + heap_bytes(&self.firsts) + heap_bytes(&self.entries)
    }

    pub(super) fn method(&self) -> Method {
        match self.filter {
            Filter::Teddy(_) => Method::Teddy,
            Filter::ShiftOr(..) => Method::ShiftOr,
            Filter::Grams(..) => Method::Grams,
        }
    }
}

/// The group that has all members, if there is just one.
pub(super) fn only_group(groups: &[Group]) -> Option<&Group> {
    groups.first().filter(|_| groups.len() == 1)
}
