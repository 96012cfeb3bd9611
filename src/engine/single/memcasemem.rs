//! The first occurrence of bytes that were not compiled, without regard to ASCII case.
//!
//! A plan needs a folded copy of the pattern, and this search may not allocate one. So it folds the
//! pattern as it reads it, with the test [`AnyCase`].
//!
//! Four anchors find the candidates: both ends, the middle, and the position at which the latest
//! candidate failed. In a run or a repeat, that position is the pattern's odd byte. Candidates are
//! compared naively until that has cost more than the length of the text passed and the pattern,
//! and then by Two-Way, which
//! keeps the search linear.

use crate::kernels::blocks::Block;
use crate::kernels::single::short::{Outcome, find_nearest};
use crate::kernels::single::{anchor_list::AnchorList, byte_test::AnyCase, two_way::Factorization};
use crate::model::needle::Needle;
use crate::simd::{Isa, Portable, Simd, with_simd};
use std::mem::ManuallyDrop;

const ANCHORS: usize = 4;

#[inline(always)]
pub(crate) fn memcasemem(isa: Isa, text: &[u8], bytes: &[u8]) -> Option<usize> {
    if bytes.is_empty() {
        return Some(0);
    }
    // With offset 1 as the fourth anchor, each byte of a short pattern is an anchor.
    let block = with_simd!(isa, simd => candidates(simd, text, bytes, 1))?;
    match bytes.len() {
        ..=ANCHORS => Some(block.first()),
        _ => verify(isa, text, bytes, block),
    }
}

/// The candidates in the first vector of starts that has any. The fourth anchor is at `failed`.
#[inline(always)]
fn candidates<S: Simd>(simd: S, text: &[u8], bytes: &[u8], failed: usize) -> Option<Block> {
    let result = simd.enter_with(
        (text, bytes, failed),
        #[inline(always)]
        move |text, bytes, failed| {
            // The needle owns nothing, and since it is never dropped it can live in registers.
            let (needle, last) = (ManuallyDrop::new(Needle::borrowing(bytes)), bytes.len() - 1);
            let offsets = [0, last, bytes.len() / 2, failed.min(last), 0, 0, 0, 0];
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
    let needle = ManuallyDrop::new(Needle::borrowing(bytes));
    let (mut method, mut is_naive) = (Factorization::naive(bytes.len()), true);
    let (mut start, mut known, mut compared) = (block.first(), 0, 0);
    loop {
        let window = text.get(start..start + bytes.len())?;
        let step = method.step::<_, AnyCase>(Portable, &needle, window, known);
        let Some(failed) = step.mismatch else {
            return Some(start);
        };
        (start, known) = (start + step.shift, step.known);
        if is_naive {
            compared += failed;
            if compared > start + bytes.len() {
                method = Factorization::new(bytes, |byte| byte.to_ascii_lowercase());
                is_naive = false;
            }
        }
        // Skipping would forget the bytes that Two-Way knows, and comparing them again is not linear.
        if known == 0 {
            let passed = (start - block.base).min(64) as u32;
            (block.base, block.mask) = (start, block.mask.unbounded_shr(passed));
            if block.mask == 0 {
                block =
                    with_simd!(isa, simd => candidates(simd, text.get(start..)?, bytes, failed))?;
                block.base += start;
            }
            start = block.first();
        }
    }
}
