//! The work of every entry point, counted in bytes, is linear on hostile input.

use crate::kernels::WORK;
use crate::test_support::{Setup, texts};
use crate::{Pattern, Stream};
use std::{hint::black_box, ops::ControlFlow::Continue};

/// Work allowed for each byte of text and pattern. Without Two-Way, the longest pattern below
/// costs hundreds.
const WORK_PER_BYTE: usize = 12;
const WORK_PER_CALL: usize = 32;

fn work_of<T>(action: impl FnOnce() -> T) -> usize {
    WORK.set(0);
    black_box(action());
    WORK.get()
}

fn feed(pattern: &Pattern, text: &[u8], size: usize) {
    let mut stream = Stream::new(pattern).unwrap();
    let _ = (text.chunks(size)).try_for_each(|chunk| stream.feed(chunk, |_| Continue(())));
}

fn drain(pattern: &Pattern, text: &[u8], capacity: usize) {
    let (mut cursor, mut offsets) = (0, vec![0; capacity]);
    while pattern.find_all(text, &mut cursor, &mut offsets) == capacity {}
}

#[test]
fn every_entry_point_is_linear_on_hostile_input() {
    let n = 40_000;
    for m in [12, 100, 8000] {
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
                check("find_all", 1, &|pattern| drain(pattern, text, m.max(1024)));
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
    let storm = vec![b'a'; 50_000];
    let calm = texts::random(&mut fastrand::Rng::with_seed(1), b"abcdefgh", 8 << 20);
    let text = [&storm[..], &calm].concat();
    for setup in Setup::engines() {
        let pattern = Pattern::with_options(&storm[..1000], setup.options()).unwrap();
        let work = work_of(|| pattern.count(&text));
        assert!(work < text.len() / 4, "{work}, {setup:?}");
    }
}
