//! Every entry point, backend, algorithm and flag against the naive search.

use crate::support::guard::{Guarded, Side};
use crate::support::{Setup, oracle::check, texts};
use fastrand::Rng;

const LENGTHS: [usize; 27] = [
    1, 2, 3, 4, 5, 6, 7, 8, 9, 12, 15, 16, 17, 23, 24, 31, 32, 33, 39, 46, 47, 63, 64, 65, 255,
    256, 257,
];

#[test]
fn every_small_text_between_guard_pages() {
    let (mut rng, mut for_text, mut for_pattern) =
        (Rng::with_seed(1), Guarded::new(999), Guarded::new(999));
    for m in LENGTHS {
        let setups = Setup::all(m);
        for n in (0..3).chain(m - 1..m + 140) {
            let (pattern, text) = texts::patchwork(&mut rng, m, n);
            for side in [Side::Front, Side::Back] {
                let (pattern, text) = (
                    for_pattern.place(&pattern, side),
                    for_text.place(&text, side),
                );
                check(&setups, pattern, text, &[rng.usize(1..80)]);
            }
        }
    }
}

#[test]
fn bytes_around_the_text_never_match_at_any_alignment() {
    let buffer = [b'a'; 6600];
    for m in [1, 2, 4, 7, 12, 48] {
        let setups = Setup::all(m);
        for alignment in 0..64 {
            for n in [m - 1, m, m + 20, 129, 2400, 6500] {
                check(&setups, &buffer[..m], &buffer[alignment..][..n], &[2300]);
            }
        }
    }
}

#[test]
fn a_lone_match_is_found_at_every_offset_across_block_edges() {
    let mut rng = Rng::with_seed(2);
    for m in [1, 2, 3, 4, 6, 8, 9, 16, 33, 64] {
        let (setups, pattern) = (Setup::all(m), texts::random(&mut rng, b"xyz", m));
        let background = texts::random(&mut rng, b"abc", 140 + m);
        for start in 0..=140 {
            let mut text = background.clone();
            text[start..start + m].copy_from_slice(&pattern);
            check(&setups, &pattern, &text, &[64]);
        }
    }
}

#[test]
fn a_lone_match_is_found_where_the_short_loop_changes_step_or_hands_over() {
    let (mut rng, mut guarded) = (Rng::with_seed(4), Guarded::new(7000));
    for pattern in [&b"xyz"[..], b"a needle", b"GATTACA"] {
        let m = pattern.len();
        for edge in [0, 256, 2048, 6144] {
            for distance in edge.max(70) - 70..edge + 70 {
                let n = distance + m + rng.usize(..400);
                for (start, side) in [(distance, Side::Back), (n - m - distance, Side::Front)] {
                    let mut text = vec![b'.'; n];
                    text[start..start + m].copy_from_slice(pattern);
                    check(&Setup::engines(), pattern, guarded.place(&text, side), &[n]);
                }
            }
        }
    }
}

#[test]
fn nul_patterns_do_not_match_past_a_short_tail() {
    for m in [1, 2, 3, 4, 5, 8, 9, 16, 32, 64] {
        let (setups, pattern) = (Setup::all(m), vec![0; m]);
        for n in 0..m + 70 {
            for nuls in [0, m - 1, m] {
                let mut text = vec![b'x'; n];
                text[n.saturating_sub(nuls)..].fill(0);
                check(&setups, &pattern, &text, &[7]);
            }
        }
    }
}

#[test]
fn long_mixed_texts_between_guard_pages() {
    let mut guarded = Guarded::new(200_000);
    for seed in 0..200 {
        let mut rng = Rng::with_seed(seed);
        let m = match seed % 4 {
            0 => rng.usize(1..1500),
            _ => LENGTHS[rng.usize(..LENGTHS.len())],
        };
        let n = rng.usize(2000..if seed % 10 == 0 { 200_000 } else { 20_000 });
        let (pattern, text) = texts::patchwork(&mut rng, m, n);
        let cuts = [rng.usize(1..100), 0, 1, rng.usize(..2 * m), rng.usize(..n)];
        let side = if rng.bool() { Side::Front } else { Side::Back };
        println!("seed {seed}");
        check(&Setup::all(m), &pattern, guarded.place(&text, side), &cuts);
    }
}

#[test]
fn hostile_texts_across_the_hand_over_to_two_way() {
    let mut rng = Rng::with_seed(3);
    let calm = texts::random(&mut rng, b"abcdefgh", 3000);
    for m in [5, 9, 20, 64, 300, 900] {
        for (name, pattern, storm) in texts::hostile(m, 3000) {
            println!("{name}");
            let text = [&storm[..], &calm, &pattern, &calm[..100], &storm].concat();
            check(&Setup::engines(), &pattern, &text, &[90, 1, m, 2500]);
        }
    }
}

#[test]
fn only_ascii_letters_fold() {
    for m in [1, 3, 8, 20, 70] {
        for byte in 0..=255u8 {
            let other = [
                vec![byte ^ 0x20; m],
                vec![b'\n'; 6500],
                vec![byte ^ 0x20; m + 200],
            ]
            .concat();
            for setup in Setup::engines()
                .into_iter()
                .filter(|setup| setup.ignore_case)
            {
                let pattern = epsm::Pattern::with_options(&vec![byte; m], setup.options()).unwrap();
                let folds = byte.is_ascii_alphabetic() || byte == b'\n';
                assert_eq!(pattern.count(&other) > 1, folds, "{byte:#x}, {setup:?}");
            }
        }
    }
}

#[test]
fn matches_are_found_in_repeats_that_the_search_has_learned_from() {
    let mut rng = fastrand::Rng::with_seed(17);
    for round in 0..150 {
        let (period, m) = (rng.usize(1..40), rng.usize(5..[30, 300][round % 2]));
        let unit = texts::random(&mut rng, texts::ALPHABETS[1 + round % 6], period);
        let bytes = texts::near_miss(&unit, m, rng.usize(..m));
        let n = m + [rng.usize(100..3000), rng.usize(3000..40_000)][round / 2 % 2];
        let mut text = texts::periodic(&unit, n);
        // What was learned from the repeat must not hide a match in other text that follows it.
        let tail = rng.usize(..n / 3);
        text[n - tail..].copy_from_slice(&texts::random(&mut rng, &bytes, tail));
        for _ in 0..rng.usize(..5) {
            text[rng.usize(..=n - m)..][..m].copy_from_slice(&bytes);
        }
        let cuts = [rng.usize(1..5000), rng.usize(..400)];
        check(&Setup::engines(), &bytes, &text, &cuts);

        let mut classes = Vec::from_iter(bytes.iter().map(|&byte| texts::set_of([byte])));
        for _ in 0..3 {
            let at = rng.usize(..m);
            classes[at] = texts::class_around(&mut rng, bytes[at]);
        }
        crate::support::oracle::check_classes(&Setup::engines(), &classes, &text, &cuts);
    }
}
