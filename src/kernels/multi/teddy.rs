//! Teddy: compares a few bytes of several patterns at once, by table look-up.
//!
//! The patterns are spread over *buckets*, eight to a *bank*: one for each bit of a byte. Each pattern gives a
//! window. For some of the window's positions, a table says which buckets pass for each low nibble of the text. With
//! `cat` in bucket 0 and `dog` in bucket 1:
//!
//! ```text
//! position    the nibbles for which a bucket passes      "cot"   "dog"
//! 0           3 (c): bucket 0    4 (d): bucket 1         0       1
//! 1           1 (a): bucket 0    F (o): bucket 1         1       1
//! 2           4 (t): bucket 0    7 (g): bucket 1         0       1
//! all three                                              none    bucket 1
//! ```
//!
//! One shuffle looks up a vector of text for a position and a bank. Letters differ mostly in their low nibbles, which
//! also ignore their case. Punctuation needs the high nibbles too. The positions need not be neighbours, since in
//! Cyrillic only every second byte is worth a look-up.

use super::hits::{Hits, MOST_HITS, append, append_masks, append_unequal};
use crate::kernels::blocks::{BLOCK, Block};
use crate::kernels::list::List;
use crate::kernels::opaque::opaque;
use crate::simd::{LookUp, NEAR, PAGE, Prefetch, word_at};
use crate::util::bits::{Bits, low_bits};
use crate::util::work::{Work, count_work};

/// The buckets in a bank, and in both banks.
pub(crate) const BANK: usize = 8;
pub(crate) const MOST_BUCKETS: usize = 2 * BANK;

/// The most bytes in a window.
pub(crate) const LONGEST_WINDOW: usize = 8;

/// The offsets whose masks are computed before their hits are listed.
const ROUND: usize = 64 * BLOCK;

/// For each block of a round, a bit for each offset at which no bucket passes.
type Masks = List<[u8; 8], { ROUND / BLOCK }>;

/// Up to this many masks are looked at one by one.
const FEW_BLOCKS: usize = 24;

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
    positions: [Position; LONGEST_WINDOW],
    /// The same tables by position, nibble and bank.
    tables: [[[[u8; 16]; 2]; 2]; LONGEST_WINDOW],
    has_two_banks: bool,
}

impl Teddy {
    pub(crate) fn new(
        shape: usize,
        positions: [Position; LONGEST_WINDOW],
        two_banks: bool,
    ) -> Self {
        assert!(positions.iter().all(|it| it.offset < LONGEST_WINDOW));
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

    /// Lists the hits among the first `count` offsets of the text, which counts as followed by zeros. Returns how many
    /// of those offsets it has covered, which is fewer if the list fills up.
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
        let count = count.min(text.len()).min(15 * ROUND);
        simd.enter_with(
            ((self, hits), text, (count, prefetch)),
            #[inline(always)]
            move |(teddy, hits), text, (count, prefetch)| {
                teddy.by_rounds(simd, text, count, prefetch, hits)
            },
        )
    }

    /// Only the loop that makes the masks exists once for each shape, which keeps the library small.
    #[inline(always)]
    fn by_rounds<S: LookUp>(
        &self,
        simd: S,
        text: &[u8],
        count: usize,
        prefetch: Prefetch,
        hits: &mut Hits,
    ) -> usize {
        // Blocks that begin below this have all their windows in the text.
        let whole = count.min(text.len().saturating_sub(BLOCK + LONGEST_WINDOW - 2));
        let (masks, mut done) = (&mut Masks::new(), 0);
        while done < whole && hits.len() + ROUND + 2 * BLOCK <= MOST_HITS {
            let blocks = (whole - done).min(ROUND).div_ceil(BLOCK);
            with_shape!(self.shape, SHAPE => simd.enter_with(
                ((self, &mut *masks), text[done..].as_ptr(), (blocks, prefetch)),
                #[inline(always)]
                // SAFETY: each of these blocks begins below `whole`.
                move |(teddy, masks), from, (blocks, prefetch)| unsafe {
                    let kernel = Kernel::<S, SHAPE>(simd, teddy);
                    match (teddy.has_two_banks, prefetch) {
                        // Only with wide vectors does the branch for prefetching show.
                        (false, Prefetch::Off) if S::LANES >= 32 => kernel.fill::<1>(from, blocks, Prefetch::Off, masks),
                        // The portable backend has only the loop for two banks, which keeps the library small.
                        (false, _) if S::LANES >= 16 => kernel.fill::<1>(from, blocks, prefetch, masks),
                        _ => kernel.fill::<2>(from, blocks, prefetch, masks),
                    }
                },
            ));
            list_hits(simd, masks, done, hits);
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
                append(hits, Block { base, mask });
            }
            done = text.len();
        }
        count_work(Work::Teddy, done.min(count));
        done
    }

    /// A bit for each hit in a text of up to 128 bytes.
    #[inline(always)]
    pub(crate) fn hits_in_tiny_text<S: LookUp>(&self, simd: S, text: &[u8]) -> u128 {
        with_shape!(self.shape, SHAPE => simd.enter_with((self, text, ()), #[inline(always)] move |teddy, text, ()| {
            let (kernel, mut hits) = (Kernel::<S, SHAPE>(simd, teddy), 0);
            for first in (0..text.len()).step_by(S::LANES) {
                hits |= u128::from(kernel.hits_near_end(&text[first..])) << first;
            }
            hits
        }))
    }
}

/// A filter of one shape on one instruction set. The compiler keeps its tables in registers, as far as they fit.
struct Kernel<'a, S, const SHAPE: usize>(S, &'a Teddy);

impl<S: LookUp, const SHAPE: usize> Kernel<'_, S, SHAPE> {
    /// Marks the lanes in which no bucket passes. `load` gives the text at the offset of a position.
    #[inline(always)]
    fn failing<const BANKS: usize>(&self, load: impl Fn(usize) -> S::Vector) -> S::Vector {
        let (simd, (nibbles, positions)) = (self.0, SHAPES[SHAPE]);
        let mut passing = [simd.splat(u8::MAX); BANKS];
        for index in 0..positions {
            let (lanes, [low, high]) =
                (load(self.1.positions[index].offset), &self.1.tables[index]);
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

    /// Makes the masks of up to 64 `blocks`. Each is stored at a fixed place, and the hits are listed afterwards. That
    /// is a quarter faster than appending to the list in the same loop.
    ///
    /// # Safety
    /// `from` must point into a text that has the whole window of each offset in those blocks.
    #[inline(always)]
    unsafe fn fill<const BANKS: usize>(
        &self,
        mut from: *const u8,
        blocks: usize,
        prefetch: Prefetch,
        masks: &mut Masks,
    ) {
        for mask in &mut masks.room()[..blocks] {
            prefetch.ahead_of(from, 1, NEAR as isize);
            let failing = self.0.block_mask(
                #[inline(always)]
                |at| {
                    self.failing::<BANKS>(
                        #[inline(always)]
                        // SAFETY: the caller vouches for the bytes.
                        |offset| unsafe { self.0.load(from.add(at + offset)) },
                    )
                },
            );
            from = opaque(from.wrapping_add(BLOCK));
            mask.write(failing.to_le_bytes());
        }
        // SAFETY: the loop has written `blocks` masks.
        unsafe { masks.set_len(blocks) };
    }

    /// The hits among the first vector of offsets, in a text that is not empty.
    #[inline(always)]
    fn hits_near_end(&self, text: &[u8]) -> u64 {
        let in_text = low_bits(S::LANES.min(text.len()));
        // Without a shuffle, confirming these few offsets is about as fast as filtering them.
        if S::LANES < 16 {
            return in_text;
        }
        // A masked load whose unused lanes lie in an unmapped page does not fault, but it takes 500 ns. So near the
        // end of a page, every offset is reported as a hit, and nothing is loaded.
        if S::MASKED_LOADS
            && text.as_ptr_range().end.addr().wrapping_neg() % PAGE < BLOCK + LONGEST_WINDOW
        {
            return in_text;
        }
        let load = {
            #[inline(always)]
            // SAFETY: each load is of no more bytes than the text has left.
            |at| unsafe {
                match text.len().saturating_sub(at) {
                    left if left >= S::LANES => self.0.load(text.as_ptr().add(at)),
                    left => self.0.load_part(text.as_ptr().wrapping_add(at), left, 0),
                }
            }
        };
        // An unused bank passes nothing. Narrow vectors go without the code that skips it, to keep the library small.
        in_text
            & !self.0.mask(if self.1.has_two_banks || S::LANES < 32 {
                self.failing::<2>(load)
            } else {
                self.failing::<1>(load)
            })
    }
}

/// Lists the hits of consecutive blocks, of which the first begins at the offset `first`.
#[inline(always)]
fn list_hits<S: LookUp>(simd: S, masks: &mut Masks, first: usize, hits: &mut Hits) {
    let blocks = masks.len();
    // A vector load of masks that have just been stored would stall, which a short text cannot afford.
    if blocks <= FEW_BLOCKS {
        return append_masks(hits, first, blocks, |block| {
            !u64::from_le_bytes(masks[block])
        });
    }
    // Read as bytes, the masks are searched a vector at a time for those that have a hit.
    masks.grow_to(blocks.next_multiple_of(8), [u8::MAX; 8]);
    let (bytes, mut with_hits) = (
        masks.as_flattened(),
        List::<u16, { ROUND / 8 + BLOCK }>::new(),
    );
    append_unequal(simd, &mut with_hits, bytes, u8::MAX);
    for index in with_hits.iter().map(|&index| usize::from(index)) {
        Bits((!bytes[index]).into()).for_each(|bit| hits.push((first + 8 * index + bit) as u16));
    }
}
