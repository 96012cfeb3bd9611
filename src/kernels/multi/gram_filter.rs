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

use super::gram_hash::GramHash;
use super::probes::{Hits, MOST_BLOCKS, list_hits};
use crate::kernels::blocks::{BLOCK, Block};
use crate::kernels::list::List;
use crate::simd::Isa;
use crate::util::alloc::{heap_bytes, try_filled};
use crate::util::error::Error;
use crate::util::work::{Work, count_work};
use std::mem::MaybeUninit;
use std::ops::Range;

/// The bytes of a table that stays in the L1 cache beside the text.
const CACHED_TABLE: u64 = 16 << 10;

/// The flags for each gram: as many as the first while the table stays in the L1 cache, and never
/// fewer than the second. The inverse is the share of the probes that pass by chance.
const AMPLE_FLAGS: u64 = 256;
const FEWEST_FLAGS: u64 = 32;

/// The probes between two branches, whose verdicts fill a `u16`.
const ROUND: usize = 16;

/// Writes the verdicts of consecutive rounds, the first probe's in the lowest bit. A round that would
/// begin after the offset `last` begins there.
///
/// # Safety
/// A round at `last` must end in the text.
type Rounds = unsafe fn(&GramFilter, text: *const u8, last: usize, &mut [MaybeUninit<u16>]);

/// Whether a flag takes a whole byte. That spares each probe nearly half of its instructions, which is worth a table
/// that fills a quarter of the L2 cache, or half of it if every byte is probed.
pub(crate) fn has_byte_flags(grams: usize, stride: usize) -> bool {
    grams <= if stride == 1 { 16 << 10 } else { 8 << 10 }
}

/// The logarithm of the number of flags for so many grams, which are fewer than 2^31.
fn table_bits(grams: usize) -> u32 {
    let grams = grams as u64;
    let flags = (grams * AMPLE_FLAGS)
        .min(CACHED_TABLE)
        .max(grams * FEWEST_FLAGS);
    // Bits fill whole words, and 32-bit CPUs can count the flags.
    flags.next_power_of_two().ilog2().clamp(6, usize::BITS - 1)
}

pub(crate) struct GramFilter {
    hash: GramHash,
    stride: usize,
    /// A flag in each bit, or in each byte.
    table: Vec<u64>,
    has_byte_flags: bool,
    /// A hash shifted right by this is the number of its flag.
    shift: u32,
    isa: Isa,
    rounds: Rounds,
}

impl GramFilter {
    /// A filter with room for so many `grams`, and none in it.
    pub(crate) fn new(
        hash: GramHash,
        stride: usize,
        grams: usize,
        isa: Isa,
    ) -> Result<Self, Error> {
        let has_byte_flags = has_byte_flags(grams, stride);
        let (flags_in_byte, bits) = (if has_byte_flags { 1 } else { 8 }, table_bits(grams));
        Ok(Self {
            hash,
            stride,
            table: try_filled(0, (1 << (bits - 3)) / flags_in_byte)?,
            has_byte_flags,
            shift: u64::BITS - bits,
            isa,
            rounds: match hash.ignored_bits {
                0 => rounds_for::<false>(hash.is_long(), has_byte_flags),
                _ => rounds_for::<true>(hash.is_long(), has_byte_flags),
            },
        })
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        heap_bytes(&self.table)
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
    pub(crate) fn probe(&self, text: &[u8], offsets: Range<usize>, hits: &mut Hits) {
        self.isa.enter_scalar(
            (self, &text[offsets.start..], (offsets.len(), hits)),
            #[inline(always)]
            |filter, text, (span, hits)| {
                let (mut verdicts, mut blocks) = (List::new(), List::new());
                filter.judge(text, span, &mut verdicts);
                let in_blocks = verdicts.as_chunks::<{ BLOCK / ROUND }>().0.iter();
                blocks.refill(in_blocks.zip((0..).step_by(BLOCK)).map(|(rounds, base)| {
                    let mask =
                        (rounds.iter().rev()).fold(0, |mask, &r| mask << ROUND | u64::from(r));
                    (mask != 0, Block { base, mask })
                }));
                list_hits(&blocks, hits);
            },
        );
    }

    /// Lists the verdicts on the probes below the offset `span`, and zeros up to a whole block.
    #[inline(always)]
    fn judge(&self, text: &[u8], span: usize, verdicts: &mut List<u16, { MOST_BLOCKS * 4 }>) {
        // A 64-bit division takes Skylake 90 cycles, and a span fits 32 bits.
        let probes_below = |span: usize| (span as u32).div_ceil(self.stride as u32) as usize;
        let probes = probes_below(span);
        count_work(Work::Grams, probes);
        let readable = (text.len() + 1).saturating_sub(self.hash.gram.max(8));
        let mut judged = if span <= readable {
            probes
        } else {
            probes_below(readable)
        };
        if judged >= ROUND {
            let (rounds, last) = (judged.div_ceil(ROUND), (judged - ROUND) * self.stride);
            // SAFETY: the round at `last` ends with the last probe that can be read, and each round
            // writes its verdicts.
            unsafe {
                (self.rounds)(self, text.as_ptr(), last, &mut verdicts.room()[..rounds]);
                verdicts.set_len(rounds);
            }
            verdicts[rounds - 1] >>= rounds * ROUND - judged;
        } else {
            judged = 0;
        }
        verdicts.grow_to(probes.next_multiple_of(BLOCK) / ROUND, 0);
        for probe in judged..probes {
            let flag = self.hash.at(text, probe * self.stride) >> self.shift;
            // SAFETY: the shift leaves a number below that of the table's flags.
            let verdict = unsafe { flag_at(self.table.as_ptr(), self.has_byte_flags, flag) };
            verdicts[probe / ROUND] |= (verdict as u16) << (probe % ROUND);
        }
    }
}

fn rounds_for<const MASKED: bool>(is_long: bool, has_byte_flags: bool) -> Rounds {
    match (is_long, has_byte_flags) {
        (false, true) => rounds::<false, true, MASKED>,
        (false, false) => rounds::<false, false, MASKED>,
        (true, true) => rounds::<true, true, MASKED>,
        (true, false) => rounds::<true, false, MASKED>,
    }
}

/// # Safety
/// As for [`Rounds`], and the parameters must be true of the filter.
unsafe fn rounds<const LONG: bool, const BYTE_FLAGS: bool, const MASKED: bool>(
    filter: &GramFilter,
    text: *const u8,
    last: usize,
    verdicts: &mut [MaybeUninit<u16>],
) {
    filter.isa.enter_scalar(
        (filter, (text, last), verdicts),
        #[inline(always)]
        |filter, (text, last), verdicts| {
            let (table, shift, mut hash) = (filter.table.as_ptr(), filter.shift, filter.hash);
            let stride = filter.stride;
            if !MASKED {
                hash.ignored_bits = 0;
            }
            for (round, verdicts_of_round) in verdicts.iter_mut().enumerate() {
                // The round goes backward, so that the first verdict is the last to be shifted in.
                let end = last.min(round * ROUND * stride) + ROUND * stride;
                let (mut probe, mut passed) = (text.wrapping_add(end), 0);
                for _ in 0..ROUND {
                    probe = probe.wrapping_sub(stride);
                    // SAFETY: no round begins after `last`, and the shift leaves a flag's number.
                    let verdict = unsafe {
                        let word = |at| u64::from_le_bytes(*probe.add(at).cast());
                        flag_at(table, BYTE_FLAGS, hash.of_words(LONG, word) >> shift)
                    };
                    passed = 2 * passed + verdict;
                }
                verdicts_of_round.write(passed as u16);
            }
        },
    );
}

/// 1 if a flag is set, and 0 if not.
///
/// # Safety
/// The table must have a flag of this number.
#[inline(always)]
unsafe fn flag_at(table: *const u64, has_byte_flags: bool, flag: u64) -> u32 {
    let flag = flag as usize;
    // SAFETY: the caller vouches for the flag.
    unsafe {
        match has_byte_flags {
            true => u32::from(*table.cast::<u8>().add(flag)),
            false => (*table.add(flag / 64) >> (flag % 64)) as u32 & 1,
        }
    }
}
