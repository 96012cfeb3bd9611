//! Every entry point, flag, backend and chunking, with and without classes and mismatches, against the naive search.
#![no_main]
#![allow(dead_code)]

#[path = "../../tests/support/oracle.rs"]
mod oracle;
mod recipe;
#[path = "../../tests/support/setup.rs"]
mod setup;
#[path = "../../tests/support/texts.rs"]
mod texts;

use libfuzzer_sys::arbitrary::{self, Arbitrary};
use recipe::{Step, cook, scaled};
use setup::Setup;

const LONGEST_PATTERN: usize = 1500;
const MOST_STEPS: usize = 1_000_000;

#[derive(Arbitrary, Debug)]
struct Recipe {
    setup: u8,
    pattern_from: u16,
    pattern_length: (u16, u8),
    pattern_spoilt: Option<(u16, u8)>,
    /// For a pattern with classes: a seed, and how many positions get one.
    classes: Option<(u8, u8)>,
    /// With classes, whether the seed picks mismatches too.
    mismatches: bool,
    cuts: [(u16, u8); 3],
    misalignment: u8,
    steps: Vec<Step>,
}

libfuzzer_sys::fuzz_target!(|recipe: Recipe| {
    // Boxed slices end where their allocation does, so the sanitizer sees a read past them.
    let text = cook(&recipe.steps).into_boxed_slice();
    let from = usize::from(recipe.pattern_from) % text.len();
    let length = 1 + scaled(recipe.pattern_length.0, recipe.pattern_length.1) % LONGEST_PATTERN;
    let mut pattern = texts::periodic(&text[from..], length).into_boxed_slice();
    if let Some((at, bits)) = recipe.pattern_spoilt {
        pattern[usize::from(at) % length] ^= bits;
    }
    let text = &text[text.len().min(usize::from(recipe.misalignment % 64))..];

    let mut cuts = recipe.cuts.map(|(value, scale)| scaled(value, scale));
    cuts[2] += 1;
    let pick = |setups: Vec<Setup>| [setups[usize::from(recipe.setup) % setups.len()]];
    let Some((seed, share)) = recipe.classes else {
        return oracle::check(&pick(Setup::all(length)), &pattern, text, &cuts);
    };
    let mut rng = fastrand::Rng::with_seed(seed.into());
    let set = |&byte| match rng.u8(..) <= share {
        true => texts::class_around(&mut rng, byte),
        false => texts::set_of([byte]),
    };
    let sets = Vec::from_iter(
        pattern
            .iter()
            .take(epsm::Pattern::MAX_CLASS_LENGTH)
            .map(set),
    );
    // The naive search, like this one at its worst, takes n m steps.
    let text = &text[..text.len().min(MOST_STEPS / sets.len())];
    let setups = pick(Setup::engines());
    if recipe.mismatches {
        oracle::Approximate::around(&mut rng, sets).check(&setups, text, &cuts);
    } else {
        oracle::check_classes(&setups, &sets, text, &cuts);
    }
});
