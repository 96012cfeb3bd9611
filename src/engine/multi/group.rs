//! Members that one pass over the text finds: their prefilter, and who may be behind each hit.

use crate::kernels::multi::buckets::Buckets;
use crate::kernels::multi::gram_filter::GramFilter;
use crate::kernels::multi::gram_hash::GramHash;
use crate::kernels::multi::probes::Hits;
use crate::kernels::multi::tag_filter::TagFilter;
use crate::simd::{Isa, with_simd};
use crate::util::alloc::heap_bytes;
use std::ops::RangeInclusive;

/// A slot without entries has this as its first.
pub(super) const NO_ENTRY: u32 = u32::MAX;

pub(super) enum Filter {
    /// Each bucket is a slot.
    Buckets(Buckets),
    Grams(GramFilter, GramSlots),
    Tags(TagFilter, GramSlots),
}

/// How a hit of a filter for grams finds its slot.
#[derive(Clone, Copy)]
pub(super) struct GramSlots {
    pub(super) hash: GramHash,
    pub(super) stride: usize,
    /// A gram's slot is its hash, shifted right by this.
    pub(super) shift: u32,
}

/// A way for a member to cause a hit: one of its grams, or its factor in a bucket.
#[derive(Clone, Copy, Default)]
pub(super) struct Entry {
    /// Eight bytes of the member, or all of a shorter one. They turn most false hits down.
    pub(super) word: u64,
    /// The bits of `word` that do not count, which are set in it.
    pub(super) ignored_bits: u64,
    /// The member's rank, and [`Self::HAS_NEXT`].
    pub(super) rank_and_flag: u32,
    /// The offsets in the member of the probe and of `word`.
    pub(super) probe_offset: u16,
    pub(super) word_offset: u16,
}

impl Entry {
    /// This is set unless the entry is the last of its slot. No rank is so high.
    pub(super) const HAS_NEXT: u32 = 1 << 31;

    #[inline(always)]
    pub(super) fn rank(&self) -> u32 {
        self.rank_and_flag & !Self::HAS_NEXT
    }

    #[inline(always)]
    pub(super) fn has_next(&self) -> bool {
        self.rank_and_flag & Self::HAS_NEXT != 0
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
    /// Whether each entry's word is its whole member, so that nothing is left to compare.
    pub(super) words_decide: bool,
    /// The fewest bytes that a member has from its probe on.
    pub(super) reach: usize,
}

impl Group {
    pub(super) fn heap_bytes(&self) -> usize {
        let of_filter = match &self.filter {
            Filter::Buckets(buckets) => buckets.heap_bytes(),
            Filter::Grams(filter, _) => filter.heap_bytes(),
            Filter::Tags(filter, _) => filter.heap_bytes(),
        };
        of_filter + heap_bytes(&self.firsts) + heap_bytes(&self.entries)
    }

    /// Lists the hits of the members that start among the first `starts` of a text, and perhaps of
    /// some others. Returns the offset of the first probe.
    #[inline(always)]
    pub(super) fn probe(&self, isa: Isa, text: &[u8], starts: usize, hits: &mut Hits) -> usize {
        let (first, end) = (
            *self.probe_offsets.start(),
            starts + self.probe_offsets.end(),
        );
        let probes = first..end.min((text.len() + 1).saturating_sub(self.reach));
        match &self.filter {
            _ if probes.is_empty() => hits.clear(),
            Filter::Buckets(buckets) => {
                with_simd!(isa, simd => buckets.probe(simd, text, probes, hits))
            }
            Filter::Grams(filter, _) => filter.probe(text, probes, hits),
            Filter::Tags(filter, _) => filter.probe(isa, text, probes, hits),
        }
        first
    }
}
