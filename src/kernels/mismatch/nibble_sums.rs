//! Counts mismatches in a byte for each start, with one table look-up for each term.
//!
//! A term's table says which low nibbles fail at its position. For `cat` in `cut`:
//!
//! ```text
//! term        table                 text        added
//! c = 0x63    0 at 3, 1 elsewhere   c = 0x63    0
//! a = 0x61    0 at 1, 1 elsewhere   u = 0x75    1
//! t = 0x74    0 at 4, 1 elsewhere   t = 0x74    0
//! ```

use super::padded::Padded;
use super::terms::{BatchBlocks, Term, reach_of};
use crate::kernels::blocks::{BLOCK, Block};
use crate::simd::{CACHE_LINE, LookUp, prefetch};
use crate::util::alloc::{heap_bytes, try_collect};
use crate::util::error::Error;
use crate::util::work::{Work, count_work};
use std::mem::MaybeUninit;

/// No sum is above this, and so none reaches the top bit of its lane.
const LARGEST_SUM: usize = 127;

/// The vectors of starts that share each load of a table.
const VECTORS: usize = 8;

struct TermTable {
    /// What each low nibble adds to the sum.
    entries: [u8; 16],
    offset: usize,
}

pub(crate) struct NibbleSums {
    tables: Vec<TermTable>,
    /// The largest offset of a table.
    reach: usize,
    /// The sums begin at this value, so that a sum sets its top bit exactly when it has too many mismatches.
    bias: u8,
}

impl NibbleSums {
    /// Takes terms of low nibbles, of which `most` may fail.
    pub(crate) fn new(terms: &[Term], most: usize) -> Result<Self, Error> {
        // A term that must match adds `most + 1`, which rules out the start. It adds less if the sum could otherwise
        // exceed `LARGEST_SUM`.
        let mut room = LARGEST_SUM - terms.len();
        let table = |term: &Term| {
            let extra = if term.must_match { most.min(room) } else { 0 };
            room -= extra;
            let fails = |index: usize| term.taken >> index & 1 == 0;
            TermTable {
                entries: std::array::from_fn(|index| u8::from(fails(index)) * (1 + extra as u8)),
                offset: term.offset,
            }
        };
        Ok(Self {
            tables: try_collect(terms.iter().map(table))?,
            reach: reach_of(terms),
            bias: LARGEST_SUM.saturating_sub(most) as u8,
        })
    }

    pub(super) fn heap_bytes(&self) -> usize {
        heap_bytes(&self.tables)
    }

    /// Lists the candidates among the first `starts` of the text.
    #[inline(always)]
    pub(super) fn list<S: LookUp>(
        &self,
        simd: S,
        text: &[u8],
        starts: usize,
        candidates: &mut BatchBlocks,
    ) {
        count_work(Work::NibbleSums, starts);
        let (step, mut room) = (VECTORS * S::LANES, [MaybeUninit::uninit(); _]);
        let batch = Padded::new(text, starts, step, self.reach, &mut room);
        let text = batch.bytes.as_ptr();
        for first in (0..batch.starts).step_by(step) {
            // The text is read in bursts, which the CPU's own prefetcher does not keep ahead of.
            for line in 0..step / CACHE_LINE {
                prefetch(text.wrapping_add(batch.starts + first + line * CACHE_LINE));
            }
            let mut sums = [simd.splat(self.bias); VECTORS];
            for TermTable { entries, offset } in &self.tables {
                let table = simd.look_up_table(entries);
                for (vector, sum) in sums.iter_mut().enumerate() {
                    // SAFETY: the batch has whole steps of starts, and the reach after them.
                    let lanes = unsafe { simd.load(text.add(first + vector * S::LANES + offset)) };
                    *sum = simd.add(*sum, simd.look_up(table, lanes));
                }
            }
            if !simd.any_marked(
                VECTORS,
                #[inline(always)]
                |vector| simd.none_set(sums[vector], 0x80),
            ) {
                continue;
            }
            for block in 0..step / BLOCK {
                let mask = simd.block_mask(
                    #[inline(always)]
                    |at| simd.none_set(sums[(block * BLOCK + at) / S::LANES], 0x80),
                );
                let base = first + block * BLOCK;
                candidates.push_if(mask != 0, Block { base, mask });
            }
        }
    }
}
