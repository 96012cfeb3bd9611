//! Each prefilter for sets on its own, and the automaton on its own.

use super::compile::groups;
use super::compile::partition::{Method, Probing};
use super::group::Filter;
use super::plan::{Engine, SetPlan};
use super::search::scan::SetScan;
use super::search::select::{Cursor, Selector};
use crate::engine::sink::Flow;
use crate::kernels::multi::buckets::Factor;
use crate::model::rules::Rules;
use crate::simd::Isa;
use crate::test_support::guard::{Guarded, Side};
use crate::test_support::{backends, sets, texts};
use crate::{Backend, MatchKind, Options, Pattern, SetMatch};
use fastrand::Rng;

const EVERY_OCCURRENCE: Rules = Rules {
    kind: MatchKind::All,
    whole_words: false,
};

/// No batch runs over this budget.
const NO_LIMIT: usize = 1 << 18;

fn of_literals(literals: &[Vec<u8>], ignore_case: bool, backend: Backend) -> SetPlan {
    let (literal, isa) = (
        |index: usize| &literals[index][..],
        Isa::detect(backend).unwrap(),
    );
    SetPlan::of_literals(literals.len(), &literal, ignore_case, EVERY_OCCURRENCE, isa).unwrap()
}

fn occurrences(plan: &SetPlan, text: &[u8]) -> Vec<SetMatch> {
    let mut found = Vec::new();
    let mut selector = Selector::new(plan, EVERY_OCCURRENCE, text, Cursor::default(), |each| {
        found.push(each);
        Flow::Continue(())
    });
    let _ = SetScan::new().run(plan, text, text.len(), &mut selector);
    found
}

/// Holds every factor of buckets and some probings of grams to the naive search, with no automaton.
fn check_each_prefilter(rng: &mut Rng, mut plan: SetPlan, text: &[u8], expected: &[SetMatch]) {
    plan.budget = NO_LIMIT;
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
    let buckets = factors.map(|factor| Method::Buckets {
        banks: [1, 1, 2, 8][rng.usize(..4)],
        factor,
    });
    for method in buckets.chain(grams) {
        let (Engine::Literals(pinned, _) | Engine::Patterns(pinned)) = &mut plan.engine else {
            unreachable!("each set here has several members");
        };
        *pinned = groups(&plan.members, plan.isa, Some(method)).unwrap();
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
            check_each_prefilter(&mut rng, plan, text, &as_literals);
            if round % 3 == 0 {
                let searcher = |index: usize| &patterns[index].searcher;
                let plan = SetPlan::of_patterns(count, &searcher, EVERY_OCCURRENCE, isa).unwrap();
                check_each_prefilter(&mut rng, plan, text, &as_patterns);
            }
        }
    }
}

#[test]
fn the_automaton_agrees_with_the_naive_search() {
    let (mut rng, mut guarded) = (Rng::with_seed(2), Guarded::new(15_000));
    for round in 0..300 {
        let (count, longest) = match round % 10 {
            0 => (rng.usize(2..6), rng.usize(1000..3000)),
            _ => (rng.usize(2..80), rng.usize(1..40)),
        };
        let n = rng.usize(..[300, 15_000][usize::from(round % 5 == 0)]);
        let (members, text) = sets::patchwork(&mut rng, count, longest, n);
        let text = guarded.place(&text, if rng.bool() { Side::Front } else { Side::Back });
        let ignore_case = rng.bool();
        let mut plan = of_literals(&members, ignore_case, Backend::default());
        let expected = sets::occurrences(&members, text, ignore_case);
        // With no budget the automaton finds all, and with a little, it takes over midway.
        for budget in [0, 1] {
            plan.budget = budget;
            let found = occurrences(&plan, text);
            assert!(found == expected, "budget {budget}, round {round}");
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
        let Engine::Literals(groups, _) = &plan.engine else {
            unreachable!("the members are literals");
        };
        let strides = Vec::from_iter(groups.iter().map(|group| match &group.filter {
            Filter::Buckets(_) => None,
            Filter::Grams(_, slots) | Filter::Tags(_, slots) => Some(slots.stride),
        }));
        assert!(matches!(strides[..], [None, Some(12..)]), "{strides:?}");
    }
}
