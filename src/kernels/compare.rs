//! Compares a piece of the pattern with the text, a vector at a time.

use super::{count_work, needle::Needle};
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
