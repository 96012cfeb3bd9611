//! Compares the pattern with the text: along one start, or across a vector of starts.

use super::count_work;
use super::needle::Needle;
use crate::simd::{Simd, low_bits};
use std::ops::Range;

/// How many bytes of the needle's `piece` match at the front of `text`, which is at least as long.
#[inline(always)]
pub(crate) fn common_prefix<S: Simd, const FOLD: bool>(
    simd: S,
    needle: &Needle,
    piece: Range<usize>,
    text: &[u8],
) -> usize {
    let length = piece.len();
    if length < S::LANES && !S::MASKED_LOADS {
        return short_common_prefix::<FOLD>(needle, piece, text);
    }
    let text = text[..length].as_ptr();
    let bytes = needle.bytes[piece.clone()].as_ptr();
    let case_bits = FOLD.then(|| needle.case_bits[piece].as_ptr());

    if length < S::LANES {
        let differing = differing_lanes(
            simd,
            (text, bytes, case_bits),
            #[inline(always)]
            // SAFETY: all three are `length` bytes long.
            |from| unsafe { simd.load_prefix(from, length) },
        );
        return (differing | 1 << length).trailing_zeros() as usize;
    }
    let (mut at, last) = (0, length - S::LANES);
    loop {
        let differing = differing_lanes(
            simd,
            (text, bytes, case_bits),
            #[inline(always)]
            // SAFETY: all three are `length` bytes long, and `at` is at most `last`.
            |from| unsafe { simd.load(from.add(at)) },
        );
        if differing != 0 {
            return at + differing.trailing_zeros() as usize;
        }
        if at == last {
            return length;
        }
        at = last.min(at + S::LANES);
    }
}

/// [`common_prefix`] behind a call, for the places where size counts for more than speed.
#[inline(always)]
pub(crate) fn common_prefix_apart<S: Simd, const FOLD: bool>(
    simd: S,
    needle: &Needle,
    piece: Range<usize>,
    text: &[u8],
) -> usize {
    simd.enter_with(
        (needle, piece, text),
        #[inline(always)]
        move |needle, piece, text| common_prefix::<S, FOLD>(simd, needle, piece, text),
    )
}

/// [`common_prefix`] by 64-bit words, which beats piecing vectors together.
fn short_common_prefix<const FOLD: bool>(
    needle: &Needle,
    piece: Range<usize>,
    text: &[u8],
) -> usize {
    let (length, bytes, text) = (
        piece.len(),
        &needle.bytes[piece.clone()],
        &text[..piece.len()],
    );
    let case_bits = if FOLD {
        &needle.case_bits[piece]
    } else {
        bytes
    };
    count_work(8);
    let Some(last) = length.checked_sub(8) else {
        let matches = |&at: &usize| text[at] | if FOLD { case_bits[at] } else { 0 } == bytes[at];
        return (0..length).take_while(matches).count();
    };
    let mut at = 0;
    loop {
        // SAFETY: all three slices are `length` bytes long, and `at` is at most `last`.
        let word = |slice: &[u8]| u64::from_le_bytes(unsafe { *slice.as_ptr().add(at).cast() });
        let difference = (word(text) | if FOLD { word(case_bits) } else { 0 }) ^ word(bytes);
        if difference != 0 || at == last {
            return at + difference.trailing_zeros() as usize / 8;
        }
        at = last.min(at + 8);
    }
}

/// At which of the first starts of `text`, as many as fill `vectors`, the needle's `piece`
/// matches. This takes a step for each vector and byte of the piece, however many do.
#[inline(always)]
pub(crate) fn across_starts<S: Simd, const FOLD: bool>(
    simd: S,
    needle: &Needle,
    piece: Range<usize>,
    text: &[u8],
    vectors: usize,
) -> u64 {
    let text = text[piece.start..piece.end + vectors * S::LANES - 1].as_ptr();
    let case_bits = if FOLD {
        &needle.case_bits[piece.clone()]
    } else {
        &[]
    };
    let (bytes, mut mask) = (&needle.bytes[piece], 0);
    for at in (0..vectors).map(|vector| vector * S::LANES) {
        count_work(bytes.len());
        let mut marks = simd.equal(simd.splat(0), simd.splat(0));
        for (offset, &byte) in bytes.iter().enumerate() {
            // SAFETY: the slice above holds the vectors at every offset of the piece.
            let mut lanes = unsafe { simd.load(text.add(at + offset)) };
            if FOLD {
                lanes = simd.or(lanes, simd.splat(case_bits[offset]));
            }
            marks = simd.both(marks, simd.equal(lanes, simd.splat(byte)));
        }
        mask |= simd.mask(marks) << at;
    }
    mask
}

#[inline(always)]
fn differing_lanes<S: Simd>(
    simd: S,
    (text, bytes, case_bits): (*const u8, *const u8, Option<*const u8>),
    load: impl Fn(*const u8) -> S::Vector,
) -> u64 {
    // A vector of any width takes about as long as one of eight bytes.
    count_work(8);
    let mut text = load(text);
    if let Some(case_bits) = case_bits {
        text = simd.or(text, load(case_bits));
    }
    simd.mask(simd.equal(text, load(bytes))) ^ low_bits(S::LANES)
}
