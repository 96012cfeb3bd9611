//! Saved sets: every kind comes back as it was, damage is refused, and forgery does no harm.

#[path = "../support/forgery.rs"]
mod forgery;

use crate::support::guard::{Guarded, Side};
use crate::support::oracle::Approximate;
use crate::support::sets::{self, Rules};
use crate::support::{backends, texts, unicode};
use epsm::{Backend, Error, Options, Pattern, Set, SetOptions};
use fastrand::Rng;

/// A set of any kind with about `count` members, and a text that has them.
fn any_set(rng: &mut Rng, count: usize, backend: Backend) -> (Set, Vec<u8>) {
    let rules = rng.choice(Vec::from_iter(Rules::all())).unwrap();
    let (options, longest) = (rules.options().backend(backend), rng.usize(2..40));
    let (literals, mut text) = sets::patchwork(rng, count, longest, 3000);
    let set = match rng.usize(..5) {
        0 => Set::with_options(&literals, options.ignore_ascii_case(rng.bool())),
        1 => {
            let alphabet = Vec::from_iter(rng.choice(unicode::ALPHABETS).unwrap().chars());
            let mut write = |bytes: &Vec<u8>| {
                let letters = bytes
                    .iter()
                    .map(|&byte| alphabet[usize::from(byte) % alphabet.len()]);
                String::from_iter(letters.map(|letter| unicode::in_any_case(rng, letter, 8)))
            };
            text = write(&text).into_bytes();
            Set::with_options(
                &Vec::from_iter(literals.iter().map(write)),
                options.ignore_case(true),
            )
        }
        2 => {
            let pattern = |bytes: &Vec<u8>| {
                Pattern::with_options(bytes, Options::new().ignore_ascii_case(rng.u8(..) < 40))
                    .unwrap()
            };
            Set::from_patterns(&Vec::from_iter(literals.iter().map(pattern)), options)
        }
        kind => {
            let classes = sets::with_classes(rng, &literals);
            let pattern = |classes| {
                let mut pattern = Approximate::around(rng, classes);
                pattern.mismatches *= usize::from(kind == 4);
                pattern.compile(Options::new()).unwrap()
            };
            Set::from_patterns(&Vec::from_iter(classes.into_iter().map(pattern)), options)
        }
    };
    (rules.delimited(&set.unwrap()), text)
}

/// A list that is large enough to be saved with its tables, and a text that has some of its members.
fn large_set(rng: &mut Rng, count: usize, options: SetOptions) -> (Set, Vec<u8>) {
    let alphabet = *rng.choice(&[&b"ACGT"[..], b"0123456789abcdefKS"]).unwrap();
    let mut members = Vec::from_iter((0..count).map(|_| texts::random(rng, alphabet, 36)));
    for number in 0..count / 50 {
        members.push(members[number][..rng.usize(3..=36)].to_vec());
    }
    let mut piece = |_| match rng.bool() {
        true => members[rng.usize(..members.len())].clone(),
        false => texts::random(rng, alphabet, 20),
    };
    let text = (0..300).flat_map(&mut piece).collect();
    (Set::with_options(&members, options).unwrap(), text)
}

#[test]
fn every_kind_of_set_comes_back_as_it_was() {
    let mut matches = 0;
    for seed in 0..400 {
        let rng = &mut Rng::with_seed(seed);
        let (count, backend) = (rng.usize(1..40), rng.choice(backends()).unwrap());
        let ((set, text), attachment) = (
            any_set(rng, count, backend),
            texts::random(rng, b"ab", count % 3),
        );
        let saved = set.save_with_attachment(&attachment).unwrap();
        let mut guarded = Guarded::new(saved.len());
        let loaded = Set::load(guarded.place(&saved, Side::Back)).unwrap();
        assert_eq!(
            (loaded.set.len(), loaded.recompiled, loaded.attachment),
            (set.len(), false, &attachment[..])
        );
        assert_eq!(
            sets::collect(&loaded.set, &text),
            sets::collect(&set, &text),
            "seed {seed}"
        );
        assert_eq!(
            loaded.set.save_with_attachment(&attachment).unwrap(),
            saved,
            "seed {seed}"
        );
        matches += set.count(&text);
    }
    assert!(matches > 10_000);
    let empty = Set::new(&[""; 0]).unwrap().save().unwrap();
    assert!(Set::load(&empty).unwrap().set.is_empty());
}

#[test]
fn a_large_set_uses_its_tables_on_its_own_backend_and_is_compiled_again_on_another() {
    let rng = &mut Rng::with_seed(1);
    for (round, backend) in (0..8).zip(backends().into_iter().cycle()) {
        let backend = if round < 4 {
            Backend::default()
        } else {
            backend
        };
        let options = SetOptions::new()
            .backend(backend)
            .ignore_ascii_case(round % 4 == 1)
            .ignore_case(round % 4 == 2);
        let (set, text) = large_set(rng, if round % 2 == 0 { 12_000 } else { 1500 }, options);
        let saved = set.save().unwrap();
        let loaded = Set::load(&saved).unwrap();
        assert_eq!(loaded.recompiled, backend != Backend::default());
        assert!(
            set.count(&text) > 100
                && sets::collect(&loaded.set, &text) == sets::collect(&set, &text)
        );
        assert!(loaded.recompiled || loaded.set.save().unwrap() == saved);
    }
}

#[test]
fn any_damage_is_refused() {
    for seed in 0..10 {
        let rng = &mut Rng::with_seed(seed);
        let saved = any_set(rng, 3, Backend::default()).0.save().unwrap();
        let is_refused = |data: &[u8]| Set::load(data).unwrap_err() == Error::BadSavedSet;
        for at in 0..saved.len() {
            let mut flipped = saved.clone();
            flipped[at] ^= 1 << rng.u8(..8);
            assert!(is_refused(&flipped) && is_refused(&saved[..at]));
        }
        assert!(is_refused(&[&saved[..], &[0]].concat()));
        // These are a later version, an unknown flag, and flags that exclude each other.
        for (at, bits) in [(8, 2), (12, 64), (12, 3), (12, 48)] {
            let mut later = saved.clone();
            later[at] |= bits;
            forgery::seal(&mut later);
            assert!(is_refused(&later), "{at}, {bits}");
        }
    }
}

#[test]
fn forged_data_does_no_harm() {
    let mut with_own_tables = 0;
    for seed in 0..60 {
        let rng = &mut Rng::with_seed(seed);
        let (set, text) = match seed % 4 {
            0 => large_set(rng, 1000, SetOptions::new().ignore_case(seed % 8 == 0)),
            _ => any_set(rng, 6, Backend::default()),
        };
        let saved = set.save().unwrap();
        for _ in 0..20 {
            let mut forged = saved.clone();
            for _ in 0..1 << rng.usize(..3) {
                // The tables of the members are small, and come last.
                let within = saved.len() >> rng.usize(..5);
                let at = saved.len() - 1 - rng.usize(..within);
                forged[at] = forged[at].wrapping_add(*rng.choice(&[1, 255, 128, 7]).unwrap());
            }
            let loaded = forgery::load_and_search(forged, &text);
            with_own_tables += usize::from(seed % 4 == 0 && loaded.is_some());
        }
    }
    assert!(with_own_tables > 20, "{with_own_tables}");
}

#[test]
fn a_forged_trie_is_not_used() {
    let members = ["x".repeat(39_999) + "y", "ab".into(), "cb".into()];
    let saved = Set::new(&members).unwrap().save().unwrap();
    // The trie has the reversed members. Its states are the root, `b`, `y`, `ba`, `bc`, `yx` and so on.
    let counts = [0, 2, 1, 2, 3, 0, 4, 0, 40_003, 0];
    let outputs = [3, 1, 4, 2, 40_003, 0];
    let first_failures = [4 * 40_004, 0, 0, 0];
    for (fault, table, forged) in [
        (
            "too many children",
            &counts[..],
            &[0, 2, 1, 2, 3, 1, 4, 1][..],
        ),
        ("states out of order", &counts, &[40, 2, 1, 2]),
        (
            "a state past the last",
            &counts,
            &[0, 2, 1, 2, 40_003, 0, 40_004, 0, 40_005],
        ),
        (
            "states without a parent",
            &counts,
            &[0, 2, 1, 0, 2, 0, 4, 2],
        ),
        (
            "a failure on its own level",
            &first_failures,
            &[4 * 40_004, 0, 0, 2],
        ),
        ("a member longer than its state", &outputs, &[3, 0]),
        ("outputs out of order", &outputs, &[4, 1, 3]),
        ("a rank past the last", &outputs, &[3, 3]),
    ] {
        let bytes = |all: &[u32]| Vec::from_iter(all.iter().flat_map(|it| it.to_le_bytes()));
        let (table, forged, mut saved) = (bytes(table), bytes(forged), saved.clone());
        let at = saved.windows(table.len()).position(|it| it == table);
        saved[at.unwrap()..][..forged.len()].copy_from_slice(&forged);
        forgery::seal(&mut saved);
        let loaded = Set::load(&saved).unwrap();
        assert!(
            loaded.recompiled && loaded.set.count(b"cbxab") == 2,
            "{fault}"
        );
    }
}

#[test]
fn a_forged_chain_gives_no_match_beyond_its_row() {
    // `abc` has fewer bytes than `éé`, but more characters. The Kelvin sign makes the search count characters.
    let members = ["x".repeat(40_000), "éé".into(), "abc".into(), "k".into()];
    let mut saved = Set::with_options(&members, SetOptions::new().ignore_case(true))
        .unwrap()
        .save()
        .unwrap();
    let no_links = [&16u64.to_le_bytes()[..], &[u8::MAX; 16]].concat();
    let links = 8 + saved.windows(24).rposition(|it| it == no_links).unwrap();
    saved[links + 4..][..4].copy_from_slice(&2u32.to_le_bytes());
    forgery::seal(&mut saved);
    let (loaded, mut found) = (Set::load(&saved).unwrap(), Vec::new());
    let _ = loaded
        .set
        .search_rows("éé\u{212A}".as_bytes(), &[0, 4, 7], |row, each| {
            found.push((row, each.range()));
            std::ops::ControlFlow::Continue(())
        });
    assert!(!loaded.recompiled);
    assert_eq!(found, [(0, 0..4), (1, 0..3)]);
}

/// Each file was saved by a release, and must open in all later ones. The matches are the index and the start of each.
#[test]
fn the_sets_that_releases_saved_still_open() {
    let long_run = "a".repeat(801);
    for (saved, text, matches) in [
        (
            &include_bytes!("../saved/1.4-words.epsm")[..],
            "She ushers HERS, he.",
            &[(1, 0), (2, 11), (0, 17)][..],
        ),
        (
            include_bytes!("../saved/1.4-unicode.epsm"),
            "МОСКВА;\u{212A}m;xkm;Москва-река",
            &[(0, 0), (1, 13)],
        ),
        (
            include_bytes!("../saved/1.4-patterns.epsm"),
            "ggacc MZ\0\x01PE CaT GATTTCA TATTACA",
            &[(0, 0), (1, 6), (2, 13), (3, 17)],
        ),
        (
            include_bytes!("../saved/1.4-with-cache.epsm"),
            &long_run,
            &[(1, 0), (0, 0), (0, 1)],
        ),
    ] {
        let loaded = Set::load(saved).unwrap();
        let found = loaded.set.find_iter(text.as_bytes());
        assert_eq!(
            Vec::from_iter(found.map(|it| (it.index, it.start))),
            matches,
            "{text}"
        );
    }
}
