//! The seeded comparisons with the naive search, and the searches that are timed, for `run.mjs`.
#![allow(dead_code)]

#[path = "../../support/oracle.rs"]
mod oracle;
#[path = "../../support/sets.rs"]
mod sets;
#[path = "../../support/setup.rs"]
mod setup;
#[path = "../../support/texts.rs"]
mod texts;
#[path = "../../support/unicode.rs"]
mod unicode;

use epsm::{Backend, Options, Pattern, Set};
use fastrand::Rng;
use oracle::Approximate;
use setup::Setup;
use std::sync::Mutex;

#[link(wasm_import_module = "host")]
unsafe extern "C" {
    safe fn fail(message: *const u8, length: usize);
}

/// Hands panics to the host, and says whether the default backend is the vector one.
#[unsafe(no_mangle)]
extern "C" fn start() -> bool {
    std::panic::set_hook(Box::new(|panic| {
        let message = panic.to_string();
        fail(message.as_ptr(), message.len());
    }));
    Backend::default() == Backend::Simd128
}

/// Checks a literal, classes, mismatches and two sets on both backends.
#[unsafe(no_mangle)]
extern "C" fn check(seed: usize) {
    let (rng, setups) = (&mut Rng::with_seed(seed as u64), Setup::engines());
    let m = rng.usize(1..=[8, 20, 40, 100, 600][seed % 5]);
    let n = m + rng.usize(..if seed.is_multiple_of(4) { 20_000 } else { 300 });
    let cuts = [rng.usize(1..100), rng.usize(..=n)];

    let (literal, text) = texts::patchwork(rng, m, n);
    oracle::check(&setups, &literal, &text, &cuts);
    let (classes, text) = texts::patchwork_with_classes(rng, m, n);
    oracle::check_classes(&setups, &classes, &text, &cuts);
    Approximate::around(rng, classes).check(&setups, &text, &cuts);

    let count = rng.usize(1..[4, 20, 100][seed % 3]);
    let (literals, text) = sets::patchwork(rng, count, m.min(40), n / 4);
    let longest = literals.iter().map(Vec::len).max().unwrap();
    let approximate = |classes| {
        let member = Approximate::around(rng, classes);
        let occurrences = (member.sets.len(), member.naive(&text, false));
        (member.compile(Options::new()).unwrap(), occurrences)
    };
    let classes = sets::with_classes(&mut Rng::with_seed(seed as u64), &literals);
    let (patterns, starts): (Vec<_>, Vec<_>) = classes.into_iter().map(approximate).unzip();
    let of_patterns = sets::in_order(starts.into_iter());
    let of_literals = sets::occurrences(&literals, &text, false);
    let rules = sets::Rules::all().cycle().nth(seed / 3).unwrap();
    for backend in setup::backends() {
        let options = rules.options().backend(backend);
        for (set, occurrences) in [
            (Set::with_options(&literals, options), &of_literals),
            (Set::from_patterns(&patterns, options), &of_patterns),
        ] {
            sets::check(&set.unwrap(), (rules, longest), occurrences, &text, &cuts);
        }
    }
}

static TEXT: Mutex<Vec<u8>> = Mutex::new(Vec::new());

/// Makes room for the text that is measured, which the host then writes.
#[unsafe(no_mangle)]
extern "C" fn room_for_text(length: usize) -> *mut u8 {
    let mut text = TEXT.lock().unwrap();
    text.resize(length, 0);
    text.as_mut_ptr()
}

/// Lists the occurrences of the `m` bytes at an offset of the text, and gives their number. The
/// engines are simd128, portable and memchr.
#[unsafe(no_mangle)]
extern "C" fn search(engine: usize, offset: usize, m: usize) -> usize {
    let text = TEXT.lock().unwrap();
    let (literal, mut count) = (&text[offset..][..m], 0);
    let Some(&backend) = [Backend::Simd128, Backend::Portable].get(engine) else {
        let (finder, mut from) = (memchr::memmem::Finder::new(literal), 0);
        while let Some(distance) = finder.find(&text[from..]) {
            (count, from) = (count + 1, from + distance + 1);
        }
        return count;
    };
    let pattern = Pattern::with_options(literal, Options::new().backend(backend)).unwrap();
    let _ = pattern.search(&text, |start| {
        count += 1;
        std::hint::black_box(start);
        std::ops::ControlFlow::Continue(())
    });
    count
}
