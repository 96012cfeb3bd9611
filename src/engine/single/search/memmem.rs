//! The first occurrence of bytes that were not compiled.
//!
//! The effort grows with the need for it. The search begins with anchors at fixed places. Once a
//! candidate has failed, the position at which it did becomes an anchor too. If candidates keep
//! failing or the text is long, a whole plan is made on the stack.

use super::retry::Retry;
use crate::engine::single::compile::needle::Prepared;
use crate::engine::single::compile::prefilters;
use crate::engine::single::plan::Plan;
use crate::engine::sink::First;
use crate::kernels::single::byte_test::Uncompiled;
use crate::kernels::single::compare::mismatch_at;
use crate::kernels::single::short::{Outcome, ShortResult, find_nearest};
use crate::kernels::single::short_entries::MemmemKernel;
use crate::model::needle::Needle;
use crate::model::rarity::nucleotide;
use crate::simd::{Isa, Simd, with_simd};
use crate::util::hints::map_array;
use std::mem::ManuallyDrop;
use std::ops::ControlFlow::Continue;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// The starts that are searched without a plan, since making one costs about as much as they do.
const UNPLANNED: usize = 16 << 10;

/// The starts that must remain for the tables of the prefilters to pay.
const PREFILTERED_FROM: usize = 8 << 10;

/// Up to this length every byte is an anchor, and nothing needs verifying.
const ALL_ANCHORS: usize = 4;

/// The anchors for a longer pattern, and for one that looks like DNA.
const TEXT_ANCHORS: usize = 3;
const DNA_ANCHORS: usize = 6;

/// The first step of the search, on the default instruction set.
struct Kernels {
    /// One for each length up to [`ALL_ANCHORS`], and one for all longer patterns.
    by_length: [MemmemKernel; ALL_ANCHORS + 1],
    for_dna: MemmemKernel,
}

static KERNELS: OnceLock<Kernels> = OnceLock::new();

/// `bytes` is not empty.
#[inline(always)]
pub(crate) fn memmem(text: &[u8], bytes: &[u8]) -> Option<usize> {
    let Some(kernels) = KERNELS.get() else {
        return for_the_first_time(text, bytes);
    };
    let looks_like_dna =
        bytes.len() > ALL_ANCHORS && (bytes[..ALL_ANCHORS].iter()).all(|&b| nucleotide(b) != 0);
    let kernel = match looks_like_dna {
        true => &kernels.for_dna,
        false => &kernels.by_length[(bytes.len() - 1).min(ALL_ANCHORS)],
    };
    kernel.find(text, bytes)
}

#[cold]
#[inline(never)]
fn for_the_first_time(text: &[u8], bytes: &[u8]) -> Option<usize> {
    // One thread alone sets the kernels, so that none ever waits for another.
    static CLAIMED: AtomicBool = AtomicBool::new(false);
    if CLAIMED.swap(true, Relaxed) {
        return with_plan(text, bytes, 0);
    }
    KERNELS.get_or_init(|| {
        with_simd!(Isa::preferred(), simd => Kernels {
            by_length: [
                with_fixed_anchors::<_, 1, false>(simd),
                with_fixed_anchors::<_, 2, false>(simd),
                with_fixed_anchors::<_, 3, false>(simd),
                with_fixed_anchors::<_, 4, false>(simd),
                with_fixed_anchors::<_, TEXT_ANCHORS, true>(simd),
            ],
            for_dna: with_fixed_anchors::<_, DNA_ANCHORS, true>(simd),
        })
    });
    memmem(text, bytes)
}

/// A needle with anchors at both ends, in the middle, at `fourth` and at the quarters. It owns
/// nothing, and since it is never dropped it can live in registers.
#[inline(always)]
fn needle_of(bytes: &[u8], fourth: usize) -> ManuallyDrop<Needle<'_>> {
    let (last, middle) = (bytes.len() - 1, bytes.len() / 2);
    let (front, back) = (middle / 2, middle + middle / 2);
    let anchors = [0, last, middle, fourth, front, back, 0, 0];
    let anchors = map_array(anchors, |offset| offset.min(last));
    ManuallyDrop::new(Needle::new(bytes.into(), Vec::new(), Vec::new(), anchors))
}

fn with_fixed_anchors<S: Simd, const K: usize, const VERIFY: bool>(simd: S) -> MemmemKernel {
    MemmemKernel::new(
        simd,
        #[inline(always)]
        move |text, bytes, ()| {
            // This always holds, and the compiler saves instructions once it knows.
            let is_for_length = match VERIFY {
                true => bytes.len() > ALL_ANCHORS,
                false => bytes.len() == K,
            };
            // In a pattern of four bytes, offset 1 is the one that the other anchors leave out.
            let needle = needle_of(is_for_length.then_some(bytes)?, 1);
            let result =
                find_nearest::<S, Uncompiled, K, false, VERIFY>(simd, &needle, text, UNPLANNED);
            match result.outcome() {
                Outcome::NoMatch => None,
                Outcome::Matches(block) => Some(block.first()),
                Outcome::Undecided { edge } if !VERIFY => with_plan(text, bytes, edge),
                Outcome::Undecided { edge } if K == DNA_ANCHORS => {
                    with_failed_position::<_, DNA_ANCHORS>(simd, text, bytes, edge)
                }
                Outcome::Undecided { edge } => {
                    with_failed_position::<_, { TEXT_ANCHORS + 1 }>(simd, text, bytes, edge)
                }
            }
        },
    )
}

/// Goes on from `edge`, with the position at which the start before it fails as the fourth anchor.
/// In a run or a repeat, that is the pattern's odd byte.
#[inline(never)]
fn with_failed_position<S: Simd, const K: usize>(
    simd: S,
    text: &[u8],
    bytes: &[u8],
    edge: usize,
) -> Option<usize> {
    let needle = needle_of(bytes, 0);
    let failed = mismatch_at(&needle, text, edge - 1).unwrap_or(0);
    let search = |text: &[u8]| {
        simd.enter_with(
            (text, bytes, failed),
            #[inline(always)]
            move |text, bytes, failed| {
                let needle = needle_of(bytes, failed);
                find_nearest::<S, Uncompiled, K, false, true>(simd, &needle, text, UNPLANNED)
            },
        )
    };
    let retry = Retry {
        pattern_length: bytes.len(),
        match_distance: 1,
        limit: UNPLANNED,
    };
    let (starts, mut first) = (0..needle.starts_in(text), First(None));
    match retry.run::<false>(
        search,
        text,
        starts,
        ShortResult::undecided(edge),
        &mut first,
    ) {
        Continue(Some(left)) => with_plan(text, bytes, left.start),
        _ => first.0,
    }
}

#[cold]
#[inline(never)]
fn with_plan(text: &[u8], bytes: &[u8], from: usize) -> Option<usize> {
    let prepared = Prepared::literal(bytes.into(), Vec::new());
    let isa = Isa::preferred();
    if text.len().saturating_sub(from + bytes.len()) < PREFILTERED_FROM {
        return Plan::without_prefilters(prepared, isa).find_by_scan(text, from);
    }
    let (mut levels, mut skip_words) = ([const { None }; _], None);
    let prefilters = prefilters::on_stack(&prepared, isa, &mut levels, &mut skip_words);
    Plan::with_prefilters(prepared, isa, true, prefilters).find_by_scan(text, from)
}
