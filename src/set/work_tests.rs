//! The work of a set's entry points, counted in bytes: linear on hostile input, and with no cliff on
//! the lists that people have.

use crate::test_support::sets::{self, Rules};
use crate::test_support::{backends, texts};
use crate::util::work::{Work, tally_of, work_of};
use crate::{MatchKind, Pattern, Set, SetOptions, SetStream};
use fastrand::Rng;
use std::ops::ControlFlow::Continue;

/// The work that is allowed for each byte of text, and for each occurrence where those count.
/// Up to 32 members may each have a pass of their own. Without the automaton, the longest members below cost
/// thousands for each byte.
const WORK_PER_BYTE: usize = 80;
const WORK_PER_OCCURRENCE: usize = 4;

fn feed(set: &Set, text: &[u8], size: usize) {
    let mut stream = SetStream::new(set).unwrap();
    let _ = (text.chunks(size)).try_for_each(|chunk| stream.feed(chunk, |_| Continue(())));
    let _ = stream.finish(|_| Continue(()));
}

#[test]
fn every_entry_point_is_linear_on_hostile_input() {
    let n = 30_000;
    for m in [20, 300, 5000] {
        for (name, members, text) in sets::hostile(m, n) {
            let occurrences = Set::new(&members).unwrap().count(&text) as usize;
            for rules in Rules::all().take(6) {
                let set = Set::with_options(&members, rules.options()).unwrap();
                let counted = rules.kind == MatchKind::All || rules.has_conditions();
                let reporting = usize::from(counted) * WORK_PER_OCCURRENCE * occurrences;
                let check = |entry: &str, allowance: usize, action: &dyn Fn()| {
                    let (work, limit) =
                        (work_of(action), WORK_PER_BYTE * n + allowance * reporting);
                    assert!(
                        work <= limit,
                        "{work} for {entry}: {name}, m = {m}, {rules:?}"
                    );
                };
                check("count", 1, &|| _ = set.count(&text));
                check("find", 1, &|| _ = set.find(&text));
                for size in [1, 70, 2 * m + 1100] {
                    check("stream", 1, &|| feed(&set, &text, size));
                }
                for size in [10, m - 1] {
                    let offsets = Vec::from_iter((0..=n as i32).step_by(size));
                    let rows = || set.match_rows(&text, &offsets, &mut vec![0; n]).unwrap();
                    check("rows", 1, &rows);
                    check("search_rows", 1, &|| {
                        _ = set.search_rows(&text, &offsets, |_, _| Continue(()))
                    });
                }
                // Each refill of 128 matches may search a batch again.
                let refills = set.count(&text) as usize / 128 + 8;
                let work = work_of(|| set.find_iter(&text).count());
                let limit = WORK_PER_BYTE * n + reporting + refills * 6000;
                assert!(
                    work <= limit,
                    "{work} for find_iter: {name}, m = {m}, {rules:?}"
                );
            }
        }
    }
}

#[test]
fn the_work_to_find_a_match_follows_its_distance() {
    let set = Set::new(&["needle", "thread", "pin"]).unwrap();
    for distance in [0, 100, 5000, 100_000] {
        let mut text = vec![b'.'; 1 << 20];
        text[distance..][..3].copy_from_slice(b"pin");
        assert!(work_of(|| set.find(&text)) <= 3 * distance + 1000);
        assert!(work_of(|| set.find_iter(&text).next()) <= 3 * distance + 1000);
    }
}

#[test]
fn a_search_that_may_stop_comes_to_cost_no_more_than_one_that_cannot() {
    // The automaton reads a member's length beyond each batch, so small batches would show.
    let members = [13, 77].map(|odd| texts::run_with_odd_byte(200, odd));
    let members = members.map(|member| [&member[..], b"\x01\x01"].concat());
    let text = texts::periodic(&texts::run_with_odd_byte(15, 3), 1 << 20);
    let set = Set::new(&members).unwrap();
    let (to_find, to_count) = (work_of(|| set.find(&text)), work_of(|| set.count(&text)));
    assert!(to_find <= to_count + to_count / 20, "{to_find}, {to_count}");
}

#[test]
fn rows_that_match_early_are_not_read_to_their_end() {
    let size = 100_000;
    let text = [&b"a needle"[..], &vec![b'e'; size - 8]]
        .concat()
        .repeat(40);
    let offsets = Vec::from_iter((0..=text.len() as i32).step_by(size));
    let set = Set::new(&["needle", "pin", "tee"]).unwrap();
    let work = work_of(|| set.match_rows(&text, &offsets, &mut [0; 5]).unwrap());
    assert!(work < text.len() / 4, "{work}");
}

#[test]
fn the_prefilters_resume_after_a_hostile_stretch() {
    let storm = vec![b'a'; 50_000];
    let members = [&storm[..300], &storm[..299]];
    let calm = texts::random(&mut Rng::with_seed(1), b"cdefghij", 4 << 20);
    let (set, text) = (Set::new(&members).unwrap(), [&storm[..], &calm].concat());
    let by_automaton = |text| tally_of(|| set.count(text))(Work::Automaton);
    let (of_storm, of_both) = (by_automaton(&storm), by_automaton(&text));
    assert!(of_storm >= storm.len() && by_automaton(&calm) == 0);
    assert!(of_both <= of_storm + calm.len() / 8, "{of_both}");
}

#[test]
fn what_members_have_in_common_does_not_slow_them() {
    let (mut rng, common) = (Rng::with_seed(1), &b"https://www.example.org/wiki/"[..]);
    let mut word = || texts::random(&mut rng, b"abcdefghijklmnopqrstuvwxyz", 16);
    let (words, others) = (
        Vec::from_iter((0..2000).map(|_| word())),
        (0..5000).map(|_| word()),
    );
    let text = Vec::from_iter(others.flat_map(|other| [common, &other].concat()));
    let joined =
        |join: fn(&[u8], &[u8]) -> Vec<u8>| Vec::from_iter(words.iter().map(|w| join(common, w)));
    for (name, members) in [
        ("a prefix", joined(|common, word| [common, word].concat())),
        ("a suffix", joined(|common, word| [word, common].concat())),
        (
            "both",
            joined(|common, word| [common, word, common].concat()),
        ),
        ("duplicates", vec![words[..20].to_vec(); 100].concat()),
        (
            "nested",
            Vec::from_iter((0..2000).map(|at| words[..200].concat()[..16 + at].to_vec())),
        ),
    ] {
        for backend in backends() {
            let set = Set::with_options(&members, SetOptions::new().backend(backend)).unwrap();
            let work = work_of(|| set.count(&text));
            assert!(work <= text.len() / 2, "{work} for {name}: {set:?}");
        }
    }
}

#[test]
fn members_with_mismatches_do_not_cost_a_pass_each() {
    let mut rng = Rng::with_seed(1);
    let text = texts::random(&mut rng, b"ACGT", 200_000);
    let primer = |_| {
        let exact = Pattern::new(&texts::random(&mut rng, b"ACGT", 23)).unwrap();
        exact.with_mismatches(2, |_| false).unwrap()
    };
    let primers = Vec::from_iter((0..300).map(primer));
    for backend in backends() {
        let set = Set::from_patterns(&primers, SetOptions::new().backend(backend)).unwrap();
        let work = work_of(|| set.count(&text));
        assert!(work <= 5 * text.len(), "{work} on {backend:?}");
    }
}

#[test]
fn irregular_variants_all_over_take_linear_time() {
    let text = "\u{212A}kſ".repeat(10_000);
    for characters in [3, 300, 9000] {
        let member = "kks".repeat(characters / 3);
        for members in [vec![&member[..]], vec![&member[..], &member[1..], "sk"]] {
            let set = Set::with_options(&members, SetOptions::new().ignore_case(true)).unwrap();
            assert!(set.count(text.as_bytes()) > 6000);
            assert!(
                work_of(|| set.count(text.as_bytes())) <= WORK_PER_BYTE * text.len(),
                "{characters}"
            );
            assert!(
                work_of(|| feed(&set, text.as_bytes(), 7)) <= WORK_PER_BYTE * text.len(),
                "{characters}"
            );
        }
    }
}

#[test]
fn a_flush_tries_neither_each_member_nor_the_text_before() {
    let mut rng = Rng::with_seed(1);
    let members = Vec::from_iter((0..20_000).map(|_| texts::random(&mut rng, b"abcdefgh", 12)));
    let mut stream = SetStream::new(Set::new(&members).unwrap()).unwrap();
    for _ in 0..2000 {
        let _ = stream.feed(&texts::random(&mut rng, b"abcdefgh", 5), |_| Continue(()));
        assert!(work_of(|| stream.flush(|_| Continue(()))) < 200);
    }
}
