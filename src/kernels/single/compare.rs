//! Compares the pattern with the text: along one start, or across a block of starts.
//!
//! Along one start, a vector compares many positions. `needle` and `needed` differ in the lanes 4
//! and 5, so the first mismatch is at 4. This is the cheaper way for a lone candidate.
//!
//! Across a block, a vector compares one position at many starts, as an anchor does. All of `needle`
//! takes six steps for 64 starts, however many of them are candidates.

use super::byte_test::{ByteTest, Exact, Key, Masked, TestKind};
use crate::kernels::blocks::{BLOCK, Block, Blocks};
use crate::model::class::Class;
use crate::model::needle::Needle;
use crate::simd::{LookUp, Portable, Simd, word_at};
use crate::util::bits::Bits;
use crate::util::hints::cold_path;
use crate::util::work::{Work, count_work};
use std::ops::Range;

/// Two words, which may overlap, cover a needle of up to this length.
pub(crate) const LONGEST_BY_WORDS: usize = 16;

/// The text, the needle's bytes and their ignored bits, each at least as long as the needle.
#[inline(always)]
fn operands(needle: &Needle, text: &[u8], masked: bool) -> [*const u8; 3] {
    let bytes = needle.bytes();
    let ignored_bits = if masked { needle.ignored_bits() } else { bytes };
    assert!(bytes.len() <= text.len() && bytes.len() <= ignored_bits.len());
    [text.as_ptr(), bytes.as_ptr(), ignored_bits.as_ptr()]
}

/// Whether `text` begins with the needle's bytes, but for ignored bits.
#[inline(always)]
pub(super) fn begins_with<S: Simd, T: ByteTest<S>>(simd: S, needle: &Needle, text: &[u8]) -> bool {
    let (length, [first, bytes, ignored_bits]) = (needle.len(), operands(needle, text, T::MASKED));
    macro_rules! words_match {
        ($word:ty: $($at:expr),+) => {{
            count_work(Work::Comparing, 8);
            let differing = |at: usize| {
                // SAFETY: each of these words ends within the needle.
                let word = |of: *const u8| unsafe { of.add(at).cast::<$word>().read_unaligned() };
                (word(first) | if T::MASKED { word(ignored_bits) } else { 0 }) ^ word(bytes)
            };
            $(differing($at))|+ == 0
        }};
    }
    if length < 4 {
        cold_path();
        words_match!(u8: 0, length / 2, length - 1)
    } else if length < 8 {
        words_match!(u32: 0, length - 4)
    } else if length <= LONGEST_BY_WORDS {
        words_match!(u64: 0, length - 8)
    } else {
        first_mismatch::<S, T>(simd, needle, text, 0..length) == length
    }
}

/// Drops the candidates at which a needle of up to [`LONGEST_BY_WORDS`] bytes fails, and the blocks that are left
/// without any. Whether a candidate fails is unpredictable, so nothing branches on it.
#[inline(always)]
pub(crate) fn sift_by_words(needle: &Needle, text: &[u8], blocks: &mut Blocks) {
    let last = needle.len().saturating_sub(8);
    let past_the_end = u64::MAX.unbounded_shl(8 * needle.len() as u32);
    let words = |of: &[u8]| {
        [
            word_at(of, 0) | past_the_end,
            word_at(of, last) | past_the_end,
        ]
    };
    let (wanted, ignored) = (words(needle.bytes()), words(needle.ignored_bits()));
    blocks.retain(
        #[inline(always)]
        |Block { base, mask }| {
            for bit in Bits(*mask) {
                count_work(Work::Comparing, 8);
                let start = *base + bit;
                let differing = |word: usize| {
                    (word_at(text, start + word * last) | ignored[word]) ^ wanted[word]
                };
                *mask ^= u64::from(differing(0) | differing(1) != 0) << bit;
            }
            *mask != 0
        },
    );
}

/// The first offset in the needle's `part` at which `text` differs in a bit that counts, or the end
/// of the part. The whole needle must fit in `text`.
#[inline(always)]
pub(crate) fn first_mismatch<S: Simd, T: ByteTest<S>>(
    simd: S,
    needle: &Needle,
    text: &[u8],
    part: Range<usize>,
) -> usize {
    let (bytes, all) = (needle.bytes(), operands(needle, text, T::MASKED));
    assert!(part.end <= bytes.len());
    // SAFETY: all three are as long as the needle, and each branch has checked that length. Every
    // load is a whole one, as a masked load can be slow at the end of a page.
    unsafe {
        if bytes.len() >= S::LANES {
            mismatch_by::<S, T, _>(simd, all, bytes.len() - S::LANES, part)
        } else if bytes.len() >= Portable::LANES {
            mismatch_by::<S, T, _>(Portable, all, bytes.len() - Portable::LANES, part)
        } else {
            count_work(Work::Comparing, 8);
            let word = |index: usize| Portable.load_part(all[index], bytes.len(), 0);
            let [wanted, ignored_bits] = T::along(Portable, [word(1), word(2)]);
            let differing = (word(0) | ignored_bits) ^ wanted;
            let run = (differing >> (8 * part.start)).trailing_zeros() as usize / 8;
            part.end.min(part.start + run)
        }
    }
}

/// The first offset at which the needle fails at a start, in code that needs no instruction set.
#[inline(always)]
pub(crate) fn mismatch_at(needle: &Needle, text: &[u8], start: usize) -> Option<usize> {
    let (window, all) = (&text[start..], 0..needle.len());
    let offset = match TestKind::of_literal(needle) {
        TestKind::Exact => first_mismatch::<_, Exact>(Portable, needle, window, all),
        _ => first_mismatch::<_, Masked>(Portable, needle, window, all),
    };
    let failing_class = || {
        needle
            .classes()
            .iter()
            .find(|class| !class.contains(window[class.offset]))
    };
    (offset < needle.len())
        .then_some(offset)
        .or_else(|| Some(failing_class()?.offset))
}

/// [`first_mismatch`] by whole vectors of `V`, which may be narrower than those of `S`.
///
/// # Safety
/// A vector must be readable at offset `last` of all three operands, and `part` must end within it.
#[inline(always)]
unsafe fn mismatch_by<S: Simd, T: ByteTest<S>, V: Simd>(
    simd: V,
    [text, bytes, ignored_bits]: [*const u8; 3],
    last: usize,
    part: Range<usize>,
) -> usize {
    let mut from = part.start;
    while from < part.end {
        // A vector of any width takes about as long as one of eight bytes.
        count_work(Work::Comparing, 8);
        let at = from.min(last);
        // SAFETY: `at` is at most `last`.
        let marks = unsafe {
            let lanes = [simd.load(bytes.add(at)), simd.load(ignored_bits.add(at))];
            let [wanted, ignored_bits] = T::along(simd, lanes);
            simd.equal(simd.or(simd.load(text.add(at)), ignored_bits), wanted)
        };
        let differing = simd.unmarked(marks) >> ((from - at) * V::LANE_BITS);
        if differing != 0 {
            return part
                .end
                .min(from + differing.trailing_zeros() as usize / V::LANE_BITS);
        }
        from = at + V::LANES;
    }
    part.end
}

/// Whether `text` passes all of the needle's classes at its first start. The other positions are not tested.
#[inline(always)]
pub(super) fn in_classes(needle: &Needle, text: &[u8]) -> bool {
    (needle.classes().iter()).all(|class| {
        count_work(Work::Comparing, 1);
        class.contains(text[class.offset])
    })
}

/// Where to load the block of starts at `base`, and by how many starts it is moved back to stay in
/// the text. The text must have at least a block of starts.
#[inline(always)]
fn place(needle: &Needle, text: &[u8], base: usize) -> (*const u8, usize) {
    assert!(needle.starts_in(text) >= BLOCK);
    let at = base.min(needle.starts_in(text) - BLOCK);
    (text.as_ptr().wrapping_add(at), base - at)
}

/// The starts of a block at which a literal needle's `part` matches. This takes a step for each vector of starts and
/// each byte of the part, however many candidates the block has.
#[inline(always)]
pub(crate) fn compare_block<S: Simd, T: ByteTest<S>>(
    simd: S,
    needle: &Needle,
    text: &[u8],
    block: Block,
    part: Range<usize>,
) -> u64 {
    let (first, back) = place(needle, text, block.base);
    let bytes = &needle.bytes()[part.clone()];
    let ignored_bits = if T::MASKED {
        &needle.ignored_bits()[part.clone()]
    } else {
        bytes
    };
    count_work(Work::ComparingBlocks, bytes.len() * BLOCK / S::LANES);
    let mut marks = [simd.equal(simd.splat(0), simd.splat(0)); BLOCK / 8];
    for index in 0..bytes.len() {
        let key = Key {
            wanted: simd.splat(bytes[index]),
            ignored_bits: simd.splat(ignored_bits[index]),
        };
        for (vector, marks) in marks[..BLOCK / S::LANES].iter_mut().enumerate() {
            // SAFETY: the whole needle fits at each start of the placed block.
            let lanes = unsafe { simd.load(first.add(part.start + index + vector * S::LANES)) };
            *marks = T::also_passing(simd, *marks, key, lanes);
        }
    }
    block.mask
        & simd.block_mask(
            #[inline(always)]
            |at| marks[at / S::LANES],
        ) >> back
}

/// The starts of a block at which a needle with classes matches. Wildcards take no step, and the steps end when no
/// start is left.
#[inline(always)]
pub(crate) fn compare_block_classes<S: LookUp>(
    simd: S,
    needle: &Needle,
    text: &[u8],
    block: Block,
) -> u64 {
    // Without a whole block of starts, or without a shuffle, each candidate is compared on its own.
    if needle.starts_in(text) < BLOCK || S::LANES < 16 {
        let matches = |&bit: &usize| mismatch_at(needle, text, block.base + bit).is_none();
        return Bits(block.mask).filter(matches).map(|bit| 1 << bit).sum();
    }
    let (first, back) = place(needle, text, block.base);
    let (mut mask, mut classes) = (block.mask << back, needle.classes().iter().peekable());
    for offset in needle.tested_offsets() {
        count_work(Work::ComparingBlocks, BLOCK / S::LANES);
        let class = classes.next_if(|class| class.offset == offset);
        let key = Key {
            wanted: simd.splat(needle.bytes()[offset]),
            ignored_bits: simd.splat(needle.ignored_bits()[offset]),
        };
        mask &= simd.block_mask(
            #[inline(always)]
            |at| {
                // SAFETY: the whole needle fits at each start of the placed block.
                let lanes = unsafe { simd.load(first.add(offset + at)) };
                match class {
                    Some(class) => in_class(simd, class, lanes),
                    None => Masked::marks(simd, key, lanes),
                }
            },
        );
        if mask == 0 {
            break;
        }
    }
    mask >> back
}

/// Marks the lanes that hold a byte of the class, whatever its set.
#[inline(always)]
pub(crate) fn in_class<S: LookUp>(simd: S, class: &Class, lanes: S::Vector) -> S::Vector {
    // Byte `h` of this has bit `h` set. It picks the bit for a high nibble out of a row.
    const BIT_OF_NIBBLE: u128 = 0x8040_2010_0804_0201;
    let (high, mut outside) = (simd.shift_right(lanes, 4), simd.splat(0));
    for half in 0..2 {
        let bits = simd.look_up_table(&(BIT_OF_NIBBLE << (64 * half)).to_le_bytes());
        let row = simd.look_up(simd.look_up_table(&class.outsiders[half]), lanes);
        outside = simd.or(outside, simd.and(row, simd.look_up(bits, high)));
    }
    simd.equal(outside, simd.splat(0))
}
