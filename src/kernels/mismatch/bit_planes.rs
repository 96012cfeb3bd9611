//! Counts mismatches in DNA with one bit for each start, so that a vector holds eight times as many starts as bytes.
//!
//! A batch is cut into eight *stripes*. Each base has a *plane*, in which bit `s` of byte `i` is set if
//! stripe `s` has another base at `i`. To move on by a position is then to move on by a byte, so a term
//! is one load. With two stripes, for the pattern `GAT`:
//!
//! ```text
//! stripe 0      G   A   C   T
//! stripe 1      T   G   A   T
//! plane of G   01  10  11  11       from byte 0:  01  10
//! plane of A   11  01  10  11       from byte 1:  01  10
//! plane of T   10  11  11  00       from byte 2:  11  00
//!                                   sums:         13  20
//! ```
//!
//! Here the bit of stripe 0 is written first. `GAC` has one mismatch and `TGA` three, and a byte
//! further on, `ACT` has two and `GAT` none. The sums are bit-sliced too: one vector has the ones of
//! them all, the next the twos, and so on, and bitwise adders add the terms in.

use super::padded::Padded;
use super::terms::{BatchBlocks, MOST_STARTS, TERM_SPAN, Term, reach_of};
use crate::kernels::blocks::{BLOCK, Block};
use crate::simd::{CACHE_LINE, Simd, prefetch};
use crate::util::alloc::{heap_bytes, try_collect};
use crate::util::bits::Bits;
use crate::util::error::Error;
use crate::util::work::{Work, count_work};
use std::mem::MaybeUninit;
use std::ops::ControlFlow;

const STRIPES: usize = 8;
const LONGEST_STRIPE: usize = MOST_STARTS / STRIPES;
const PLANE: usize = LONGEST_STRIPE + TERM_SPAN;

/// The number of bits in a sum. The usual numbers of mismatches get the smaller, since each bit costs two operations
/// in each step.
const FEW_DIGITS: usize = 3;
const MOST_DIGITS: usize = 5;
pub(crate) const MOST_MISMATCHES: usize = (1 << MOST_DIGITS) - 1;

/// The terms that are added in one step.
pub(crate) const TERMS_IN_STEP: usize = 4;

/// The code of a byte: 0 for A, 1 for C, 2 for T and U, and 3 for G, in either case.
pub(crate) fn code_of(byte: u8) -> u8 {
    byte >> 1 & 3
}

/// The set of all four codes, whose plane has no bit set.
const ANY_CODE: usize = 0b1111;

/// A set of codes is a number of four bits. This has bit `s` set if the set `s` has exactly one code.
const SINGLE_CODES: u64 = 1 << 0b0001 | 1 << 0b0010 | 1 << 0b0100 | 1 << 0b1000;

/// A plane for each set of codes that a position can take. Only those in use are written.
#[repr(align(64))]
struct Planes([MaybeUninit<u8>; (ANY_CODE + 1) * PLANE]);

pub(crate) struct BitPlanes {
    /// For each term that must match, the offset in the [`Planes`] of the byte that it reads for the first start.
    required: Vec<u16>,
    /// The same for the terms that may fail.
    steps: Vec<[u16; TERMS_IN_STEP]>,
    /// Bit `s` is set if some term accepts the set of codes `s`, and that is not a single code. Such a set, as for
    /// the IUPAC code `R`, needs a plane of its own.
    degenerate: u64,
    /// The largest offset of a term.
    reach: usize,
    /// How many terms of the steps may fail.
    most: usize,
}

impl BitPlanes {
    /// Takes terms of codes, those that must match first. Of the others, `most` may fail, which is at
    /// most [`MOST_MISMATCHES`].
    pub(crate) fn new(terms: &[Term], most: usize) -> Result<Self, Error> {
        let mut sets = 0;
        let mut place = |term: Option<&Term>| {
            // The last step is filled up with terms that never fail.
            let set = term.map_or(ANY_CODE, |term| usize::from(term.taken) & ANY_CODE);
            sets |= 1 << set;
            (set * PLANE + term.map_or(0, |term| term.offset)) as u16
        };
        let (required, others) = terms.split_at(terms.partition_point(|term| term.must_match));
        let required = try_collect(required.iter().map(|term| place(Some(term))))?;
        let step = |terms: &[Term]| std::array::from_fn(|index| place(terms.get(index)));
        let steps = try_collect(others.chunks(TERMS_IN_STEP).map(step))?;
        Ok(Self {
            required,
            steps,
            degenerate: sets & !SINGLE_CODES,
            reach: reach_of(terms),
            most,
        })
    }

    pub(crate) fn terms(&self) -> usize {
        self.required.len() + self.steps.len() * TERMS_IN_STEP
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        heap_bytes(&self.required) + heap_bytes(&self.steps)
    }

    /// Lists the candidates among the first `starts` of the text.
    #[inline(always)]
    pub(super) fn list<S: Simd>(
        &self,
        simd: S,
        text: &[u8],
        starts: usize,
        candidates: &mut BatchBlocks,
    ) {
        let mut planes = Planes([MaybeUninit::uninit(); _]);
        let stripe = write_planes(
            simd,
            text,
            starts,
            (self.degenerate, self.reach),
            &mut planes,
        );
        count_work(Work::BitPlanes, starts);
        // SAFETY: the planes have been written for this pattern.
        unsafe { self.list_from(simd, &planes, stripe, candidates) };
    }

    /// # Safety
    /// [`write_planes`] must have written the planes of the terms, for a `stripe` of this length.
    #[inline(always)]
    unsafe fn list_from<S: Simd>(
        &self,
        simd: S,
        planes: &Planes,
        stripe: usize,
        candidates: &mut BatchBlocks,
    ) {
        // Byte `i` has a bit for each stripe whose start `i` is ruled out.
        let mut ruled_out = [0u8; LONGEST_STRIPE];
        let mut all = simd.splat(0xFF);
        for at in (0..stripe).step_by(S::LANES) {
            // SAFETY: the caller vouches for the planes, and the slice has a vector.
            unsafe {
                let lanes = match self.most >> FEW_DIGITS {
                    0 => self.add_up::<S, FEW_DIGITS>(simd, planes, at),
                    _ => self.add_up::<S, MOST_DIGITS>(simd, planes, at),
                };
                simd.store(ruled_out[at..][..S::LANES].as_mut_ptr(), lanes);
                all = simd.and(all, lanes);
            }
        }
        if simd.unmarked(simd.equal(all, simd.splat(0xFF))) == 0 {
            return;
        }
        for index in 0..STRIPES {
            for (block, bytes) in ruled_out[..stripe].chunks_exact(BLOCK).enumerate() {
                let mask = simd.block_mask(
                    #[inline(always)]
                    // SAFETY: the vector lies within the block.
                    |at| simd.none_set(unsafe { simd.load(bytes.as_ptr().add(at)) }, 1 << index),
                );
                let base = index * stripe + block * BLOCK;
                candidates.push_if(mask != 0, Block { base, mask });
            }
        }
    }

    /// A bit for each start with too many mismatches, of the vector from byte `at` of the planes.
    ///
    /// # Safety
    /// [`write_planes`] must have written the planes of the terms, for a stripe that has that vector.
    #[inline(always)]
    unsafe fn add_up<S: Simd, const DIGITS: usize>(
        &self,
        simd: S,
        planes: &Planes,
        at: usize,
    ) -> S::Vector {
        let fails = {
            #[inline(always)]
            // SAFETY: each term lies in a plane that has been written, and within the reach.
            |term: u16| unsafe { simd.load(planes.0.as_ptr().add(at + usize::from(term)).cast()) }
        };
        let mut ruled_out = simd.splat(0);
        for &term in &self.required {
            ruled_out = simd.or(ruled_out, fails(term));
        }
        // The sums begin at this bias, so that one overflows exactly when it exceeds `most`.
        let (bias, mut digits) = (!self.most, [ruled_out; DIGITS]);
        for (place, digit) in digits.iter_mut().enumerate() {
            *digit = simd.splat_eight(0u64.wrapping_sub((bias >> place & 1) as u64));
        }
        for &[a, b, c, d] in &self.steps {
            let first_carry = add_two(simd, &mut digits[0], fails(a), fails(b));
            let second_carry = add_two(simd, &mut digits[0], fails(c), fails(d));
            let mut carry = add_two(simd, &mut digits[1], first_carry, second_carry);
            for digit in &mut digits[2..] {
                (*digit, carry) = (simd.xor(*digit, carry), simd.and(*digit, carry));
            }
            ruled_out = simd.or(ruled_out, carry);
        }
        ruled_out
    }
}

/// Searches the first `starts` of a text for several patterns, with one set of planes. Each pattern comes with a
/// number, which `take` gets with each of its candidates.
#[inline(always)]
pub(crate) fn search_together<S: Simd>(
    simd: S,
    patterns: &[(u32, BitPlanes)],
    text: &[u8],
    starts: usize,
    take: &mut dyn FnMut(usize, u32) -> ControlFlow<()>,
) -> ControlFlow<()> {
    let join = |(sets, reach), (_, pattern): &(_, BitPlanes)| {
        (sets | pattern.degenerate, pattern.reach.max(reach))
    };
    let needs = patterns.iter().fold((0, 0), join);
    simd.enter(
        #[inline(always)]
        move || {
            let mut planes = Planes([MaybeUninit::uninit(); _]);
            let stripe = write_planes(simd, text, starts, needs, &mut planes);
            for (number, pattern) in patterns {
                count_work(Work::BitPlanes, starts);
                let mut candidates = BatchBlocks::new();
                // SAFETY: the planes have been written for all patterns.
                unsafe { pattern.list_from(simd, &planes, stripe, &mut candidates) };
                for &Block { base, mask } in candidates.iter() {
                    for bit in Bits(mask).take_while(|bit| base + bit < starts) {
                        take(base + bit, *number)?;
                    }
                }
            }
            ControlFlow::Continue(())
        },
    )
}

/// Writes the planes for the first `starts` of a text, and returns the length of a stripe. `needs` has the degenerate
/// sets that get a plane too, and how far the terms reach beyond a start.
#[inline(always)]
fn write_planes<S: Simd>(
    simd: S,
    text: &[u8],
    starts: usize,
    needs: (u64, usize),
    planes: &mut Planes,
) -> usize {
    let ((degenerate, reach), mut room) = (needs, [MaybeUninit::uninit(); _]);
    let batch = Padded::new(text, starts, STRIPES * BLOCK, reach, &mut room);
    let (text, stripe) = (batch.bytes.as_ptr(), batch.starts / STRIPES);
    let (planes, ones) = (planes.0.as_mut_ptr().cast::<u8>(), simd.splat(0xFF));
    // The last vector is moved back to end with the reach.
    let length = batch.bytes.len() - (STRIPES - 1) * stripe;
    let vectors = (0..length)
        .step_by(S::LANES)
        .map(|at| at.min(length - S::LANES));
    for at in vectors.clone() {
        // The stripes are read side by side, which the CPU's own prefetcher does not follow.
        for line in 0..STRIPES * S::LANES / CACHE_LINE {
            prefetch(text.wrapping_add(batch.starts + at * STRIPES + line * CACHE_LINE));
        }
        // SAFETY: the batch has that length from its last stripe on. It is at least a vector and at
        // most a plane.
        unsafe {
            let (low, high) = code_bits(
                simd,
                #[inline(always)]
                |index| simd.load(text.add(index * stripe + at)),
            );
            let (not_low, not_high) = (simd.xor(low, ones), simd.xor(high, ones));
            let plane = |code: usize| planes.add((1 << code) * PLANE + at);
            simd.store(plane(0), simd.or(low, high));
            simd.store(plane(1), simd.or(not_low, high));
            simd.store(plane(2), simd.or(low, not_high));
            simd.store(plane(3), simd.or(not_low, not_high));
        }
    }
    // A set of codes fails where each of them does.
    for set in Bits(degenerate) {
        for at in vectors.clone() {
            let mut fails = ones;
            // SAFETY: as above, and the planes of single codes have just been written.
            unsafe {
                for code in Bits(set as u64) {
                    fails = simd.and(fails, simd.load(planes.add((1 << code) * PLANE + at)));
                }
                simd.store(planes.add(set * PLANE + at), fails);
            }
        }
    }
    stripe
}

/// A full adder: adds the bits of `a` and `b` to those of a digit, and returns the carries.
#[inline(always)]
fn add_two<S: Simd>(simd: S, digit: &mut S::Vector, a: S::Vector, b: S::Vector) -> S::Vector {
    let carry = simd.majority(a, b, *digit);
    *digit = simd.xor(simd.xor(a, b), *digit);
    carry
}

/// The low and the high bits of the codes in a vector of each stripe, with stripe `s` in bit `s`.
#[inline(always)]
fn code_bits<S: Simd>(simd: S, stripe: impl Fn(usize) -> S::Vector) -> (S::Vector, S::Vector) {
    // Moving whole codes first halves the shifts. One vector gets those of the even stripes, side by
    // side in each lane, and the other those of the odd ones.
    let mut codes = [simd.splat(0); 2];
    for index in 0..STRIPES {
        let bit = index as u32 / 2 * 2;
        let moved = match bit.checked_sub(1) {
            Some(distance) => simd.shift_left(stripe(index), distance),
            None => simd.shift_right(stripe(index), 1),
        };
        codes[index % 2] = simd.or(codes[index % 2], simd.and(moved, simd.splat(3 << bit)));
    }
    let [even, odd] = codes;
    let interleave = {
        #[inline(always)]
        |even, odd| {
            simd.or(
                simd.and(even, simd.splat(0x55)),
                simd.and(odd, simd.splat(0xAA)),
            )
        }
    };
    (
        interleave(even, simd.shift_left(odd, 1)),
        interleave(simd.shift_right(even, 1), odd),
    )
}
