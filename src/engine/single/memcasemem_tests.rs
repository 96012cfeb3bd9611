//! `memcasemem` on every backend, which its public function cannot choose.

use super::memcasemem;
use crate::simd::Isa;
use crate::test_support::guard::{Guarded, Side};
use crate::test_support::{backends, oracle::naive, texts};
use crate::util::work::{Work, tally_of, work_of};
use fastrand::Rng;

fn isas() -> Vec<Isa> {
    backends().into_iter().filter_map(Isa::detect).collect()
}

fn in_random_case(rng: &mut Rng, bytes: &[u8]) -> Vec<u8> {
    let either = |&byte: &u8| match rng.bool() {
        true => byte.to_ascii_uppercase(),
        false => byte.to_ascii_lowercase(),
    };
    bytes.iter().map(either).collect()
}

fn check(text: &[u8], bytes: &[u8]) {
    let first = naive(bytes, text, true).first().copied();
    for isa in isas() {
        let (found, backend) = (memcasemem(isa, text, bytes), isa.backend());
        assert_eq!(found, first, "{backend:?}: {bytes:?} in {text:?}");
    }
}

#[test]
fn two_bytes_match_only_if_they_are_equal_or_one_letter() {
    // The byte is an anchor, in a partial word, and in a whole one.
    for (m, at) in [(1, 0), (7, 2), (20, 13)] {
        let (mut text, mut bytes) = (vec![b'-'; m], vec![b'-'; m]);
        for isa in isas() {
            for [a, b] in (0..=u16::MAX).map(u16::to_le_bytes) {
                (text[at], bytes[at]) = (a, b);
                let found = memcasemem(isa, &text, &bytes).is_some();
                assert_eq!(found, a.eq_ignore_ascii_case(&b), "{a} and {b}, m = {m}");
            }
        }
    }
}

#[test]
fn it_equals_the_naive_search_and_reads_nothing_outside_either_buffer() {
    let rng = &mut Rng::with_seed(1);
    let (mut text_room, mut pattern_room) = (Guarded::new(4096), Guarded::new(4096));
    for round in 0..30_000 {
        let (longest, longest_text) = [(6, 40), (20, 150), (80, 700), (600, 4000)][round % 4];
        let (m, n) = (rng.usize(1..=longest), rng.usize(..=longest_text));
        let (mut bytes, text) = texts::patchwork(rng, m, n);
        bytes[rng.usize(..m)] ^= [0, 0, 0x20, 3][rng.usize(..4)];
        let [text, bytes] = [text, bytes].map(|each| in_random_case(rng, &each));
        let side = [Side::Front, Side::Back][rng.usize(..2)];
        check(
            text_room.place(&text, side),
            pattern_room.place(&bytes, side),
        );
    }
}

#[test]
fn two_way_finds_a_match_that_follows_many_near_misses() {
    let (rng, mut by_two_way) = (&mut Rng::with_seed(2), 0);
    for _ in 0..60 {
        let m = rng.usize(5..200);
        for (_, bytes, mut text) in texts::hostile(m, 1000) {
            let start = rng.usize(500..=1000 - m);
            text[start..][..m].copy_from_slice(&bytes);
            let [text, bytes] = [text, bytes].map(|each| in_random_case(rng, &each));
            check(&text, &bytes);
            let tally = tally_of(|| crate::memcasemem(&text, &bytes));
            by_two_way += usize::from(tally(Work::Factorizing) > 0);
        }
    }
    assert!(by_two_way > 300, "only {by_two_way} cases reached Two-Way");
}

#[test]
fn the_work_is_linear_on_hostile_input() {
    let (rng, n) = (&mut Rng::with_seed(3), 60_000);
    for m in [5, 12, 100, 700, 8000, 25_000] {
        for (name, bytes, text) in texts::hostile(m, n) {
            let [text, bytes] = [text, bytes].map(|each| in_random_case(rng, &each));
            for isa in isas() {
                let work = work_of(|| memcasemem(isa, &text, &bytes));
                assert!(0 < work && work <= 12 * (n + m), "{work}: {name}, m = {m}");
            }
        }
    }
}

#[test]
fn the_differing_byte_of_a_run_becomes_an_anchor() {
    let text = vec![0; 50_000];
    for (m, differing) in [(8, 2), (30, 22), (200, 7)] {
        let bytes = texts::run_with_odd_byte(m, differing);
        for isa in isas() {
            let compared = tally_of(|| memcasemem(isa, &text, &bytes))(Work::Comparing);
            assert!(compared < text.len() / 10, "{compared}, m = {m}");
        }
    }
}
