//! Runs the fuzzers' cases from fixed seeds, and fails unless they have reached every method and every change
//! of method. It needs neither libFuzzer nor a sanitizer.
//!
//! usage: seeded [CASES [FIRST_SEED]]

use arbitrary::{Arbitrary, Unstructured};
use epsm::choices::Choice::{self, *};
use epsm::choices::Method::{self, *};
use epsm_fuzz::{PatternCase, Reached, SetCase};
use std::fmt::Debug;
use std::panic::{RefUnwindSafe, catch_unwind};
use std::process::exit;

/// The cases of each kind that take about a minute together.
const CASES: u64 = 400_000;

/// Any of these may follow any other, but for the pairs that [`share_a_plan`] leaves out.
const PREFILTERS: [Method; 9] = [
    Skip,
    SparseFingerprints,
    DenseFingerprints,
    LongFingerprints,
    OneAnchor,
    TwoAnchors,
    ThreeAnchors,
    LearnedAnchors,
    NoPrefilter,
];
const SET_METHODS: [Method; 7] = [
    RareBytes,
    MemberByMember,
    BitPlanes,
    Teddy,
    ShiftOr,
    Grams,
    Automaton,
];

const CHOICES: [Choice; 16] = [
    Prefilter,
    GiveUp,
    Pause,
    Retry,
    Learn,
    Anchor,
    CompareBlocks,
    TwoWay,
    Prefetch,
    Filter,
    Gram,
    TeddyShape,
    Window,
    MethodOrder,
    Batch,
    TinyText,
];

/// Whether one pattern or set can have both methods.
fn share_a_plan(first: Method, second: Method) -> bool {
    match (first.min(second), first.max(second)) {
        // Only a pattern that is nearly a run has one anchor, and its grams would be everywhere.
        (Skip | SparseFingerprints | DenseFingerprints | LongFingerprints, OneAnchor) => false,
        // Dense fingerprints are for patterns that are too short for these two.
        (Skip | SparseFingerprints, DenseFingerprints) => false,
        // Only literals have the automaton and rare bytes, and they have no bit planes.
        (RareBytes, BitPlanes) | (BitPlanes, Automaton) => false,
        _ => true,
    }
}

fn run<C: for<'a> Arbitrary<'a> + Debug + RefUnwindSafe>(
    seed: u64,
    run: fn(&C) -> Reached,
) -> Reached {
    let mut bytes = [0; 256];
    fastrand::Rng::with_seed(seed).fill(&mut bytes);
    let case = C::arbitrary(&mut Unstructured::new(&bytes)).unwrap();
    catch_unwind(|| run(&case)).unwrap_or_else(|_| {
        eprintln!("seed {seed} fails: {case:?}");
        exit(1)
    })
}

fn main() {
    let argument = |number| {
        std::env::args()
            .nth(number)
            .map(|text| text.parse().expect("a number"))
    };
    let (cases, first_seed) = (argument(1).unwrap_or(CASES), argument(2).unwrap_or(0));
    let mut reached = Reached::default();
    for seed in first_seed..first_seed + cases {
        reached.add(&run(seed, PatternCase::run));
        reached.add(&run(seed, SetCase::run));
    }

    let pairs = |methods: &'static [Method]| {
        (methods.iter()).flat_map(move |&from| methods.iter().map(move |&to| (from, to)))
    };
    let changes = pairs(&PREFILTERS).chain(pairs(&SET_METHODS));
    let changes = Vec::from_iter(changes.filter(|&(from, to)| share_a_plan(from, to)));
    let missed = Vec::from_iter(
        changes
            .iter()
            .filter(|&&(from, to)| !reached.has_change(from, to)),
    );
    let never_overridden = Vec::from_iter(
        CHOICES
            .iter()
            .filter(|&&choice| !reached.has_overridden(choice)),
    );
    if !missed.is_empty() || !never_overridden.is_empty() {
        eprintln!("changes of method that no case reached: {missed:?}");
        eprintln!("choices that no case overrode: {never_overridden:?}");
        exit(1);
    }
    let listed = (PREFILTERS.len() + SET_METHODS.len(), CHOICES.len());
    assert_eq!(
        reached.counts(),
        listed,
        "a method or a choice is missing from the lists here"
    );
    println!(
        "{cases} cases of each kind passed, and reached all {} pairs of methods",
        changes.len()
    );
}
