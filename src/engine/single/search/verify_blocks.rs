//! Verifies the candidates of a whole batch at once, where that is possible without Two-Way.
//!
//! A pattern of up to 16 bytes is compared as two words at each candidate. If a fairly short pattern has many
//! candidates, each of its positions is instead compared at all 64 starts of a block. Both ways have a bounded cost
//! for each start, so the search stays linear. A pattern with classes is always verified here, whatever its length.

use crate::engine::single::plan::Plan;
use crate::kernels::blocks::{BLOCK, Block, Blocks, total};
use crate::kernels::single::byte_test::{TestKind, with_test};
use crate::kernels::single::compare::{
    LONGEST_BY_WORDS, compare_block, compare_block_classes, first_mismatch, sift_by_words,
};
use crate::simd::{Simd, with_simd};
use crate::tuning::choices::{Choice, decide};
use crate::tuning::single::{MOST_STEPS, STEPS_PER_CANDIDATE, STEPS_PER_SHORT_CANDIDATE};

/// The blocks whose candidates are counted to tell how crowded they all are.
const DENSITY_SAMPLE: usize = 4;

/// Removes the false candidates from the blocks, and returns true. Returns false if the verifier has to compare them
/// one by one. There must be at least one block, and each must have a candidate.
pub(super) fn try_verify_blocks(plan: &Plan, text: &[u8], blocks: &mut Blocks) -> bool {
    let (needle, sample) = (&plan.needle, &blocks[..blocks.len().min(DENSITY_SAMPLE)]);
    let is_short = needle.len() <= LONGEST_BY_WORDS;
    let steps = needle.len().saturating_mul(BLOCK / plan.isa.lanes());
    let steps_per_candidate = if is_short {
        STEPS_PER_SHORT_CANDIDATE
    } else {
        STEPS_PER_CANDIDATE
    };
    let blocks_pay =
        steps <= MOST_STEPS && steps * sample.len() <= steps_per_candidate * total(sample);
    let are_crowded = decide(Choice::CompareBlocks, blocks_pay) && needle.starts_in(text) >= BLOCK;
    if is_short && !are_crowded {
        plan.isa.enter_scalar(
            (needle, text, &mut *blocks),
            #[inline(always)]
            |needle, text, blocks| sift_by_words(needle, text, blocks),
        );
    }
    if !needle.is_literal() {
        // Two-Way cannot take classes, so comparing them one by one would have no better bound.
        with_simd!(plan.isa, simd => simd.enter(#[inline(always)] || for block in blocks.iter_mut() {
            block.mask = compare_block_classes(simd, needle, text, *block);
        }));
        return true;
    }
    if are_crowded {
        verify_across(plan, text, blocks);
    }
    is_short || are_crowded
}

/// Compares each position of a literal at all starts of a block at once.
#[inline(always)]
fn verify_across(plan: &Plan, text: &[u8], blocks: &mut [Block]) {
    let needle = &plan.needle;
    with_test!(literal plan.isa, TestKind::of_literal(needle), |simd, T| simd
    .enter(
        #[inline(always)]
        move || {
            // The other candidates are likely to fail at the same position as the first, so that position is tested
            // first.
            let (window, all) = (&text[blocks[0].first()..], 0..needle.len());
            let failed = first_mismatch::<_, T>(simd, needle, window, all.clone());
            for block in blocks {
                if failed < needle.len() {
                    block.mask =
                        compare_block::<_, T>(simd, needle, text, *block, failed..failed + 1);
                }
                if block.mask != 0 {
                    block.mask = compare_block::<_, T>(simd, needle, text, *block, all.clone());
                }
            }
        },
    ))
}
