//! Patterns with mismatches against the naive search, alone and in sets.

use crate::support::guard::{Guarded, Side};
use crate::support::oracle::{self, Approximate};
use crate::support::sets::{self, Rules};
use crate::support::{Setup, backends, texts};
use epsm::{Algorithm, Error, Options, Pattern, Set, Syntax};
use fastrand::Rng;

/// A pattern of `m` positions, and a text of `n` bytes with copies of it at several distances.
fn case(rng: &mut Rng, m: usize, n: usize) -> (Approximate, Vec<u8>) {
    let is_dna = rng.bool();
    case_of_kind(rng, is_dna, m, n)
}

fn case_of_kind(rng: &mut Rng, is_dna: bool, m: usize, n: usize) -> (Approximate, Vec<u8>) {
    let (sets, mut text) = if !is_dna {
        texts::patchwork_with_classes(rng, m, n)
    } else {
        // DNA has a kernel of its own, and N shares its code with G.
        let (bases, mut text) = (
            texts::random(rng, b"ACGT", m),
            texts::random(rng, b"ACGTACGTacgtUN", n),
        );
        for _ in 0..(n / m).min(8) {
            text[rng.usize(..=n - m)..][..m].copy_from_slice(&bases);
        }
        (sets::with_classes(rng, &[bases]).remove(0), text)
    };
    for _ in 0..n / m * rng.usize(..4) {
        text[rng.usize(..n)] ^= 1 << rng.u8(..8);
    }
    (Approximate::around(rng, sets), text)
}

#[test]
fn small_and_long_texts_between_guard_pages() {
    let (mut guarded, setups) = (Guarded::new(40_000), Setup::engines());
    for seed in 0..1200 {
        let mut rng = Rng::with_seed(seed);
        let m = rng.usize(1..=[4, 12, 30, 70, 30, 12, 1024][seed as usize % 7]);
        let n = m - 1 + rng.usize(..if seed % 16 == 0 { 20_000 } else { 300 });
        let (pattern, text) = case(&mut rng, m, n);
        let text = guarded.place(&text, if rng.bool() { Side::Front } else { Side::Back });
        println!("seed {seed}");
        let cuts = [rng.usize(1..100), rng.usize(..2 * m), rng.usize(..=n)];
        pattern.check(&setups, text, &cuts);
    }
}

#[test]
fn a_whole_number_of_vectors_may_end_at_a_guard_page() {
    let (mut rng, mut guarded) = (Rng::with_seed(1), Guarded::new(10_000));
    for starts in [64, 128, 256, 512, 4096, 4608, 8192] {
        for m in [2, 9, 64, 65] {
            let (pattern, text) = case(&mut rng, m, starts + m - 1);
            pattern.check(&Setup::engines(), guarded.place(&text, Side::Back), &[5000]);
        }
    }
}

#[test]
fn every_number_of_mismatches_agrees_with_the_naive_search() {
    let mut rng = Rng::with_seed(2);
    for (m, is_dna) in [1, 2, 7, 20, 60, 140]
        .into_iter()
        .flat_map(|m| [(m, false), (m, true)])
    {
        let (mut pattern, text) = case_of_kind(&mut rng, is_dna, m, 700);
        for mismatches in (0..m + 2).chain([usize::MAX]) {
            pattern.mismatches = mismatches;
            pattern.check(&Setup::engines(), &text, &[200]);
        }
    }
}

#[test]
fn each_iupac_code_is_counted_at_each_start_of_a_run() {
    let mut rng = Rng::with_seed(5);
    let text = texts::random(&mut rng, b"ACGT", 9000);
    for bases in 1..16 {
        let set_of = |bases: u8| {
            let mut set = [0; 32];
            for (bit, base) in b"ACGT".iter().enumerate() {
                set[usize::from(base / 8)] |= (bases >> bit & 1) << (base % 8);
            }
            set
        };
        let pattern = Approximate {
            sets: [1, bases, 2, 4, bases].map(set_of).to_vec(),
            mismatches: 1,
            must_match: vec![false, false, false, false, bases % 2 == 0],
        };
        pattern.check(&Setup::engines(), &text, &[5000]);
    }
}

#[test]
fn the_distance_counts_all_failures_whatever_the_pattern_allows() {
    let (mut rng, mut guarded) = (Rng::with_seed(3), Guarded::new(100));
    for round in 0..600 {
        let (m, ignore_case) = (1 + round % 40, rng.bool());
        let (pattern, text) = case(&mut rng, m, m);
        let compiled = (pattern.compile(Options::new().ignore_ascii_case(ignore_case))).unwrap();
        let window = guarded.place(&text, [Side::Front, Side::Back][round / 40 % 2]);
        let expected = oracle::failures(&pattern.sets, window, ignore_case).count();
        assert_eq!(compiled.distance(window), Some(expected), "round {round}");
        assert_eq!(compiled.distance(&window[1..]), None);
    }
    let long = Pattern::new(&[b'a'; 5000]).unwrap();
    assert_eq!(long.distance(&[b'A'; 5000]), Some(5000));
}

#[test]
fn new_mismatches_replace_the_old() {
    let exact = Pattern::from_syntax(b"GANTC", Syntax::Dna, Options::new()).unwrap();
    let anchored = exact.with_mismatches(2, |offset| offset == 0).unwrap();
    let found = |pattern: &Pattern| oracle::collect(pattern, b"GACTC--TACTC--GACAA");
    assert_eq!(found(&anchored), [0, 14]);
    assert_eq!(
        found(&anchored.with_mismatches(1, |_| false).unwrap()),
        [0, 7]
    );
    assert_eq!(found(&anchored.with_mismatches(0, |_| false).unwrap()), [0]);
}

#[test]
fn long_patterns_and_the_papers_procedures_are_refused() {
    let error = |pattern: Pattern| pattern.with_mismatches(1, |_| false).err();
    assert_eq!(error(Pattern::new(&[7; 1024]).unwrap()), None);
    assert_eq!(
        error(Pattern::new(&[7; 1025]).unwrap()),
        Some(Error::PatternTooLong)
    );
    match Pattern::with_options(b"ab", Options::new().algorithm(Algorithm::A)) {
        Ok(pattern) => assert_eq!(error(pattern), Some(Error::Unsupported)),
        Err(_) => crate::support::skipped("the paper's procedures need SSE4.2"),
    }
}

#[test]
fn sets_with_mismatches_agree_with_the_naive_search() {
    let (mut rng, mut guarded) = (Rng::with_seed(4), Guarded::new(6000));
    for (round, rules) in Rules::all().cycle().take(150).enumerate() {
        let count = rng.usize(1..[3, 12, 60][round / 6 % 3]);
        let (longest, n) = (rng.usize(4..60), rng.usize(..[300, 4000][round / 18 % 2]));
        let (literals, text) = sets::patchwork(&mut rng, count, longest, n);
        let classes = sets::with_classes(&mut rng, &literals).into_iter();
        let members = Vec::from_iter(classes.map(|sets| {
            let mut member = Approximate::around(&mut rng, sets);
            // In some rounds, all members are cut into pieces that are long enough for grams.
            if round % 5 < 2 {
                member.mismatches = member.mismatches.min(member.sets.len() / 7);
            }
            (member, rng.bool())
        }));
        let text = guarded.place(&text, if rng.bool() { Side::Front } else { Side::Back });
        let each = |(member, ignore_case): &(Approximate, bool)| {
            let options = Options::new().ignore_ascii_case(*ignore_case);
            let starts = member.naive(text, *ignore_case);
            (
                member.compile(options).unwrap(),
                (member.sets.len(), starts),
            )
        };
        let (patterns, starts): (Vec<_>, Vec<_>) = members.iter().map(each).unzip();
        let occurrences = sets::in_order(starts.into_iter());
        let longest = patterns.iter().map(Pattern::len).max().unwrap();
        println!("round {round}");
        for backend in backends() {
            let set = Set::from_patterns(&patterns, rules.options().backend(backend)).unwrap();
            sets::check(&set, (rules, longest), &occurrences, text, &[97, 3, 2000]);
        }
    }
}
