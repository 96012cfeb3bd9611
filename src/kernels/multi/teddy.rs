//! Teddy: compares a few bytes of several patterns at once, by table look-up.
//!
//! The patterns are spread over *buckets*, eight to a *bank*: one for each bit of a byte. Each pattern gives a
//! window. For some of the window's positions, a table says which buckets pass for each low nibble of the text. With
//! `cat` in bucket 0 and `dog` in bucket 1:
//!
//! ```text
//! position    the nibbles for which a bucket passes      "cot"       "dog"
//! 0           3 (c): bucket 0    4 (d): bucket 1         bucket 0    bucket 1
//! 1           1 (a): bucket 0    F (o): bucket 1         bucket 1    bucket 1
//! 2           4 (t): bucket 0    7 (g): bucket 1         bucket 0    bucket 1
//! all three                                              none        bucket 1
//! ```
//!
//! One shuffle looks up a vector of text for a position and a bank. Letters differ mostly in their low nibbles, which
//! also ignore their case. Punctuation needs the high nibbles too. The positions need not be neighbours, since in
//! Cyrillic only every second byte is worth a look-up.

use super::hits::{Hits, MOST_HITS, append_masks};
use crate::kernels::blocks::BLOCK;
use crate::kernels::list::List;
use crate::kernels::opaque::opaque;
use crate::simd::{LookUp, NEAR, PAGE, Prefetch, word_at};
use crate::util::bits::{Bits, low_bits};
use crate::util::work::{Work, count_work};

/// The buckets in a bank, and in both banks.
pub(crate) const BANK: usize = 8;
pub(crate) const MOST_BUCKETS: usize = 2 * BANK;

/// The most bytes in a window.
pub(crate) const LONGEST_TEDDY_WINDOW: usize = 8;

/// The offsets whose masks are computed before their hits are listed.
const ROUND: usize = 64 * BLOCK;

/// For each block of a round, a bit for each offset at which no bucket passes.
type Masks = List<u64, { ROUND / BLOCK }>;

/// What a kernel looks up of each byte.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Nibbles {
    /// The low nibble, for windows that accept only ASCII bytes. On x86-64 this saves the instruction that clears the
    /// high one.
    LowOfAscii,
    Low,
    Both,
}

/// The nibbles and the number of positions for which there is a kernel.
pub(crate) const SHAPES: [(Nibbles, usize); 9] = {
    use Nibbles::*;
    [
        (Both, 1),
        (Both, 2),
        (Both, 3),
        (LowOfAscii, 3),
        (LowOfAscii, 4),
        (LowOfAscii, 6),
        (Low, 4),
        (Low, 6),
        (Low, 8),
    ]
};

/// Evaluates `$call` with the constant `$SHAPE` bound to an index into [`SHAPES`].
macro_rules! with_shape {
    ($shape:expr, $SHAPE:ident => $call:expr) => {
        with_shape!(@arms $shape, $SHAPE, $call, 0 1 2 3 4 5 6 7 8)
    };
    (@arms $shape:expr, $SHAPE:ident, $call:expr, $($index:literal)+) => {
        match $shape {
            $($index => { const $SHAPE: usize = $index; $call })+
            _ => unreachable!("there are no more shapes"),
        }
    };
}

/// One position of the windows.
#[derive(Clone, Copy, Default)]
pub(crate) struct Position {
    pub(crate) offset: usize,
    /// For each value of the low nibble and of the high one, a bit for each bucket that passes.
    pub(crate) buckets: [[u16; 16]; 2],
}

pub(crate) struct Teddy {
    /// An index into [`SHAPES`].
    pub(crate) shape: usize,
    /// The kernel looks up as many of the first positions as its shape has.
    positions: [Position; LONGEST_TEDDY_WINDOW],
    /// The same tables by position, nibble and bank.
    tables: [[[[u8; 16]; 2]; 2]; LONGEST_TEDDY_WINDOW],
    has_two_banks: bool,
}

impl Teddy {
    pub(crate) fn new(
        shape: usize,
        positions: [Position; LONGEST_TEDDY_WINDOW],
        two_banks: bool,
    ) -> Self {
        assert!(positions.iter().all(|it| it.offset < LONGEST_TEDDY_WINDOW));
        let by_bank = |table: [u16; 16]| [0, 8].map(|bank| table.map(|bits| (bits >> bank) as u8));
        Self {
            shape,
            positions,
            tables: positions.map(|position| position.buckets.map(by_bank)),
            has_two_banks: two_banks,
        }
    }

    /// A bit for each bucket that passes at an offset of the text. This always tests both nibbles.
    #[inline(always)]
    pub(crate) fn passing_buckets(&self, text: &[u8], offset: usize) -> u64 {
        let (window, mut passing) = (word_at(text, offset), u16::MAX);
        for Position { offset, buckets } in &self.positions[..SHAPES[self.shape].1] {
            let byte = (window >> (8 * offset)) as usize;
            passing &= buckets[0][byte % 16] & buckets[1][byte / 16 % 16];
        }
        passing.into()
    }

    /// Lists the hits from the beginning of the text, which counts as followed by zeros, and returns how many offsets
    /// it has covered. That is fewer than `count` if the list fills up or its 16 bits run out. It may also be about a
    /// block more, so the caller must ignore hits beyond its range.
    #[inline(always)]
    pub(crate) fn filter<S: LookUp>(
        &self,
        simd: S,
        text: &[u8],
        count: usize,
        prefetch: Prefetch,
        hits: &mut Hits,
    ) -> usize {
        // A hit has 16 bits.
        let count = count.min(15 * ROUND);
        // Blocks that begin below this have all their windows in the text.
        let whole = count.min(text.len().saturating_sub(BLOCK + LONGEST_TEDDY_WINDOW - 2));
        let (masks, mut done) = (&mut Masks::new(), 0);
        while done < whole && hits.len() + ROUND + 2 * BLOCK <= MOST_HITS {
            let blocks = (whole - done).min(ROUND).div_ceil(BLOCK);
            // Only this loop exists once for each shape, which keeps the library small.
            let has_hits = with_shape!(self.shape, SHAPE => simd.enter_with(
                ((self, &mut *masks), text[done..].as_ptr(), (blocks, prefetch)),
                #[inline(always)]
                // SAFETY: each of these blocks begins below `whole`.
                move |(teddy, masks), from, (blocks, prefetch)| unsafe {
                    match (teddy.has_two_banks, prefetch) {
                        // Only with wide vectors does the branch for prefetching show.
                        (false, Prefetch::Off) if S::LANES >= 32 => teddy.fill::<S, SHAPE, 1>(simd, from, blocks, Prefetch::Off, masks),
                        // The portable backend has only the loop for two banks, which keeps the library small.
                        (false, _) if S::LANES >= 16 => teddy.fill::<S, SHAPE, 1>(simd, from, blocks, prefetch, masks),
                        _ => teddy.fill::<S, SHAPE, 2>(simd, from, blocks, prefetch, masks),
                    }
                },
            ));
            if has_hits {
                simd.enter_with(
                    (&masks[..], done, &mut *hits),
                    #[inline(always)]
                    move |masks, first, hits| {
                        append_masks(hits, first, masks.len(), |block| !masks[block])
                    },
                );
            }
            done += blocks * BLOCK;
            if done < whole {
                // The next round goes back to where its loads are aligned. A hit that is listed twice does no harm.
                done -= (text.as_ptr().addr() + done + self.positions[0].offset) % BLOCK;
            }
        }
        if (whole..count).contains(&done) {
            let last_hits = self.hits_in_tiny_text(simd, &text[done..]);
            for (base, mask) in [
                (done, last_hits as u64),
                (done + BLOCK, (last_hits >> BLOCK) as u64),
            ] {
                Bits(mask).for_each(|bit| hits.push((base + bit) as u16));
            }
            done = text.len();
        }
        count_work(Work::Teddy, done.min(count));
        done
    }

    /// A bit for each hit in a text of 1 to 128 bytes.
    #[inline(always)]
    pub(crate) fn hits_in_tiny_text<S: LookUp>(&self, simd: S, text: &[u8]) -> u128 {
        // A masked load whose unused lanes lie in an unmapped page does not fault, but it takes 500 ns.
        let ends_page =
            text.as_ptr_range().end.addr().wrapping_neg() % PAGE < BLOCK + LONGEST_TEDDY_WINDOW;
        // In that case every offset is reported as a hit, which leaves the work to the caller. The portable backend
        // does the same, since it has no shuffle.
        if S::LANES < 16 || (S::MASKED_LOADS && ends_page) {
            return u128::MAX >> (2 * BLOCK - text.len());
        }
        // Three shapes stand in for all, which keeps the library small. Any shape finds every occurrence.
        match SHAPES[self.shape] {
            (Nibbles::Both, _) => self.by_partial_loads::<S, 2>(simd, text),
            (_, ..=4) => self.by_partial_loads::<S, 6>(simd, text),
            _ => self.by_partial_loads::<S, 7>(simd, text),
        }
    }

    #[inline(always)]
    fn by_partial_loads<S: LookUp, const SHAPE: usize>(&self, simd: S, text: &[u8]) -> u128 {
        simd.enter_with(
            (self, text.as_ptr(), text.len()),
            #[inline(always)]
            move |teddy, text, length| {
                let mut hits = 0;
                for first in (0..length).step_by(S::LANES) {
                    let load = {
                        #[inline(always)]
                        // SAFETY: each load is of no more bytes than the text has left.
                        |at| unsafe {
                            match length.saturating_sub(first + at) {
                                left if left >= S::LANES => simd.load(text.add(first + at)),
                                left => simd.load_part(text.wrapping_add(first + at), left, 0),
                            }
                        }
                    };
                    let failing = match teddy.has_two_banks {
                        true => teddy.failing::<S, SHAPE, 2>(simd, load),
                        false => teddy.failing::<S, SHAPE, 1>(simd, load),
                    };
                    hits |=
                        u128::from(!simd.mask(failing) & low_bits(S::LANES.min(length - first)))
                            << first;
                }
                hits
            },
        )
    }

    /// Marks the lanes in which no bucket passes. `load` gives the text at the offset of a position. The compiler
    /// keeps the tables in registers, as far as they fit.
    #[inline(always)]
    fn failing<S: LookUp, const SHAPE: usize, const BANKS: usize>(
        &self,
        simd: S,
        load: impl Fn(usize) -> S::Vector,
    ) -> S::Vector {
        let (nibbles, positions) = SHAPES[SHAPE];
        let mut passing = [simd.splat(u8::MAX); BANKS];
        for (position, [low, high]) in self.positions[..positions].iter().zip(&self.tables) {
            let lanes = load(position.offset);
            for bank in 0..BANKS {
                let low = simd.look_up_table(&low[bank]);
                let mut buckets = match nibbles {
                    Nibbles::LowOfAscii => simd.look_up_ascii(low, lanes),
                    _ => simd.look_up(low, lanes),
                };
                if nibbles == Nibbles::Both {
                    let high = simd.look_up_table(&high[bank]);
                    buckets = simd.and(buckets, simd.look_up(high, simd.shift_right(lanes, 4)));
                }
                passing[bank] = simd.and(passing[bank], buckets);
            }
        }
        simd.equal(simd.or(passing[0], passing[BANKS - 1]), simd.splat(0))
    }

    /// Makes the masks of up to 64 `blocks`, and says whether any has a hit. Each is stored at a fixed place, and the
    /// hits are listed afterwards. That is a quarter faster than appending to the list in the same loop.
    ///
    /// # Safety
    /// `from` must point into a text that has the whole window of each offset in those blocks.
    #[inline(always)]
    unsafe fn fill<S: LookUp, const SHAPE: usize, const BANKS: usize>(
        &self,
        simd: S,
        mut from: *const u8,
        blocks: usize,
        prefetch: Prefetch,
        masks: &mut Masks,
    ) -> bool {
        let mut in_all = u64::MAX;
        for mask in &mut masks.room()[..blocks] {
            prefetch.ahead_of(from, 1, NEAR as isize);
            let failing = simd.block_mask(
                #[inline(always)]
                |at| {
                    self.failing::<S, SHAPE, BANKS>(
                        simd,
                        #[inline(always)]
                        // SAFETY: the caller vouches for the bytes.
                        |offset| unsafe { simd.load(from.add(at + offset)) },
                    )
                },
            );
            (from, in_all) = (from.wrapping_add(BLOCK), in_all & failing);
            // Only the loop for one position is so short that the compiler should unroll it.
            if SHAPES[SHAPE].1 > 1 {
                from = opaque(from);
            }
            mask.write(failing);
        }
        // SAFETY: the loop has written `blocks` masks.
        unsafe { masks.set_len(blocks) };
        in_all != u64::MAX
    }
}
