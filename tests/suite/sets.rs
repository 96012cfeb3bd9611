//! Sets against the naive search, and the rules of their API.

use crate::support::guard::{Guarded, Side};
use crate::support::sets::{self, Rules};
use crate::support::{backends, texts};
use epsm::{Error, MatchKind, Options, Pattern, Set, SetMatch, SetOptions, SetStream, Syntax};
use fastrand::Rng;
use std::ops::ControlFlow::{Break, Continue};
use std::sync::Arc;

/// Holds a set of literals to the naive search on every backend, under all `rules`.
fn check(rules: &[Rules], members: &[Vec<u8>], ignore_case: bool, text: &[u8], cuts: &[usize]) {
    let occurrences = sets::occurrences(members, text, ignore_case);
    let longest = members.iter().map(Vec::len).max().unwrap_or(0);
    for (&rules, backend) in rules
        .iter()
        .flat_map(|r| backends().into_iter().map(move |b| (r, b)))
    {
        let options = rules
            .options()
            .ignore_ascii_case(ignore_case)
            .backend(backend);
        let set = Set::with_options(members, options).unwrap();
        sets::check(&set, (rules, longest), &occurrences, text, cuts);
    }
}

fn some_rules(round: usize) -> [Rules; 1] {
    [Rules::all().cycle().nth(round).unwrap()]
}

fn some_side(rng: &mut Rng) -> Side {
    if rng.bool() { Side::Front } else { Side::Back }
}

fn starts_and_indices(set: &Set, text: &str) -> Vec<(usize, usize)> {
    let matches = set.find_iter(text.as_bytes());
    matches.map(|found| (found.index, found.start)).collect()
}

#[test]
fn each_kind_of_match_is_as_documented() {
    for (kind, expected) in [
        (MatchKind::All, &[(1, 0), (0, 0), (3, 0), (2, 1)][..]),
        (MatchKind::LeftmostLongest, &[(1, 0)]),
        (MatchKind::LeftmostFirst, &[(0, 0)]),
    ] {
        let options = SetOptions::new().match_kind(kind);
        let set = Set::with_options(&["ab", "abc", "bc", "ab"], options).unwrap();
        assert_eq!(starts_and_indices(&set, "abc"), expected);
    }
}

#[test]
fn a_word_ends_at_anything_but_a_letter_a_digit_or_an_underscore() {
    let options = SetOptions::new().whole_words(true);
    let set = Set::with_options(&["cat", "dog"], options).unwrap();
    for (text, count) in [
        ("cat", 1),
        ("—cat—", 1),
        ("écat", 0),
        ("caté", 0),
        ("cat_", 0),
        ("9cat", 0),
        ("cat字", 0),
        ("cat🙂dog", 2),
    ] {
        assert_eq!(set.count(text.as_bytes()), count, "{text}");
    }
    assert_eq!(set.count(b"\xE9cat\xC3"), 1);
}

#[test]
fn a_leftmost_rule_picks_among_the_whole_words() {
    let options = SetOptions::new().match_kind(MatchKind::LeftmostLongest);
    let set = Set::with_options(&["new", "new york"], options.whole_words(true)).unwrap();
    assert_eq!(
        starts_and_indices(&set, "new yorker, new york"),
        [(0, 0), (1, 12)]
    );
}

#[test]
fn short_texts_at_the_edge_of_a_page_agree_with_the_naive_search() {
    let (mut rng, mut guarded) = (Rng::with_seed(1), Guarded::new(400));
    for round in 0..1500 {
        let (count, longest) = (rng.usize(..[4, 14, 100][round % 3]), rng.usize(1..30));
        let (members, text) = sets::patchwork(&mut rng, count, longest, round % 200);
        let text = guarded.place(&text, some_side(&mut rng));
        let cuts = [rng.usize(1..40), rng.usize(..4)];
        check(&some_rules(round / 3), &members, rng.bool(), text, &cuts);
    }
}

#[test]
fn long_texts_agree_with_the_naive_search() {
    let (mut rng, mut guarded) = (Rng::with_seed(2), Guarded::new(20_000));
    for round in 0..120 {
        let count = rng.usize(1..[3, 12, 60, 200][round / 12 % 4]);
        let (longest, n) = (
            rng.usize(1..[8, 24, 80, 12, 40][round % 5]),
            rng.usize(..12_000),
        );
        let (members, text) = sets::patchwork(&mut rng, count, longest, n);
        let text = guarded.place(&text, some_side(&mut rng));
        let cuts = [rng.usize(1..[100, 6000][round % 2]), rng.usize(..90)];
        check(&some_rules(round / 2), &members, rng.bool(), text, &cuts);
    }
}

#[test]
fn long_members_agree_with_the_naive_search() {
    let mut rng = Rng::with_seed(3);
    for round in 0..24 {
        let (count, longest) = (rng.usize(1..6), rng.usize(900..3500));
        let (members, text) = sets::patchwork(&mut rng, count, longest, 15_000);
        let cuts = [rng.usize(1..9000), rng.usize(..500)];
        check(&some_rules(round), &members, rng.bool(), &text, &cuts);
    }
}

#[test]
fn hostile_sets_agree_with_the_naive_search() {
    let mut rules = Rules::all().cycle();
    for m in [12, 150, 1500] {
        for (_, members, text) in sets::hostile(m, 5000) {
            let rules = [rules.next().unwrap()];
            check(&rules, &members, false, &text, &[m + 7, 1, 2500]);
        }
    }
}

#[test]
fn the_longest_member_is_found() {
    let mut rng = Rng::with_seed(4);
    let text = texts::random(&mut rng, b"ab", 200_000);
    let member = |at: usize| text[at..][..Set::MAX_PATTERN_LENGTH].to_vec();
    let members = [member(0), member(70_001), member(134_464), b"abba".to_vec()];
    check(&some_rules(0), &members, false, &text, &[50_000, 1]);
}

#[test]
fn members_with_classes_agree_with_the_naive_search() {
    let (mut rng, mut guarded) = (Rng::with_seed(5), Guarded::new(6000));
    for round in 0..240 {
        let (count, longest) = (rng.usize(..[4, 14, 70][round / 6 % 3]), rng.usize(1..40));
        let n = rng.usize(..[150, 6000][round / 18 % 2]);
        let (literals, text) = sets::patchwork(&mut rng, count, longest, n);
        let members = sets::with_classes(&mut rng, &literals);
        let text = guarded.place(&text, some_side(&mut rng));
        let occurrences = sets::occurrences_of_classes(&members, text);
        let compile = |classes: &Vec<_>| Pattern::from_classes(classes, Options::new()).unwrap();
        let (patterns, [rules]) = (
            Vec::from_iter(members.iter().map(compile)),
            some_rules(round),
        );
        let cuts = [rng.usize(1..3000), rng.usize(..50)];
        for backend in backends() {
            let set = Set::from_patterns(&patterns, rules.options().backend(backend)).unwrap();
            sets::check(&set, (rules, longest), &occurrences, text, &cuts);
        }
    }
}

#[test]
fn each_pattern_keeps_its_own_case_rule() {
    let mut rng = Rng::with_seed(6);
    for round in 0..120 {
        let (members, text) = sets::patchwork(&mut rng, 1 + round % 20, 12, 2000);
        // All members ignore case, or none, or some.
        let folds = Vec::from_iter(
            members
                .iter()
                .map(|_| [true, false, rng.bool()][round / 6 % 3]),
        );
        let (mut patterns, mut each) = (Vec::new(), Vec::new());
        for (member, &fold) in members.iter().zip(&folds) {
            let options = Options::new()
                .ignore_ascii_case(fold)
                .non_overlapping(rng.bool());
            patterns.push(Pattern::with_options(member, options).unwrap());
            each.push((
                member.len(),
                crate::support::oracle::naive(member, &text, fold),
            ));
        }
        let [rules] = some_rules(round);
        let set = Set::from_patterns(&patterns, rules.options()).unwrap();
        sets::check(
            &set,
            (rules, 12),
            &sets::in_order(each.into_iter()),
            &text,
            &[300],
        );
    }
}

#[test]
fn thousands_of_members_with_classes_may_match_at_one_start() {
    let motif = |source: &str| Pattern::from_syntax(source.as_bytes(), Syntax::Dna, Options::new());
    let (short, long) = (motif("RN").unwrap(), motif("ANW").unwrap());
    let patterns = Vec::from_iter((0..3000).map(|index| [&short, &long][index % 2]));
    let starts = |index: usize| [(2, vec![0, 2, 3]), (3, vec![0])][index % 2].clone();
    let occurrences = sets::in_order((0..3000).map(starts));
    for rules in Rules::all() {
        let set = Set::from_patterns(&patterns, rules.options()).unwrap();
        sets::check(&set, (rules, 3), &occurrences, b"ACAGC", &[3]);
    }
}

#[test]
fn what_cannot_be_a_set_is_refused() {
    assert_eq!(Set::new(&["a", ""]).unwrap_err(), Error::EmptyPattern);
    let longest = vec![b'a'; Set::MAX_PATTERN_LENGTH + 1];
    assert_eq!(Set::new(&[&longest]).unwrap_err(), Error::PatternTooLong);
    let too_many = vec![&longest[1..]; Pattern::MAX_LENGTH / Set::MAX_PATTERN_LENGTH + 1];
    assert_eq!(Set::new(&too_many).unwrap_err(), Error::PatternTooLong);

    let (short, long) = (Pattern::new(b"a").unwrap(), Pattern::new(&longest).unwrap());
    let refusal = |pattern, options| Set::from_patterns(&[pattern], options).unwrap_err();
    assert_eq!(refusal(&long, SetOptions::new()), Error::PatternTooLong);
    assert_eq!(
        refusal(&short, SetOptions::new().ignore_ascii_case(true)),
        Error::Unsupported
    );
}

#[test]
fn a_stream_begins_anew_after_a_stop_and_may_own_its_set() {
    let mut stream = SetStream::new(Arc::new(Set::new(&["an", "nan"]).unwrap())).unwrap();
    assert!(stream.feed(&b"bananas".repeat(9), |_| Break(())).is_break());
    assert!(
        stream
            .feed(b"an", |_| panic!("called after a stop"))
            .is_break()
    );
    assert!(stream.finish(|_| panic!("called after a stop")).is_break());

    let mut found = Vec::new();
    let searcher = std::thread::spawn(move || {
        assert!(
            stream
                .feed(b"pan", |_| panic!("too early to know"))
                .is_continue()
        );
        let _ = stream.finish(|each| {
            found.push(each);
            Continue(())
        });
        found
    });
    let expected = SetMatch {
        index: 0,
        start: 1,
        end: 3,
    };
    assert_eq!(searcher.join().unwrap(), [expected]);
}

#[test]
fn replacing_takes_one_replacement_for_each_member() {
    let set = Set::new(&["a", "ab", "b"]).unwrap();
    assert_eq!(
        set.replace_all(b"-abba-", &["1", "22", ""]).unwrap(),
        b"-221-"
    );
    assert_eq!(
        set.replace_all(b"", &["1", "22"]),
        Err(Error::InvalidReplacements)
    );
}

#[test]
fn a_clone_outlives_its_set_and_keeps_its_options() {
    let set = Set::with_options(&["cat", "dog"], SetOptions::new().whole_words(true)).unwrap();
    let clone = set.clone();
    drop(set);
    assert_eq!(starts_and_indices(&clone, "cats, dog"), [(1, 6)]);
}
