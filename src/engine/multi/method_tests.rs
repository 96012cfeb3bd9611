//! Each method for sets on its own, at the real thresholds.

use super::compile::CaseRule;
use super::group::Filter;
use super::plan::{SetMethod, SetPlan};
use super::search::scan::SetScan;
use super::search::select::{Cursor, Selection, Selector};
use crate::engine::sink::Flow;
use crate::kernels::multi::gram_filter::Screen;
use crate::kernels::multi::teddy::SHAPES;
use crate::model::class::set_of;
use crate::model::rules::Rules;
use crate::simd::Isa;
use crate::test_support::guard::{Guarded, Side};
use crate::test_support::{backends, oracle, sets, texts};
use crate::tuning::choices::{Choice, Method};
use crate::tuning::tests::methods_with;
use crate::{Backend, MatchKind, Options, Pattern, SetMatch};
use fastrand::Rng;
use std::collections::BTreeSet;

fn of_literals(literals: &[Vec<u8>], ignore_case: bool, backend: Backend) -> SetPlan {
    let case_rule = if ignore_case {
        CaseRule::Ascii
    } else {
        CaseRule::Exact
    };
    let isa = Isa::detect(backend).unwrap();
    SetPlan::of_literals(
        literals.len(),
        &|index| &literals[index],
        case_rule,
        isa,
        None,
    )
    .unwrap()
}

fn of_patterns(patterns: &[Pattern], backend: Backend) -> SetPlan {
    let (view, isa) = (
        |index: usize| patterns[index].searcher.view(),
        Isa::detect(backend).unwrap(),
    );
    SetPlan::of_patterns(patterns.len(), &view, MatchKind::All, isa).unwrap()
}

fn occurrences(plan: &SetPlan, text: &[u8]) -> Vec<SetMatch> {
    let (mut found, kind) = (Vec::new(), MatchKind::All);
    let mut selector = Selector {
        selection: Selection::new(
            plan,
            Rules {
                kind,
                conditions: None,
            },
            text,
            Cursor::default(),
        ),
        on_match: |each| {
            found.push(each);
            Flow::Continue(())
        },
    };
    let _ = SetScan::new(false).run(plan, text, text.len(), &mut selector);
    found
}

/// Holds each method of a plan in turn to the naive search, with no way out. Returns the methods that ran.
fn check_each_method(mut plan: SetPlan, text: &[u8], expected: &[SetMatch]) -> Vec<Method> {
    let mut all = Vec::new();
    for each in plan.orders.iter_mut().flatten() {
        (
            each.steps_per_256_starts,
            each.steps_per_batch,
            each.shortest_batch,
        ) = (0, 1 << 30, 0);
    }
    loop {
        let methods = methods_with(&[(Choice::TinyText, 0)], || {
            let found = occurrences(&plan, text);
            assert!(
                found == expected,
                "{:?}, n = {}, {:?}",
                plan.methods(),
                text.len(),
                plan.isa.backend()
            );
        });
        all.extend(methods);
        if plan.orders.iter().all(|order| order.len() == 1) {
            return all;
        }
        plan.orders
            .iter_mut()
            .filter(|order| order.len() > 1)
            .for_each(|order| _ = order.remove(0));
    }
}

fn any_side(rng: &mut Rng) -> Side {
    if rng.bool() { Side::Front } else { Side::Back }
}

#[test]
fn every_method_and_filter_on_every_backend_agrees_with_the_naive_search() {
    let (mut rng, mut guarded) = (Rng::with_seed(1), Guarded::new(30_000));
    let (mut methods, mut shapes) = (BTreeSet::new(), BTreeSet::new());
    for round in 0..360 {
        let (count, longest) = (rng.usize(2..[6, 40][round / 3 % 2]), rng.usize(1..70));
        let n = if round % 10 == 0 {
            rng.usize(..30_000)
        } else {
            round
        };
        let (literals, text) = sets::patchwork(&mut rng, count, longest, n);
        let text = guarded.place(&text, any_side(&mut rng));
        let (ignore_case, classes) = (rng.bool(), sets::with_classes(&mut rng, &literals));
        let compile = |classes: &Vec<_>| Pattern::from_classes(classes, Options::new()).unwrap();
        let patterns = Vec::from_iter(classes.iter().map(compile));
        let as_literals = sets::occurrences(&literals, text, ignore_case);
        let as_patterns = sets::occurrences_of_classes(&classes, text);
        let choices = [
            (Choice::Filter, round),
            (Choice::Gram, rng.usize(..16)),
            (Choice::TeddyShape, round / 3),
        ];
        for backend in backends() {
            let mut plans = Vec::new();
            methods_with(&choices, || {
                plans.push((of_literals(&literals, ignore_case, backend), &as_literals));
                plans.push((of_patterns(&patterns, backend), &as_patterns));
            });
            for (plan, expected) in plans {
                shapes.extend(plan.groups.iter().filter_map(|group| match &group.filter {
                    Filter::Teddy(teddy) => Some(teddy.shape),
                    _ => None,
                }));
                methods.extend(
                    check_each_method(plan, text, expected)
                        .into_iter()
                        .map(|method| (backend.name(), method)),
                );
            }
        }
    }
    assert_eq!(shapes.len(), SHAPES.len());
    for backend in backends() {
        use Method::*;
        for method in [RareBytes, MemberByMember, Teddy, ShiftOr, Grams, Automaton] {
            assert!(
                methods.contains(&(backend.name(), method)),
                "{method:?}, {backend:?}"
            );
        }
    }
}

#[test]
fn a_large_list_agrees_with_the_naive_search() {
    let (mut rng, mut guarded) = (Rng::with_seed(5), Guarded::new(40_000));
    for ignore_case in [false, true] {
        let members = Vec::from_iter(
            (0..12_000).map(|_| texts::random(&mut rng, b"ABCDEFGHIJKLMNOP\xC3", 33)),
        );
        let mut text = Vec::new();
        while text.len() < 39_000 {
            let gap = rng.usize(..40);
            text.extend(texts::random(&mut rng, b"ABCab ", gap));
            text.extend(&rng.choice(&members).unwrap()[usize::from(rng.u8(..4) == 0)..]);
        }
        let text = guarded.place(&text, any_side(&mut rng));
        let fold = |bytes: &[u8]| {
            if ignore_case {
                bytes.to_ascii_lowercase()
            } else {
                bytes.to_vec()
            }
        };
        let indices = std::collections::HashMap::<_, _>::from_iter(
            members.iter().map(|member| fold(member)).zip(0..),
        );
        let at = |(start, window)| {
            Some(SetMatch {
                index: *indices.get(&fold(window))?,
                start,
                end: start + 33,
            })
        };
        let expected = Vec::from_iter(text.windows(33).enumerate().filter_map(at));
        for backend in backends() {
            let plan = of_literals(&members, ignore_case, backend);
            assert!(
                matches!(&plan.groups[0].filter, Filter::Grams(filter, _) if matches!(filter.screen, Screen::Alphabet(_)))
            );
            check_each_method(plan, text, &expected);
        }
    }
}

#[test]
fn many_signatures_agree_with_the_naive_search_and_their_flags_are_packed() {
    let (mut rng, mut guarded) = (Rng::with_seed(5), Guarded::new(5000));
    let letters = b"BDEFHIJKLMOPQRSVWXYZ";
    for (length, ignore_case) in [(16, false), (16, true), (60, false), (60, true)] {
        let literals = Vec::from_iter((0..700).map(|_| texts::random(&mut rng, letters, length)));
        let class_of = |(offset, &byte): (usize, &u8)| match offset {
            0 => [u8::MAX; 32],
            _ => set_of([byte, byte | (0x20 * u8::from(ignore_case))]),
        };
        let classes = literals
            .iter()
            .map(|it| Vec::from_iter(it.iter().enumerate().map(class_of)));
        let classes = Vec::from_iter(classes);
        let mut text = Vec::new();
        while text.len() < 4000 {
            let member = &rng.choice(&literals).unwrap()[rng.usize(..3)..];
            text.extend(
                member
                    .iter()
                    .map(|byte| byte | (0x20 * u8::from(ignore_case && rng.bool()))),
            );
        }
        let text = guarded.place(&text, any_side(&mut rng));
        let expected = sets::occurrences_of_classes(&classes, text);
        let compile = |classes: &Vec<_>| Pattern::from_classes(classes, Options::new()).unwrap();
        let patterns = Vec::from_iter(classes.iter().map(compile));
        for backend in backends() {
            let plan = of_patterns(&patterns, backend);
            assert!(
                matches!(&plan.groups[0].filter, Filter::Grams(filter, _) if matches!(&filter.screen, Screen::Flags(flags) if flags.is_packed))
            );
            check_each_method(plan, text, &expected);
        }
    }
}

#[test]
fn the_automaton_agrees_with_the_naive_search() {
    let (mut rng, mut guarded) = (Rng::with_seed(2), Guarded::new(15_000));
    for round in 0..300 {
        let (count, longest) = match round % 10 {
            0 => (rng.usize(2..6), rng.usize(1000..6000)),
            _ => (rng.usize(2..80), rng.usize(1..40)),
        };
        let n = rng.usize(..[300, 15_000][usize::from(round % 5 == 0)]);
        let (members, text) = sets::patchwork(&mut rng, count, longest, n);
        let (text, ignore_case) = (guarded.place(&text, any_side(&mut rng)), rng.bool());
        let mut plan = of_literals(&members, ignore_case, Backend::default());
        let expected = sets::occurrences(&members, text, ignore_case);
        // Without a budget the automaton finds all, and with a little, it takes over midway.
        for budget in [-1, 300] {
            for each in &mut plan.orders[0] {
                (each.steps_per_256_starts, each.steps_per_batch) = (0, budget);
            }
            methods_with(&[(Choice::TinyText, round)], || {
                assert!(
                    occurrences(&plan, text) == expected,
                    "budget {budget}, round {round}"
                );
            });
        }
    }
}

#[test]
fn members_with_mismatches_agree_with_the_naive_search_by_each_method() {
    let (mut rng, mut guarded, mut methods) = (Rng::with_seed(3), Guarded::new(10_000), Vec::new());
    for round in 0..100 {
        let (count, longest, n) = (
            rng.usize(2..12),
            rng.usize(1..80),
            rng.usize(..[200, 9000][round % 2]),
        );
        let (mut literals, mut text) = sets::patchwork(&mut rng, count, longest, n);
        if round % 4 < 2 {
            (literals.iter_mut().flatten().chain(&mut text))
                .for_each(|byte| *byte = b"ACGT"[usize::from(*byte % 4)]);
        }
        let text = guarded.place(&text, any_side(&mut rng));
        let classes = sets::with_classes(&mut rng, &literals).into_iter();
        let members =
            Vec::from_iter(classes.map(|sets| oracle::Approximate::around(&mut rng, sets)));
        let expected = sets::in_order(
            members
                .iter()
                .map(|member| (member.sets.len(), member.naive(text, false))),
        );
        let patterns = Vec::from_iter(
            members
                .iter()
                .map(|member| member.compile(Options::new()).unwrap()),
        );
        for backend in backends() {
            methods.extend(check_each_method(
                of_patterns(&patterns, backend),
                text,
                &expected,
            ));
        }
    }
    assert!(
        methods
            .iter()
            .filter(|&&method| method == Method::BitPlanes)
            .count()
            > 20
    );
}

#[test]
fn rare_bytes_agree_with_the_naive_search() {
    let (mut rng, mut guarded) = (Rng::with_seed(4), Guarded::new(30_000));
    for _ in 0..100 {
        let mut draw = |lengths, rare: usize| {
            let length = rng.usize(lengths);
            let mut bytes = texts::random(&mut rng, b"ee ", length);
            (0..rare).for_each(|_| bytes[rng.usize(..length)] = b"@^\xF1"[rng.usize(..3)]);
            bytes
        };
        let members = [draw(1..4, 1), draw(1..9, 1), draw(1..30, 1), draw(1..6, 1)];
        let text = draw(1100..30_000, 300);
        let text = guarded.place(&text, any_side(&mut rng));
        for backend in backends() {
            let plan = of_literals(&members, false, backend);
            assert!(matches!(plan.orders[0][0].method, SetMethod::RareBytes(..)));
            check_each_method(plan, text, &sets::occurrences(&members, text, false));
        }
    }
}

#[test]
fn two_short_members_do_not_shorten_the_stride_of_the_rest() {
    let mut rng = Rng::with_seed(1);
    let mut members =
        Vec::from_iter((0..1000).map(|_| texts::random(&mut rng, texts::ALPHABETS[6], 24)));
    members.extend([b"Qx".to_vec(), b"%".to_vec()]);
    for backend in backends()
        .into_iter()
        .filter(|&backend| backend != Backend::Portable)
    {
        let plan = of_literals(&members, false, backend);
        let strides = Vec::from_iter(plan.groups.iter().map(|group| match &group.filter {
            Filter::Grams(filter, _) => Some(filter.stride),
            _ => None,
        }));
        assert!(matches!(strides[..], [None, Some(12..)]), "{strides:?}");
    }
}
