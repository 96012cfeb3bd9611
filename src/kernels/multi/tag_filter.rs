//! The gram filter for a stride of 1, where a vector can test one more byte at next to no cost.
//!
//! The gram is as long as the shortest pattern, and so short that the text is full of the others'
//! grams. So each byte of the table has eight *tags*, for what may follow the gram: a byte's low
//! three bits pick its tag. With grams of 3 bytes:
//!
//! ```text
//! pattern    gram   tags                  "cat," passes   "thin" passes   "this" passes
//! cat        cat    all                   yes
//! think      thi    6, for n (6E)                         yes             no: s (73) has tag 3
//! ```
//!
//! A plain loop copies each probe's byte of the table to an array. Vectors then compare that with
//! the tags of the text.

use super::gram_hash::GramHash;
use super::probes::{Hits, MOST_PROBES, list_hits};
use crate::kernels::blocks::{BLOCK, Block};
use crate::kernels::list::List;
use crate::simd::{Entries, Isa, LookUp, with_simd, word_at};
use crate::util::alloc::{heap_bytes, try_filled};
use crate::util::error::Error;
use crate::util::work::{Work, count_work};
use std::ops::Range;

/// The probes between two branches.
const ROUND: usize = 8;

/// The tag of each low nibble.
const TAGS: Entries = {
    let (mut tags, mut index) = ([0; _], 0);
    while index < tags.len() {
        (tags[index], index) = (tag_of(index as u8), index + 1);
    }
    tags
};

#[inline(always)]
pub(crate) const fn tag_of(byte: u8) -> u8 {
    1 << (byte % 8)
}

/// The tags that each probe allows.
type Allowed = List<u8, MOST_PROBES>;

pub(crate) struct TagFilter {
    hash: GramHash,
    table: Vec<u8>,
    /// A hash shifted right by this is its index in the table.
    shift: u32,
}

impl TagFilter {
    /// An empty filter for grams of up to eight bytes, with a table of `2^bits` bytes.
    pub(crate) fn new(hash: GramHash, bits: u32) -> Result<Self, Error> {
        assert!(!hash.is_long() && (1..usize::BITS).contains(&bits));
        Ok(Self {
            hash,
            table: try_filled(0, 1 << bits)?,
            shift: u64::BITS - bits,
        })
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        heap_bytes(&self.table)
    }

    pub(crate) fn insert(&mut self, hash: u64, tags: u8) {
        self.table[(hash >> self.shift) as usize] |= tags;
    }

    /// Lists the `probes` of the text that pass. The text counts as followed by zeros.
    #[inline(never)]
    pub(crate) fn probe(&self, isa: Isa, text: &[u8], probes: Range<usize>, hits: &mut Hits) {
        let (text, mut allowed) = (&text[probes.start..], Allowed::new());
        count_work(Work::Tags, probes.len());
        match self.hash.ignored_bits {
            0 => self.look_up::<false>(isa, text, probes.len(), &mut allowed),
            _ => self.look_up::<true>(isa, text, probes.len(), &mut allowed),
        }
        let following = text.get(self.hash.gram..).unwrap_or_default();
        with_simd!(isa, simd => list_allowed(simd, &allowed, following, hits));
    }

    /// Makes `allowed` the table's bytes for the first `count` probes.
    #[inline(always)]
    fn look_up<const MASKED: bool>(
        &self,
        isa: Isa,
        text: &[u8],
        count: usize,
        allowed: &mut Allowed,
    ) {
        isa.enter_scalar(
            (self, text, (count, allowed)),
            #[inline(always)]
            |filter, text, (count, allowed)| {
                let (table, shift, mut hash) = (&filter.table[..], filter.shift, filter.hash);
                if !MASKED {
                    hash.ignored_bits = 0;
                }
                // SAFETY: the shift leaves an index in the table.
                let tags = |word| unsafe {
                    *table.get_unchecked((hash.of_words(false, |_| word) >> shift) as usize)
                };
                let room = &mut allowed.room()[..count];
                let whole = count.min(text.len().saturating_sub(7));
                let (rounds, rest) = room[..whole].as_chunks_mut::<ROUND>();
                for (first, round) in (0..).step_by(ROUND).zip(rounds) {
                    for (index, item) in round.iter_mut().enumerate() {
                        // SAFETY: eight bytes remain at a probe below `whole`. The store is volatile
                        // because the compiler would gather plain ones into a vector, slowly.
                        unsafe {
                            let word = u64::from_le_bytes(*text.as_ptr().add(first + index).cast());
                            item.as_mut_ptr().write_volatile(tags(word));
                        }
                    }
                }
                for (probe, item) in (whole - rest.len()..).zip(rest) {
                    item.write(tags(word_at(text, probe)));
                }
                // The rest all read the end of the text's last word.
                let mut word = match whole.checked_sub(1) {
                    Some(last) => word_at(text, last) >> 8,
                    None => word_at(text, 0),
                };
                for item in &mut room[whole..] {
                    item.write(tags(word));
                    word >>= 8;
                }
                // SAFETY: the three loops have written a byte for each probe.
                unsafe { allowed.set_len(count) };
            },
        );
    }
}

/// Lists the probes that allow the tag of the byte which follows their gram.
#[inline(always)]
fn list_allowed<S: LookUp>(simd: S, allowed: &[u8], following: &[u8], hits: &mut Hits) {
    simd.enter_with(
        (allowed, following, hits),
        #[inline(always)]
        move |allowed: &[u8], following: &[u8], hits| {
            let (tags, mut blocks) = (simd.look_up_table(&TAGS), List::new());
            let last = allowed.len().min(following.len()).checked_sub(S::LANES);
            let in_vectors = last.map_or(0, |last| last + S::LANES);
            let passes = {
                #[inline(always)]
                |from: usize| {
                    // SAFETY: each call is for a vector that ends within `in_vectors`.
                    let (allowed, bytes) = unsafe {
                        (
                            simd.load(allowed.as_ptr().add(from)),
                            simd.load(following.as_ptr().add(from)),
                        )
                    };
                    simd.equal(simd.or(allowed, simd.look_up(tags, bytes)), allowed)
                }
            };
            blocks.refill((0..allowed.len()).step_by(BLOCK).map(
                #[inline(always)]
                |base| {
                    if base + BLOCK <= in_vectors {
                        let mask = simd.block_mask(
                            #[inline(always)]
                            |at| passes(base + at),
                        );
                        return (mask != 0, Block { base, mask });
                    }
                    let (mut mask, mut at, end) = (0, base, allowed.len().min(base + BLOCK));
                    while at < end.min(in_vectors) {
                        // The last vector is moved back to end with the shorter slice.
                        let from = at.min(in_vectors - S::LANES);
                        mask |= simd.mask(passes(from)) >> (at - from) << (at - base);
                        at = from + S::LANES;
                    }
                    for (probe, allowed) in allowed[..end].iter().enumerate().skip(at) {
                        let tag = tag_of(following.get(probe).copied().unwrap_or(0));
                        mask |= u64::from(allowed & tag != 0) << (probe - base);
                    }
                    (mask != 0, Block { base, mask })
                },
            ));
            list_hits(&blocks, hits);
        },
    );
}
