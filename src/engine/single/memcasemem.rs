//! The first occurrence of bytes that were not compiled, without regard to ASCII case.
//!
//! A plan needs a folded copy of the pattern, and this search may not allocate one. So it folds the
//! pattern as it reads it, with the test [`AnyCase`].
//!
//! Four anchors find the candidates: both ends, and the last two positions at which candidates failed. In a run or a
//! repeat, one of those is where the pattern differs from the text's period. Candidates are compared naively until
//! that has cost more than the lengths of the pattern and of the text passed so far. Two-Way then takes over, which
//! keeps the search linear.

use crate::kernels::blocks::Block;
use crate::kernels::single::short::{Outcome, find_nearest};
use crate::kernels::single::{anchor_list::AnchorList, byte_test::AnyCase, two_way::Factorization};
use crate::model::needle::Needle;
use crate::simd::{Isa, Portable, Simd, with_simd};
use std::mem::ManuallyDrop;

const ANCHORS: usize = 4;

/// The offsets of the anchors besides both ends.
type Inner = (usize, usize);

#[inline(always)]
pub(crate) fn memcasemem(isa: Isa, text: &[u8], bytes: &[u8]) -> Option<usize> {
    if bytes.is_empty() {
        return Some(0);
    }
    // With the middle and offset 1, each byte of a short pattern is an anchor.
    let block = with_simd!(isa, simd => candidates(simd, text, bytes, (bytes.len() / 2, 1)))?;
    match bytes.len() {
        ..=ANCHORS => Some(block.first()),
        _ => verify(isa, text, bytes, block),
    }
}

/// The candidates in the first vector of starts that has any. Two anchors are at `inner` offsets.
#[inline(always)]
fn candidates<S: Simd>(simd: S, text: &[u8], bytes: &[u8], inner: Inner) -> Option<Block> {
    let result = simd.enter_with(
        (text, bytes, inner),
        #[inline(always)]
        move |text, bytes, (a, b)| {
            // The needle owns nothing, and since it is never dropped it can live in registers.
            let (needle, last) = (ManuallyDrop::new(Needle::borrowing(bytes)), bytes.len() - 1);
            let offsets = [0, last, a.min(last), b.min(last), 0, 0, 0, 0];
            let (anchors, all) = (AnchorList::new(&needle, offsets), usize::MAX);
            find_nearest::<S, AnyCase, ANCHORS, false, false>(simd, &needle, &anchors, text, all)
        },
    );
    match result.outcome() {
        Outcome::Matches(block) => Some(block),
        _ => None,
    }
}

/// Goes on from the first `block` of candidates.
#[inline(never)]
fn verify(isa: Isa, text: &[u8], bytes: &[u8], mut block: Block) -> Option<usize> {
    let needle = Needle::borrowing(bytes);
    let (mut method, mut is_naive) = (Factorization::naive(bytes.len()), true);
    let (mut start, mut known, mut compared) = (block.first(), 0, 0);
    let mut inner = (1, bytes.len() / 2);
    loop {
        let window = text.get(start..start + bytes.len())?;
        let step = method.step::<_, AnyCase>(Portable, &needle, window, known);
        let Some(failed) = step.mismatch else {
            return Some(start);
        };
        (start, known) = (start + step.shift, step.known);
        inner = (if failed == inner.1 { inner.0 } else { inner.1 }, failed);
        compared += if is_naive { failed } else { 0 };
        if is_naive && compared > start + bytes.len() {
            let fold = |byte: u8| byte.to_ascii_lowercase();
            (method, is_naive) = (Factorization::new(bytes, fold), false);
        }
        // Skipping would forget the bytes that Two-Way knows, and comparing them again is not linear.
        if known == 0 {
            let passed = (start - block.base).min(64) as u32;
            (block.base, block.mask) = (start, block.mask.unbounded_shr(passed));
            if block.mask == 0 {
                block = with_simd!(isa, simd => candidates(simd, &text[start..], bytes, inner))?;
                block.base += start;
            }
            start = block.first();
        }
    }
}
