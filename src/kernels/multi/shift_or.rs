//! Shift-or over grams of three bytes, for more short patterns than tables in registers can tell apart.
//!
//! The patterns are spread over eight buckets, and each gives a window of up to nine bytes. The gram at every
//! second byte of text looks up a word in a table. That word has a byte for each of the eight windows that the gram
//! overlaps, with a bit for each bucket that it rules out there. The words are shifted into place and joined by OR.
//! With `harbour` in a bucket:
//!
//! ```text
//! text         a   h a r b o u r
//! grams       [0    ] [4    ]          "rbo" lets the window at 2 pass
//!                 [2    ] [6    ]      "har" and "our" do too, so 2 is a hit
//! ```
//!
//! A gram that reaches beyond a window is entered for every value of the bytes that lie outside.

use super::hits::{Hits, append_unequal};
use crate::kernels::blocks::BLOCK;
use crate::kernels::list::List;
use crate::simd::{DoubleWord, Simd, word_at};
use crate::util::alloc::{heap_bytes, try_filled};
use crate::util::bits::Bits;
use crate::util::error::Error;
use crate::util::work::{Work, count_work};
use std::mem::MaybeUninit;

pub(crate) const BUCKETS: usize = 8;

/// The most positions of a window that are tested.
pub(crate) const LONGEST_SHIFT_OR_WINDOW: usize = 9;

/// An index has the low five bits of a gram's first two bytes, and the low three of the next. Those five
/// tell letters apart in most scripts, whatever their case.
const LOW_FIVE: u16 = 0x1F1F;
const THIRD_BYTE: u16 = 0x00E0;
const INDICES: usize = (LOW_FIVE | THIRD_BYTE) as usize + 1;

/// The offsets that are decided in one step, and the grams that it takes.
const STEP: usize = 8;
const GRAMS_IN_STEP: usize = STEP / 2;

/// The offsets that one call covers: a short batch, and the reach of its windows.
const MOST_OFFSETS: usize = 50 * BLOCK;

/// For each offset, the buckets that are ruled out.
pub(crate) type RuledOut = List<u8, MOST_OFFSETS>;

pub(crate) struct ShiftOr {
    /// Byte `i` of a gram's word is for the window that begins `6 - i` bytes before the gram.
    table: Vec<u64>,
}

impl ShiftOr {
    /// A filter in which nothing passes, for buckets whose shortest windows have these lengths.
    pub(crate) fn new(shortest: [usize; BUCKETS]) -> Result<Self, Error> {
        let mut word = 0;
        for (bucket, length) in shortest.into_iter().enumerate() {
            // A gram that lies wholly beyond a window cannot rule its bucket out.
            (7usize.saturating_sub(length.max(1))..8)
                .for_each(|byte| word |= 1 << (8 * byte + bucket));
        }
        Ok(Self {
            table: try_filled(word, INDICES)?,
        })
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        heap_bytes(&self.table)
    }

    /// Lets a window pass in a bucket. `window` has a mask for each position, in which bit `b % 32` is set for each
    /// byte `b` that the position accepts.
    pub(crate) fn let_pass(&mut self, bucket: usize, window: &[u32]) {
        let taken = |position: usize| window.get(position).map_or(u32::MAX, |&bytes| bytes);
        for byte in 7usize.saturating_sub(window.len())..8 {
            // The last byte is for the gram that begins just before the window.
            let [first, second, third] = [6, 7, 8].map(|end: usize| taken(end.wrapping_sub(byte)));
            let third = third.to_le_bytes().iter().fold(0, |all, eight| all | eight);
            for second in Bits(second.into()) {
                for third in Bits(third.into()) {
                    let words = &mut self.table[second << 8 | third << 5..][..32];
                    Bits(first.into())
                        .for_each(|first| words[first % 32] &= !(1 << (8 * byte + bucket)));
                }
            }
        }
    }

    /// Lists the hits among the first `count` offsets of the text, which counts as followed by zeros. Returns how many
    /// of those offsets it has covered.
    #[inline(always)]
    pub(crate) fn filter<S: Simd>(
        &self,
        simd: S,
        text: &[u8],
        count: usize,
        ruled_out: &mut RuledOut,
        hits: &mut Hits,
    ) -> usize {
        simd.enter_with(
            ((self, text), count.min(MOST_OFFSETS), (ruled_out, hits)),
            #[inline(always)]
            move |(filter, text), count, (ruled_out, hits)| {
                count_work(Work::ShiftOr, count);
                // The list of hits is still empty, so its room can hold the indices.
                let indices = indices(
                    simd,
                    text,
                    (count.div_ceil(STEP) + 1) * GRAMS_IN_STEP,
                    hits.room(),
                );
                filter.shift_and_or(indices, ruled_out);
                append_unequal(simd, hits, ruled_out, u8::MAX);
                count
            },
        )
    }

    /// Fills `ruled_out` from the `indices` of the grams. They must go on for one step beyond the offsets to decide,
    /// since a window overlaps the grams after its first byte. The last block is padded with offsets that are ruled
    /// out.
    #[inline(always)]
    fn shift_and_or(&self, indices: &[u16], ruled_out: &mut RuledOut) {
        // SAFETY: each index is below `INDICES`.
        let word = |index: u16| *unsafe { self.table.get_unchecked(usize::from(index)) };
        // A gram's word begins six offsets before it, so the steps lag three grams behind.
        let Some((&[a, b, c], indices)) = indices.split_first_chunk() else {
            unreachable!("there is at least one step");
        };
        let mut carry = DoubleWord::shifted::<0>(word(a) >> 48 | word(b) >> 32 | word(c) >> 16);
        let steps = indices.as_chunks::<GRAMS_IN_STEP>().0;
        let length = (STEP * steps.len()).next_multiple_of(BLOCK);
        let room = &mut ruled_out.room()[..length];
        room[length - BLOCK..].fill(MaybeUninit::new(u8::MAX));
        for (&[a, b, c, d], decided) in steps.iter().zip(room.as_chunks_mut::<STEP>().0) {
            let first_two = DoubleWord::shifted::<0>(word(a)).or(DoubleWord::shifted::<2>(word(b)));
            let all = first_two
                .or(DoubleWord::shifted::<4>(word(c)).or(DoubleWord::shifted::<6>(word(d))));
            *decided = all.or(carry).split().0.to_le_bytes().map(MaybeUninit::new);
            carry = all.split().1;
        }
        // SAFETY: the steps have written all but some of the last block, which was filled before.
        unsafe { ruled_out.set_len(length) };
    }
}

/// The indices of the first `count` grams, which begin at the even offsets of the text.
#[inline(always)]
fn indices<'a, S: Simd>(
    simd: S,
    text: &[u8],
    count: usize,
    room: &'a mut [MaybeUninit<u16>],
) -> &'a [u16] {
    let in_each_pair = |bits: u16| simd.splat_eight(u64::from(bits) * 0x0001_0001_0001_0001);
    let (low_five, third_byte) = (in_each_pair(LOW_FIVE), in_each_pair(THIRD_BYTE));
    let (room, mut done) = (&mut room[..count + BLOCK / 2], 0);
    // The vector loop reads pairs of bytes as 16-bit numbers, which is right only in little-endian order.
    while cfg!(target_endian = "little") && done < count && 2 * done + S::LANES + 2 <= text.len() {
        // SAFETY: the text has these bytes, and the room has a vector more than `count`.
        unsafe {
            let (pairs, next) = (
                simd.load(text.as_ptr().add(2 * done)),
                simd.load(text.as_ptr().add(2 * done + 2)),
            );
            let indices = simd.or(
                simd.and(pairs, low_five),
                simd.and(simd.shift_left(next, 5), third_byte),
            );
            simd.store(room.as_mut_ptr().add(done).cast(), indices);
        }
        done += S::LANES / 2;
    }
    while done < count {
        let word = word_at(text, 2 * done);
        for (index, gram) in room[done..done + 3]
            .iter_mut()
            .zip([word, word >> 16, word >> 32])
        {
            index.write(gram as u16 & LOW_FIVE | (gram >> 11) as u16 & THIRD_BYTE);
        }
        done += 3;
    }
    // SAFETY: the two loops have written at least `count` items.
    unsafe { std::slice::from_raw_parts(room.as_ptr().cast(), count) }
}
