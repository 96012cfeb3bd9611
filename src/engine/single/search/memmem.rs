//! The first occurrence of bytes that were not compiled.
//!
//! Compiling would take longer than most such searches, so it is put off. The search begins with anchors at fixed
//! offsets. If candidates keep failing, it [learns](super::learning) other anchors. If that does not help or the text
//! is long, a whole plan is made on the stack.

use super::retry::Retry;
use crate::engine::single::compile::anchors::AnchorChoice;
use crate::engine::single::compile::prefilters;
use crate::engine::single::plan::Plan;
use crate::engine::sink::First;
use crate::kernels::single::anchor_list::{AnchorList, AnchorOffsets};
use crate::kernels::single::byte_test::{Exact, Uncompiled};
use crate::kernels::single::short::{Outcome, ShortResult, find_nearest};
use crate::kernels::single::short_entries::{MemmemKernel, ShortKernels};
use crate::model::needle::Needle;
use crate::model::rarity::nucleotide;
use crate::simd::{Isa, Simd, with_simd};
use crate::tuning::single::{PREFILTERED_FROM, UNPLANNED};
use crate::util::hints::map_array;
use std::mem::ManuallyDrop;
use std::ops::ControlFlow::Continue;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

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
    /// The short search once a candidate has failed, for text and for DNA.
    after_a_failure: [ShortKernels; 2],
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
            after_a_failure: [
                ShortKernels::new::<_, Exact, TEXT_ANCHORS, true>(simd),
                ShortKernels::new::<_, Exact, DNA_ANCHORS, true>(simd),
            ],
        })
    });
    memmem(text, bytes)
}

/// Anchors at both ends, in the middle and at the quarters. In a pattern of four bytes, offset 1 is the
/// one that the first three leave out.
#[inline(always)]
fn fixed_anchors(length: usize) -> AnchorOffsets {
    let (last, middle) = (length - 1, length / 2);
    let offsets = [0, last, middle, 1, middle / 2, middle + middle / 2, 0, 0];
    map_array(offsets, |offset| offset.min(last))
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
            // The needle owns nothing, and since it is never dropped it can live in registers.
            let needle = ManuallyDrop::new(Needle::borrowing(is_for_length.then_some(bytes)?));
            let anchors = AnchorList::new(&needle, fixed_anchors(bytes.len()));
            let result = find_nearest::<S, Uncompiled, K, false, VERIFY>(
                simd, &needle, &anchors, text, UNPLANNED,
            );
            match result.outcome() {
                Outcome::NoMatch => None,
                Outcome::Matches(block) => Some(block.first()),
                Outcome::Undecided { edge } if !VERIFY => with_plan(text, bytes, edge),
                Outcome::Undecided { edge } => after_a_failure(text, bytes, edge, K == DNA_ANCHORS),
            }
        },
    )
}

/// Goes on from `edge` by the short search, which learns anchors if more candidates fail.
#[inline(never)]
fn after_a_failure(text: &[u8], bytes: &[u8], edge: usize, is_dna: bool) -> Option<usize> {
    let (needle, mut first) = (Needle::borrowing(bytes), First(None));
    let (Some(kernels), ..UNPLANNED) = (KERNELS.get(), edge) else {
        return with_plan(text, bytes, edge);
    };
    let retry = Retry {
        needle: &needle,
        kernels: &kernels.after_a_failure[usize::from(is_dna)],
        match_distance: 1,
        limit: UNPLANNED,
    };
    let anchors = AnchorList::new(&needle, fixed_anchors(bytes.len()));
    match retry.run::<false>(&anchors, text, ShortResult::undecided(edge), &mut first) {
        Continue(Some(left)) => with_plan(text, bytes, left.start),
        _ => first.0,
    }
}

#[cold]
#[inline(never)]
fn with_plan(text: &[u8], bytes: &[u8], from: usize) -> Option<usize> {
    let (needle, isa) = (Needle::borrowing(bytes), Isa::preferred());
    if text.len().saturating_sub(from + bytes.len()) < PREFILTERED_FROM {
        return Plan::without_prefilters(needle, isa).find_by_scan(text, from);
    }
    let (choice, mut skip_words) = (AnchorChoice::new(needle), None);
    let prefilters = prefilters::on_stack(&choice, isa, &mut skip_words);
    Plan::with_prefilters(choice, isa, true, prefilters).find_by_scan(text, from)
}
