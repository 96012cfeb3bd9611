//! Compare bytes for several patterns at once: anchors by table lookup, as in Teddy.
//!
//! The patterns are spread over eight *buckets*, one for each bit of a byte. Each pattern gives a
//! window of a few consecutive positions. For each position, a table says which buckets a byte of
//! text rules out, by its low nibble. With `cat` in bucket 0 and `dog` in bucket 1:
//!
//! ```text
//! position    table entries that spare a bucket         "cot"   "dog"
//! 0           3 (c): bucket 0    4 (d): bucket 1        0       1
//! 1           1 (a): bucket 0    F (o): bucket 1        1       1
//! 2           4 (t): bucket 0    7 (g): bucket 1        0       1
//! spared by all                                         none    bucket 1
//! ```
//!
//! One shuffle looks up a whole vector of text. The high nibble is left out, which halves the work
//! for each position and makes a letter's case irrelevant. A class spares its bucket for each of its
//! nibbles, and a pattern that is shorter than the window spares it for all.

use super::blocks::{BLOCK, Block, List};
use super::count_work;
use super::probes::{Hits, MOST_BLOCKS, list_hits};
use crate::simd::LookUp;
use std::ops::Range;

pub(crate) const BUCKETS: usize = 8;

/// The numbers of positions for which there is a kernel.
pub(crate) const WIDTHS: [usize; 5] = [3, 4, 5, 6, WIDEST];
pub(crate) const WIDEST: usize = 8;

pub(crate) struct Buckets {
    /// For each position and low nibble, the buckets that are ruled out.
    ruled_out: [[u8; 16]; WIDEST],
    /// The positions in use: one of [`WIDTHS`].
    width: usize,
}

impl Buckets {
    /// Buckets with no patterns in them.
    pub(crate) fn new(width: usize) -> Self {
        let ruled_out = std::array::from_fn(|position| match position < width {
            true => [u8::MAX; 16],
            false => [0; 16],
        });
        Self { ruled_out, width }
    }

    /// Lets a bucket pass at a position for each low nibble whose bit is set in `nibbles`.
    pub(crate) fn spare(&mut self, bucket: usize, position: usize, nibbles: u16) {
        for (nibble, entry) in self.ruled_out[position].iter_mut().enumerate() {
            *entry &= !(((nibbles >> nibble & 1) as u8) << bucket);
        }
    }

    /// The buckets that eight bytes of text spare.
    #[inline(always)]
    pub(crate) fn spared_by(&self, word: u64) -> u8 {
        let mut ruled_out = 0;
        for (position, table) in self.ruled_out[..self.width].iter().enumerate() {
            ruled_out |= table[(word >> (8 * position)) as usize % 16];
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
        match self.width {
            3 => self.probe_by::<S, 3>(simd, text, count, hits),
            4 => self.probe_by::<S, 4>(simd, text, count, hits),
            5 => self.probe_by::<S, 5>(simd, text, count, hits),
            6 => self.probe_by::<S, 6>(simd, text, count, hits),
            _ => self.probe_by::<S, WIDEST>(simd, text, count, hits),
        }
    }

    #[inline(always)]
    fn probe_by<S: LookUp, const WIDTH: usize>(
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
                count_work(count);
                let mut tables = [simd.look_up_table(&[0; 16]); WIDTH];
                for (table, entries) in tables.iter_mut().zip(&buckets.ruled_out) {
                    *table = simd.look_up_table(entries);
                }
                let mut blocks = List::<Block, MOST_BLOCKS>::new();
                let in_place = count.min((text.len() + 1).saturating_sub(BLOCK + WIDTH - 1));
                let mut base = 0;
                while base < in_place {
                    // SAFETY: the windows of a block that begins below `in_place` end in the text.
                    let mask = unsafe { spared(simd, &tables, text.as_ptr().add(base)) };
                    blocks.push_if(mask != 0, Block { base, mask });
                    base += BLOCK;
                }
                while base < count {
                    let mut padded = [0; BLOCK + WIDEST];
                    let rest = &text[base..text.len().min(base + padded.len())];
                    padded[..rest.len()].copy_from_slice(rest);
                    // SAFETY: the array has room for the windows of a block.
                    let mask = unsafe { spared(simd, &tables, padded.as_ptr()) };
                    let mask = mask & u64::MAX >> (base + BLOCK).saturating_sub(count);
                    blocks.push_if(mask != 0, Block { base, mask });
                    base += BLOCK;
                }
                list_hits(&blocks, hits);
            },
        );
    }
}

/// The probes of a block at which some bucket is spared.
///
/// # Safety
/// `BLOCK + WIDTH - 1` bytes at `from` must be readable.
#[inline(always)]
unsafe fn spared<S: LookUp, const WIDTH: usize>(
    simd: S,
    tables: &[S::LookUpTable; WIDTH],
    from: *const u8,
) -> u64 {
    !simd.block_mask(
        #[inline(always)]
        |at| {
            let mut ruled_out = simd.splat(0);
            for (position, &table) in tables.iter().enumerate() {
                // SAFETY: the vector lies within the bytes that the caller vouches for.
                let lanes = unsafe { simd.load(from.add(at + position)) };
                ruled_out = simd.or(ruled_out, simd.look_up(table, lanes));
            }
            simd.equal(ruled_out, simd.splat(u8::MAX))
        },
    )
}
