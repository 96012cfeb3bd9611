//! Each prefilter on its own, and the choice among them.

use super::plan::Plan;
use super::prefilter::Kernel;
use crate::engine::sink::{Count, Each, Flow};
use crate::kernels::single::fingerprints::Shape;
use crate::test_support::guard::{Guarded, Side};
use crate::test_support::{Setup, backends, oracle, texts};
use crate::{Backend, Options, Pattern, Syntax};
use fastrand::Rng;
use std::collections::{BTreeMap, BTreeSet};

fn name(plan: &Plan, level: usize) -> String {
    match plan.prefilters.get(level).map(|level| &level.kernel) {
        Some(Kernel::Skip(_)) => "skip".into(),
        Some(Kernel::Fingerprints(table)) => format!("{:?}", table.shape),
        Some(Kernel::Anchors(anchors)) => format!("{} anchors", anchors.count),
        None => "none".into(),
    }
}

/// Holds each of a pattern's prefilters to the `expected` matches and the `last` occurrence.
fn check_each_prefilter(
    pattern: &mut Pattern,
    text: &[u8],
    expected: &[usize],
    last: Option<usize>,
) -> Vec<String> {
    let mut names = Vec::new();
    for level in 0.. {
        let prefilters = &mut pattern.plan.prefilters;
        (prefilters.first_level, prefilters.pinned) = (level as u8, true);
        let (plan, mut scan, mut found) = (&pattern.plan, pattern.scan(), Vec::new());
        let mut sink = Each(|start| {
            found.push(start);
            Flow::Continue(())
        });
        let _ = scan.run(plan, text, &mut sink);
        let case = format!("{}, {pattern:?}", name(plan, level));
        assert_eq!(scan.level(), level);
        assert!(found == expected, "{case}");
        assert_eq!(pattern.count(text), expected.len(), "{case}");
        assert_eq!(
            plan.rfind_by_scan(text, plan.needle.starts_in(text)),
            last,
            "{case}"
        );
        names.push(name(plan, level));
        if plan.prefilters.get(level).is_none() {
            break;
        }
    }
    names
}

#[test]
fn every_prefilter_on_every_backend_agrees_with_the_naive_search() {
    let (mut rng, mut guarded) = (Rng::with_seed(1), Guarded::new(20_000));
    let mut runs = BTreeMap::new();
    for round in 0..600 {
        let m = [1 + round / 3 % 20, rng.usize(1..80), rng.usize(1..1200)][round % 3];
        let n = m + rng.usize(300..12_000);
        let (mut bytes, mut text) = texts::patchwork(&mut rng, m, n);
        if round % 7 == 0 {
            bytes = texts::run_with_odd_byte(m, rng.usize(..m));
            text[rng.usize(..=n - m)..][..m].copy_from_slice(&bytes);
        }
        let text = guarded.place(&text, if rng.bool() { Side::Front } else { Side::Back });
        let occurrences = [false, true].map(|fold| oracle::naive(&bytes, text, fold));
        for setup in Setup::engines() {
            let all = &occurrences[usize::from(setup.ignore_case)];
            let mut pattern = Pattern::with_options(&bytes, setup.options()).unwrap();
            for name in check_each_prefilter(
                &mut pattern,
                text,
                &oracle::reported(all, m, setup),
                all.last().copied(),
            ) {
                *runs.entry((setup.backend.name(), name)).or_insert(0) += 1;
            }
        }
    }
    for backend in backends() {
        let fingerprints = ["Sparse", "Dense(1)", "Dense(2)", "Dense(3)"].into_iter();
        let fingerprints = fingerprints.filter(|_| backend != Backend::Portable);
        for name in fingerprints.chain([
            "skip",
            "1 anchors",
            "2 anchors",
            "3 anchors",
            "6 anchors",
            "none",
        ]) {
            assert!(
                runs.get(&(backend.name(), name.into())) > Some(&100),
                "{name}: {runs:?}"
            );
        }
    }
}

#[test]
fn every_prefilter_agrees_with_the_naive_search_for_classes() {
    let (mut rng, mut guarded) = (Rng::with_seed(2), Guarded::new(20_000));
    let mut names = BTreeSet::new();
    for round in 0..400 {
        let m = [1 + round / 2 % 20, rng.usize(1..400)][round % 2];
        let n = m + rng.usize(300..6000);
        let (sets, text) = texts::patchwork_with_classes(&mut rng, m, n);
        let text = guarded.place(&text, if rng.bool() { Side::Front } else { Side::Back });
        let occurrences = [false, true].map(|fold| oracle::naive_classes(&sets, text, fold));
        for setup in Setup::engines() {
            let all = &occurrences[usize::from(setup.ignore_case)];
            let mut pattern = Pattern::from_classes(&sets, setup.options()).unwrap();
            let tried = check_each_prefilter(
                &mut pattern,
                text,
                &oracle::reported(all, m, setup),
                all.last().copied(),
            );
            if !pattern.plan.needle.classes().is_empty() {
                names.extend(tried);
            }
        }
    }
    assert!(
        names.contains("skip") && names.contains("3 anchors"),
        "{names:?}"
    );
    assert_eq!(names.contains("Sparse"), backends() != [Backend::Portable]);
}

#[test]
fn classes_that_spell_a_literal_get_the_literal_engine() {
    for (source, syntax, literal) in [
        ("48 8B 05", Syntax::Hex, true),
        ("4? 5? 4?", Syntax::Hex, true),
        ("GATTACA", Syntax::Dna, true),
        ("4? 48", Syntax::Hex, false),
        ("48 ?? 05", Syntax::Hex, false),
        ("GGWCC", Syntax::Dna, false),
    ] {
        let pattern = Pattern::from_syntax(source.as_bytes(), syntax, Options::new()).unwrap();
        assert_eq!(
            pattern.plan.needle.classes().is_empty(),
            literal,
            "{source}"
        );
    }
}

#[test]
fn a_pattern_for_which_no_weights_are_found_still_works() {
    // With 32 slots, the search for weights all but never fails.
    let of_16_slots = |backend: &Backend| !matches!(backend, Backend::Portable | Backend::Avx512);
    let Some(backend) = backends().into_iter().find(of_16_slots) else {
        return crate::test_support::skipped("fingerprint tables need a vector unit");
    };
    let (mut rng, options) = (Rng::with_seed(1), Options::new().backend(backend));
    let compile = |bytes: &[u8]| Pattern::with_options(bytes, options).unwrap();
    let patterns =
        Vec::from_iter((0..40_000).map(|_| texts::random(&mut rng, texts::ALPHABETS[6], 16)));
    let unlucky = Vec::from_iter(
        patterns
            .iter()
            .filter(|bytes| name(&compile(bytes).plan, 0) != "Sparse"),
    );
    assert!((1..100).contains(&unlucky.len()), "{}", unlucky.len());
    let text = patterns[..600].concat();
    for bytes in unlucky {
        let text = [&text[..], bytes, &text, bytes].concat();
        let setups = Vec::from_iter(
            Setup::engines()
                .into_iter()
                .filter(|setup| setup.backend == backend),
        );
        oracle::check(&setups, bytes, &text, &[5000]);
    }
}

#[test]
fn the_level_rises_on_dna_and_falls_again_on_prose() {
    let mut rng = Rng::with_seed(1);
    let prose = texts::random(&mut rng, b"some prose", 600_000);
    let dna = texts::random(&mut rng, b"ACGT", 150_000);
    let text = [&prose[..], &dna, &prose].concat();
    for backend in backends() {
        let pattern = Pattern::with_options(&dna[..11], Options::new().backend(backend)).unwrap();
        let (plan, mut scan) = (&pattern.plan, pattern.scan());
        let mut prefilter_after = |length| {
            let _ = scan.run(plan, &text[..length], &mut Count(0));
            name(plan, scan.level())
        };
        let (fastest, strongest) = match backend {
            Backend::Portable => ("2 anchors".into(), "6 anchors".into()),
            _ => (
                format!("{:?}", Shape::Dense(1)),
                format!("{:?}", Shape::Dense(2)),
            ),
        };
        let seen = [prose.len(), prose.len() + dna.len(), text.len()].map(&mut prefilter_after);
        assert_eq!(seen, [fastest.clone(), strongest, fastest], "{backend:?}");
    }
}
