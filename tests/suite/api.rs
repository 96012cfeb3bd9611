//! The promises of the Rust API that are not about where matches lie.

use crate::support::{oracle, texts};
use epsm::{Algorithm, Backend, Error, Options, Pattern, Set, SetOptions, Stream};
use std::ops::ControlFlow::{Break, Continue};

#[test]
fn compile_errors_name_their_cause() {
    let error = |pattern: &[u8], options| Pattern::with_options(pattern, options).unwrap_err();
    let paper = |algorithm| Options::new().algorithm(algorithm);
    assert_eq!(error(b"", Options::new()), Error::EmptyPattern);
    assert_eq!(error(b"abc", paper(Algorithm::B)), Error::Unsupported);
    assert_eq!(error(&[1; 15], paper(Algorithm::C)), Error::Unsupported);
    assert_eq!(
        error(b"a", paper(Algorithm::A).ignore_ascii_case(true)),
        Error::Unsupported
    );
    assert_eq!(
        error(b"a", paper(Algorithm::A).non_overlapping(true)),
        Error::Unsupported
    );
    assert_eq!(
        error(b"a", paper(Algorithm::A).backend(Backend::Portable)),
        Error::Unsupported
    );
    let foreign = if cfg!(target_arch = "aarch64") {
        Backend::Avx2
    } else {
        Backend::Neon
    };
    assert_eq!(
        error(b"a", Options::new().backend(foreign)),
        Error::Unsupported
    );
    assert_eq!(Error::EmptyPattern.to_string(), "the pattern is empty");
}

#[test]
fn non_overlapping_counts_are_those_of_python() {
    let count = |pattern: &[u8], text: &[u8]| {
        let options = Options::new().non_overlapping(true);
        Pattern::with_options(pattern, options).unwrap().count(text)
    };
    assert_eq!(count(b"aa", b"aaaaa"), 2);
    assert_eq!(count(b"aba", b"abababa"), 2);
    assert_eq!(count(&[b'a'; 1000], &[b'a'; 99_999]), 99);
}

#[test]
fn a_stopped_stream_stays_stopped_until_reset() {
    let mut stream = Stream::new(&Pattern::new(b"ab").unwrap()).unwrap();
    assert!(stream.feed(b"xaba", |_| Break(())).is_break());
    assert!(stream.feed(b"bab", |_| unreachable!()).is_break());
    assert!(stream.feed(b"", |_| unreachable!()).is_break());
    stream.reset();
    let mut found = Vec::new();
    let flow = stream.feed(b"bab", |offset| {
        found.push(offset);
        Continue(())
    });
    assert_eq!((flow, found), (Continue(()), vec![1]));
}

#[test]
fn find_all_takes_any_cursor_and_an_empty_array() {
    let (pattern, mut offsets) = (Pattern::new(b"a").unwrap(), [0; 4]);
    assert_eq!(pattern.find_all(b"aaa", &mut 0, &mut []), 0);
    assert_eq!(
        pattern.find_all(b"aaa", &mut { usize::MAX }, &mut offsets),
        0
    );
    assert_eq!(pattern.find_all(b"aaa", &mut 1, &mut offsets), 2);
    assert_eq!(offsets[..2], [1, 2]);
}

#[test]
fn memmem_finds_an_empty_pattern_at_the_start() {
    assert_eq!(epsm::memmem(b"", b""), Some(0));
    assert_eq!(epsm::memmem(b"abc", b""), Some(0));
    assert_eq!(epsm::memmem(b"", b"a"), None);
}

#[test]
fn a_pattern_of_16_mib_is_found_both_ways() {
    let m = 16 << 20;
    let text = texts::random(&mut fastrand::Rng::with_seed(1), b"ACGT", m + 100_000);
    let run = vec![b'a'; m + 100_000];
    let pattern = Pattern::new(&text[77_777..][..m]).unwrap();
    assert_eq!(oracle::collect(&pattern, &text), [77_777]);
    assert_eq!(pattern.rfind(&text), Some(77_777));
    assert_eq!(epsm::memmem(&text, &text[77_777..][..m]), Some(77_777));
    let pattern = Pattern::new(&run[..m]).unwrap();
    assert_eq!(pattern.count(&run), 100_001);
    assert_eq!(pattern.rfind(&run), Some(100_000));
}

#[test]
fn debug_shows_the_backend_and_the_chosen_methods() {
    for backend in Backend::available() {
        let shows = |compiled: &dyn std::fmt::Debug, present: &str, absent: &str| {
            let shown = format!("{compiled:?}");
            let fields = format!(", backend: {backend:?}, methods: [");
            let (_, methods) = shown.split_once(&fields).expect(&shown);
            assert!(methods.contains(present), "{shown}");
            assert!(!methods.contains(absent), "{shown}");
        };
        let options = Options::new().backend(backend);
        let word = Pattern::with_options(b"needle", options).unwrap();
        let nearly_a_run = Pattern::with_options(&texts::run_with_odd_byte(40, 20), options);
        shows(&word, "TwoAnchors", "OneAnchor");
        shows(&nearly_a_run.unwrap(), "OneAnchor", "Fingerprints");

        let options = SetOptions::new().backend(backend);
        let literals = Set::with_options(&["needle", "thread"], options).unwrap();
        let inexact = Set::from_patterns(&[word.with_mismatches(1, |_| false).unwrap()], options);
        shows(&literals, "Automaton", "BitPlanes");
        shows(&inexact.unwrap(), "MemberByMember", "Automaton");
    }
}

#[test]
fn a_clone_keeps_the_options_and_the_mismatches() {
    let options = Options::new().ignore_ascii_case(true).non_overlapping(true);
    let exact = Pattern::with_options(b"aaa", options).unwrap();
    let near = exact.with_mismatches(1, |offset| offset == 0).unwrap();
    assert_eq!(oracle::collect(&exact.clone(), b"xAAAAxa"), [1]);
    assert_eq!(oracle::collect(&near.clone(), b"xAAAAxa"), [1, 4]);
    assert!(near.is_match(b"axa") && !exact.is_match(b"axa"));
}

#[test]
fn patterns_and_sets_may_cross_threads_and_panics() {
    fn is_shareable<
        T: Clone + Send + Sync + Unpin + std::panic::UnwindSafe + std::panic::RefUnwindSafe,
    >() {
    }
    is_shareable::<Pattern>();
    is_shareable::<Set>();
}
