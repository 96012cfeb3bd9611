//! Which method of a set's fallback order does the work, and the two promises that rest on that.

use crate::test_support::{backends, sets, texts};
use crate::util::work::{Work, tally_of};
use crate::{Backend, Options, Pattern, Set, SetOptions, Syntax};
use fastrand::Rng;

const LETTERS: &[u8] = b"abcdefghijklmnopqrstuvwxyz";

/// The factor that `docs/sets.md` promises.
const MOST_OVER_A_LOOP: f32 = 4.0;

fn words(rng: &mut Rng, count: usize, lengths: std::ops::Range<usize>) -> Vec<Vec<u8>> {
    let word = |_| {
        let length = rng.usize(lengths.clone());
        texts::random(rng, LETTERS, length)
    };
    (0..count).map(word).collect()
}

fn vector_backends() -> impl Iterator<Item = Backend> {
    backends()
        .into_iter()
        .filter(|&backend| backend != Backend::Portable)
}

/// The work of a search in about the nanoseconds that each kind takes, beside reporting the matches.
fn cost_of(search: impl FnOnce() -> u64) -> f32 {
    use Work::*;
    let tally = tally_of(search);
    let costs = [
        (ShortSearch, 0.04),
        (AnchorPrefilter, 0.03),
        (Fingerprints, 0.03),
        (Skipping, 0.03),
        (Locating, 0.04),
        (Comparing, 0.2),
        (ComparingBlocks, 0.5),
        (NibbleSums, 0.15),
        (BitPlanes, 0.05),
        (Distances, 0.5),
        (Teddy, 0.1),
        (ShiftOr, 0.25),
        (Grams, 0.6),
        (Entries, 1.75),
        (Automaton, 0.7),
    ];
    costs
        .iter()
        .map(|&(work, cost)| tally(work) as f32 * cost)
        .sum()
}

/// Returns the cost of the set over that of the loop.
fn check_beside_a_loop(patterns: &[Pattern], text: &[u8], case: &str) -> f32 {
    let options = SetOptions::new().backend(patterns[0].backend());
    let set = Set::from_patterns(patterns, options).unwrap();
    let by_loop = || {
        patterns
            .iter()
            .map(|pattern| pattern.count(text) as u64)
            .sum()
    };
    // A loop can count its matches without looking at each.
    let ratio = cost_of(|| set.count(text)) / (cost_of(by_loop) + 4.0 * by_loop() as f32);
    assert!(ratio <= MOST_OVER_A_LOOP, "{ratio} for {case}");
    ratio
}

/// A text of random stretches and of repeats, such as a gap of `N`, a tail of `T` or padding.
fn with_repeats(rng: &mut Rng, alphabet: &[u8]) -> Vec<u8> {
    let (mut text, share_of_repeats) = (Vec::new(), rng.f32().powi(2));
    while text.len() < 400_000 {
        let (length, period) = (rng.usize(100..60_000), rng.usize(1..4));
        text.extend(match rng.f32() < share_of_repeats {
            true => texts::periodic(&texts::random(rng, alphabet, period), length),
            false => texts::random(rng, alphabet, length),
        });
    }
    text
}

#[test]
fn no_small_set_is_much_slower_than_a_loop() {
    let any_byte = Vec::from_iter(0..=255);
    let alphabets = [&b"ACGT"[..], b"01", LETTERS, b"etaoin shr.,;!?", &any_byte];
    let mut cheaper = 0;
    for seed in 0..300 {
        let rng = &mut Rng::with_seed(seed);
        let alphabet = *rng.choice(&alphabets).unwrap();
        let text = with_repeats(rng, alphabet);
        let backend = rng.choice(vector_backends().collect::<Vec<_>>());
        let options = Options::new().backend(backend.unwrap_or_default());
        let (kind, longest) = (rng.usize(..5), [4, 8, 16, 40, 200, 1000][rng.usize(..6)]);
        let count = 2 + rng.usize(..31) * rng.usize(..31) / 30;
        let member = |_| {
            let length = rng.usize(longest / 2..=longest);
            // It is a part of the text, which a changed byte may make a near miss.
            let mut bytes = text[rng.usize(..text.len() - length)..][..length].to_vec();
            if rng.bool() {
                bytes[rng.usize(..length)] = *rng.choice(alphabet).unwrap();
            }
            match kind {
                0 => Pattern::from_classes(&sets::with_classes(rng, &[bytes])[0], options),
                1 => Pattern::with_options(&bytes, options)?
                    .with_mismatches(length.min(24) / 8, |_| false),
                _ => Pattern::with_options(&bytes, options.ignore_ascii_case(kind == 2)),
            }
        };
        let patterns: Result<Vec<_>, _> = (0..count).map(member).collect();
        let ratio = check_beside_a_loop(&patterns.unwrap(), &text, &format!("seed {seed}"));
        cheaper += usize::from(ratio < 1.0);
    }
    assert!(cheaper > 150, "{cheaper}");
}

#[test]
fn padding_never_makes_a_set_much_slower_than_a_loop() {
    let (mut rng, any_byte) = (Rng::with_seed(1), Vec::from_iter(0..=255));
    let hex = |bytes: &[u8]| String::from_iter(bytes.iter().map(|byte| format!("{byte:02X} ")));
    for period in [&b"\0"[..], b"\xFF", b"\x90", b" \0", b"\xDE\xAD\xBE\xEF"] {
        let text = [
            texts::random(&mut rng, &any_byte, 30_000),
            texts::periodic(period, 30_000),
        ]
        .concat()
        .repeat(3);
        for (length, own) in [(8, 4), (16, 4), (64, 4), (16, 1), (16, 0)] {
            let padding = hex(&texts::periodic(period, length));
            let source = |_| {
                let own = hex(&texts::random(&mut rng, &any_byte, own));
                format!("{padding} ?? ?? ?? {own} ?1")
            };
            let sources = Vec::from_iter((0..100).map(source));
            for backend in vector_backends() {
                let options = Options::new().backend(backend);
                let signature = |source: &String| {
                    Pattern::from_syntax(source.as_bytes(), Syntax::Hex, options).unwrap()
                };
                let signatures = Vec::from_iter(sources.iter().map(signature));
                let case =
                    format!("{length} bytes of {period:x?}, {own} of their own, {backend:?}");
                let ratio = check_beside_a_loop(&signatures, &text, &case);
                assert!(own < 4 || ratio < 0.3, "{ratio} for {case}");
            }
        }
    }
}

#[test]
fn mismatches_never_make_a_set_much_slower_than_a_loop() {
    let mut rng = Rng::with_seed(1);
    for alphabet in [b"ACGT", LETTERS] {
        let text = texts::random(&mut rng, alphabet, 300_000);
        for (count, length) in [(3, 20), (100, 20), (96, 10)] {
            for k in 1..length / 3 + 1 {
                let member = |_| {
                    Pattern::new(&texts::random(&mut rng, alphabet, length))
                        .unwrap()
                        .with_mismatches(k, |_| false)
                        .unwrap()
                };
                check_beside_a_loop(
                    &Vec::from_iter((0..count).map(member)),
                    &text,
                    &format!("{count} x {length}, k = {k}"),
                );
            }
        }
    }
}

#[test]
fn however_dense_the_matches_a_set_costs_little_more_than_the_automaton() {
    let mut rng = Rng::with_seed(1);
    for (count, lengths) in [(16, 1..2), (30, 2..5), (300, 2..9), (2000, 3..12)] {
        let members = words(&mut rng, count, lengths);
        let set = Set::new(&members).unwrap();
        for gap in [0, 3, 10, 30, 300] {
            let mut text = Vec::new();
            while text.len() < 600_000 {
                text.extend(
                    rng.choice(&members)
                        .unwrap()
                        .iter()
                        .copied()
                        .chain(std::iter::repeat_n(b' ', gap)),
                );
            }
            let (cost, by_automaton) = (
                cost_of(|| set.count(&text)),
                tally_of(|| set.count(&text))(Work::Automaton),
            );
            assert!(
                cost < 1.3 * text.len() as f32,
                "{cost} for {count} members, gap {gap}"
            );
            assert!(
                gap > 0 || by_automaton > text.len() * 9 / 10,
                "{count} members"
            );
            assert!(
                gap < 300 || count > 300 || by_automaton == 0,
                "{count} members"
            );
        }
    }
}

#[test]
fn rare_bytes_get_their_prefilter_until_they_are_common_and_again_later() {
    let calm = texts::random(&mut Rng::with_seed(1), LETTERS, 1 << 20);
    let storm = texts::periodic(b"a@b ^c ", 100_000);
    for backend in backends() {
        let set = Set::with_options(&["@id", "x^2"], SetOptions::new().backend(backend)).unwrap();
        let by_rare_bytes = |text: &[u8]| tally_of(|| set.count(text))(Work::AnchorPrefilter);
        assert!(
            by_rare_bytes(&calm) > calm.len() * 9 / 10 && by_rare_bytes(&storm) < storm.len() / 4,
            "{backend:?}"
        );
        assert!(
            by_rare_bytes(&[&storm[..], &calm].concat()) > calm.len() / 2,
            "{backend:?}"
        );
        assert!(
            tally_of(|| set.count(&storm))(Work::Entries) < storm.len() / 4,
            "{backend:?}"
        );
    }
}

#[test]
fn a_few_words_get_teddy_more_shift_or_and_long_ones_grams() {
    let mut rng = Rng::with_seed(1);
    let text = texts::random(&mut rng, LETTERS, 100_000);
    for (count, lengths, method) in [
        (12, 3..7, Work::Teddy),
        (200, 3..10, Work::ShiftOr),
        (200, 30..40, Work::Grams),
    ] {
        let members = words(&mut rng, count, lengths);
        for backend in vector_backends() {
            let set = Set::with_options(&members, SetOptions::new().backend(backend)).unwrap();
            let tally = tally_of(|| set.count(&text));
            assert!(
                tally(method) > 2000 && tally(Work::Entries) < text.len() / 20,
                "{set:?}"
            );
        }
    }
}

#[test]
fn a_tiny_text_needs_no_batch() {
    for backend in vector_backends() {
        let set =
            Set::with_options(&["harbour", "ship"], SetOptions::new().backend(backend)).unwrap();
        // The text is kept away from the end of a page, where the automaton may read it all.
        let room = b"a parcel for the harbour master, sent by a boat ".repeat(4);
        let text = room
            .chunks(48)
            .min_by_key(|text| text.as_ptr().addr() % 4096)
            .unwrap();
        let tally = tally_of(|| assert_eq!(set.count(text), 1));
        assert!(
            tally(Work::Teddy) == 0 && (7..20).contains(&tally(Work::Automaton)),
            "{backend:?}"
        );
    }
}

#[test]
fn only_the_starts_near_an_irregular_variant_are_folded() {
    let calm = "Вода и ДОРОГА, ".repeat(10_000);
    let text = [&calm[..], "\u{1C80}окзал", &calm].concat();
    for members in [&["вокзал"][..], &["вокзал", "поезд"]] {
        let set = Set::with_options(members, SetOptions::new().ignore_case(true)).unwrap();
        let folded = tally_of(|| assert_eq!(set.count(text.as_bytes()), 1))(Work::Folding);
        assert!((1..300).contains(&folded), "{folded}");
    }
}
