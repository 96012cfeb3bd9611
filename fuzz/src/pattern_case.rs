//! One entry point of one pattern, under any flags and on any backend, against the naive search.

use crate::oracle::{self, Approximate, Entry};
use crate::steering::{Reached, Steering};
use crate::text_recipe::{Place, Size, TextRecipe, cuts, excerpt, plant};
use crate::{Setup, texts};
use arbitrary::Arbitrary;
use epsm::Pattern;
use fastrand::Rng;

/// The naive search for classes takes n m steps, and so does the library at worst.
const MOST_CLASSES: usize = 96;
const MOST_STEPS: usize = 40_000;

#[derive(Arbitrary, Debug)]
enum Kind {
    Literal,
    /// As a literal, on the paper's procedures too.
    AnyAlgorithm,
    Memmem,
    /// The pattern's letters get the other case where `flips` has a bit, by their offset modulo 8.
    Memcasemem {
        flips: u8,
    },
    /// `share` positions in 256 get a class.
    Classes {
        seed: u8,
        share: Size,
    },
    Mismatches {
        seed: u8,
        share: Size,
    },
}

#[derive(Arbitrary, Debug)]
pub struct PatternCase {
    kind: Kind,
    entry: u8,
    setup: u8,
    steering: Steering,
    from: u16,
    length: Size,
    change: Option<(u8, u8)>,
    planted: [Option<Place>; 3],
    cuts: [Size; 3],
    misalignment: u8,
    text: TextRecipe,
}

impl PatternCase {
    pub fn run(&self) -> Reached {
        let mut text = self.text.text();
        let change = self.change.map(|(at, bits)| (at.into(), bits));
        let bytes = excerpt(&text, self.from.into(), 1 + self.length.below(9), change);
        if let Entry::FindIter = self.entry() {
            // The iterator stops its scan and resumes it only if a span of 2 KiB or more fills its buffer.
            text = text.repeat(4);
        }
        if let Kind::Classes { .. } | Kind::Mismatches { .. } = self.kind {
            text.truncate(MOST_STEPS / bytes.len().min(MOST_CLASSES));
        }
        // A boxed slice ends where its allocation does, so the sanitizer sees a read past it.
        let (mut text, bytes) = (text.into_boxed_slice(), bytes.into_boxed_slice());
        let first = text.len().min(usize::from(self.misalignment % 64));
        let text = &mut text[first..];
        (self.planted.iter().flatten()).for_each(|&place| plant(text, &bytes, place));
        self.steering.run(|| self.check(&bytes, text))
    }

    fn entry(&self) -> Entry {
        Entry::ALL[usize::from(self.entry) % Entry::ALL.len()]
    }

    fn check(&self, bytes: &[u8], text: &[u8]) {
        let setups = match self.kind {
            Kind::AnyAlgorithm => Setup::all(bytes.len()),
            _ => Setup::engines(),
        };
        let setup = setups[usize::from(self.setup) % setups.len()];
        let (pattern, occurrences) = match self.kind {
            Kind::Memmem => {
                let first = oracle::naive(bytes, text, false).first().copied();
                return assert_eq!(epsm::memmem(text, bytes), first);
            }
            Kind::Memcasemem { flips } => {
                let flip = |(offset, &byte): (usize, &u8)| match byte.is_ascii_alphabetic() {
                    true => byte ^ (flips >> (offset % 8) & 1) << 5,
                    false => byte,
                };
                let bytes = Box::from_iter(bytes.iter().enumerate().map(flip));
                let first = oracle::naive(&bytes, text, true).first().copied();
                return assert_eq!(epsm::memcasemem(text, &bytes), first);
            }
            Kind::Literal | Kind::AnyAlgorithm => (
                Pattern::with_options(bytes, setup.options()),
                oracle::naive(bytes, text, setup.ignore_case),
            ),
            Kind::Classes { seed, share } => {
                let sets = with_classes(&mut Rng::with_seed(seed.into()), bytes, share);
                let occurrences = oracle::naive_classes(&sets, text, setup.ignore_case);
                (Pattern::from_classes(&sets, setup.options()), occurrences)
            }
            Kind::Mismatches { seed, share } => {
                let rng = &mut Rng::with_seed(seed.into());
                let sets = with_classes(rng, bytes, share);
                let pattern = Approximate::around(rng, sets);
                (
                    pattern.compile(setup.options()),
                    pattern.naive(text, setup.ignore_case),
                )
            }
        };
        self.entry().check(
            &pattern.unwrap(),
            setup,
            &occurrences,
            text,
            &cuts(self.cuts),
        );
    }
}

/// The first bytes of a literal as classes, of which a `share` in 256 take other bytes too.
pub fn with_classes(rng: &mut Rng, bytes: &[u8], share: Size) -> Vec<[u8; 32]> {
    let class = |&byte| match rng.usize(..256) < share.below(8) {
        true => texts::class_around(rng, byte),
        false => texts::set_of([byte]),
    };
    bytes.iter().take(MOST_CLASSES).map(class).collect()
}
