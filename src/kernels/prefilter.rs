//! The loop that all sieves share.
//!
//! A sieve gives one verdict for a *unit* of consecutive starts. Whether a unit may hold a match
//! is a coin toss to the branch predictor, so nothing branches on it: the verdicts are shifted
//! into a word, and listed 64 at a time. Appending each to the list makes the address of a store
//! wait for it, which costs Zen 3 up to a third of its speed.

use super::blocks::{BATCH, BLOCK, List};
use super::{Bits, count_work};
use crate::simd::{Simd, prefetch};

/// The unit of the vector sieves.
#[inline(always)]
pub(crate) const fn segment_length(lanes: usize) -> usize {
    if lanes < 32 { 8 * lanes } else { 256 }
}

/// A pass over consecutive units, in either direction.
pub(crate) struct PrefilterPass<'a> {
    pub(crate) text: &'a [u8],
    /// The first start of the lowest unit.
    pub(crate) from: usize,
    pub(crate) units: usize,
    pub(crate) backward: bool,
    /// Whether the text is too long to be in a near cache.
    pub(crate) prefetches: bool,
    /// The pass ends early once this many units are flagged.
    pub(crate) max_flagged: usize,
    /// Gets the first start of each flagged unit, in the order of the pass.
    pub(crate) flagged: &'a mut List<usize>,
}

/// Cache lines to prefetch ahead.
pub(crate) const PREFETCH_LINES: usize = 32;

impl PrefilterPass<'_> {
    /// Returns how many starts it has judged. `verdict` gets a pointer to a unit's first start, and
    /// may read `reach` bytes from each of its starts. It reads `lines` cache lines from `lead` on.
    #[inline(always)]
    pub(super) fn run<S: Simd>(
        &mut self,
        (unit, reach): (usize, usize),
        (lead, lines): (usize, usize),
        verdict: impl Fn(*const u8) -> bool,
    ) -> usize {
        assert!(self.units > 0 && self.from + self.units * unit + reach - 1 <= self.text.len());
        let (first, step) = match self.backward {
            false => (self.from, unit),
            true => (self.from + (self.units - 1) * unit, unit.wrapping_neg()),
        };
        let ahead = lead.wrapping_add(step.wrapping_mul(PREFETCH_LINES / lines));
        let end = first.wrapping_add(self.units.wrapping_mul(step));
        let (text, slots) = (
            self.text.as_ptr(),
            &mut self.flagged.items[..self.max_flagged.clamp(1, BATCH)],
        );
        let mut pass = std::convert::identity(
            #[inline(always)]
            |prefetched: usize| {
                let (mut at, mut length) = (first, 0);
                while at != end && length < slots.len() {
                    let left = end.wrapping_sub(at).cast_signed().unsigned_abs();
                    let stop = if left > 64 * unit {
                        at.wrapping_add(step << 6)
                    } else {
                        end
                    };
                    let mut verdicts = 0;
                    loop {
                        let start = text.wrapping_add(at);
                        for line in 0..prefetched {
                            prefetch(start.wrapping_add(ahead).wrapping_add(line * BLOCK));
                        }
                        let flagged = verdict(start);
                        verdicts = 2 * verdicts + u64::from(flagged);
                        length += usize::from(flagged);
                        at = at.wrapping_add(step);
                        if at == stop || length == slots.len() {
                            break;
                        }
                    }
                    for (age, slot) in Bits(verdicts).zip(slots[..length].iter_mut().rev()) {
                        slot.write(at.wrapping_sub(step.wrapping_mul(age + 1)));
                    }
                }
                (at, length)
            },
        );
        let (at, length) = match self.prefetches {
            // Beside the many loads of narrower vectors, a branch in the loop costs nothing.
            _ if S::LANES < BLOCK => pass(lines * usize::from(self.prefetches)),
            true => pass(lines),
            false => pass(0),
        };
        self.flagged.length = length;
        let starts = (at.wrapping_sub(first) as isize).unsigned_abs();
        count_work(starts / unit * unit.min(lines * BLOCK));
        starts
    }
}
