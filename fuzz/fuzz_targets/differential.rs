//! Every entry point, flag, backend and chunking, with and without classes, against the naive search.
//!
//! An input is a recipe, not the text itself, so that a few bytes make a text long and varied
//! enough for the engine to change prefilters and hand over to Two-Way.
#![no_main]
#![allow(dead_code)]

#[path = "../../tests/support/oracle.rs"]
mod oracle;
#[path = "../../tests/support/setup.rs"]
mod setup;
#[path = "../../tests/support/texts.rs"]
mod texts;

use libfuzzer_sys::arbitrary::{self, Arbitrary};
use setup::Setup;

const LONGEST_TEXT: usize = 100_000;
const LONGEST_PATTERN: usize = 1500;
const MOST_STEPS: usize = 1_000_000;

#[derive(Arbitrary, Debug)]
enum Step {
    Literal(Vec<u8>),
    Periodic {
        period: Vec<u8>,
        length: u16,
        scale: u8,
    },
    Random {
        alphabet: u8,
        length: u16,
        scale: u8,
    },
    Fibonacci(u16),
    ThueMorse(u16),
    Copy {
        from: u16,
        length: u16,
        scale: u8,
    },
    Spoil {
        back: u16,
        bits: u8,
    },
}

#[derive(Arbitrary, Debug)]
struct Recipe {
    setup: u8,
    pattern_from: u16,
    pattern_length: (u16, u8),
    pattern_spoilt: Option<(u16, u8)>,
    /// For a pattern with classes: a seed, and how many positions get one.
    classes: Option<(u8, u8)>,
    pieces: [(u16, u8); 3],
    misalignment: u8,
    steps: Vec<Step>,
}

/// A number that is as often small as large.
fn scaled(value: u16, scale: u8) -> usize {
    usize::from(value >> (scale % 16))
}

fn cook(steps: &[Step]) -> Vec<u8> {
    let mut text = vec![b'a'];
    for step in steps {
        match *step {
            Step::Literal(ref bytes) => text.extend(bytes),
            Step::Periodic {
                ref period,
                length,
                scale,
            } => text.extend(texts::periodic(period, scaled(length, scale))),
            Step::Random {
                alphabet,
                length,
                scale,
            } => {
                let mut rng = fastrand::Rng::with_seed(length.into());
                let alphabet = texts::ALPHABETS[usize::from(alphabet) % texts::ALPHABETS.len()];
                text.extend(texts::random(&mut rng, alphabet, scaled(length, scale)));
            }
            Step::Fibonacci(length) => text.extend(texts::fibonacci(scaled(length, 3))),
            Step::ThueMorse(length) => text.extend(texts::thue_morse(scaled(length, 3))),
            Step::Copy {
                from,
                length,
                scale,
            } => {
                let from = usize::from(from) % text.len();
                text.extend_from_within(from..text.len().min(from + scaled(length, scale)));
            }
            Step::Spoil { back, bits } => {
                let at = text.len() - 1 - usize::from(back) % text.len();
                text[at] ^= bits;
            }
        }
        if text.len() >= LONGEST_TEXT {
            break;
        }
    }
    text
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

    let mut pieces = recipe.pieces.map(|(value, scale)| scaled(value, scale));
    pieces[2] += 1;
    let pick = |setups: Vec<Setup>| [setups[usize::from(recipe.setup) % setups.len()]];
    let Some((seed, share)) = recipe.classes else {
        return oracle::check(&pick(Setup::all(length)), &pattern, text, &pieces);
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
    oracle::check_classes(&pick(Setup::engines()), &sets, text, &pieces);
});
