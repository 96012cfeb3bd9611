//! How much a flush settles. That it settles nothing too soon is part of every check against the naive search.

use crate::support::{texts, unicode};
use epsm::{MatchKind, Options, Pattern, Set, SetOptions, SetStream, Syntax};
use fastrand::Rng;
use std::ops::ControlFlow::{Break, Continue};

/// What a flush after the whole text settles, and how many matches there are by then.
fn flushed(set: &Set, text: &[u8]) -> (usize, usize) {
    let (mut stream, mut count) = (SetStream::new(set).unwrap(), 0);
    let mut keep = |_| {
        count += 1;
        Continue(())
    };
    let _ = stream.feed(text, &mut keep);
    (
        stream.flush(&mut keep).continue_value().unwrap() as usize,
        count,
    )
}

#[test]
fn a_flush_settles_all_before_the_first_prefix_of_a_member() {
    let mut rng = Rng::with_seed(1);
    for round in 0..3000 {
        let mut draw = |lengths| {
            let length = rng.usize(lengths);
            texts::random(&mut rng, b"abA", length)
        };
        let (members, text) = (
            Vec::from_iter((0..1 + round % 9).map(|_| draw(1..7))),
            draw(0..20),
        );
        let ignores_case = round % 2 == 0;
        let same = |a: &[u8], b: &[u8]| {
            if ignores_case {
                a.eq_ignore_ascii_case(b)
            } else {
                a == b
            }
        };
        let is_open = |rest: &[u8]| {
            members
                .iter()
                .any(|member| member.len() > rest.len() && same(&member[..rest.len()], rest))
        };
        let set =
            Set::with_options(&members, SetOptions::new().ignore_ascii_case(ignores_case)).unwrap();
        assert_eq!(
            Some(flushed(&set, &text).0),
            (0..=text.len()).find(|&start| is_open(&text[start..]))
        );
    }
}

#[test]
fn a_flush_knows_each_case_variant_that_an_unfinished_character_could_be() {
    let mut rng = Rng::with_seed(2);
    for round in 0..1500 {
        let (members, mut text) = unicode::patchwork(&mut rng, 1 + round % 4, 3, 6);
        text.truncate(rng.usize(..=text.len()));
        let extend = |prefixes: Vec<String>, character| {
            Vec::from_iter(prefixes.iter().flat_map(|prefix| {
                unicode::variants(character)
                    .iter()
                    .map(move |last| format!("{prefix}{last}"))
            }))
        };
        let variants = Vec::from_iter(
            members
                .iter()
                .flat_map(|member| member.chars().fold(vec![String::new()], extend)),
        );
        let is_open = |rest: &[u8]| {
            variants
                .iter()
                .any(|whole| whole.len() > rest.len() && whole.as_bytes().starts_with(rest))
        };
        let set = Set::with_options(&members, SetOptions::new().ignore_case(true)).unwrap();
        assert_eq!(
            Some(flushed(&set, &text).0),
            (0..=text.len()).find(|&start| is_open(&text[start..])),
            "{members:?} {text:x?}"
        );
    }
}

#[test]
fn a_flush_waits_only_for_the_conditions_that_it_cannot_decide() {
    let set = |options| Set::with_options(&["END", "C++"], options).unwrap();
    let (whole, bounded) = (
        set(SetOptions::new().whole_words(true)),
        set(SetOptions::new().word_boundaries(true)),
    );
    let (lines, after_space) = (
        set(SetOptions::new()).with_delimiters(None, Some(b"\n")),
        set(SetOptions::new()).with_delimiters(Some(b" "), None),
    );
    for (set, text, expected) in [
        (&whole, &b"a END"[..], (2, 0)),
        (&whole, b"a END.", (6, 1)),
        (&whole, b"a END\xC3", (2, 0)),
        (&whole, b"a END\xFF", (6, 1)),
        (&whole, b"aEND", (4, 0)),
        (&whole, b"a C++", (2, 0)),
        (&bounded, b"a C++", (5, 1)),
        (&bounded, b"a END", (2, 0)),
        (&lines, b"a END", (2, 0)),
        (&lines, b"a END\xC3", (6, 0)),
        (&after_space, b"a END", (5, 1)),
    ] {
        assert_eq!(flushed(set, text), expected, "{}", text.escape_ascii());
    }
}

#[test]
fn a_leftmost_match_settles_the_open_starts_within_it() {
    let set = |kind| Set::with_options(&["abc", "cd"], SetOptions::new().match_kind(kind)).unwrap();
    assert_eq!(flushed(&set(MatchKind::All), b"abc"), (2, 1));
    assert_eq!(flushed(&set(MatchKind::LeftmostLongest), b"abc"), (3, 1));
}

#[test]
fn members_with_classes_and_mismatches_are_open_while_they_could_match() {
    let motif = |source: &str| {
        Pattern::from_syntax(source.as_bytes(), Syntax::Dna, Options::new()).unwrap()
    };
    let near = motif("TTTTTT")
        .with_mismatches(1, |offset| offset == 0)
        .unwrap();
    let set = Set::from_patterns(&[motif("GGWCC"), near], SetOptions::new()).unwrap();
    for (text, settled) in [("CCGGA", 2), ("CCGGC", 5), ("CTAT", 1), ("CTAA", 4)] {
        assert_eq!(flushed(&set, text.as_bytes()).0, settled, "{text}");
    }
}

#[test]
fn a_stream_stays_stopped_after_a_flush_that_was() {
    let mut stream = SetStream::new(Set::new(&["END", "<|stop|>"]).unwrap()).unwrap();
    assert!(
        stream
            .feed(b"END", |_| panic!("too early to know"))
            .is_continue()
    );
    assert_eq!(stream.flush(|_| Break(())), Break(()));
    assert_eq!(stream.flush(|_| panic!("called after a stop")), Break(()));
    assert!(stream.finish(|_| panic!("called after a stop")).is_break());
    assert_eq!(stream.flush(|_| panic!("nothing was fed")), Continue(0));
}
