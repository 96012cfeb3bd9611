//! Each prefilter on its own, and the choice among them.

use super::batch_size::Stops;
use super::policy::Policy;
use super::scan::Scan;
use crate::engine::single::plan::Plan;
use crate::engine::single::prefilter::Kernel;
use crate::engine::sink::{Count, Each, Flow, Sink};
use crate::model::needle::Needle;
use crate::simd::Isa;
use crate::test_support::guard::{Guarded, Side};
use crate::test_support::{Setup, backends, oracle, texts};
use crate::tuning::choices::{Choice, Method};
use crate::tuning::tests::methods_with;
use crate::{Backend, Options, Pattern, Syntax};
use fastrand::Rng;
use std::collections::{BTreeMap, BTreeSet};

fn plan_of(needle: Needle<'static>, backend: Backend, overlapping: bool) -> Plan<'static> {
    Plan::new(needle, Isa::detect(backend).unwrap(), overlapping).unwrap()
}

fn of_literal(bytes: &[u8], backend: Backend) -> Plan<'static> {
    plan_of(Needle::of_bytes(bytes, false).unwrap(), backend, true)
}

fn name(plan: &Plan, level: usize) -> String {
    match plan.prefilters.get(level).map(|level| &level.kernel) {
        Some(Kernel::Skip(_)) => "skip".into(),
        Some(Kernel::Fingerprints(table)) => format!("{:?}", table.shape),
        Some(Kernel::Fused(count)) => format!("{count} anchors"),
        None => "none".into(),
    }
}

/// Holds each of a pattern's prefilters to the `expected` matches and the `last` occurrence.
fn check_each_prefilter(
    plan: Plan,
    text: &[u8],
    expected: &[usize],
    last: Option<usize>,
) -> Vec<String> {
    let (plan, mut names) = (&plan, Vec::new());
    for level in 0.. {
        let (mut found, mut count, mut found_last) = (Vec::new(), Count(0), None);
        let choices = [
            (Choice::Prefilter, level),
            (Choice::GiveUp, 0),
            (Choice::Learn, 0),
            (Choice::Prefetch, text.len()),
        ];
        let methods = methods_with(&choices, || {
            let scan = |stops, sink: &mut dyn Sink| {
                let _ = Scan::starting_at(0, plan.match_distance, Policy::new(0, stops))
                    .run(plan, text, sink);
            };
            let keep = |start| {
                found.push(start);
                Flow::Continue(())
            };
            scan(Stops::Maybe, &mut Each(keep));
            scan(Stops::Never, &mut count);
            found_last = plan.rfind_by_scan(
                text,
                plan.needle.starts_in(text),
                Policy::new(0, Stops::AtFirst),
            );
        });
        assert_eq!(methods.first().copied(), plan.methods().nth(level));
        let case = format!(
            "{}, m = {}, {:?}",
            name(plan, level),
            plan.needle.len(),
            plan.isa.backend()
        );
        assert!(found == expected && count.0 == expected.len(), "{case}");
        assert_eq!(found_last, last, "{case}");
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
            let needle = Needle::of_bytes(&bytes, setup.ignore_case).unwrap();
            for name in check_each_prefilter(
                plan_of(needle, setup.backend, !setup.non_overlapping),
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
        for name in fingerprints.chain(["skip", "1 anchors", "2 anchors", "3 anchors", "none"]) {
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
            let needle = Needle::of_classes(&sets, setup.ignore_case).unwrap();
            let has_classes = !needle.is_literal();
            let tried = check_each_prefilter(
                plan_of(needle, setup.backend, !setup.non_overlapping),
                text,
                &oracle::reported(all, m, setup),
                all.last().copied(),
            );
            if has_classes {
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
fn classes_that_form_a_literal_get_the_literal_engine() {
    for (source, syntax, literal) in [
        ("48 8B 05", Syntax::Hex, true),
        ("4? 5? 4?", Syntax::Hex, true),
        ("GATTACA", Syntax::Dna, true),
        ("4? 48", Syntax::Hex, false),
        ("48 ?? 05", Syntax::Hex, false),
        ("GGWCC", Syntax::Dna, false),
    ] {
        let pattern = Pattern::from_syntax(source.as_bytes(), syntax, Options::new()).unwrap();
        assert_eq!(pattern.searcher.needle().is_literal(), literal, "{source}");
    }
}

#[test]
fn a_pattern_for_which_no_weights_are_found_still_works() {
    // With 32 slots, the search for weights all but never fails.
    let of_16_slots = |backend: &Backend| !matches!(backend, Backend::Portable | Backend::Avx512);
    let Some(backend) = backends().into_iter().find(of_16_slots) else {
        return crate::test_support::skipped("fingerprint tables need a vector unit");
    };
    let mut rng = Rng::with_seed(1);
    let patterns =
        Vec::from_iter((0..40_000).map(|_| texts::random(&mut rng, texts::ALPHABETS[6], 16)));
    let unlucky = Vec::from_iter(
        patterns
            .iter()
            .filter(|bytes| name(&of_literal(bytes, backend), 0) != "Sparse"),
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
        let plan = &of_literal(&dna[..11], backend);
        let mut scan = Scan::new(plan.first_level(), 1);
        let mut prefilter_after = |length| {
            let methods = methods_with(&[], || _ = scan.run(plan, &text[..length], &mut Count(0)));
            methods[methods.len() - 1]
        };
        let (fastest, strongest) = match backend {
            Backend::Portable => (Method::TwoAnchors, Method::NoPrefilter),
            _ => (Method::DenseFingerprints, Method::LongFingerprints),
        };
        let seen = [prose.len(), prose.len() + dna.len(), text.len()].map(&mut prefilter_after);
        assert_eq!(seen, [fastest, strongest, fastest], "{backend:?}");
    }
}

#[test]
fn a_pattern_that_is_nearly_a_run_begins_with_its_differing_byte_alone() {
    for backend in backends() {
        let plan = of_literal(&texts::run_with_odd_byte(40, 13), backend);
        assert_eq!(name(&plan, 0), "1 anchors", "{backend:?}");
    }
}
