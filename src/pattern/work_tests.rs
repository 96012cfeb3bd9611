//! The work of every entry point, counted in bytes: linear on hostile input, and with no cliff on
//! ordinary input.

use crate::test_support::{Setup, oracle, texts};
use crate::util::work::work_of;
use crate::{Pattern, Stream, Syntax};
use std::ops::ControlFlow::Continue;

/// Work allowed for each byte of text and pattern. Without Two-Way, the longest pattern below
/// costs hundreds.
const WORK_PER_BYTE: usize = 14;
const WORK_PER_CALL: usize = 32;

fn feed(pattern: &Pattern, text: &[u8], size: usize) {
    let mut stream = Stream::new(pattern).unwrap();
    let _ = (text.chunks(size)).try_for_each(|chunk| stream.feed(chunk, |_| Continue(())));
}

fn drain(pattern: &Pattern, text: &[u8], capacity: usize) {
    let (mut cursor, mut offsets) = (0, vec![0; capacity]);
    while pattern.find_all(text, &mut cursor, &mut offsets) == capacity {}
}

fn mark_rows(pattern: &Pattern, text: &[u8], size: usize) {
    let offsets = Vec::from_iter((0..=text.len() as i32).step_by(size));
    pattern
        .match_rows(text, &offsets, &mut vec![0; offsets.len()])
        .unwrap();
}

#[test]
fn every_entry_point_is_linear_on_hostile_input() {
    let n = 40_000;
    for m in [12, 100, 700, 8000] {
        for (name, bytes, text) in texts::hostile(m, n) {
            let limit = WORK_PER_BYTE * (n + m);
            assert!(
                work_of(|| crate::memmem(&text, &bytes)) <= limit,
                "memmem: {name}, m = {m}"
            );
            let upper = text.to_ascii_uppercase();
            for setup in Setup::engines() {
                let text = if setup.ignore_case { &upper } else { &text };
                let check = |entry: &str, calls: usize, action: &dyn Fn(&Pattern)| {
                    let work = work_of(|| {
                        action(&Pattern::with_options(&bytes, setup.options()).unwrap())
                    });
                    let case = format!("{entry}: {name}, m = {m}, {setup:?}");
                    assert!(
                        work > 0 && work <= limit + calls * WORK_PER_CALL,
                        "{work} for {case}"
                    );
                };
                check("count", 1, &|pattern| _ = pattern.count(text));
                check("search", 1, &|pattern| {
                    _ = pattern.search(text, |_| Continue(()))
                });
                check("find", 1, &|pattern| _ = pattern.find(text));
                check("rfind", 1, &|pattern| _ = pattern.rfind(text));
                check("find_iter", 1, &|pattern| {
                    _ = pattern.find_iter(text).count()
                });
                // This searches anew for each match that does not lie a period before the last.
                let matches = Pattern::with_options(&bytes, setup.options())
                    .unwrap()
                    .count(text);
                check("rfind_iter", 1 + 2 * matches, &|pattern| {
                    _ = pattern.rfind_iter(text).count()
                });
                check("find_all", 1, &|pattern| drain(pattern, text, m.max(1024)));
                for size in [10, m + 1] {
                    check("rows", n / size, &|pattern| mark_rows(pattern, text, size));
                }
                for size in [1, 70, m + 600] {
                    check("stream", n / size, &|pattern| feed(pattern, text, size));
                }
            }
        }
    }
}

#[test]
fn the_work_to_find_a_match_follows_its_distance() {
    let (n, bytes) = (1 << 20, b"a needle in hay");
    for distance in [0, 100, 5000, 100_000] {
        let mut text = vec![b'.'; n];
        for start in [distance, n - distance - bytes.len()] {
            text[start..][..bytes.len()].copy_from_slice(bytes);
        }
        let limit = 3 * distance + 4096;
        assert!(work_of(|| crate::memmem(&text, bytes)) <= limit);
        for setup in Setup::engines() {
            let pattern = Pattern::with_options(bytes, setup.options()).unwrap();
            assert!(work_of(|| pattern.find(&text)) <= limit);
            assert!(work_of(|| pattern.rfind(&text)) <= limit);
            assert!(work_of(|| pattern.find_iter(&text).next()) <= limit);
            let mut cursor = n - 2 * distance - 100;
            assert!(work_of(|| pattern.find_all(&text, &mut cursor, &mut [0])) <= limit);
        }
    }
}

#[test]
fn skipping_resumes_after_a_hostile_stretch() {
    let calm = texts::random(&mut fastrand::Rng::with_seed(1), b"abcdefgh", 8 << 20);
    // Two-Way takes the first, and learned anchors the second.
    let storms = [
        (vec![b'a'; 1000], &b"a"[..]),
        (texts::near_miss(b"xyz", 1000, 500), b"xyz"),
    ];
    for (bytes, period) in storms {
        let text = [&texts::periodic(period, 100_000)[..], &calm].concat();
        for setup in Setup::engines() {
            let pattern = Pattern::with_options(&bytes, setup.options()).unwrap();
            let work = work_of(|| pattern.count(&text));
            assert!(work < text.len() / 4, "{work}, {}, {setup:?}", period.len());
        }
    }
}

/// Every length at which a kernel changes, and a sweep of the rest.
fn many_lengths() -> impl Iterator<Item = usize> {
    (2..140)
        .chain([142, 143, 174, 175])
        .chain((140..1100).step_by(31))
}

#[test]
fn counting_stays_linear_at_every_length() {
    let n = 12_000;
    for m in many_lengths().filter(|m| m % 3 == 0 || *m > 140) {
        for (name, bytes, text) in texts::hostile(m, n) {
            for setup in Setup::engines()
                .into_iter()
                .filter(|setup| !setup.ignore_case)
            {
                let pattern = Pattern::with_options(&bytes, setup.options()).unwrap();
                let work = work_of(|| pattern.count(&text));
                assert!(
                    work <= WORK_PER_BYTE * (n + m),
                    "{work} for {name}, m = {m}, {setup:?}"
                );
            }
        }
    }
}

#[test]
fn a_run_is_read_once_for_a_pattern_with_one_differing_byte() {
    for (m, n) in many_lengths().flat_map(|m| [(m, m + 1000), (m, 30_000)]) {
        // The text, and a few vectors twice.
        let (text, limit) = (vec![0; n], n + 300);
        for differing in [0, 1, m * 3 / 8, m / 2, m - 1] {
            let bytes = texts::run_with_odd_byte(m, differing);
            let work = work_of(|| crate::memmem(&text, &bytes));
            // It may have to find the differing byte, and to make a plan.
            assert!(
                work <= limit + 2 * m + 4500,
                "memmem: {work}, m = {m}, differing byte at {differing}"
            );
            for setup in Setup::engines() {
                let pattern = Pattern::with_options(&bytes, setup.options()).unwrap();
                let works = [
                    work_of(|| pattern.count(&text)),
                    work_of(|| pattern.search(&text, |_| Continue(()))),
                    work_of(|| pattern.find(&text)),
                    work_of(|| pattern.rfind(&text)),
                ];
                assert!(
                    works.iter().all(|&work| work <= limit),
                    "{works:?}, m = {m}, differing byte at {differing}, {setup:?}"
                );
            }
        }
    }
}

#[test]
fn a_repeat_is_read_about_once_for_a_pattern_that_differs_in_one_place() {
    let (mut rng, n) = (fastrand::Rng::with_seed(1), 200_000);
    let alphabets = [&b"ACGT"[..], b"xyz", b"\x20\x40\x80\xff", b"etaoin shrdlu"];
    for period in [2, 3, 4, 5, 6, 7, 12, 16, 29] {
        for m in [9, 12, 20, 34, 70, 200, 700] {
            for differing in [0, 1, m / 3, m / 2, m - 2, m - 1] {
                let letters = alphabets[rng.usize(..alphabets.len())];
                let unit = texts::random(&mut rng, letters, period);
                let (bytes, text) = (
                    texts::near_miss(&unit, m, differing),
                    texts::periodic(&unit, n),
                );
                if !oracle::naive(&bytes, &text[..m + period], false).is_empty() {
                    continue;
                }
                // Without learning, the text is prefiltered or located, and then compared again.
                let limit = n + n / 4;
                let case = format!("m = {m}, differing byte at {differing}, {unit:?}");
                let work = work_of(|| crate::memmem(&text, &bytes));
                assert!(work <= limit, "memmem: {work}, {case}");
                for setup in Setup::engines() {
                    let pattern = Pattern::with_options(&bytes, setup.options()).unwrap();
                    let works = [
                        work_of(|| pattern.count(&text)),
                        work_of(|| pattern.search(&text, |_| Continue(()))),
                        work_of(|| pattern.find(&text)),
                        work_of(|| pattern.rfind(&text)),
                        work_of(|| feed(&pattern, &text, 50_000)),
                    ];
                    let within = works.iter().all(|&work| work <= limit);
                    assert!(within, "{works:?}, {case}, {setup:?}");
                }
            }
        }
    }
}

#[test]
fn a_short_repeat_is_not_compared_at_every_period() {
    let n = 1500;
    for unit in [&b"CA"[..], b"TTAGGG", b"xyz", b"\x20\x40\x80\xff"] {
        for (m, differing) in [(12, 7), (34, 16), (60, 3), (60, 58)] {
            let (bytes, text) = (
                texts::near_miss(unit, m, differing),
                texts::periodic(unit, n),
            );
            for setup in Setup::engines() {
                let pattern = Pattern::with_options(&bytes, setup.options()).unwrap();
                let works = [
                    work_of(|| pattern.count(&text)),
                    work_of(|| pattern.find(&text)),
                    work_of(|| pattern.rfind(&text)),
                ];
                let within = works.iter().all(|&work| work <= 2 * n);
                assert!(
                    within,
                    "{works:?}, {unit:?}, m = {m}, {differing}, {setup:?}"
                );
            }
        }
    }
}

#[test]
fn a_text_of_two_letters_is_read_about_once_at_every_length() {
    let (mut rng, n) = (fastrand::Rng::with_seed(1), 200_000);
    let text = texts::random(&mut rng, b"01", n);
    // The portable backend has no fingerprints.
    let has_vectors = |setup: &Setup| setup.backend != crate::Backend::Portable;
    for m in 16..140 {
        let bytes = &text[rng.usize(..n - m)..][..m];
        for setup in Setup::engines().into_iter().filter(has_vectors) {
            let pattern = Pattern::with_options(bytes, setup.options()).unwrap();
            let work = work_of(|| pattern.count(&text));
            assert!(work <= n + n / 3, "{work}, {bytes:?}, {setup:?}");
        }
    }
}

#[test]
fn a_short_text_that_matches_costs_one_comparison() {
    let mut rng = fastrand::Rng::with_seed(1);
    for m in many_lengths() {
        let bytes = texts::random(&mut rng, b"abcdefghijklmnopqrstuvwxyz", m);
        let text = [&b"0123456789"[..], &bytes, b"0123"].concat();
        let limit = m + 40;
        assert!(work_of(|| crate::memmem(&text, &bytes)) <= limit, "m = {m}");
        for setup in Setup::engines() {
            let pattern = Pattern::with_options(&bytes, setup.options()).unwrap();
            let works = [
                work_of(|| pattern.count(&text)),
                work_of(|| pattern.find(&text)),
                work_of(|| pattern.rfind(&text)),
            ];
            assert!(
                works.iter().all(|&work| work <= limit),
                "{works:?}, m = {m}, {setup:?}"
            );
        }
    }
}

#[test]
fn a_backward_search_stops_at_the_last_of_dense_matches() {
    let text = vec![b'a'; 100_000];
    for m in many_lengths() {
        for setup in Setup::engines() {
            let pattern = Pattern::with_options(&text[..m], setup.options()).unwrap();
            assert!(
                work_of(|| pattern.rfind(&text)) <= m + 80,
                "m = {m}, {setup:?}"
            );
        }
    }
}

#[test]
fn the_iterator_works_no_harder_than_a_callback_through_a_long_run() {
    // Long enough for any counter that grew with each stop to overflow.
    let (dots, nuls) = (vec![b'.'; 1 << 20], 128 << 20);
    let text = [&dots[..], &vec![0; nuls], &dots].concat();
    let pattern = Pattern::new(&[0; 16]).unwrap();
    let by_callback = work_of(|| pattern.search(&text, |_| Continue(())));
    let by_iterator = work_of(|| assert_eq!(pattern.find_iter(&text).count(), nuls - 15));
    assert!(
        by_iterator <= 2 * by_callback,
        "{by_iterator}, {by_callback}"
    );
}

#[test]
fn wildcards_cost_nothing() {
    let (source, n) = ("?? ".repeat(700) + "07" + &" ?".repeat(323), 50_000);
    for setup in Setup::engines() {
        let pattern =
            Pattern::from_syntax(source.as_bytes(), Syntax::Hex, setup.options()).unwrap();
        for run in [0, 7] {
            assert!(
                work_of(|| pattern.count(&vec![run; n])) <= n + 300,
                "{setup:?}"
            );
        }
    }
}

#[test]
fn rows_that_match_early_are_not_read_to_their_end() {
    for size in [1000, 100_000] {
        let row = [&b"a needle"[..], &vec![b'e'; size - 8]].concat();
        let text = row.repeat((4 << 20) / size);
        for setup in Setup::engines() {
            let pattern = Pattern::with_options(b"needle", setup.options()).unwrap();
            assert!(
                work_of(|| mark_rows(&pattern, &text, size)) < text.len() / 4,
                "{size}, {setup:?}"
            );
        }
    }
}
