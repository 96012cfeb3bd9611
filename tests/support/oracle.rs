//! The naive search, and the comparison of every entry point with it.

use super::Setup;
use epsm::{Error, Options, Pattern, Stream};
use std::iter::zip;
use std::ops::ControlFlow::{Break, Continue};

/// Every occurrence, overlapping ones too.
pub fn naive(pattern: &[u8], text: &[u8], ignore_case: bool) -> Vec<usize> {
    if ignore_case {
        return naive(
            &pattern.to_ascii_lowercase(),
            &text.to_ascii_lowercase(),
            false,
        );
    }
    let windows = text.windows(pattern.len()).enumerate();
    let matches = windows.filter(|(_, window)| window[0] == pattern[0] && *window == pattern);
    matches.map(|(start, _)| start).collect()
}

fn fits(set: &[u8; 32], byte: u8, ignore_case: bool) -> bool {
    let has = |byte: u8| set[usize::from(byte / 8)] >> (byte % 8) & 1 != 0;
    has(byte) || ignore_case && byte.is_ascii_alphabetic() && has(byte ^ 0x20)
}

/// Every occurrence of a pattern with classes.
pub fn naive_classes(sets: &[[u8; 32]], text: &[u8], ignore_case: bool) -> Vec<usize> {
    let matches = |window: &[u8]| zip(sets, window).all(|(set, &b)| fits(set, b, ignore_case));
    let windows = text.windows(sets.len()).enumerate();
    Vec::from_iter(windows.filter_map(|(start, window)| matches(window).then_some(start)))
}

/// The positions that a window fails.
pub fn failures(
    sets: &[[u8; 32]],
    window: &[u8],
    ignore_case: bool,
) -> impl Iterator<Item = usize> {
    (0..sets.len()).filter(move |&offset| !fits(&sets[offset], window[offset], ignore_case))
}

/// A pattern with classes and mismatches.
#[derive(Clone, Debug)]
pub struct Approximate {
    pub sets: Vec<[u8; 32]>,
    pub mismatches: usize,
    pub must_match: Vec<bool>,
}

impl Approximate {
    /// With no, a few, many or more than all mismatches, and no, a few or most positions that must match.
    pub fn around(rng: &mut fastrand::Rng, sets: Vec<[u8; 32]>) -> Self {
        let most = [1, 2, 4, sets.len() / 2, sets.len() + 2][rng.usize(..5)];
        let share = [0.0, 0.0, 0.15, 0.9][rng.usize(..4)];
        Self {
            mismatches: rng.usize(..=most),
            must_match: Vec::from_iter(sets.iter().map(|_| rng.f32() < share)),
            sets,
        }
    }

    pub fn compile(&self, options: Options) -> Result<Pattern, Error> {
        let exact = Pattern::from_classes(&self.sets, options)?;
        exact.with_mismatches(self.mismatches, |offset| self.must_match[offset])
    }

    pub fn naive(&self, text: &[u8], ignore_case: bool) -> Vec<usize> {
        let matches = |window| {
            let mut failed = failures(&self.sets, window, ignore_case).enumerate();
            failed.all(|(earlier, offset)| earlier < self.mismatches && !self.must_match[offset])
        };
        let windows = text.windows(self.sets.len()).enumerate();
        Vec::from_iter(windows.filter_map(|(start, window)| matches(window).then_some(start)))
    }

    /// [`check`] for this pattern.
    pub fn check(&self, setups: &[Setup], text: &[u8], cuts: &[usize]) {
        let occurrences = [false, true].map(|ignore_case| self.naive(text, ignore_case));
        let compile = |options| self.compile(options);
        check_compiled(setups, compile, &occurrences, text, cuts);
    }
}

/// The rows, between `offsets`, that hold one of all `occurrences`.
pub fn naive_rows(occurrences: &[usize], length: usize, offsets: &[usize]) -> Vec<usize> {
    let holds = |row: &usize| {
        let first = occurrences.get(occurrences.partition_point(|&start| start < offsets[*row]));
        first.is_some_and(|start| start + length <= offsets[row + 1])
    };
    (0..offsets.len() - 1).filter(holds).collect()
}

/// The rows that `match_rows` marks, which must be the same for both sizes of offset.
pub fn marked_rows(pattern: &Pattern, text: &[u8], offsets: &[usize]) -> Vec<usize> {
    let mut bitmap = vec![0xA5; (offsets.len() - 1).div_ceil(8)];
    let mut wide = bitmap.clone();
    let narrow = Vec::from_iter(offsets.iter().map(|&offset| offset as i32));
    pattern.match_rows(text, &narrow, &mut bitmap).unwrap();
    pattern
        .match_rows(
            text,
            &Vec::from_iter(narrow.into_iter().map(i64::from)),
            &mut wide,
        )
        .unwrap();
    assert!(bitmap == wide);
    (0..8 * bitmap.len())
        .filter(|row| bitmap[row / 8] >> (row % 8) & 1 != 0)
        .collect()
}

/// The occurrences that `setup` reports, out of all.
pub fn reported(occurrences: &[usize], length: usize, setup: Setup) -> Vec<usize> {
    let mut kept = occurrences.to_vec();
    if setup.non_overlapping {
        kept.dedup_by(|next, last| *next < *last + length);
    }
    kept
}

pub fn collect(pattern: &Pattern, text: &[u8]) -> Vec<usize> {
    let mut found = Vec::new();
    let flow = pattern.search(text, |start| {
        found.push(start);
        Continue(())
    });
    assert!(flow.is_continue());
    found
}

/// Holds every entry point to the naive search, under each setup. `cuts` are the lengths of a
/// stream's chunks, used in turn and not all zero; they also set the size of batches and rows.
pub fn check(setups: &[Setup], bytes: &[u8], text: &[u8], cuts: &[usize]) {
    let occurrences = [false, true].map(|ignore_case| naive(bytes, text, ignore_case));
    assert_eq!(
        epsm::memmem(text, bytes),
        occurrences[0].first().copied(),
        "memmem: m = {}, n = {}",
        bytes.len(),
        text.len()
    );
    let compile = |options| Pattern::with_options(bytes, options);
    check_compiled(setups, compile, &occurrences, text, cuts);
}

/// [`check`] for a pattern with classes.
pub fn check_classes(setups: &[Setup], sets: &[[u8; 32]], text: &[u8], cuts: &[usize]) {
    let occurrences = [false, true].map(|ignore_case| naive_classes(sets, text, ignore_case));
    check_compiled(
        setups,
        |options| Pattern::from_classes(sets, options),
        &occurrences,
        text,
        cuts,
    );
}

/// The offsets that cut a text into rows whose lengths are the `cuts` in turn.
pub fn row_offsets(text: &[u8], cuts: &[usize]) -> Vec<usize> {
    let ends = cuts.iter().cycle().scan(0, |end, cut| {
        *end += cut;
        (*end < text.len()).then_some(*end)
    });
    Vec::from_iter([0].into_iter().chain(ends).chain([text.len()]))
}

fn check_compiled(
    setups: &[Setup],
    compile: impl Fn(Options) -> Result<Pattern, Error>,
    occurrences: &[Vec<usize>; 2],
    text: &[u8],
    cuts: &[usize],
) {
    for &setup in setups {
        let pattern = compile(setup.options()).unwrap();
        let all = &occurrences[usize::from(setup.ignore_case)];
        for entry in Entry::ALL {
            entry.check(&pattern, setup, all, text, cuts);
        }
    }
}

/// The first place at which two lists differ, and what each has there.
pub fn first_difference<'a, T: PartialEq>(
    found: &'a [T],
    expected: &'a [T],
) -> Option<(usize, Option<&'a T>, Option<&'a T>)> {
    let agreed = zip(found, expected).take_while(|(a, b)| a == b).count();
    (agreed < found.len().max(expected.len()))
        .then(|| (agreed, found.get(agreed), expected.get(agreed)))
}

/// An entry point of a pattern.
#[derive(Clone, Copy, Debug)]
pub enum Entry {
    Search,
    Count,
    Find,
    Rfind,
    FindIter,
    RfindIter,
    FindAll,
    Stream,
    Rows,
    Stop,
}

impl Entry {
    pub const ALL: [Self; 10] = {
        use Entry::*;
        [
            Search, Count, Find, Rfind, FindIter, RfindIter, FindAll, Stream, Rows, Stop,
        ]
    };

    /// Holds this entry point to `all` occurrences of the pattern in the text.
    pub fn check(
        self,
        pattern: &Pattern,
        setup: Setup,
        all: &[usize],
        text: &[u8],
        cuts: &[usize],
    ) {
        let matches = reported(all, pattern.len(), setup);
        let (found, expected) = match self {
            Self::Search => (collect(pattern, text), matches),
            Self::Count => (vec![pattern.count(text)], vec![matches.len()]),
            Self::Find => (
                Vec::from_iter(pattern.find(text)),
                Vec::from_iter(all.first().copied()),
            ),
            Self::Rfind => (
                Vec::from_iter(pattern.rfind(text)),
                Vec::from_iter(all.last().copied()),
            ),
            Self::FindIter => (pattern.find_iter(text).collect(), matches),
            Self::RfindIter => {
                let mut from_the_end = Vec::from_iter(all.iter().rev().copied());
                if setup.non_overlapping {
                    from_the_end.dedup_by(|next, last| *next + pattern.len() > *last);
                }
                // Each step is a search of its own, so only the first are checked.
                from_the_end.truncate(40);
                (pattern.rfind_iter(text).take(40).collect(), from_the_end)
            }
            Self::FindAll => (in_batches(pattern, text, cuts[0] + 1), matches),
            Self::Stream => (in_chunks(pattern, text, cuts), matches),
            Self::Rows => {
                let offsets = row_offsets(text, cuts);
                (
                    marked_rows(pattern, text, &offsets),
                    naive_rows(all, pattern.len(), &offsets),
                )
            }
            Self::Stop => {
                let limit = matches.len().div_ceil(2);
                (
                    until_stopped(pattern, text, limit),
                    matches[..limit].to_vec(),
                )
            }
        };
        assert_eq!(
            first_difference(&found, &expected),
            None,
            "{self:?}: {pattern:?}, n = {}, cuts {cuts:?}",
            text.len()
        );
    }
}

fn in_batches(pattern: &Pattern, text: &[u8], capacity: usize) -> Vec<usize> {
    let (mut found, mut batch, mut cursor) = (Vec::new(), vec![0; capacity], 0);
    loop {
        let written = pattern.find_all(text, &mut cursor, &mut batch);
        assert!(cursor <= text.len());
        found.extend(&batch[..written]);
        if written < capacity {
            return found;
        }
    }
}

fn in_chunks(pattern: &Pattern, text: &[u8], cuts: &[usize]) -> Vec<usize> {
    let (mut stream, mut found, mut fed) = (Stream::new(pattern).unwrap(), Vec::new(), 0);
    for cut in cuts.iter().cycle() {
        let end = text.len().min(fed + cut);
        let flow = stream.feed(&text[fed..end], |start| {
            let last_byte = start as usize + pattern.len() - 1;
            assert!(
                (fed..end).contains(&last_byte),
                "reported with the wrong chunk"
            );
            found.push(start as usize);
            Continue(())
        });
        assert!(flow.is_continue());
        fed = end;
        if fed == text.len() {
            break;
        }
    }
    found
}

fn until_stopped(pattern: &Pattern, text: &[u8], limit: usize) -> Vec<usize> {
    let mut found = Vec::new();
    let flow = pattern.search(text, |start| {
        found.push(start);
        if found.len() == limit {
            Break(())
        } else {
            Continue(())
        }
    });
    assert_eq!(flow.is_break(), limit > 0);
    found
}
