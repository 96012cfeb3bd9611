//! Each prefilter for sets on its own, and each other method on its own.

use super::compile::partition::{Method, Probing};
use super::compile::{CaseRule, groups, pattern_groups};
use super::cost::Budget;
use super::group::Filter;
use super::plan::{Engine, SetPlan, TinyText};
use super::search::scan::SetScan;
use super::search::select::{Cursor, Selection, Selector};
use crate::engine::sink::Flow;
use crate::kernels::multi::teddy::Factor;
use crate::model::rules::Rules;
use crate::simd::Isa;
use crate::test_support::guard::{Guarded, Side};
use crate::test_support::{backends, oracle, sets, texts};
use crate::{Backend, MatchKind, Options, Pattern, SetMatch};
use fastrand::Rng;

const EVERY_OCCURRENCE: Rules = Rules {
    kind: MatchKind::All,
    conditions: None,
};

/// No batch runs over this budget.
const NO_LIMIT: Budget = Budget {
    per_256_starts: 0,
    per_batch: 1 << 30,
};

fn of_literals(literals: &[Vec<u8>], ignore_case: bool, backend: Backend) -> SetPlan {
    let (literal, isa) = (
        |index: usize| &literals[index][..],
        Isa::detect(backend).unwrap(),
    );
    SetPlan::of_literals(
        literals.len(),
        &literal,
        if ignore_case {
            CaseRule::Ascii
        } else {
            CaseRule::Exact
        },
        EVERY_OCCURRENCE,
        isa,
    )
    .unwrap()
}

fn occurrences(plan: &SetPlan, text: &[u8]) -> Vec<SetMatch> {
    let mut found = Vec::new();
    let mut selector = Selector {
        selection: Selection::new(plan, EVERY_OCCURRENCE, text, Cursor::default()),
        on_match: |each| {
            found.push(each);
            Flow::Continue(())
        },
    };
    let _ = SetScan::new().run(plan, text, text.len(), &mut selector);
    found
}

/// Holds shift-or, every factor of buckets and some probings of grams to the naive search, with no way out.
fn check_each_prefilter(
    rng: &mut Rng,
    mut plan: SetPlan,
    patterns: &[Pattern],
    text: &[u8],
    expected: &[SetMatch],
) {
    let probings = [
        (1, 1),
        (3, 1),
        (4, 2),
        (8, 5),
        (9, 1),
        (16, 3),
        (rng.usize(1..=16), 48),
    ];
    let grams = probings.map(|(gram, stride)| Method::Grams(Probing { gram, stride }));
    let factors = Factor::OF_LOW_NIBBLES
        .into_iter()
        .chain([Factor::OF_BOTH_NIBBLES]);
    let buckets = factors.map(|factor| Method::Teddy {
        banks: [1, 1, 2, 4][rng.usize(..4)],
        factor,
    });
    for method in buckets.chain(grams).chain([Method::ShiftOr]) {
        match &mut plan.engine {
            Engine::Literals(literals) => {
                literals.groups = groups(&plan.members, plan.isa, Some(method), &mut |group, _| {
                    Ok(group)
                })
                .unwrap();
                (literals.budget, literals.scout, literals.tiny_text.longest) = (NO_LIMIT, None, 0);
            }
            Engine::Patterns(groups) => {
                *groups = pattern_groups(
                    &plan.members,
                    &|index| &patterns[index].searcher,
                    plan.isa,
                    Some(method),
                )
                .unwrap();
                groups.iter_mut().for_each(|group| group.budget = NO_LIMIT);
            }
            Engine::One { .. } => unreachable!("each set here has several members"),
        }
        let found = occurrences(&plan, text);
        assert!(found == expected, "{method:?}, n = {}", text.len());
    }
}

#[test]
fn every_prefilter_on_every_backend_agrees_with_the_naive_search() {
    let (mut rng, mut guarded) = (Rng::with_seed(1), Guarded::new(10_000));
    for round in 0..300 {
        let (count, longest) = (rng.usize(2..[6, 40][round / 2 % 2]), rng.usize(1..70));
        let n = if round % 10 == 0 {
            rng.usize(..10_000)
        } else {
            round
        };
        let (literals, text) = sets::patchwork(&mut rng, count, longest, n);
        let text = guarded.place(&text, if rng.bool() { Side::Front } else { Side::Back });
        let (ignore_case, classes) = (rng.bool(), sets::with_classes(&mut rng, &literals));
        let compile = |classes: &Vec<_>| Pattern::from_classes(classes, Options::new()).unwrap();
        let patterns = Vec::from_iter(classes.iter().map(compile));
        let as_literals = sets::occurrences(&literals, text, ignore_case);
        let as_patterns = sets::occurrences_of_classes(&classes, text);
        for backend in backends() {
            let plan = of_literals(&literals, ignore_case, backend);
            let isa = plan.isa;
            check_each_prefilter(&mut rng, plan, &[], text, &as_literals);
            if round % 3 == 0 {
                let searcher = |index: usize| &patterns[index].searcher;
                let plan = SetPlan::of_patterns(count, &searcher, EVERY_OCCURRENCE, isa).unwrap();
                check_each_prefilter(&mut rng, plan, &patterns, text, &as_patterns);
            }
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
        let text = guarded.place(&text, if rng.bool() { Side::Front } else { Side::Back });
        let ignore_case = rng.bool();
        let mut plan = of_literals(&members, ignore_case, Backend::default());
        let expected = sets::occurrences(&members, text, ignore_case);
        // Without a budget the automaton finds all, and with a little, it takes over midway.
        for budget in [-1, 300] {
            let Engine::Literals(literals) = &mut plan.engine else {
                unreachable!("the members are literals");
            };
            literals.budget = Budget {
                per_256_starts: 0,
                per_batch: budget,
            };
            literals.tiny_text = TinyText {
                longest: 128,
                fronts: None,
            };
            let found = occurrences(&plan, text);
            assert!(found == expected, "budget {budget}, round {round}");
        }
    }
}

#[test]
fn members_one_by_one_agree_with_the_naive_search() {
    let (mut rng, mut guarded) = (Rng::with_seed(3), Guarded::new(10_000));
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
        let text = guarded.place(&text, if rng.bool() { Side::Front } else { Side::Back });
        let members = Vec::from_iter(
            sets::with_classes(&mut rng, &literals)
                .into_iter()
                .map(|sets| oracle::Approximate::around(&mut rng, sets)),
        );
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
            let searcher = |index: usize| &patterns[index].searcher;
            let mut plan = SetPlan::of_patterns(
                count,
                &searcher,
                EVERY_OCCURRENCE,
                Isa::detect(backend).unwrap(),
            )
            .unwrap();
            if let Engine::Patterns(groups) = &mut plan.engine {
                (groups.iter_mut()).for_each(|group| {
                    group.budget = Budget {
                        per_256_starts: 0,
                        per_batch: -1,
                    }
                });
            }
            assert!(
                occurrences(&plan, text) == expected,
                "round {round}, {backend:?}"
            );
        }
    }
}

#[test]
fn a_scout_that_never_gives_way_agrees_with_the_naive_search() {
    let (mut rng, mut guarded, mut scouts) = (Rng::with_seed(4), Guarded::new(10_000), 0);
    for _ in 0..200 {
        let mut draw = |lengths, rare: usize| {
            let length = rng.usize(lengths);
            let mut bytes = texts::random(&mut rng, b"ee ", length);
            (0..rare).for_each(|_| bytes[rng.usize(..length)] = b"@^\xF1"[rng.usize(..3)]);
            bytes
        };
        let members = [draw(1..4, 1), draw(1..9, 1), draw(1..30, 1), draw(1..6, 1)];
        let text = draw(1100..9000, 300);
        let text = guarded.place(&text, if rng.bool() { Side::Front } else { Side::Back });
        for backend in backends() {
            let mut plan = of_literals(&members, false, backend);
            if let Engine::Literals(literals) = &mut plan.engine
                && let Some(scout) = &mut literals.scout
            {
                (scout.hit_price, scout.fewest_starts, literals.budget) = (0, 0, NO_LIMIT);
                scouts += 1;
            }
            assert!(occurrences(&plan, text) == sets::occurrences(&members, text, false));
        }
    }
    assert_eq!(scouts, 200 * backends().len());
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
        let Engine::Literals(literals) = &plan.engine else {
            unreachable!("the members are literals");
        };
        let strides = Vec::from_iter(literals.groups.iter().map(|group| match &group.filter {
            Filter::Grams(_, slots) => Some(slots.stride),
            _ => None,
        }));
        assert!(matches!(strides[..], [None, Some(12..)]), "{strides:?}");
    }
}
