//! The first occurrence of bytes that were not compiled. Effort grows with the need for it: fixed
//! anchors, then better ones once a candidate has failed, then a whole plan on the stack.

use crate::kernels::byte_test::Uncompiled;
use crate::kernels::compare::first_mismatch;
use crate::kernels::needle::Needle;
use crate::kernels::short::{DONE, ShortResult, find_nearest};
use crate::kernels::short_entries::MemmemKernel;
use crate::kernels::skip::{Probes, SkipTable};
use crate::simd::{Isa, Portable, Simd, with_simd};
use crate::single::Plan;
use crate::single::Prepared;
use crate::single::compile::rarity::nucleotide;
use crate::single::search::short::retry_short;
use crate::sink::First;
use std::mem::ManuallyDrop;
use std::ops::ControlFlow::Continue;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// Starts to search without a plan, which costs about as much as they do.
const UNPLANNED: usize = 16 << 10;

/// The longest stride here, for a table of 4 KiB on the stack.
const LONGEST_STRIDE: usize = 256;

/// The first step for DNA, for each length from 1 to 4, and for longer patterns.
static FINDERS: OnceLock<[MemmemKernel; 6]> = OnceLock::new();

/// `bytes` is not empty.
#[inline(always)]
pub(crate) fn memmem(text: &[u8], bytes: &[u8]) -> Option<usize> {
    let Some(finders) = FINDERS.get() else {
        return for_the_first_time(text, bytes);
    };
    let of_nucleotides = bytes.len() > 4 && bytes[..4].iter().all(|&byte| nucleotide(byte) != 0);
    finders[if of_nucleotides {
        0
    } else {
        bytes.len().min(5)
    }]
    .find(text, bytes)
}

#[cold]
#[inline(never)]
fn for_the_first_time(text: &[u8], bytes: &[u8]) -> Option<usize> {
    // One thread alone sets the finders, so none ever waits for another.
    static CLAIMED: AtomicBool = AtomicBool::new(false);
    if CLAIMED.swap(true, Relaxed) {
        return planned(text, bytes, 0);
    }
    FINDERS.get_or_init(|| {
        with_simd!(Isa::preferred(), simd => [
            unplanned::<_, 6, true>(simd),
            unplanned::<_, 1, false>(simd),
            unplanned::<_, 2, false>(simd),
            unplanned::<_, 3, false>(simd),
            unplanned::<_, 4, false>(simd),
            unplanned::<_, 3, true>(simd),
        ])
    });
    memmem(text, bytes)
}

/// A needle with anchors at both ends, in the middle, at `fourth` and at the quarters. It owns
/// nothing, and with no drop it can live in registers.
#[inline(always)]
fn spread(bytes: &[u8], fourth: usize) -> ManuallyDrop<Needle<'_>> {
    let (last, middle) = (bytes.len() - 1, bytes.len() / 2);
    let anchors = [
        0,
        last,
        middle,
        fourth,
        middle / 2,
        middle + middle / 2,
        0,
        0,
    ];
    ManuallyDrop::new(Needle::new(
        bytes.into(),
        Vec::new(),
        Vec::new(),
        anchors.map(|at| at.min(last)),
    ))
}

fn unplanned<S: Simd, const K: usize, const CONFIRM: bool>(simd: S) -> MemmemKernel {
    MemmemKernel::new(
        simd,
        #[inline(always)]
        move |text, bytes, ()| {
            // What the compiler knows of the length saves instructions.
            let fits = if CONFIRM {
                bytes.len() > 4
            } else {
                bytes.len() == K
            };
            let needle = spread(fits.then_some(bytes)?, 1);
            match find_nearest::<S, Uncompiled, K, false, CONFIRM>(simd, &needle, text, UNPLANNED) {
                ShortResult { base: DONE, .. } => None,
                ShortResult { base, mask: 0 } if K == 6 => {
                    after_a_miss::<_, 6>(simd, text, bytes, base)
                }
                ShortResult { base, mask: 0 } if CONFIRM => {
                    after_a_miss::<_, 4>(simd, text, bytes, base)
                }
                ShortResult { base, mask: 0 } => planned(text, bytes, base),
                result => Some(result.first()),
            }
        },
    )
}

/// The byte at which the start before `from` fails becomes an anchor: in a run, the odd one.
#[inline(never)]
fn after_a_miss<S: Simd, const K: usize>(
    simd: S,
    text: &[u8],
    bytes: &[u8],
    from: usize,
) -> Option<usize> {
    let failed = first_mismatch::<_, Uncompiled>(
        Portable,
        &spread(bytes, 0),
        &text[from - 1..],
        0..bytes.len(),
    );
    let first = |text: &[u8]| {
        simd.enter_with(
            (text, bytes, failed),
            #[inline(always)]
            move |text, bytes, failed| {
                find_nearest::<S, Uncompiled, K, false, true>(
                    simd,
                    &spread(bytes, failed),
                    text,
                    UNPLANNED,
                )
            },
        )
    };
    let (missed, mut found) = (
        ShortResult {
            base: from,
            mask: 0,
        },
        First(None),
    );
    match retry_short(first, (bytes.len(), 1, UNPLANNED), text, missed, &mut found) {
        Continue(Some(from)) => planned(text, bytes, from),
        _ => found.0,
    }
}

#[cold]
#[inline(never)]
fn planned(text: &[u8], bytes: &[u8], from: usize) -> Option<usize> {
    let mut words;
    let mut plan = Plan::new(
        Prepared::literal(bytes.into(), Vec::new()),
        Isa::preferred(),
        true,
    );
    if plan.needle.starts_in(text).saturating_sub(from) > UNPLANNED / 2 {
        if let Some(probes) = plan.probes(LONGEST_STRIDE) {
            words = [0; Probes::table_words(LONGEST_STRIDE)];
            with_simd!(plan.isa, simd => probes.fill(simd, &plan.needle, &mut words));
            plan.skip = Some(SkipTable {
                probes,
                words: (&words).into(),
            });
        }
        plan.list_prefilters();
    }
    plan.find_from(text, from)
}
