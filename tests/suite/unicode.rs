//! Unicode's case rule, words in any script, and delimiters.

use crate::support::guard::{Guarded, Side};
use crate::support::sets::{self, Rules};
use crate::support::{backends, unicode};
use epsm::{Error, Pattern, Set, SetOptions};
use fastrand::Rng;

fn ignoring_case(members: &[&str]) -> Set {
    Set::with_options(members, SetOptions::new().ignore_case(true)).unwrap()
}

fn matched<'a>(set: &Set, text: &'a str) -> Vec<&'a str> {
    set.find_iter(text.as_bytes())
        .map(|found| &text[found.range()])
        .collect()
}

fn check(round: usize, members: &[String], text: &[u8], cuts: &[usize]) {
    let (occurrences, rules) = (
        unicode::occurrences(members, text),
        Rules::all().cycle().nth(round).unwrap(),
    );
    for backend in backends() {
        let set =
            Set::with_options(members, rules.options().ignore_case(true).backend(backend)).unwrap();
        sets::check(
            &set,
            (rules, unicode::longest_occurrence(members)),
            &occurrences,
            text,
            cuts,
        );
    }
}

#[test]
fn case_is_ignored_as_documented() {
    for (member, matches, others) in [
        ("οδός", &["ΟΔΌΣ", "οδόσ"][..], "οδος"),
        ("straße", &["STRAẞE"], "STRASSE"),
        ("kiss", &["KISS", "\u{212A}iſs"], "KİSS"),
        ("\u{212A}", &["k", "K"], "κ"),
        ("москва", &["Москва"], "Mocквa"),
        ("Ярд", &["яРД"], "ѯРД"),
    ] {
        let text = format!("{others} {} {others}", matches.join("-"));
        assert_eq!(matched(&ignoring_case(&[member]), &text), matches);
        assert_eq!(matched(&ignoring_case(&["zz", member]), &text), matches);
    }
}

#[test]
fn the_longer_has_more_characters_and_members_that_fold_alike_are_duplicates() {
    let set = ignoring_case(&["\u{212A}", "ka", "K"]);
    let found = set
        .find_iter("\u{212A}A".as_bytes())
        .map(|found| (found.index, found.end));
    assert_eq!(Vec::from_iter(found), [(1, 4), (0, 3), (2, 3)]);
}

#[test]
fn only_literals_in_utf8_can_ignore_case() {
    let options = SetOptions::new().ignore_case(true);
    assert_eq!(
        Set::with_options(&[&b"a"[..], b"\xC3"], options).unwrap_err(),
        Error::InvalidUtf8
    );
    assert_eq!(
        Set::with_options(&["é", ""], options).unwrap_err(),
        Error::EmptyPattern
    );
    assert_eq!(
        Set::from_patterns(&[Pattern::new(b"a").unwrap()], options).unwrap_err(),
        Error::Unsupported
    );
    assert!(!ignoring_case(&[]).is_match("é".as_bytes()));
}

#[test]
fn every_case_variant_of_every_character_is_found() {
    let cased = Vec::from_iter(
        ('\0'..'\u{20000}').filter(|&character| unicode::variants(character).len() > 1),
    );
    let text = String::from_iter(&cased);
    for character in cased
        .iter()
        .filter(|&&character| unicode::variants(character).last() == Some(&character))
    {
        let set = ignoring_case(&[&character.to_string()]);
        assert_eq!(
            matched(&set, &text).concat(),
            String::from_iter(unicode::variants(*character))
        );
    }
}

#[test]
fn short_texts_at_the_edge_of_a_page_agree_with_the_naive_search() {
    let (mut rng, mut guarded) = (Rng::with_seed(1), Guarded::new(2000));
    for round in 0..900 {
        let (count, longest) = (rng.usize(1..[2, 6, 60][round % 3]), rng.usize(1..12));
        let (members, text) = unicode::patchwork(&mut rng, count, longest, round % 130);
        let text = guarded.place(&text, if rng.bool() { Side::Front } else { Side::Back });
        check(
            round / 3,
            &members,
            text,
            &[rng.usize(1..30), rng.usize(..4)],
        );
    }
}

#[test]
fn long_texts_agree_with_the_naive_search() {
    let (mut rng, mut guarded) = (Rng::with_seed(2), Guarded::new(100_000));
    for round in 0..150 {
        let (count, longest) = (
            rng.usize(1..[2, 6, 40][round % 3]),
            rng.usize(1..[6, 14, 14, 40, 300][round % 5]),
        );
        let n = rng.usize(..9000);
        let (members, text) = unicode::patchwork(&mut rng, count, longest, n);
        let text = guarded.place(&text, if rng.bool() { Side::Front } else { Side::Back });
        check(
            round / 2,
            &members,
            text,
            &[rng.usize(1..[100, 6000][round % 2]), rng.usize(..90)],
        );
    }
}

#[test]
fn long_members_agree_with_the_naive_search() {
    let mut rng = Rng::with_seed(3);
    for round in 0..12 {
        let (members, text) = unicode::patchwork(&mut rng, 1 + round % 3, 3000, 8000);
        check(round, &members, &text, &[rng.usize(1..9000), 500]);
    }
}

#[test]
fn the_longest_member_is_found_in_its_longest_occurrence() {
    let length = Set::MAX_PATTERN_LENGTH;
    let text = "\u{212A}".repeat(length + 2);
    let set = ignoring_case(&[&"k".repeat(length)]);
    let found = set.find_iter(text.as_bytes()).map(|found| found.range());
    assert_eq!(
        Vec::from_iter(found),
        [0, 3, 6].map(|start| start..start + 3 * length)
    );
}

#[test]
fn words_are_as_documented() {
    for (member, text, is_whole, has_boundaries) in [
        ("cat", "a cat.", true, true),
        ("cat", "scatter", false, false),
        ("Jose", "Jose\u{301}", false, false),
        ("यार", "प्यार", false, false),
        ("Acme", "Acme²", true, true),
        ("a", "a\u{200D}b", false, false),
        ("Python", "我用Python写", false, true),
        ("我用", "我用Python写", false, true),
        ("ก", "ก\u{E34}", false, false),
        ("C++", "C++17", false, true),
        (".NET", "ASP.NET", false, true),
        ("PC", "ｻｰﾊﾞｰPC", false, true),
        ("PC", "か\u{3099}PC", false, true),
        ("ｶｰﾄﾞ", "ｶｰﾄﾞ123", false, true),
        ("ｶｰﾄ", "ｶｰﾄﾞ", false, false),
        ("ﾊ", "ﾊﾟ", false, false),
        ("ท", "ท\u{E33}", false, false),
        ("ນ", "ນ\u{EB3}", false, false),
        ("Ann", "\u{2764}\u{FE0F}Ann", false, true),
        ("Ann", "1\u{FE0F}\u{20E3}Ann", false, true),
        ("Ann", "葛\u{E0100}Ann", false, true),
        ("葛", "葛\u{E0100}", false, false),
        // Thai and kana share these two characters with Latin.
        ("t", "don\u{2BC}t", false, false),
        ("t", "Vie\u{323}t", false, false),
        ("서울", "서울에서", false, false),
    ] {
        let finds = |options| {
            Set::with_options(&[member], options)
                .unwrap()
                .is_match(text.as_bytes())
        };
        assert_eq!(
            finds(SetOptions::new().whole_words(true)),
            is_whole,
            "{member} in {text}"
        );
        assert_eq!(
            finds(SetOptions::new().word_boundaries(true)),
            has_boundaries,
            "{member} in {text}"
        );
    }
}

#[test]
fn words_among_kana_marks_and_emoji_agree_with_the_naive_search_in_any_chunks() {
    let alphabet = Vec::from_iter(
        "aP1 ｶｰﾞﾟか\u{3099}ー葛ท\u{E33}\u{EB3}\u{2764}\u{FE0F}\u{20E3}\u{E0100}\u{2BC}\u{323}"
            .chars(),
    );
    let about_words = Rules::all().filter(|rules| rules.word_boundaries || rules.whole_words);
    let mut rng = Rng::with_seed(4);
    for rules in about_words.cycle().take(900) {
        let mut draw = |longest| {
            let length = rng.usize(1..=longest);
            String::from_iter((0..length).map(|_| rng.choice(&alphabet).unwrap())).into_bytes()
        };
        let (members, text) = (Vec::from_iter((0..12).map(|_| draw(2))), draw(14));
        let set = Set::with_options(&members, rules.options()).unwrap();
        let longest = members.iter().map(Vec::len).max().unwrap();
        let occurrences = sets::occurrences(&members, &text, false);
        // Chunks of one byte end within every character.
        for cuts in [[1, 1], [rng.usize(1..9), rng.usize(..4)]] {
            sets::check(&set, (rules, longest), &occurrences, &text, &cuts);
        }
    }
}

#[test]
fn delimiters_replace_earlier_ones_and_share_the_tables() {
    let hosts = Set::new(&["ads.example"]).unwrap();
    let domains = hosts.with_delimiters(Some(b"."), Some(b""));
    let is_blocked = |set: &Set| {
        [
            "ads.example",
            "x.ads.example",
            "my-ads.example",
            "ads.example.org",
        ]
        .map(|host| set.is_match(host.as_bytes()))
    };
    assert_eq!(is_blocked(&domains), [true, true, false, false]);
    assert_eq!(
        is_blocked(&domains.with_delimiters(Some(b"-"), None)),
        [true, false, true, true]
    );
    assert_eq!(is_blocked(&domains.with_delimiters(None, None)), [true; 4]);
}
