//! An input is a recipe, not the text itself, so that a few bytes make a text long and varied
//! enough for the engines to change prefilters and hand over to their linear fallbacks.

use crate::texts;
use libfuzzer_sys::arbitrary::{self, Arbitrary};

const LONGEST_TEXT: usize = 100_000;

#[derive(Arbitrary, Debug)]
pub enum Step {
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

/// A number that is as often small as large.
pub fn scaled(value: u16, scale: u8) -> usize {
    usize::from(value >> (scale % 16))
}

pub fn cook(steps: &[Step]) -> Vec<u8> {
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
