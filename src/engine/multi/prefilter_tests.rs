//! Each prefilter for sets on its own, and the automaton on its own.

use super::compile::groups;
use super::compile::partition::{Method, Shape};
use super::group::Filter;
use super::plan::Engine;
use super::search::scan::Scan;
use super::search::select::{Cursor, Selector};
use crate::engine::sink::Flow;
use crate::kernels::multi::buckets::Window;
use crate::test_support::guard::{Guarded, Side};
use crate::test_support::{backends, sets, texts};
use crate::{Backend, Options, Pattern, Set, SetMatch, SetOptions};
use fastrand::Rng;

/// The matches that a scan finds if each batch may try so many entries.
fn matches_with_budget(set: &Set, text: &[u8], budget: usize) -> Vec<SetMatch> {
    let (mut scan, mut found) = (Scan::new(), Vec::new());
    scan.budget = Some(budget);
    let mut selector = Selector::new(&set.plan, text, Cursor::default(), |each| {
        found.push(each);
        Flow::Continue(())
    });
    let _ = scan.run(&set.plan, text, text.len(), &mut selector);
    found
}

/// Holds every window of buckets and some shapes of grams to the naive search, with no automaton.
fn check_each_prefilter(rng: &mut Rng, mut set: Set, text: &[u8], expected: &[SetMatch]) {
    let shapes = [
        (1, 1),
        (3, 1),
        (4, 2),
        (8, 5),
        (9, 1),
        (16, 3),
        (rng.usize(1..=16), 48),
    ];
    let grams = shapes.map(|(gram, stride)| Method::Grams(Shape { gram, stride }));
    let windows = Window::OF_LOW_NIBBLES
        .into_iter()
        .chain([Window::OF_BOTH_NIBBLES]);
    let buckets = windows.map(|window| Method::Buckets {
        banks: [1, 1, 2, 8][rng.usize(..4)],
        window,
    });
    for method in buckets.chain(grams) {
        let plan = &mut set.plan;
        let (Engine::Literals(pinned, _) | Engine::Patterns(pinned)) = &mut plan.engine else {
            unreachable!("each set here has several members");
        };
        *pinned = groups(&plan.members, plan.isa, Some(method)).unwrap();
        let found = matches_with_budget(&set, text, usize::MAX);
        assert!(found == expected, "{method:?}, {set:?}, n = {}", text.len());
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
        let of_literals = sets::occurrences(&literals, text, ignore_case);
        let of_patterns = sets::occurrences_of_classes(&classes, text);
        for backend in backends() {
            let options = SetOptions::new().backend(backend);
            let set = Set::with_options(&literals, options.ignore_ascii_case(ignore_case));
            check_each_prefilter(&mut rng, set.unwrap(), text, &of_literals);
            if round % 3 == 0 {
                let set = Set::from_patterns(&patterns, options).unwrap();
                check_each_prefilter(&mut rng, set, text, &of_patterns);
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
        let options = SetOptions::new().ignore_ascii_case(ignore_case);
        let set = Set::with_options(&members, options).unwrap();
        let expected = sets::occurrences(&members, text, ignore_case);
        // With no budget the automaton finds all, and with a little, it takes over midway.
        for budget in [0, 50] {
            let found = matches_with_budget(&set, text, budget);
            assert!(found == expected, "budget {budget}, {set:?}, n = {n}");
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
        let set = Set::with_options(&members, SetOptions::new().backend(backend)).unwrap();
        let Engine::Literals(groups, _) = &set.plan.engine else {
            unreachable!("the members are literals");
        };
        let strides = Vec::from_iter(groups.iter().map(|group| match &group.filter {
            Filter::Buckets(_) => None,
            Filter::Grams(_, slots) | Filter::Tags(_, slots) => Some(slots.stride),
        }));
        assert!(matches!(strides[..], [None, Some(12..)]), "{strides:?}");
    }
}
