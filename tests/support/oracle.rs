//! The naive search, and the comparison of every entry point with it.

use super::Setup;
use epsm::{Pattern, Stream};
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

/// Holds every entry point to the naive search, under each setup. `pieces` are the lengths of a
/// stream's chunks, used in turn and not all zero; they also set the size of batches.
pub fn check(setups: &[Setup], bytes: &[u8], text: &[u8], pieces: &[usize]) {
    let occurrences = [false, true].map(|ignore_case| naive(bytes, text, ignore_case));
    let case = format!("m = {}, n = {}, pieces {pieces:?}", bytes.len(), text.len());
    assert_eq!(
        epsm::memmem(text, bytes),
        occurrences[0].first().copied(),
        "memmem: {case}"
    );
    for &setup in setups {
        let all = &occurrences[usize::from(setup.ignore_case)];
        let expected = reported(all, bytes.len(), setup);
        let pattern = Pattern::with_options(bytes, setup.options()).unwrap();
        let same = |entry: &str, found: &[usize], expected: &[usize]| {
            let agreed = found
                .iter()
                .zip(expected)
                .take_while(|(a, b)| a == b)
                .count();
            let (found, expected) = (found.get(agreed), expected.get(agreed));
            assert_eq!(
                found, expected,
                "{entry}, match {agreed}: {case}, {setup:?}"
            );
        };
        same("search", &collect(&pattern, text), &expected);
        same("count", &[pattern.count(text)], &[expected.len()]);
        same(
            "find",
            pattern.find(text).as_slice(),
            expected.first().copied().as_slice(),
        );
        same(
            "rfind",
            pattern.rfind(text).as_slice(),
            all.last().copied().as_slice(),
        );
        same(
            "find_iter",
            &Vec::from_iter(pattern.find_iter(text)),
            &expected,
        );
        same(
            "find_all",
            &in_batches(&pattern, text, pieces[0] + 1),
            &expected,
        );
        same(
            "stream",
            &in_chunks(&pattern, bytes.len(), text, pieces),
            &expected,
        );
        let limit = expected.len().div_ceil(2);
        same(
            "stop",
            &until_stopped(&pattern, text, limit),
            &expected[..limit],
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

fn in_chunks(pattern: &Pattern, length: usize, text: &[u8], pieces: &[usize]) -> Vec<usize> {
    let (mut stream, mut found, mut fed) = (Stream::new(pattern).unwrap(), Vec::new(), 0);
    for piece in pieces.iter().cycle() {
        let end = text.len().min(fed + piece);
        let flow = stream.feed(&text[fed..end], |start| {
            let last_byte = start as usize + length - 1;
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
