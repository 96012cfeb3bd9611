//! Add up mismatches for a vector of starts, with one table look-up for each *term* of the sum.
//!
//! In most texts a term is one position, and its table says which low nibbles fail there. DNA has
//! so few letters that two positions fit: each byte is first reduced to a *code* of two bits, and the
//! codes of two neighbours fill a nibble. For `GATC` with one mismatch, in `GACC` and `TACC`:
//!
//! ```text
//! term    GACC             TACC
//! GA      GA: 0            TA: 1
//! TC      CC: 1            CC: 1
//! sum     1, a candidate   2, ruled out
//! ```
//!
//! Bytes with the same nibble or code pass for each other, and there are only as many terms as make
//! a candidate rare. So the sum is a lower bound, and each candidate gets its exact distance.

use super::blocks::{BLOCK, Block, List};
use super::needle::Needle;
use super::spelling::Spelling;
use super::{Bits, count_work};
use crate::simd::{CACHE_LINE, Entries, LookUp, low_bits, prefetch};
use std::mem::MaybeUninit;
use std::ops::Range;

/// The starts whose keys are worked out at a time, which stay in the L1 cache.
pub(crate) const MOST_STARTS: usize = 4096;

/// All terms lie within this many positions, so a run of starts needs few keys more than it has.
pub(crate) const TERM_SPAN: usize = 64;

/// No sum of the terms' entries is above this, and so none reaches the top bit of its lane.
pub(crate) const LARGEST_SUM: usize = 127;

/// The vectors of starts that share each load of a table, and the most starts that they have.
const VECTORS: usize = 8;
const MOST_IN_GROUP: usize = VECTORS * BLOCK;

/// The code of a byte: 0 for A, 1 for C, 2 for T and U, and 3 for G.
#[inline(always)]
pub(crate) const fn code_of(byte: u8) -> u8 {
    byte >> 1 & 3
}

/// The code of each low nibble, shifted left.
const fn code_table(shift: u32) -> Entries {
    let (mut codes, mut index) = ([0; _], 0);
    while index < codes.len() {
        (codes[index], index) = (code_of(index as u8) << shift, index + 1);
    }
    codes
}

/// What the tables of a needle are looked up by.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Key {
    LowNibble,
    /// The codes of a byte and the next, the first in the low bits.
    TwoBases,
}

impl Key {
    /// The positions in a term.
    pub(crate) fn positions(self) -> usize {
        match self {
            Self::LowNibble => 1,
            Self::TwoBases => 2,
        }
    }

    /// The low nibble or the code that a value of the key has for one `place` in the term.
    pub(crate) fn symbol(self, value: usize, place: usize) -> usize {
        match self {
            Self::LowNibble => value,
            Self::TwoBases => value >> (2 * place) & 3,
        }
    }
}

/// Room for the keys of a run of starts. Each store to it stays within a cache line.
#[repr(align(64))]
struct Keys([MaybeUninit<u8>; MOST_STARTS + TERM_SPAN + MOST_IN_GROUP]);

impl Keys {
    /// The first `count` keys, and a group of zeros.
    ///
    /// # Safety
    /// Those keys must have been written.
    #[inline(always)]
    unsafe fn padded_after(&mut self, count: usize) -> &[u8] {
        self.0[count..][..MOST_IN_GROUP].fill(MaybeUninit::new(0));
        // SAFETY: the caller vouches for the keys, and the zeros are now written too.
        unsafe { std::slice::from_raw_parts(self.0.as_ptr().cast(), count + MOST_IN_GROUP) }
    }
}

/// The alignment keeps the load of the table within a cache line.
#[derive(Clone, Copy)]
#[repr(C, align(64))]
pub(crate) struct Term {
    /// What each value of the key adds to the sum.
    pub(crate) entries: Entries,
    /// The first position, counted from [`Mismatches::first_position`].
    pub(crate) offset: usize,
}

/// How far a match may be from its needle.
pub(crate) struct Mismatches {
    /// From 1 to the needle's length.
    pub(crate) most: usize,
    /// As in a [`Spelling`].
    pub(crate) must_match: Vec<u8>,
    pub(crate) key: Key,
    /// The first position of any term.
    pub(crate) first_position: usize,
    pub(crate) terms: Vec<Term>,
}

/// Appends the blocks of occurrences among up to [`MOST_STARTS`] `starts` of the text.
#[inline(always)]
pub(super) fn list<S: LookUp>(
    simd: S,
    needle: &Needle,
    text: &[u8],
    starts: Range<usize>,
    found: &mut List<Block>,
) {
    simd.enter_with(
        (needle, text, (starts, found)),
        #[inline(always)]
        move |needle, text, (starts, found)| {
            let Some(mismatches) = needle.mismatches() else {
                return;
            };
            let mut candidates = List::<Block, { (MOST_STARTS + MOST_IN_GROUP) / BLOCK }>::new();
            let text = needle.cut(text, starts.clone());
            list_candidates(simd, mismatches, text, starts.len(), &mut candidates);
            let spelling = Spelling::of_needle(needle);
            for &Block { base, mut mask } in candidates.iter() {
                for bit in Bits(mask) {
                    let window = &text[base + bit..][..needle.len()];
                    mask ^= u64::from(spelling.allowed_distance(window).is_none()) << bit;
                }
                let base = starts.start + base;
                if mask != 0 {
                    found.push(Block { base, mask });
                }
            }
        },
    );
}

/// Lists the blocks with candidates in a text that has so many `starts`.
#[inline(always)]
fn list_candidates<S: LookUp, const N: usize>(
    simd: S,
    mismatches: &Mismatches,
    text: &[u8],
    starts: usize,
    candidates: &mut List<Block, N>,
) {
    let mut room = Keys([MaybeUninit::uninit(); _]);
    let text = &text[mismatches.first_position..];
    let text = &text[..text.len().min(starts + TERM_SPAN)];
    let group = BLOCK.max(VECTORS * S::LANES);
    let keys = match mismatches.key {
        Key::LowNibble if starts.is_multiple_of(group) => text,
        Key::LowNibble => pad(text, &mut room),
        Key::TwoBases => encode(simd, text, &mut room),
    };
    let last_offset = mismatches.terms.iter().map(|term| term.offset).max();
    assert!(last_offset.unwrap_or(0) + starts.next_multiple_of(group) <= keys.len());
    count_work(starts);

    // With this to begin with, a sum sets its top bit just when it is too large.
    let bias = simd.splat(LARGEST_SUM.saturating_sub(mismatches.most) as u8);
    for first in (0..starts).step_by(group) {
        // The text is read in bursts, which the CPU's own prefetcher does not keep ahead of.
        for line in 0..group / CACHE_LINE {
            prefetch(
                text.as_ptr()
                    .wrapping_add(starts + first + line * CACHE_LINE),
            );
        }
        let mut sums = [bias; BLOCK / 8];
        for term in &mismatches.terms {
            let table = simd.look_up_table(&term.entries);
            for (vector, sum) in sums[..group / S::LANES].iter_mut().enumerate() {
                let at = first + term.offset + vector * S::LANES;
                // SAFETY: the assertion above has checked the last group with the farthest term.
                let lanes = unsafe { simd.load(keys.as_ptr().add(at)) };
                *sum = simd.add(*sum, simd.look_up(table, lanes));
            }
        }
        if !simd.any_marked(
            group / S::LANES,
            #[inline(always)]
            |vector| within_limit(simd, sums[vector]),
        ) {
            continue;
        }
        for block in 0..group / BLOCK {
            let mask = simd.block_mask(
                #[inline(always)]
                |at| within_limit(simd, sums[(block * BLOCK + at) / S::LANES]),
            );
            let base = first + block * BLOCK;
            if base < starts {
                let mask = mask & low_bits(BLOCK.min(starts - base));
                candidates.push_if(mask != 0, Block { base, mask });
            }
        }
    }
}

/// Marks the lanes whose top bit is clear.
#[inline(always)]
fn within_limit<S: LookUp>(simd: S, sums: S::Vector) -> S::Vector {
    let below_top_bit = simd.splat(0x7F);
    simd.equal(simd.or(sums, below_top_bit), below_top_bit)
}

/// A copy of `text`, and then zeros for the rest of a group.
#[inline(always)]
fn pad<'a>(text: &[u8], room: &'a mut Keys) -> &'a [u8] {
    for (slot, &byte) in room.0.iter_mut().zip(text) {
        slot.write(byte);
    }
    // SAFETY: the text has been written.
    unsafe { room.padded_after(text.len()) }
}

/// The nibble of codes for each two neighbours in `text`, and then zeros for the rest of a group.
#[inline(always)]
fn encode<'a, S: LookUp>(simd: S, text: &[u8], room: &'a mut Keys) -> &'a [u8] {
    let count = text.len() - 1;
    let slots = &mut room.0[..count];
    if let Some(last) = count.checked_sub(S::LANES) {
        let (low, high) = (
            simd.look_up_table(&const { code_table(0) }),
            simd.look_up_table(&const { code_table(2) }),
        );
        for at in (0..count).step_by(S::LANES) {
            // The last vector is moved back to end with the text.
            let at = at.min(last);
            // SAFETY: a vector of slots remains at `at`, and a byte more of the text.
            unsafe {
                let (first, second) = (
                    simd.load(text.as_ptr().add(at)),
                    simd.load(text.as_ptr().add(at + 1)),
                );
                let nibbles = simd.or(simd.look_up(low, first), simd.look_up(high, second));
                simd.store(slots.as_mut_ptr().add(at).cast(), nibbles);
            }
        }
    } else {
        for (slot, pair) in slots.iter_mut().zip(text.windows(2)) {
            slot.write(code_of(pair[0]) | code_of(pair[1]) << 2);
        }
    }
    // SAFETY: all the slots have been written.
    unsafe { room.padded_after(count) }
}
