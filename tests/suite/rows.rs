//! Columns of strings. The oracle also cuts every text of the other property tests into rows.

use crate::support::guard::{Guarded, Side};
use crate::support::sets::{self, Rules};
use crate::support::{Setup, backends, oracle, texts};
use epsm::{Error, MatchKind, Pattern, Set};
use fastrand::Rng;
use std::ops::ControlFlow::Continue;

#[test]
fn columns_whose_share_of_matching_rows_changes() {
    let mut guarded = Guarded::new(2 << 20);
    for seed in 0..120 {
        let mut rng = Rng::with_seed(seed);
        let bytes = texts::random(&mut rng, b"ab", [1, 2, 3, 6, 9, 20, 200][seed as usize % 7]);
        let mut data = bytes.repeat(rng.usize(..3));
        let mut offsets = vec![data.len()];
        for _ in 0..rng.usize(..8) {
            let (percent, longest) = (
                [0, 5, 70, 95, 100][rng.usize(..5)],
                [1, 8, 150, 5000][rng.usize(..4)],
            );
            for _ in 0..rng.usize(..if longest > 150 { 40 } else { 400 }) {
                let length = rng.usize(..longest);
                let mut row = texts::random(&mut rng, b"abcdef", length);
                if rng.usize(..100) < percent {
                    let at = rng.usize(..=length);
                    row.splice(at..at, bytes.clone());
                }
                data.extend(row);
                offsets.push(data.len());
            }
        }
        data.extend(bytes.repeat(rng.usize(..2)));
        let data = guarded.place(&data, if rng.bool() { Side::Front } else { Side::Back });
        let expected =
            oracle::naive_rows(&oracle::naive(&bytes, data, false), bytes.len(), &offsets);
        for setup in Setup::all(bytes.len()) {
            let pattern = Pattern::with_options(&bytes, setup.options()).unwrap();
            assert!(
                oracle::marked_rows(&pattern, data, &offsets) == expected,
                "seed {seed}, {setup:?}"
            );
        }
    }
}

#[test]
fn bad_offsets_are_refused_and_nothing_is_written() {
    let (pattern, mut bitmap) = (Pattern::new(b"a").unwrap(), [0xA5; 2]);
    let (least, most) = (i64::MIN, i64::MAX);
    let bad: [&[i64]; 9] = [
        &[-1, 2],
        &[0, 5],
        &[0, 3, 2, 4],
        &[0, 9, 4],
        &[5],
        &[-1],
        &[0, least, 4],
        &[0, most, least, -1, 4],
        &[0, 1 << 32],
    ];
    for offsets in bad {
        assert_eq!(
            pattern.match_rows(b"aaaa", offsets, &mut bitmap),
            Err(Error::InvalidRows),
            "{offsets:?}"
        );
    }
    assert_eq!(
        pattern.match_rows(b"aaaa", &[0; 18], &mut bitmap),
        Err(Error::InvalidRows)
    );
    assert_eq!(pattern.match_rows::<i32>(b"aaaa", &[], &mut bitmap), Ok(()));
    assert_eq!(bitmap, [0xA5; 2]);
    assert_eq!(pattern.match_rows(b"aaaa", &[1, 1, 4], &mut bitmap), Ok(()));
    assert_eq!(bitmap, [0b10, 0xA5]);
}

#[test]
fn a_cover_has_only_the_longest_literal_at_each_start_whatever_the_kind() {
    let mut rng = Rng::with_seed(1);
    for rules in Rules::all().cycle().take(210) {
        let (count, longest) = ([1, 3, 40][rng.usize(..3)], rng.usize(1..40));
        let (members, text) = sets::patchwork(&mut rng, count, longest, 3000);
        let offsets = [0, rng.usize(..9), rng.usize(9..3000), 3000];
        let kind = MatchKind::All;
        let mut expected = Vec::new();
        for (row, ends) in offsets.windows(2).enumerate() {
            let text = &text[ends[0]..ends[1]];
            let all =
                Rules { kind, ..rules }.matches(&sets::occurrences(&members, text, false), text);
            expected.extend(all.into_iter().map(|found| (row, found)));
        }
        expected.dedup_by_key(|(row, found)| (*row, found.start));
        for backend in backends() {
            let set = Set::with_options(&members, rules.options().backend(backend)).unwrap();
            let (set, mut cover) = (rules.delimited(&set), Vec::new());
            let flow = set.cover_rows(&text, &offsets.map(|at| at as i32), |row, found| {
                cover.push((row, found));
                Continue(())
            });
            assert_eq!(flow, Ok(Continue(())));
            assert!(cover == expected, "{rules:?} on {backend:?}");
        }
    }
}
