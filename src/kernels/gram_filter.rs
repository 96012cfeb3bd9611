//! Skip by fingerprint for many patterns: EPSMc with one table for the grams of them all.
//!
//! Each pattern enters the grams at `stride` consecutive offsets, so wherever it occurs, exactly one
//! probe reads one of them. With grams of 4 bytes and a stride of 3:
//!
//! ```text
//! pattern    grams
//! harbour    harb  arbo  rbou
//! master     mast  aste  ster
//!
//! text       t h e   m a s t e r
//! probes     [0      ]                 "the " is no gram
//!                  [3      ]           " mas" is none
//!                        [6      ]     "ster" is one
//! ```
//!
//! The table has a flag for each value of a gram's hash. It is too large for a register, and a gather
//! is no faster than plain loads, so each probe takes a multiplication and two loads. In return the
//! stride may be any number, and is as long as the shortest pattern allows.

use super::blocks::{BLOCK, Block, List};
use super::count_work;
use super::probes::{Hits, MOST_BLOCKS, list_hits, word_at};
use crate::error::{Error, try_filled};
use crate::simd::Simd;
use std::ops::Range;

/// The bytes in the longest gram: two words.
pub(crate) const LONGEST_GRAM: usize = 16;

/// Odd numbers with no pattern to their bits, one for each word of a gram.
const FACTORS: [u64; 2] = [0x9E37_79B9_7F4A_7C15, 0xC2B2_AE3D_27D4_EB4F];

/// The bytes of a table that stays in the L1 cache beside the text.
const CACHED_TABLE: usize = 16 << 10;

/// The flags for each gram: as many as the first while the table stays in the L1 cache, and never
/// fewer than the second. The inverse is the share of the probes that pass by chance.
const AMPLE_FLAGS: usize = 256;
const FEWEST_FLAGS: usize = 32;

/// The hash of a gram. Only its high bits are well mixed.
#[derive(Clone, Copy)]
pub(crate) struct GramHash {
    pub(crate) gram: usize,
    /// The first word's factor. For a gram of under eight bytes it ends in zeros, which push the
    /// bytes after the gram out of the product.
    factor: u64,
    /// The bits that are set in each byte before it is hashed.
    ignored_bits: u64,
}

impl GramHash {
    pub(crate) fn new(gram: usize, ignored_bits: u8) -> Self {
        assert!((1..=LONGEST_GRAM).contains(&gram));
        Self {
            gram,
            factor: FACTORS[0] << (8 * 8usize.saturating_sub(gram)),
            ignored_bits: u64::from_ne_bytes([ignored_bits; 8]),
        }
    }

    /// The hash of the gram at an offset.
    #[inline(always)]
    pub(crate) fn at(self, bytes: &[u8], offset: usize) -> u64 {
        let word = |at| word_at(bytes, offset + at);
        match self.gram {
            ..=8 => self.of::<true, false>(word),
            _ => self.of::<true, true>(word),
        }
    }

    /// `word` reads eight bytes at an offset in the gram. The two words of a long gram may overlap.
    #[inline(always)]
    fn of<const MASKED: bool, const LONG: bool>(self, word: impl Fn(usize) -> u64) -> u64 {
        let ignored_bits = if MASKED { self.ignored_bits } else { 0 };
        let front = (word(0) | ignored_bits).wrapping_mul(self.factor);
        if !LONG {
            return front;
        }
        front.wrapping_add((word(self.gram - 8) | ignored_bits).wrapping_mul(FACTORS[1]))
    }
}

pub(crate) struct GramFilter {
    pub(crate) hash: GramHash,
    pub(crate) stride: usize,
    /// A flag in each bit, or in each byte.
    table: Vec<u64>,
    /// Whether a flag takes a whole byte, which spares each probe three of its eight instructions.
    has_byte_flags: bool,
    /// A hash shifted right by this is the number of its flag.
    shift: u32,
}

impl GramFilter {
    /// A filter with room for so many `grams`, and none in it.
    pub(crate) fn new(hash: GramHash, stride: usize, grams: usize) -> Result<Self, Error> {
        let has_byte_flags = hash.gram <= 8 && stride <= 4 && grams * FEWEST_FLAGS <= CACHED_TABLE;
        let flags_in_byte = if has_byte_flags { 1 } else { 8 };
        let ample = grams.saturating_mul(AMPLE_FLAGS);
        let flags = (ample.min(CACHED_TABLE * flags_in_byte))
            .max(grams.saturating_mul(FEWEST_FLAGS))
            .max(u64::BITS as usize);
        let flags = flags.checked_next_power_of_two().ok_or(Error::NoMemory)?;
        Ok(Self {
            hash,
            stride,
            table: try_filled(0, flags / flags_in_byte / 8)?,
            has_byte_flags,
            shift: u64::BITS - flags.ilog2(),
        })
    }

    pub(crate) fn insert(&mut self, hash: u64) {
        let flag = (hash >> self.shift) as usize;
        match self.has_byte_flags {
            true => self.table[flag / 8] |= (1u64 << (8 * (flag % 8))).to_le(),
            false => self.table[flag / 64] |= 1 << (flag % 64),
        }
    }

    /// Probes the text once in each stride of `offsets`, and lists the probes that pass. The text
    /// counts as followed by zeros.
    #[inline(always)]
    pub(crate) fn probe<S: Simd>(
        &self,
        simd: S,
        text: &[u8],
        offsets: Range<usize>,
        hits: &mut Hits,
    ) {
        let (text, span) = (&text[offsets.start..], offsets.len());
        let (masked, long) = (self.hash.ignored_bits != 0, self.hash.gram > 8);
        match (masked, self.has_byte_flags) {
            _ if long => self.probe_by::<S, true, true, false>(simd, text, span, hits),
            (false, false) => self.probe_by::<S, false, false, false>(simd, text, span, hits),
            (false, true) => self.probe_by::<S, false, false, true>(simd, text, span, hits),
            (true, false) => self.probe_by::<S, true, false, false>(simd, text, span, hits),
            (true, true) => self.probe_by::<S, true, false, true>(simd, text, span, hits),
        }
    }

    #[inline(always)]
    fn probe_by<S: Simd, const MASKED: bool, const LONG: bool, const BYTE_FLAGS: bool>(
        &self,
        simd: S,
        text: &[u8],
        span: usize,
        hits: &mut Hits,
    ) {
        simd.enter_with(
            (self, text, (span, hits)),
            #[inline(always)]
            move |filter, text, (span, hits)| {
                let prober = Prober::<MASKED, LONG, BYTE_FLAGS> {
                    hash: filter.hash,
                    table: &filter.table,
                    shift: filter.shift,
                };
                let mut blocks = List::new();
                // With a constant stride, the offsets of a round are part of its instructions.
                match filter.stride {
                    1 if !LONG => prober.run(text, span, 1, &mut blocks),
                    stride => prober.run(text, span, stride, &mut blocks),
                }
                list_hits(&blocks, hits);
            },
        );
    }
}

/// The probes between two branches.
const ROUND: usize = 8;

/// A filter in registers.
struct Prober<'a, const MASKED: bool, const LONG: bool, const BYTE_FLAGS: bool> {
    hash: GramHash,
    table: &'a [u64],
    shift: u32,
}

impl<const MASKED: bool, const LONG: bool, const BYTE_FLAGS: bool>
    Prober<'_, MASKED, LONG, BYTE_FLAGS>
{
    /// Lists the verdicts on the probes below the offset `span`, and perhaps on a few more.
    #[inline(always)]
    fn run(&self, text: &[u8], span: usize, stride: usize, blocks: &mut List<Block, MOST_BLOCKS>) {
        let reach = (ROUND - 1) * stride + self.hash.gram.max(8);
        let in_place = span.min((text.len() + 1).saturating_sub(reach));
        let (mut at, mut base) = (0, 0);
        while at < span {
            let (mut mask, mut probes) = (0, 0);
            while probes < BLOCK && at < in_place {
                // SAFETY: a round that begins below `in_place` ends in the text.
                mask |= unsafe { self.round(text.as_ptr().add(at), stride) } << probes;
                (at, probes) = (at + ROUND * stride, probes + ROUND);
            }
            while probes < BLOCK && at < span {
                let hash = (self.hash).of::<MASKED, LONG>(|offset| word_at(text, at + offset));
                mask |= self.flag(hash) << probes;
                (at, probes) = (at + stride, probes + 1);
            }
            count_work(probes);
            blocks.push_if(mask != 0, Block { base, mask });
            base += BLOCK;
        }
    }

    /// The verdicts on [`ROUND`] probes, the first in the lowest bit.
    ///
    /// # Safety
    /// The gram of each probe must be readable, and at least eight bytes there.
    #[inline(always)]
    unsafe fn round(&self, first: *const u8, stride: usize) -> u64 {
        let mut verdicts = 0;
        for probe in (0..ROUND).rev() {
            let hash = self.hash.of::<MASKED, LONG>(
                #[inline(always)]
                // SAFETY: the caller vouches for the bytes.
                |at| u64::from_le_bytes(unsafe { *first.add(probe * stride + at).cast() }),
            );
            verdicts = 2 * verdicts + self.flag(hash);
        }
        verdicts
    }

    /// 1 if a hash has its flag set, and 0 if not.
    #[inline(always)]
    fn flag(&self, hash: u64) -> u64 {
        let (flag, table) = ((hash >> self.shift) as usize, self.table.as_ptr());
        // SAFETY: the shift leaves a number below that of the table's flags.
        unsafe {
            match BYTE_FLAGS {
                true => u64::from(*table.cast::<u8>().add(flag)),
                false => *table.add(flag / 64) >> (flag % 64) & 1,
            }
        }
    }
}
