//! The naive search for a set, the comparison of every entry point with it, and seeded sets.

use super::{oracle, texts, unicode};
use epsm::{MatchKind, Set, SetCursor, SetMatch, SetOptions, SetStream};
use fastrand::Rng;
use std::cell::RefCell;
use std::cmp::Reverse;
use std::ops::ControlFlow::{Break, Continue};
use std::ops::Range;

pub type Literals = Vec<Vec<u8>>;

/// The options of a set that decide its matches, given the occurrences.
#[derive(Clone, Copy, Debug)]
pub struct Rules {
    pub kind: MatchKind,
    pub whole_words: bool,
    pub word_boundaries: bool,
    /// The delimiters before and after.
    pub delimiters: [Option<&'static [u8]>; 2],
}

impl Rules {
    /// Each kind of match without conditions, and with some of each sort.
    pub fn all() -> impl Iterator<Item = Self> + Clone {
        use MatchKind::*;
        let with_conditions = |(whole_words, word_boundaries, delimiters)| {
            [All, LeftmostLongest, LeftmostFirst].map(|kind| Self {
                kind,
                whole_words,
                word_boundaries,
                delimiters,
            })
        };
        let (none, some, at_beginning) = (
            [None; 2],
            [Some(&b"aA \0\xB2"[..]), Some(b"bCk -\xD0")],
            [Some(&b""[..]), None],
        );
        let conditions = [
            (false, false, none),
            (true, false, none),
            (false, true, none),
            (false, false, none),
            (false, false, some),
            (false, true, at_beginning),
            (false, false, none),
        ];
        conditions.into_iter().flat_map(with_conditions)
    }

    pub fn has_conditions(self) -> bool {
        self.whole_words || self.word_boundaries || self.delimiters != [None; 2]
    }

    /// All but the delimiters, which [`Self::delimited`] adds.
    pub fn options(self) -> SetOptions {
        SetOptions::new()
            .match_kind(self.kind)
            .whole_words(self.whole_words)
            .word_boundaries(self.word_boundaries)
    }

    pub fn delimited(self, set: &Set) -> Set {
        set.with_delimiters(self.delimiters[0], self.delimiters[1])
    }

    fn counts(self, found: &SetMatch, text: &[u8]) -> bool {
        let neighbours = [text[..found.start].last(), text.get(found.end)];
        let is_delimited = |side: usize| {
            (self.delimiters[side].zip(neighbours[side]))
                .is_none_or(|(bytes, byte)| bytes.contains(byte))
        };
        let is_whole = || {
            !(unicode::is_word(about(text, found.start).0)
                || unicode::is_word(about(text, found.end).1))
        };
        let cuts_a_word = |place| {
            let (first, second) = about(text, place);
            let is_spaced = !unicode::is_unspaced(first) && !unicode::is_unspaced(second);
            unicode::is_word(first)
                && unicode::is_word(second)
                && (unicode::is_mark(second) || is_spaced)
        };
        is_delimited(0)
            && is_delimited(1)
            && (!self.whole_words || is_whole())
            && !(self.word_boundaries && (cuts_a_word(found.start) || cuts_a_word(found.end)))
    }

    /// The matches in `text`, which has these occurrences.
    pub fn matches(self, occurrences: &[SetMatch], text: &[u8]) -> Vec<SetMatch> {
        let counts = |found: &&SetMatch| self.counts(found, text);
        let mut matches = Vec::from_iter(occurrences.iter().filter(counts).copied());
        if self.kind == MatchKind::LeftmostFirst {
            matches.sort_by_key(|found| (found.start, found.index));
        }
        if self.kind != MatchKind::All {
            matches.dedup_by(|next, last| next.start < last.end);
        }
        matches
    }
}

/// The characters on either side of a place. What is not valid UTF-8 becomes the replacement character, and the ends
/// of the text spaces, neither of which is a letter.
fn about(text: &[u8], place: usize) -> (char, char) {
    let before = String::from_utf8_lossy(&text[place.saturating_sub(4)..place]);
    let after = String::from_utf8_lossy(&text[place..text.len().min(place + 4)]);
    (
        before.chars().next_back().unwrap_or(' '),
        after.chars().next().unwrap_or(' '),
    )
}

/// All occurrences in the order of a set, from the length and the starts of each member.
pub fn in_order(members: impl Iterator<Item = (usize, Vec<usize>)>) -> Vec<SetMatch> {
    let mut all = Vec::new();
    for (index, (length, starts)) in members.enumerate() {
        all.extend(starts.into_iter().map(|start| SetMatch {
            index,
            start,
            end: start + length,
        }));
    }
    all.sort_by_key(|found| (found.start, Reverse(found.end), found.index));
    all
}

pub fn occurrences(members: &[Vec<u8>], text: &[u8], ignore_case: bool) -> Vec<SetMatch> {
    let each = |member: &Vec<u8>| (member.len(), oracle::naive(member, text, ignore_case));
    in_order(members.iter().map(each))
}

pub fn occurrences_of_classes(members: &[Vec<[u8; 32]>], text: &[u8]) -> Vec<SetMatch> {
    let each = |member: &Vec<_>| (member.len(), oracle::naive_classes(member, text, false));
    in_order(members.iter().map(each))
}

pub fn collect(set: &Set, text: &[u8]) -> Vec<SetMatch> {
    let mut found = Vec::new();
    let flow = set.search(text, |each| {
        found.push(each);
        Continue(())
    });
    assert!(flow.is_continue());
    found
}

/// Holds every entry point of a set with these `rules` to the `occurrences` of its members, the
/// `longest` of which has so many bytes. `cuts` are as for [`oracle::check`].
pub fn check(
    set: &Set,
    (rules, longest): (Rules, usize),
    occurrences: &[SetMatch],
    text: &[u8],
    cuts: &[usize],
) {
    for entry in Entry::ALL {
        entry.check(set, (rules, longest), occurrences, text, cuts);
    }
}

/// An entry point of a set.
#[derive(Clone, Copy, Debug)]
pub enum Entry {
    Search,
    Count,
    Find,
    FindIter,
    FindAll,
    Stream,
    Flush,
    Stop,
    Replace,
    SearchRows,
    MatchRows,
}

impl Entry {
    pub const ALL: [Self; 11] = {
        use Entry::*;
        [
            Search, Count, Find, FindIter, FindAll, Stream, Flush, Stop, Replace, SearchRows,
            MatchRows,
        ]
    };

    /// [`check`] for this entry point alone.
    pub fn check(
        self,
        set: &Set,
        (mut rules, longest): (Rules, usize),
        occurrences: &[SetMatch],
        text: &[u8],
        cuts: &[usize],
    ) {
        let set = &rules.delimited(set);
        if matches!((self, rules.kind), (Self::Replace, MatchKind::All)) {
            rules.kind = MatchKind::LeftmostLongest;
        }
        let n = text.len();
        let case =
            || format!("{self:?}: {set:?}, {rules:?}, L = {longest}, n = {n}, cuts {cuts:?}");
        if let Self::SearchRows | Self::MatchRows = self {
            return assert!(
                self.agrees_in_rows(set, rules, occurrences, text, cuts),
                "{}",
                case()
            );
        }
        let mut expected = rules.matches(occurrences, text);
        let found = match self {
            Self::Count => return assert_eq!(set.count(text), expected.len() as u64, "{}", case()),
            Self::Find => {
                expected.truncate(1);
                assert_eq!(set.is_match(text), !expected.is_empty(), "{}", case());
                Vec::from_iter(set.find(text))
            }
            Self::FindIter => set.find_iter(text).collect(),
            // Each call pays for a batch, so the number of calls is kept down.
            Self::FindAll => in_batches(set, text, 1 + cuts[0] % 7 + expected.len() / 30),
            Self::Stream => in_chunks(set, longest, text, cuts),
            Self::Flush => with_flushes(set, longest, text, cuts, &expected),
            Self::Stop => {
                expected.truncate(expected.len().div_ceil(2));
                until_stopped(set, text, expected.len())
            }
            Self::Replace => replaced(set, text),
            _ => collect(set, text),
        };
        assert_eq!(
            oracle::first_difference(&found, &expected),
            None,
            "{}",
            case()
        );
    }

    fn agrees_in_rows(
        self,
        set: &Set,
        rules: Rules,
        occurrences: &[SetMatch],
        text: &[u8],
        cuts: &[usize],
    ) -> bool {
        let offsets = oracle::row_offsets(text, cuts);
        let narrow = Vec::from_iter(offsets.iter().map(|&offset| offset as i32));
        let in_rows = |(row, ends): (usize, &[usize])| {
            (in_row(rules, occurrences, text, ends[0]..ends[1]).into_iter())
                .map(move |found| (row, found))
        };
        let mut expected = Vec::from_iter(offsets.windows(2).enumerate().flat_map(in_rows));
        if let Self::SearchRows = self {
            let mut found = Vec::new();
            let flow = set.search_rows(text, &narrow, |row, each| {
                found.push((row, each));
                Continue(())
            });
            return flow == Ok(Continue(())) && found == expected;
        }
        let mut bitmap = vec![0xA5; (offsets.len() - 1).div_ceil(8)];
        set.match_rows(text, &narrow, &mut bitmap).unwrap();
        let marked = (0..8 * bitmap.len()).filter(|row| bitmap[row / 8] >> (row % 8) & 1 != 0);
        expected.dedup_by_key(|(row, _)| *row);
        marked.eq(expected.iter().map(|&(row, _)| row))
    }
}

/// The matches that get replaced, each by nothing.
fn replaced(set: &Set, text: &[u8]) -> Vec<SetMatch> {
    let mut replaced = Vec::new();
    let emptied = set.replace_all_with(text, |found| {
        replaced.push(found);
        ""
    });
    let removed: usize = replaced.iter().map(|found| found.range().len()).sum();
    assert_eq!(emptied.unwrap().len(), text.len() - removed);
    replaced
}

/// The matches in a row of a text that has `all` these occurrences.
fn in_row(rules: Rules, all: &[SetMatch], text: &[u8], row: Range<usize>) -> Vec<SetMatch> {
    let later = &all[all.partition_point(|found| found.start < row.start)..];
    let inside = (later.iter().take_while(|found| found.start < row.end))
        .filter(|found| found.end <= row.end);
    let moved = inside.map(|found| SetMatch {
        index: found.index,
        start: found.start - row.start,
        end: found.end - row.start,
    });
    rules.matches(&Vec::from_iter(moved), &text[row.clone()])
}

/// Flushes after the chunks, and holds what is settled to the `expected` matches.
fn with_flushes(
    set: &Set,
    longest: usize,
    text: &[u8],
    cuts: &[usize],
    expected: &[SetMatch],
) -> Vec<SetMatch> {
    let (mut stream, found) = (SetStream::new(set).unwrap(), RefCell::new(Vec::new()));
    let keep = |SetMatch { index, start, end }: SetMatch<u64>| {
        found.borrow_mut().push(SetMatch {
            index,
            start: start as usize,
            end: end as usize,
        });
        Continue(())
    };
    let offsets = oracle::row_offsets(text, cuts);
    for (number, chunk) in offsets.windows(2).enumerate() {
        assert!(stream.feed(&text[chunk[0]..chunk[1]], keep).is_continue());
        // A flush may try each member, so their number is kept down.
        if number % (1 + offsets.len() / 40) == 0 {
            let settled = stream.flush(keep).continue_value().unwrap() as usize;
            assert!(
                settled <= chunk[1] && chunk[1] < settled + longest + 4,
                "settled too little"
            );
            assert_eq!(
                found.borrow().len(),
                expected.partition_point(|each| each.start < settled),
                "settled {settled}"
            );
        }
    }
    assert!(stream.finish(keep).is_continue());
    found.take()
}

fn in_batches(set: &Set, text: &[u8], capacity: usize) -> Vec<SetMatch> {
    let (mut found, mut cursor) = (Vec::new(), SetCursor::default());
    let mut batch = vec![SetMatch::default(); capacity];
    loop {
        let written = set.find_all(text, &mut cursor, &mut batch);
        found.extend(&batch[..written]);
        if written < capacity {
            return found;
        }
    }
}

fn in_chunks(set: &Set, longest: usize, text: &[u8], cuts: &[usize]) -> Vec<SetMatch> {
    let (mut stream, mut found) = (SetStream::new(set).unwrap(), Vec::new());
    let mut keep = |SetMatch { index, start, end }: SetMatch<u64>, fed_before: usize| {
        let (start, end) = (start as usize, end as usize);
        assert!(fed_before < start + 2 * longest + 8, "held back too long");
        found.push(SetMatch { index, start, end });
        Continue(())
    };
    for chunk in oracle::row_offsets(text, cuts).windows(2) {
        let flow = stream.feed(&text[chunk[0]..chunk[1]], |each| keep(each, chunk[0]));
        assert!(flow.is_continue());
    }
    assert!(stream.finish(|each| keep(each, text.len())).is_continue());
    found
}

fn until_stopped(set: &Set, text: &[u8], limit: usize) -> Vec<SetMatch> {
    let mut found = Vec::new();
    let flow = set.search(text, |each| {
        found.push(each);
        if found.len() == limit {
            Break(())
        } else {
            Continue(())
        }
    });
    assert_eq!(flow.is_break(), limit > 0);
    found
}

/// Words in several scripts, with bytes between them that are no UTF-8.
fn mixed_scripts(rng: &mut Rng, n: usize) -> Vec<u8> {
    let letters = [
        "a", "B", "_", "7", " ", " ", "-", "é", "É", "—", "字", "。", "𝐀", "🙂", "\u{301}", "²",
    ];
    let mut text = Vec::new();
    while text.len() < n {
        let letter = letters[rng.usize(..letters.len())].as_bytes();
        let length = if rng.u8(..10) == 0 { 1 } else { letter.len() };
        text.extend(&letter[..length]);
    }
    text.truncate(n);
    text
}

/// A text of `n` bytes, and `count` members of up to `longest` bytes. Most are taken from the text,
/// and some are damaged, or are duplicates, prefixes or suffixes of others.
pub fn patchwork(rng: &mut Rng, count: usize, longest: usize, n: usize) -> (Literals, Vec<u8>) {
    let source = match rng.u8(..4) {
        0 => mixed_scripts(rng, n + longest),
        _ => texts::patchwork(rng, 1, n + longest).1,
    };
    let shortest = [1, rng.usize(1..=longest), longest.div_ceil(2)][rng.usize(..3)];
    let mut members: Vec<Vec<u8>> = Vec::new();
    while members.len() < count {
        let length = rng.usize(shortest..=longest);
        let at = [
            0,
            n.saturating_sub(length),
            rng.usize(..=n),
            rng.usize(..=n),
        ][rng.usize(..4)];
        let mut member = source[at..at + length].to_vec();
        match (rng.u8(..10), rng.choice(&members)) {
            (0, Some(other)) => member = other.clone(),
            (1, Some(other)) => member = other[..length.min(other.len())].to_vec(),
            (2, Some(other)) => member = other[other.len().saturating_sub(length)..].to_vec(),
            (3..6, _) => member[rng.usize(..length)] ^= [0x20, 0x10, 1][rng.usize(..3)],
            _ => {}
        }
        members.push(member);
    }
    (members, source[..n].to_vec())
}

/// Literals with classes at none, a few or all of their positions.
pub fn with_classes(rng: &mut Rng, literals: &[Vec<u8>]) -> Vec<Vec<[u8; 32]>> {
    let rarely = [1, 4, 12, 60][rng.usize(..4)];
    let mut class = |&byte: &u8| match rng.usize(..rarely) {
        0 => texts::class_around(rng, byte),
        _ => texts::set_of([byte]),
    };
    (literals.iter())
        .map(|literal| literal.iter().map(&mut class).collect())
        .collect()
}

/// Named sets of members that have about `m` bytes, and texts of `n` bytes that defeat prefilters.
pub fn hostile(m: usize, n: usize) -> Vec<(&'static str, Literals, Vec<u8>)> {
    let places = || (0..m).step_by(m.div_ceil(50));
    let spoilt =
        |text: &[u8]| Vec::from_iter(places().map(|at| texts::spoilt(text[..m].to_vec(), [at])));
    let (run, fibonacci) = (vec![b'a'; n], texts::fibonacci(n));
    let fence = texts::periodic(&[&run[..m * 3 / 4], b"bb"].concat(), n);
    let nested = Vec::from_iter(places().map(|at| run[..at + 1].to_vec()));
    let late_miss = [&run[..m - 1], b"b"].concat();
    vec![
        ("spoilt runs", spoilt(&run), fence.clone()),
        ("spoilt Fibonacci words", spoilt(&fibonacci), fibonacci),
        ("nested runs", nested.clone(), run.clone()),
        ("nested runs in a fence", nested, fence.clone()),
        (
            "two long runs",
            vec![run[..m].to_vec(), run[..m - 1].to_vec()],
            fence,
        ),
        (
            "a letter and a late miss",
            vec![late_miss, b"a".to_vec()],
            run.clone(),
        ),
        ("duplicates", vec![run[..m].to_vec(); 20], run),
    ]
}
