//! An input describes its text and does not contain it, so that a few bytes give a text of several kinds of
//! stretch. The engines change their method where one stretch gives way to the next.

use crate::texts;
use arbitrary::Arbitrary;
use fastrand::Rng;

/// In a fuzzing build, a text of this length takes the engines through all their states.
const LONGEST_TEXT: usize = 2048;

/// A number that is as often small as large.
#[derive(Arbitrary, Clone, Copy, Debug)]
pub struct Size(u16, u8);

impl Size {
    /// A number below 2^`bits`.
    pub fn below(self, bits: u8) -> usize {
        usize::from(self.0) % (2 << (self.1 % bits))
    }
}

#[derive(Arbitrary, Debug)]
enum Stretch {
    Random {
        alphabet: u8,
    },
    Periodic {
        alphabet: u8,
        period: Size,
    },
    /// Runs of random lengths. The start before a match then differs at few positions, and is often a candidate.
    Runs {
        alphabet: u8,
        longest: Size,
    },
    Fibonacci,
    ThueMorse,
    /// The text so far again, from some offset on.
    Copy {
        from: u16,
    },
}

#[derive(Arbitrary, Debug)]
pub struct TextRecipe {
    seed: u16,
    /// One text in four is cut to this length, since short texts have paths of their own.
    cut_to: Option<Option<Size>>,
    stretches: [(Stretch, u16); 4],
}

impl TextRecipe {
    /// The text has at least one byte.
    pub fn text(&self) -> Vec<u8> {
        let (mut text, mut rng) = (vec![b'a'], Rng::with_seed(self.seed.into()));
        let letters = |number: u8| texts::ALPHABETS[usize::from(number) % texts::ALPHABETS.len()];
        for (stretch, length) in &self.stretches {
            let length = (usize::from(*length) % 1024).min(LONGEST_TEXT - text.len());
            text.extend(match *stretch {
                Stretch::Random { alphabet } => texts::random(&mut rng, letters(alphabet), length),
                Stretch::Periodic { alphabet, period } => {
                    let unit = texts::random(&mut rng, letters(alphabet), 1 + period.below(5));
                    texts::periodic(&unit, length)
                }
                Stretch::Runs { alphabet, longest } => {
                    runs(&mut rng, letters(alphabet), 4 + longest.below(6), length)
                }
                Stretch::Fibonacci => texts::fibonacci(length),
                Stretch::ThueMorse => texts::thue_morse(length),
                Stretch::Copy { from } => {
                    texts::periodic(&text[usize::from(from) % text.len()..], length)
                }
            });
        }
        if let Some(Some(length)) = self.cut_to {
            text.truncate(1 + length.below(9));
        }
        text
    }
}

fn runs(rng: &mut Rng, alphabet: &[u8], longest: usize, length: usize) -> Vec<u8> {
    let mut text = Vec::new();
    while text.len() < length {
        let end = length.min(text.len() + rng.usize(1..=longest));
        text.resize(end, alphabet[rng.usize(..alphabet.len())]);
    }
    text
}

/// A pattern of this `length` that is taken from the text. One byte may then be replaced by a neighbour in the
/// pattern or by another byte, which makes it a near miss.
pub fn excerpt(text: &[u8], from: usize, length: usize, change: Option<(usize, u8)>) -> Vec<u8> {
    let mut bytes = texts::periodic(&text[from % text.len()..], length);
    match change {
        Some((at, ..128)) => bytes[at % length] = bytes[(at + 1) % length],
        Some((at, bits)) => bytes[at % length] ^= bits - 127,
        None => {}
    }
    bytes
}

/// Where a pattern is written over the text. A search changes its method most often soon after it begins, and a
/// start that is skipped there goes unnoticed unless it has a match.
#[derive(Arbitrary, Clone, Copy, Debug)]
pub enum Place {
    Anywhere(u16),
    NearFront(Size),
    NearEnd(Size),
}

/// Writes a pattern over the text, if it fits.
pub fn plant(text: &mut [u8], pattern: &[u8], place: Place) {
    let Some(last) = text.len().checked_sub(pattern.len()) else {
        return;
    };
    let start = match place {
        Place::Anywhere(start) => usize::from(start) % (last + 1),
        Place::NearFront(distance) => last.min(distance.below(9)),
        Place::NearEnd(distance) => last.saturating_sub(distance.below(9)),
    };
    text[start..][..pattern.len()].copy_from_slice(pattern);
}

/// The lengths of chunks and rows, of which the last is never 0.
pub fn cuts(sizes: [Size; 3]) -> [usize; 3] {
    [
        sizes[0].below(11),
        sizes[1].below(11),
        8 + sizes[2].below(11),
    ]
}
