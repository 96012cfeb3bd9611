//! Compare bytes for several patterns at once: anchors by table lookup, as in Teddy.
//!
//! The patterns are spread over *buckets*, eight to a *bank*: one for each bit of a byte. Each
//! pattern gives a *factor*, which is a few consecutive positions. For each position, a table says which
//! buckets a byte of text rules out, by its low nibble. With `cat` in bucket 0 and `dog` in bucket 1:
//!
//! ```text
//! position    table entries that spare a bucket         "cot"   "dog"
//! 0           3 (c): bucket 0    4 (d): bucket 1        0       1
//! 1           1 (a): bucket 0    F (o): bucket 1        1       1
//! 2           4 (t): bucket 0    7 (g): bucket 1        0       1
//! spared by all                                         none    bucket 1
//! ```
//!
//! One shuffle looks up a vector of text for a bank, and all banks share the loads. The high nibble
//! is left out, which halves the work for each position and makes a letter's case irrelevant. A class
//! spares its bucket for each of its nibbles, and a pattern that is shorter than the factor spares it
//! for all. Only where patterns of one or two bytes would pass too often do the high nibbles get
//! tables too.

use super::probes::{Hits, list_hits};
use crate::kernels::blocks::{BLOCK, Block};
use crate::kernels::list::List;
use crate::simd::{CACHE_LINE, Entries, LookUp, PAGE, word_at};
use crate::util::alloc::{heap_bytes, try_filled};
use crate::util::bits::{Bits, low_bits};
use crate::util::error::Error;
use crate::util::work::{Work, count_work};
use std::ops::Range;

/// The buckets in a bank, and the most banks.
pub(crate) const BANK: usize = 8;
pub(crate) const MOST_BANKS: usize = 4;

/// The most tables in a bank.
pub(crate) const MOST_TABLES: usize = 8;

/// The longest text for [`Teddy::span_of_hits`].
pub(crate) const LONGEST_TINY_TEXT: usize = u128::BITS as usize;

/// What is looked up at each probe.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Factor {
    /// Its bytes, each of which has a table for its low nibble.
    pub(crate) bytes: usize,
    /// The tables of a bank. Those after the low nibbles' are for the high nibbles.
    pub(crate) tables: usize,
}

impl Factor {
    /// The factors for which there is a kernel.
    pub(crate) const OF_LOW_NIBBLES: [Self; 5] = [
        Self::low(3),
        Self::low(4),
        Self::low(5),
        Self::low(6),
        Self::low(MOST_TABLES),
    ];
    pub(crate) const OF_BOTH_NIBBLES: Self = Self {
        bytes: 3,
        tables: 6,
    };

    pub(crate) const OF_FRONTS: Self = Self::low(4);

    const fn low(bytes: usize) -> Self {
        let tables = bytes;
        Self { bytes, tables }
    }
}

/// For each table and nibble, the buckets of a bank that are ruled out.
type Bank = [Entries; MOST_TABLES];

pub(crate) struct Teddy {
    factor: Factor,
    /// The banks from the first cache line on that begins in here. A type of that alignment would be
    /// allocated by `posix_memalign`, which programs that replace `malloc` tend to overlook.
    banks: Vec<u8>,
    /// The same for all banks at once, to look at one probe.
    ruled_out: Vec<[u64; 16]>,
}

impl Teddy {
    /// So many `banks` of buckets with no patterns in them.
    pub(crate) fn new(banks: usize, factor: Factor) -> Result<Self, Error> {
        let has_kernel =
            Factor::OF_LOW_NIBBLES.contains(&factor) || factor == Factor::OF_BOTH_NIBBLES;
        assert!(has_kernel && (1..=MOST_BANKS).contains(&banks));
        Ok(Self {
            factor,
            banks: try_filled(u8::MAX, banks * size_of::<Bank>() + CACHE_LINE - 1)?,
            ruled_out: try_filled([u64::MAX; 16], factor.tables)?,
        })
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        heap_bytes(&self.banks) + heap_bytes(&self.ruled_out)
    }

    /// The offset of the first bank.
    #[inline(always)]
    fn padding(&self) -> usize {
        self.banks.as_ptr().addr().wrapping_neg() % CACHE_LINE
    }

    #[inline(always)]
    fn banks(&self) -> &[Bank] {
        self.banks[self.padding()..].as_chunks().0.as_chunks().0
    }

    /// Lets a bucket pass in a table for each nibble whose bit is set in `nibbles`.
    pub(crate) fn let_pass(&mut self, bucket: usize, table: usize, nibbles: u16) {
        let first =
            self.padding() + bucket / BANK * size_of::<Bank>() + table * size_of::<Entries>();
        for nibble in Bits(nibbles.into()) {
            for entries in self.banks[first..][..size_of::<Entries>()].chunks_mut(16) {
                entries[nibble] &= !(1 << (bucket % BANK));
            }
            self.ruled_out[table][nibble] &= !(1 << bucket);
        }
    }

    /// The buckets that eight bytes of text spare.
    #[inline(always)]
    pub(crate) fn passing_buckets(&self, mut word: u64) -> u64 {
        if self.factor == Factor::OF_BOTH_NIBBLES {
            let low_bits = 8 * Factor::OF_BOTH_NIBBLES.bytes;
            word = word & ((1 << low_bits) - 1) | word >> 4 << low_bits;
        }
        let mut ruled_out = 0;
        for table in &self.ruled_out {
            (ruled_out, word) = (ruled_out | table[word as usize % 16], word >> 8);
        }
        !ruled_out
    }

    /// Lists the `probes` of the text at which a bucket is spared. The text counts as followed by
    /// zeros, and a few probes more may be listed.
    #[inline(always)]
    pub(crate) fn probe<S: LookUp>(
        &self,
        simd: S,
        text: &[u8],
        probes: Range<usize>,
        hits: &mut Hits,
    ) {
        let (text, count) = (&text[probes.start..], probes.len());
        match (self.factor.bytes, self.factor.tables) {
            (3, 3) => self.probe_by::<S, 3, 3>(simd, text, count, hits),
            (3, _) => self.probe_by::<S, 3, 6>(simd, text, count, hits),
            (4, _) => self.probe_by::<S, 4, 4>(simd, text, count, hits),
            (5, _) => self.probe_by::<S, 5, 5>(simd, text, count, hits),
            (6, _) => self.probe_by::<S, 6, 6>(simd, text, count, hits),
            _ => self.probe_by::<S, MOST_TABLES, MOST_TABLES>(simd, text, count, hits),
        }
    }

    /// The first and the last probe of a short text at which a bucket may be spared, if there is any. The factor must be
    /// [`Factor::OF_FRONTS`].
    #[inline(always)]
    pub(crate) fn span_of_hits<S: LookUp>(&self, simd: S, text: &[u8]) -> Option<(u8, u8)> {
        const WIDTH: usize = Factor::OF_FRONTS.bytes;
        simd.enter_with(
            (self, text.as_ptr(), text.len()),
            #[inline(always)]
            move |buckets, text, length| {
                // A masked load that reaches into an absent page does not fault, but takes 500 ns not to.
                if S::MASKED_LOADS && (text.addr() + length).wrapping_neg() % PAGE < BLOCK {
                    return Some((0, length.checked_sub(1)? as u8));
                }
                let (banks, mut hits) = (Banks::<S, WIDTH, WIDTH>::new(simd, buckets), 0u128);
                for first in (0..length).step_by(S::LANES) {
                    let misses = banks.misses(
                        #[inline(always)]
                        // SAFETY: each load is of no more bytes than the text has left.
                        |at| unsafe {
                            match length.saturating_sub(first + at) {
                                left if left >= S::LANES => simd.load(text.add(first + at)),
                                left => simd.load_part(text.wrapping_add(first + at), left, 0),
                            }
                        },
                    );
                    hits |= u128::from(!simd.mask(misses) & low_bits(S::LANES.min(length - first)))
                        << first;
                }
                Some((hits.trailing_zeros() as u8, hits.checked_ilog2()? as u8))
            },
        )
    }

    /// Appends the hits among probes that are too near the end of the text for a vector.
    #[inline(never)]
    fn probe_one_by_one(&self, text: &[u8], probes: Range<usize>, hits: &mut Hits) {
        for probe in probes {
            hits.push_if(
                self.passing_buckets(word_at(text, probe)) != 0,
                probe as u16,
            );
        }
    }

    #[inline(always)]
    fn probe_by<S: LookUp, const WIDTH: usize, const TABLES: usize>(
        &self,
        simd: S,
        text: &[u8],
        count: usize,
        hits: &mut Hits,
    ) {
        simd.enter_with(
            (self, text, (count, hits)),
            #[inline(always)]
            move |buckets, text, (count, hits)| {
                count_work(Work::Teddy, count);
                let (banks, mut blocks) =
                    (Banks::<S, WIDTH, TABLES>::new(simd, buckets), List::new());
                let in_place = count.min((text.len() + 1).saturating_sub(BLOCK + WIDTH - 1));
                let base = in_place.next_multiple_of(BLOCK);
                blocks.refill((0..base / BLOCK).map(
                    #[inline(always)]
                    |block| {
                        let base = block * BLOCK;
                        // SAFETY: the probes of a block that begins below `in_place` end in the text.
                        let mask = unsafe { banks.block(text.as_ptr().add(base)) };
                        (mask != 0, Block { base, mask })
                    },
                ));
                let mut judged = base;
                if base < count {
                    let mask;
                    (mask, judged) = banks.last_block(text, base);
                    blocks.push_if(mask != 0, Block { base, mask });
                }
                list_hits(&blocks, hits);
                if judged < count {
                    buckets.probe_one_by_one(text, judged..count, hits);
                }
            },
        );
    }
}

/// The banks for a factor of `WIDTH` bytes, with the first in registers.
struct Banks<'a, S: LookUp, const WIDTH: usize, const TABLES: usize> {
    simd: S,
    first: [S::LookUpTable; TABLES],
    others: &'a [Bank],
}

impl<'a, S: LookUp, const WIDTH: usize, const TABLES: usize> Banks<'a, S, WIDTH, TABLES> {
    #[inline(always)]
    fn new(simd: S, buckets: &'a Teddy) -> Self {
        Self {
            simd,
            first: Self::tables(simd, &buckets.banks()[0]),
            others: &buckets.banks()[1..],
        }
    }

    #[inline(always)]
    fn tables(simd: S, bank: &Bank) -> [S::LookUpTable; TABLES] {
        let mut tables = [simd.look_up_table(&bank[0]); TABLES];
        for (table, entries) in tables.iter_mut().zip(bank) {
            *table = simd.look_up_table(entries);
        }
        tables
    }

    /// Marks the lanes in which every bucket is ruled out. `load` gives the text at a position.
    #[inline(always)]
    fn misses(&self, load: impl Fn(usize) -> S::Vector) -> S::Vector {
        let simd = self.simd;
        let mut text = [simd.splat(0); TABLES];
        for table in 0..TABLES {
            text[table] = match table < WIDTH {
                true => load(table),
                false => simd.shift_right(text[table - WIDTH], 4),
            };
        }
        let mut in_every_bank = self.ruled_out(&self.first, &text);
        for bank in self.others {
            let ruled_out = self.ruled_out(&Self::tables(simd, bank), &text);
            in_every_bank = simd.and(in_every_bank, ruled_out);
        }
        simd.equal(in_every_bank, simd.splat(u8::MAX))
    }

    #[inline(always)]
    fn ruled_out(&self, bank: &[S::LookUpTable; TABLES], text: &[S::Vector; TABLES]) -> S::Vector {
        let (simd, mut ruled_out) = (self.simd, self.simd.splat(0));
        for (&table, &lanes) in bank.iter().zip(text) {
            ruled_out = simd.or(ruled_out, simd.look_up(table, lanes));
        }
        ruled_out
    }

    /// # Safety
    /// `S::LANES + WIDTH - 1` bytes at `from` must be readable.
    #[inline(always)]
    unsafe fn misses_at(&self, from: *const u8) -> S::Vector {
        self.misses(
            #[inline(always)]
            // SAFETY: the caller vouches for the bytes.
            |position| unsafe { self.simd.load(from.add(position)) },
        )
    }

    /// The hits among a block of probes.
    ///
    /// # Safety
    /// `BLOCK + WIDTH - 1` bytes at `from` must be readable.
    #[inline(always)]
    unsafe fn block(&self, from: *const u8) -> u64 {
        !self.simd.block_mask(
            #[inline(always)]
            // SAFETY: each vector lies within the bytes that the caller vouches for.
            |at| unsafe { self.misses_at(from.add(at)) },
        )
    }

    /// The hits among the probes from `first` on, which do not all end in the text if they are
    /// a block. Returns them and the first probe that is left without a verdict.
    #[inline(always)]
    fn last_block(&self, text: &[u8], first: usize) -> (u64, usize) {
        let simd = self.simd;
        let Some(last) = text.len().checked_sub(S::LANES + WIDTH - 1) else {
            return self.tiny_text(text);
        };
        let (mut hits, mut at) = (0, first);
        while at < last + S::LANES {
            // The last vector is moved back to end with the text.
            let from = at.min(last);
            // SAFETY: the probes of a vector at `last` end in the text.
            let misses = unsafe { self.misses_at(text.as_ptr().add(from)) };
            hits |= (simd.mask(misses) ^ low_bits(S::LANES)) >> (at - from) << (at - first);
            at = from + S::LANES;
        }
        (hits, at)
    }

    /// [`Self::last_block`] for a text that does not fill the probes of one vector.
    #[inline(always)]
    fn tiny_text(&self, text: &[u8]) -> (u64, usize) {
        let (simd, probes) = (self.simd, text.len().min(S::LANES - 1));
        // A masked load that reaches into an absent page does not fault, but takes 500 ns not to.
        let misses = if S::MASKED_LOADS && text.as_ptr().addr() % PAGE < PAGE - 2 * BLOCK {
            self.misses(
                #[inline(always)]
                |at| {
                    let length = probes.min(text.len().saturating_sub(at));
                    // SAFETY: these bytes lie in the text, and are fewer than a vector.
                    unsafe { simd.load_part(text.as_ptr().wrapping_add(at), length, 0) }
                },
            )
        } else {
            let mut padded = [0; BLOCK + MOST_TABLES];
            padded[..text.len()].copy_from_slice(text);
            // SAFETY: the array has room for the probes of a vector.
            unsafe { self.misses_at(padded.as_ptr()) }
        };
        (!simd.mask(misses) & !(u64::MAX << probes), probes)
    }
}
