//! Patterns with classes against the naive search.

use crate::support::guard::{Guarded, Side};
use crate::support::texts::{self, set_of};
use crate::support::{Setup, oracle};
use epsm::{Algorithm, Error, Options, Pattern};
use fastrand::Rng;

#[test]
fn small_and_long_texts_between_guard_pages() {
    let (mut guarded, setups) = (Guarded::new(40_000), Setup::engines());
    for seed in 0..3000 {
        let mut rng = Rng::with_seed(seed);
        let m = rng.usize(1..=[8, 8, 20, 70, 1024][seed as usize % 5]);
        let n = m - 1 + rng.usize(..if seed % 16 == 0 { 30_000 } else { 200 });
        let (sets, text) = texts::patchwork_with_classes(&mut rng, m, n);
        let text = guarded.place(&text, if rng.bool() { Side::Front } else { Side::Back });
        println!("seed {seed}");
        oracle::check_classes(
            &setups,
            &sets,
            text,
            &[rng.usize(1..100), rng.usize(..2 * m), rng.usize(..=n)],
        );
    }
}

/// In such a text, candidates crowd and a scan learns any number of anchors, of which some are classes.
#[test]
fn a_long_text_of_few_letters() {
    let setups = Setup::engines();
    for seed in 0..90 {
        let mut rng = Rng::with_seed(seed);
        let letters = &b"0123"[..2 + seed as usize % 3 / 2];
        let text = texts::random(&mut rng, letters, 30_000);
        let position = |_| match (rng.u8(..7), *rng.choice(letters).unwrap()) {
            (0, _) => set_of(0..=255),
            (1, _) => set_of(0x30..0x40),
            (2, letter) => set_of([letter, b'5', b'z']),
            (_, letter) => set_of([letter]),
        };
        let sets = Vec::from_iter((0..9 + seed % 8).map(position));
        println!("seed {seed}");
        oracle::check_classes(&setups, &sets, &text, &[20_000]);
    }
}

#[test]
fn a_set_takes_exactly_its_members_as_an_anchor_and_behind_them() {
    let mut rng = Rng::with_seed(1);
    for lead in [&b""[..], b"\x01\x02\x03\x04\x05\x06\x07\x08\x09"] {
        let text = Vec::from_iter((0..=255).flat_map(|byte| [lead, &[byte]].concat()));
        for member in 0..=255 {
            let mut sets = Vec::from_iter(lead.iter().map(|&byte| set_of([byte])));
            sets.push(texts::class_around(&mut rng, member));
            oracle::check_classes(&Setup::engines(), &sets, &text, &[1000]);
        }
    }
}

#[test]
fn errors_name_their_cause() {
    let error =
        |length, options| Pattern::from_classes(&vec![[1; 32]; length], options).unwrap_err();
    assert_eq!(error(0, Options::new()), Error::EmptyPattern);
    assert_eq!(error(1025, Options::new()), Error::PatternTooLong);
    assert_eq!(
        error(1, Options::new().algorithm(Algorithm::A)),
        Error::Unsupported
    );
}
