//! Every entry point of sets, under every rule and on every backend, against the naive search.
#![no_main]
#![allow(dead_code)]

#[path = "../../tests/support/oracle.rs"]
mod oracle;
mod recipe;
#[path = "../../tests/support/sets.rs"]
mod sets;
#[path = "../../tests/support/setup.rs"]
mod setup;
#[path = "../../tests/support/texts.rs"]
mod texts;
#[path = "../../tests/support/unicode.rs"]
mod unicode;

use epsm::{Options, Set};
use libfuzzer_sys::arbitrary::{self, Arbitrary};
use recipe::{Step, cook, scaled};
use setup::Setup;

const LONGEST_MEMBER: usize = 2500;

/// The naive search takes about as many steps as the text and the members have bytes, multiplied.
const MOST_STEPS: usize = 2_000_000;

/// Some members that are cut from the text, one after another.
#[derive(Arbitrary, Debug)]
struct Members {
    count: (u8, u8),
    from: u16,
    step: u8,
    length: (u16, u8),
    spoilt: Option<(u16, u8)>,
}

#[derive(Arbitrary, Debug)]
struct Recipe {
    rules: u8,
    backend: u8,
    ignore_case: bool,
    /// For Unicode's case rule, a seed. Each byte of the text and the members then stands for a character.
    unicode: Option<u16>,
    /// For members with classes, a seed.
    classes: Option<u8>,
    /// With classes, how many members in 256 get mismatches.
    mismatches: u8,
    cuts: [(u16, u8); 3],
    members: [Members; 3],
    steps: Vec<Step>,
}

fn cut(members: &Members, text: &[u8]) -> impl Iterator<Item = Vec<u8>> {
    let length = 1 + scaled(members.length.0, members.length.1) % LONGEST_MEMBER;
    (0..usize::from(members.count.0 >> (members.count.1 % 8))).map(move |number| {
        let from = usize::from(members.from) + number * usize::from(members.step);
        let mut member = texts::periodic(&text[from % text.len()..], length);
        if let Some((at, bits)) = members.spoilt {
            member[(usize::from(at) + number) % length] ^= bits;
        }
        member
    })
}

/// Spells members and a text in one of the alphabets. The highest bytes of the text stay as they are, and so are stray.
fn in_any_case(seed: u16, members: &[Vec<u8>], text: &[u8]) -> (Vec<String>, Box<[u8]>) {
    let mut rng = fastrand::Rng::with_seed(seed.into());
    let alphabet = Vec::from_iter(rng.choice(unicode::ALPHABETS).unwrap().chars());
    let odd_in = 1 << rng.u8(..14);
    let mut spell = |&byte: &u8| {
        let character = alphabet[usize::from(byte) % alphabet.len()];
        unicode::respelt(&mut rng, &character.to_string(), odd_in)
    };
    let members = members
        .iter()
        .map(|member| member.iter().map(&mut spell).collect())
        .collect();
    let text = text.iter().flat_map(|byte| {
        if *byte < 0xBE {
            spell(byte).into_bytes()
        } else {
            vec![*byte]
        }
    });
    (members, text.collect())
}

libfuzzer_sys::fuzz_target!(|recipe: Recipe| {
    let text = cook(&recipe.steps);
    let mut members = Vec::from_iter(recipe.members.iter().flat_map(|some| cut(some, &text)));
    let total: usize = members.iter().map(|member| 20 + member.len()).sum();
    // A boxed slice ends where its allocation does, so the sanitizer sees a read past it.
    let text: Box<[u8]> = text[..text.len().min(MOST_STEPS / total.max(1))].into();
    let mut cuts = recipe.cuts.map(|(value, scale)| scaled(value, scale));
    cuts[2] += 1;

    let rules = sets::Rules::all().cycle().nth(recipe.rules.into()).unwrap();
    let backends = setup::backends();
    let options = (rules.options()).backend(backends[usize::from(recipe.backend) % backends.len()]);
    if let Some(seed) = recipe.unicode {
        let (members, text) = in_any_case(seed, &members, &text);
        let set = Set::with_options(&members, options.ignore_case(true)).unwrap();
        let (longest, occurrences) = (
            unicode::longest_spelling(&members),
            unicode::occurrences(&members, &text),
        );
        return sets::check(&set, (rules, longest), &occurrences, &text, &cuts);
    }
    let (set, occurrences) = if let Some(seed) = recipe.classes {
        (members.iter_mut()).for_each(|member| member.truncate(100));
        let mut rng = fastrand::Rng::with_seed(seed.into());
        let compile = |sets| {
            let mut member = oracle::Approximate::around(&mut rng.clone(), sets);
            member.mismatches *= usize::from(rng.u8(..) < recipe.mismatches);
            let occurrences = (member.sets.len(), member.naive(&text, false));
            (member.compile(Options::new()).unwrap(), occurrences)
        };
        let classes = sets::with_classes(&mut fastrand::Rng::with_seed(seed.into()), &members);
        let (patterns, occurrences): (Vec<_>, Vec<_>) = classes.into_iter().map(compile).unzip();
        let set = Set::from_patterns(&patterns, options);
        (set, sets::in_order(occurrences.into_iter()))
    } else {
        let set = Set::with_options(&members, options.ignore_ascii_case(recipe.ignore_case));
        (set, sets::occurrences(&members, &text, recipe.ignore_case))
    };
    let longest = members.iter().map(Vec::len).max().unwrap_or(0);
    sets::check(&set.unwrap(), (rules, longest), &occurrences, &text, &cuts);
});
