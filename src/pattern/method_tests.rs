//! Which method does the work. A search that picks the wrong one still finds every match, so only its
//! counted work can show that.

use crate::test_support::{Setup, backends, oracle, texts};
use crate::util::work::{Work, tally_of};
use crate::{Backend, Options, Pattern};
use fastrand::Rng;

const PROSE: &[u8] = texts::ALPHABETS[6];

fn compile(bytes: &[u8], backend: Backend) -> Pattern {
    Pattern::with_options(bytes, Options::new().backend(backend)).unwrap()
}

#[test]
fn threads_share_one_pattern_and_its_factorization() {
    let text = vec![b'a'; 50_000];
    let expected = Vec::from_iter(0..=text.len() - 300);
    for backend in backends() {
        let (pattern, gate) = (compile(&text[..300], backend), std::sync::Barrier::new(4));
        let factorizing = || {
            let tally = tally_of(|| assert!(oracle::collect(&pattern, &text) == expected));
            tally(Work::Factorizing)
        };
        let by_threads: usize = std::thread::scope(|scope| {
            let race = || {
                gate.wait();
                factorizing()
            };
            let threads = [(); 4].map(|()| scope.spawn(race));
            threads.map(|thread| thread.join().unwrap()).iter().sum()
        });
        assert!(by_threads > 0, "no thread has reached Two-Way");
        assert_eq!(factorizing(), 0, "the factorization was not kept");
    }
}

#[test]
fn an_ordinary_search_never_pays_for_two_way() {
    let text = texts::random(&mut Rng::with_seed(1), PROSE, 200_000);
    for (setup, m) in Setup::engines()
        .into_iter()
        .zip([9, 30, 100, 3000].into_iter().cycle())
    {
        let pattern = Pattern::with_options(&text[5000..][..m], setup.options()).unwrap();
        assert_eq!(
            tally_of(|| pattern.count(&text))(Work::Factorizing),
            0,
            "{setup:?}"
        );
    }
}

#[test]
fn the_terms_leave_few_starts_to_compare() {
    let (mut rng, n) = (Rng::with_seed(1), 200_000);
    for (alphabet, adder) in [(&b"ACGT"[..], Work::BitPlanes), (PROSE, Work::NibbleSums)] {
        let text = texts::random(&mut rng, alphabet, n);
        for (m, mismatches, must_match) in [(12, 1, 0), (20, 3, 0), (23, 5, 3), (200, 4, 0)] {
            for backend in backends() {
                let exact = compile(&text[777..][..m], backend);
                let pattern = exact
                    .with_mismatches(mismatches, |offset| offset < must_match)
                    .unwrap();
                let tally = tally_of(|| pattern.count(&text));
                assert_eq!(tally(adder), n + 1 - m);
                assert!(
                    tally(Work::Distances) < n / 50,
                    "m = {m}, k = {mismatches}, {backend:?}"
                );
            }
        }
    }
}

#[test]
fn a_search_with_mismatches_stops_soon_after_its_match() {
    let mut text = vec![b'.'; 1 << 20];
    for start in [300, text.len() - 300] {
        text[start..][..6].copy_from_slice(b"noodle");
    }
    let pattern = Pattern::new(b"needle")
        .unwrap()
        .with_mismatches(2, |_| false)
        .unwrap();
    assert!(tally_of(|| pattern.find(&text))(Work::NibbleSums) < 1000);
    assert!(tally_of(|| pattern.rfind(&text))(Work::NibbleSums) < 1000);
}

#[test]
fn a_short_text_gets_the_short_search_and_a_long_one_a_prefilter() {
    let text = texts::random(&mut Rng::with_seed(1), PROSE, 300_000);
    for backend in backends() {
        let pattern = compile(b"quixotic jukebox", backend);
        type Search<'a> = &'a dyn Fn(&[u8]) -> bool;
        let searches: [Search; 4] = [
            &|text| pattern.count(text) > 0,
            &|text| oracle::collect(&pattern, text).is_empty(),
            &|text| pattern.find(text).is_some(),
            &|text| pattern.rfind(text).is_some(),
        ];
        for search in searches {
            let prefiltered = |length: usize| {
                let tally = tally_of(|| search(&text[..length]));
                tally(Work::AnchorPrefilter) + tally(Work::Fingerprints)
            };
            assert_eq!(prefiltered(2000), 0, "{backend:?}");
            assert!(prefiltered(text.len()) > text.len() * 9 / 10, "{backend:?}");
        }
    }
}

#[test]
fn dna_gets_fingerprints_and_a_long_pattern_skips() {
    let text = texts::random(&mut Rng::with_seed(1), b"ACGT", 500_000);
    for backend in backends() {
        let tally = |m: usize| {
            let pattern = compile(&text[999..][..m], backend);
            let tally = tally_of(|| pattern.count(&text));
            [Work::Fingerprints, Work::Skipping, Work::Locating].map(tally)
        };
        let [fingerprints, skipping, locating] = tally(1000);
        assert!(
            fingerprints == 0 && skipping > 0 && locating < text.len() / 10,
            "{backend:?}"
        );
        if backend != Backend::Portable {
            let [fingerprints, _, locating] = tally(20);
            assert!(
                fingerprints > text.len() * 9 / 10 && locating < text.len() / 20,
                "{backend:?}"
            );
        }
    }
}

#[test]
fn a_short_pattern_that_matches_often_is_not_verified() {
    let text = texts::random(&mut Rng::with_seed(1), b"ab", 200_000);
    for (backend, m) in backends()
        .into_iter()
        .flat_map(|backend| (1..=8).map(move |m| (backend, m)))
    {
        let pattern = compile(&text[..m], backend);
        let tally = tally_of(|| pattern.count(&text));
        assert!(
            // Each prefilter is tried on a few thousand starts first.
            tally(Work::Comparing) + tally(Work::ComparingBlocks) < text.len() / 8,
            "m = {m}, {backend:?}"
        );
    }
}

#[test]
fn crowded_candidates_of_a_short_pattern_are_verified_by_blocks() {
    let text = texts::periodic(b"abc", 100_000);
    for backend in backends()
        .into_iter()
        .filter(|&backend| backend != Backend::Portable)
    {
        let pattern = compile(&text[..12], backend);
        let tally = tally_of(|| pattern.count(&text));
        assert!(
            tally(Work::ComparingBlocks) > 0 && tally(Work::Comparing) < text.len() / 20,
            "{backend:?}"
        );
    }
}

#[test]
fn a_repeat_is_followed_many_periods_at_a_time() {
    let text = vec![b'a'; 200_000];
    for backend in backends() {
        let pattern = compile(&text[..500], backend);
        assert!(
            tally_of(|| pattern.count(&text))(Work::Comparing) < text.len() * 3 / 2,
            "{backend:?}"
        );
    }
}

#[test]
fn a_short_word_is_sought_by_its_two_rarest_bytes_in_prose() {
    // The text has most grams of the word all over, but not its rarest byte.
    let text = texts::periodic(b"the quiet quizzical tequila of a quilt maker ", 300_000);
    for setup in Setup::engines() {
        let pattern = Pattern::with_options(b"jequizzi", setup.options()).unwrap();
        let searches: [&dyn Fn() -> bool; 3] = [
            &|| pattern.count(&text) > 0,
            &|| pattern.find(&text).is_some(),
            &|| pattern.rfind(&text).is_some(),
        ];
        for search in searches {
            let tally = tally_of(|| assert!(!search()));
            assert_eq!(tally(Work::Fingerprints), 0, "{setup:?}");
            assert!(
                tally(Work::AnchorPrefilter) > text.len() * 9 / 10,
                "{setup:?}"
            );
            assert!(tally(Work::Locating) < text.len() / 50, "{setup:?}");
        }
    }
}
