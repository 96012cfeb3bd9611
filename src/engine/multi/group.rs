//! Members that one pass over the text finds: their prefilter, and who may be behind each hit.

use crate::kernels::multi::gram_filter::GramFilter;
use crate::kernels::multi::gram_hash::GramHash;
use crate::kernels::multi::shift_or::{BUCKETS, ShiftOr};
use crate::kernels::multi::teddy::Teddy;
use crate::util::alloc::heap_bytes;
use std::ops::{Range, RangeInclusive};

/// A slot without entries has this as its first.
pub(super) const NO_ENTRY: u32 = u32::MAX;

pub(super) enum Filter {
    /// Each bucket is a slot.
    Teddy(Teddy),
    Grams(GramFilter, GramSlots),
    ShiftOr(ShiftOr, KeySlots),
}

/// How a hit of a filter for grams finds its slot.
#[derive(Clone, Copy)]
pub(super) struct GramSlots {
    pub(super) hash: GramHash,
    pub(super) stride: usize,
    /// A gram's slot is its hash, shifted right by this.
    pub(super) shift: u32,
}

/// How a bucket of shift-or finds its slot: by the *key*, which is as much of a factor as all in the bucket have.
pub(super) struct KeySlots {
    pub(super) hashes: [GramHash; BUCKETS],
    /// A key's slot is its hash, shifted right by this.
    pub(super) shift: u32,
}

/// A way for a member to cause a hit: one of its grams, or its factor in a bucket.
#[derive(Clone, Copy, Default)]
pub(super) struct Entry {
    /// Eight bytes of the member, or all of a shorter one. They turn most false hits down.
    pub(super) word: u64,
    /// The bits of `word` that do not count, which are set in it.
    pub(super) ignored_bits: u64,
    /// The member's rank, and the two flags below. No rank is so high.
    pub(super) rank_and_flags: u32,
    /// The offsets in the member of the probe and of `word`.
    pub(super) probe_offset: u16,
    pub(super) word_offset: u16,
}

impl Entry {
    /// This is set unless the entry is the last of its slot.
    pub(super) const HAS_NEXT: u32 = 1 << 31;
    /// This is set if the word is the whole member, so that nothing is left to compare.
    pub(super) const IS_WHOLE: u32 = 1 << 30;
    pub(super) const RANK: u32 = Self::IS_WHOLE - 1;

    #[inline(always)]
    pub(super) fn rank(&self) -> u32 {
        self.rank_and_flags & Self::RANK
    }

    #[inline(always)]
    pub(super) fn has_next(&self) -> bool {
        self.rank_and_flags & Self::HAS_NEXT != 0
    }
}

pub(super) struct Group {
    pub(super) filter: Filter,
    /// The first entry of each slot.
    pub(super) firsts: Vec<u32>,
    /// The entries of one slot after another.
    pub(super) entries: Vec<Entry>,
    /// The least and the greatest offset of a probe in its member.
    pub(super) probe_offsets: RangeInclusive<usize>,
    /// The fewest bytes that a member has from its probe on.
    pub(super) reach: usize,
    /// What its probes are expected to cost for each byte of text.
    pub(super) cost: f32,
}

impl Group {
    pub(super) fn heap_bytes(&self) -> usize {
        let of_filter = match &self.filter {
            Filter::Teddy(buckets) => buckets.heap_bytes(),
            Filter::Grams(filter, _) => filter.heap_bytes(),
            Filter::ShiftOr(filter, _) => filter.heap_bytes(),
        };
        of_filter + heap_bytes(&self.firsts) + heap_bytes(&self.entries)
    }

    /// The probes for the members that start among the first `starts` of a text.
    #[inline(always)]
    pub(super) fn probes(&self, text: &[u8], starts: usize) -> Range<usize> {
        let end = starts + self.probe_offsets.end();
        *self.probe_offsets.start()..end.min((text.len() + 1).saturating_sub(self.reach))
    }
}
