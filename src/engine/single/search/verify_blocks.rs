//! Verifies candidates a block at a time, at a cost that does not grow with their number.

use crate::engine::single::plan::Plan;
use crate::kernels::blocks::{BLOCK, Block, total};
use crate::kernels::single::byte_test::{TestKind, with_test};
use crate::kernels::single::compare::{
    compare_block, compare_block_classes, first_mismatch, in_classes,
};
use crate::simd::{Simd, with_simd};
use crate::util::bits::Bits;

/// Verifying one candidate takes as long as this many steps across a vector of them.
const STEPS_PER_CANDIDATE: usize = 12;

/// Two-Way beats more steps than these for a block, however crowded it is.
const MOST_STEPS: usize = 64;

/// Leaves only the occurrences in the blocks and returns true, unless it is better to compare their
/// candidates one by one. There is at least one block, and each has a candidate.
pub(super) fn try_verify_blocks(plan: &Plan, text: &[u8], blocks: &mut [Block]) -> bool {
    if plan.needle.classes().is_empty() {
        try_verify_literal(plan, text, blocks)
    } else {
        // Two-Way cannot take classes, so comparing them one by one would have no better bound.
        verify_classes(plan, text, blocks);
        true
    }
}

#[inline(always)]
fn try_verify_literal(plan: &Plan, text: &[u8], blocks: &mut [Block]) -> bool {
    let (needle, isa) = (&plan.needle, plan.isa);
    let steps = needle.len().saturating_mul(BLOCK / isa.lanes());
    if steps > MOST_STEPS || needle.starts_in(text) < BLOCK {
        return false;
    }
    with_test!(literal isa, TestKind::of_literal(needle), |simd, T| simd.enter(
        #[inline(always)]
        move || {
            if steps * blocks.len() > STEPS_PER_CANDIDATE * total(blocks) {
                return false;
            }
            // Where the first candidate fails, the others are likely to, so that is tested first.
            let (window, all) = (&text[blocks[0].first()..], 0..needle.len());
            let failed = first_mismatch::<_, T>(simd, needle, window, all.clone());
            for block in blocks {
                if failed < needle.len() {
                    block.mask = compare_block::<_, T>(simd, needle, text, *block, failed..failed + 1);
                }
                if block.mask != 0 {
                    block.mask = compare_block::<_, T>(simd, needle, text, *block, all.clone());
                }
            }
            true
        },
    ))
}

#[inline(always)]
fn verify_classes(Plan { needle, isa, .. }: &Plan, text: &[u8], blocks: &mut [Block]) {
    let byte_by_byte = |blocks: &mut [Block]| {
        for block in blocks {
            for bit in Bits(block.mask) {
                block.mask ^= u64::from(!in_classes(needle, &text[block.base + bit..])) << bit;
            }
        }
    };
    if needle.starts_in(text) < BLOCK {
        return byte_by_byte(blocks);
    }
    with_simd!(
        *isa,
        simd => simd.enter(#[inline(always)] || for block in blocks {
            block.mask = compare_block_classes(simd, needle, text, *block);
        }),
        _ => byte_by_byte(blocks)
    );
}
