//! What allocates, how much, and what happens when it fails.

use crate::support::{Setup, sets, texts};
use epsm::{Error, Options, Pattern, Set, SetStream, Stream, Syntax};
use std::alloc::{GlobalAlloc, Layout, System};
use std::{cell::Cell, hint::black_box, ops::ControlFlow::Continue};

thread_local! {
    static BYTES: Cell<usize> = const { Cell::new(0) };
    /// The bytes in use, and the most that have been.
    static LIVE: Cell<usize> = const { Cell::new(0) };
    static PEAK: Cell<usize> = const { Cell::new(0) };
    /// Allocations that may still succeed.
    static RATION: Cell<usize> = const { Cell::new(usize::MAX) };
}

struct Metered;

// SAFETY: it passes requests on to the system's allocator, or fails them.
unsafe impl GlobalAlloc for Metered {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if RATION.get() == 0 {
            return std::ptr::null_mut();
        }
        RATION.set(RATION.get() - 1);
        BYTES.set(BYTES.get().wrapping_add(layout.size()));
        LIVE.set(LIVE.get().wrapping_add(layout.size()));
        PEAK.set(PEAK.get().max(LIVE.get()));
        // SAFETY: the contract is the same.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        LIVE.set(LIVE.get().wrapping_sub(layout.size()));
        // SAFETY: the contract is the same.
        unsafe { System.dealloc(pointer, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Metered = Metered;

fn allocated_by<T>(action: impl FnOnce() -> T) -> usize {
    let before = BYTES.get();
    black_box(action());
    BYTES.get().wrapping_sub(before)
}

#[test]
fn searches_allocate_nothing() {
    let mut text = texts::random(&mut fastrand::Rng::with_seed(1), b"abcd", 100_000);
    text.extend([b'a'; 20_000]);
    for m in [1, 4, 8, 20, 100, 2000] {
        let bytes = &text[text.len() - m..];
        assert_eq!(allocated_by(|| epsm::memmem(&text, bytes)), 0);
        assert_eq!(allocated_by(|| epsm::memcasemem(&text, bytes)), 0);
        for setup in Setup::all(m) {
            let pattern = Pattern::with_options(bytes, setup.options()).unwrap();
            let mut stream = Stream::new(&pattern).unwrap();
            let allocated = allocated_by(|| {
                let _ = pattern.search(&text, |_| Continue(()));
                for size in [3, 700, 50_000] {
                    let _ = (text.chunks(size))
                        .try_for_each(|chunk| stream.feed(chunk, |_| Continue(())));
                    stream.reset();
                }
                let batch = pattern.find_all(&text, &mut 0, &mut [0; 100]);
                pattern
                    .match_rows(&text, &[0, 70, 110_000, 120_000], &mut [0])
                    .unwrap();
                let ends = (pattern.find(&text), pattern.rfind(&text[..100_000]));
                (
                    pattern.count(&text),
                    pattern.find_iter(&text).count(),
                    batch,
                    ends,
                )
            });
            assert_eq!(allocated, 0, "m = {m}, {setup:?}");
        }
    }
}

#[test]
fn a_pattern_takes_under_1_kib_if_short_and_linear_space_if_long() {
    for setup in Setup::engines() {
        for m in (1..=32).chain([33, 100, 5000, 100_000]) {
            let bytes = vec![b'x'; m];
            let heap = allocated_by(|| Pattern::with_options(&bytes, setup.options()));
            let limit = if m <= 32 { 1023 } else { 2 * m + (17 << 10) };
            assert!(
                (m..=limit).contains(&(heap + size_of::<Pattern>())),
                "m = {m}, {setup:?}"
            );
        }
    }
}

#[test]
fn each_allocation_can_fail() {
    for setup in Setup::all(100) {
        let open = |ration| {
            RATION.set(ration);
            let pattern = Pattern::with_options(&[b'x'; 100], setup.options());
            let stream = pattern.and_then(|pattern| Stream::new(&pattern));
            RATION.set(usize::MAX);
            stream.err()
        };
        let errors: Vec<_> = (0..20).map_while(open).collect();
        assert!((3..20).contains(&errors.len()), "{setup:?}");
        assert!(errors.iter().all(|&error| error == Error::NoMemory));
    }
}

#[test]
fn classes_allocate_only_to_compile_and_each_allocation_can_fail() {
    let (source, text) = ("ACGT".repeat(40) + "NWS", b"ACGT".repeat(5000));
    let compile = || Pattern::from_syntax(source.as_bytes(), Syntax::Dna, Options::new());
    let open = |ration| {
        RATION.set(ration);
        let stream = compile()
            .map_err(Error::from)
            .and_then(|pattern| Stream::new(&pattern));
        RATION.set(usize::MAX);
        stream.err()
    };
    let errors: Vec<_> = (0..30).map_while(open).collect();
    assert!(
        (5..30).contains(&errors.len()) && errors.iter().all(|&error| error == Error::NoMemory)
    );
    let pattern = compile().unwrap();
    assert_eq!(
        allocated_by(|| (pattern.count(&text), pattern.rfind(&text))),
        0
    );
}

#[test]
fn mismatches_allocate_only_to_compile_and_each_allocation_can_fail() {
    let (exact, text) = (
        Pattern::new(b"GATTACAGATTACA").unwrap(),
        b"GATTACC".repeat(3000),
    );
    let compile = || -> Result<_, Error> {
        let pattern = exact.with_mismatches(2, |offset| offset == 0)?;
        let set = Set::from_patterns(&[&pattern, &exact], Default::default())?;
        Ok((Stream::new(&pattern)?, set, pattern))
    };
    let with_ration = |ration| {
        RATION.set(ration);
        let error = compile().err();
        RATION.set(usize::MAX);
        error
    };
    let errors: Vec<_> = (0..200).map_while(with_ration).collect();
    assert!((10..200).contains(&errors.len()));
    assert!(errors.iter().all(|&error| error == Error::NoMemory));
    let (_, set, pattern) = compile().unwrap();
    let search = || (pattern.count(&text), pattern.rfind(&text), set.count(&text));
    assert_eq!(allocated_by(search), 0);
}

#[test]
fn each_allocation_for_literals_can_fail() {
    let words = Vec::from_iter(
        (0..120).map(|number| format!("{}é{number}", ["Straße", "k", "@"][number % 3])),
    );
    for (count, ignores_case) in [(1, true), (3, false), (120, true)] {
        let with_ration = |ration| {
            RATION.set(ration);
            let error = Set::with_options(
                &words[..count],
                epsm::SetOptions::new().ignore_case(ignores_case),
            )
            .err();
            RATION.set(usize::MAX);
            error
        };
        let errors: Vec<_> = (0..300).map_while(with_ration).collect();
        assert!(
            (10..300).contains(&errors.len())
                && errors.iter().all(|&error| error == Error::NoMemory)
        );
    }
}

#[test]
fn searches_for_a_set_allocate_nothing() {
    let mut cases = sets::hostile(2000, 20_000);
    let (members, text) = sets::patchwork(&mut fastrand::Rng::with_seed(1), 300, 20, 20_000);
    cases.push(("patchwork", members, text));
    cases.push((
        "Unicode",
        vec!["k".repeat(200).into(), "é".into()],
        "\u{212A}".repeat(7000).into(),
    ));
    for ((name, members, text), rules) in cases.into_iter().zip(sets::Rules::all().cycle()) {
        let options = rules.options().ignore_case(name == "Unicode");
        let set = rules.delimited(&Set::with_options(&members, options).unwrap());
        let mut stream = SetStream::new(&set).unwrap();
        let allocated = allocated_by(|| {
            for size in [3, 700, 9000] {
                let _ = (text.chunks(size)).try_for_each(|c| stream.feed(c, |_| Continue(())));
                let _ = stream.flush(|_| Continue(()));
                let _ = stream.finish(|_| Continue(()));
            }
            set.match_rows(&text, &[0, 70, 19_000], &mut [0]).unwrap();
            let _ = set.search_rows(&text, &[0, 70, 19_000], |_, _| Continue(()));
            (
                set.count(&text),
                set.find(&text),
                set.find_iter(&text).count(),
            )
        });
        assert_eq!(allocated, 0, "{name}");
    }
}

#[test]
fn a_large_set_takes_at_most_20_bytes_for_each_of_its_own_and_60_at_the_peak() {
    let mut rng = fastrand::Rng::with_seed(1);
    let any_byte = Vec::from_iter(0..=255);
    for (alphabet, ignore_case) in [(&b"ACGT"[..], false), (&any_byte, true)] {
        let bytes = texts::random(&mut rng, alphabet, 100_000 * 20);
        let members = Vec::from_iter(bytes.chunks(20));
        LIVE.set(0);
        PEAK.set(0);
        let options = epsm::SetOptions::new().ignore_ascii_case(ignore_case);
        let set = Set::with_options(&members, options).unwrap();
        let (live, peak) = (LIVE.get(), PEAK.get());
        assert!(
            live <= 20 * bytes.len() && peak <= 60 * bytes.len(),
            "{live}, {peak}"
        );
        // A stream shares the tables.
        assert!(allocated_by(|| SetStream::new(&set)) < 2000);
        assert_eq!(allocated_by(|| set.with_delimiters(Some(b"."), None)), 0);
    }
    for alphabet in [
        "абвгдеёжзийклмнопрстуфхцчшщыэюя",
        "aąbcćdeęfghijklłmnńoóprsśtuwyzźż",
    ] {
        let letters = Vec::from_iter(alphabet.chars());
        let word = |_| String::from_iter((0..14).map(|_| rng.choice(&letters).unwrap()));
        let members = Vec::from_iter((0..100_000).map(word));
        let set = Set::with_options(&members, epsm::SetOptions::new().ignore_case(true)).unwrap();
        assert!(
            set.memory_usage() <= 20 * members.concat().len(),
            "{}",
            set.memory_usage() / members.concat().len()
        );
    }
}

#[test]
fn memory_usage_is_what_stays_allocated() {
    fn check<T>(compile: impl FnOnce() -> Result<T, Error>, usage: fn(&T) -> usize) -> T {
        LIVE.set(0);
        let compiled = compile().unwrap();
        assert_eq!(usage(&compiled), LIVE.get());
        compiled
    }
    let mut rng = fastrand::Rng::with_seed(1);
    for (m, alphabet) in [(5, 4), (20, 6), (700, 4), (700, 6)] {
        let bytes = texts::random(&mut rng, texts::ALPHABETS[alphabet], m);
        for setup in Setup::all(m) {
            check(
                || Pattern::with_options(&bytes, setup.options()),
                Pattern::memory_usage,
            );
        }
        let classes = sets::with_classes(&mut rng, &[bytes]).remove(0);
        let exact = check(
            || Pattern::from_classes(&classes, Options::new()),
            Pattern::memory_usage,
        );
        let near = check(
            || exact.with_mismatches(2, |offset| offset == 1),
            Pattern::memory_usage,
        );
        check(
            || Set::from_patterns(&[&near, &exact], Default::default()),
            Set::memory_usage,
        );
        for count in [1, 5, 150, 3000] {
            let members = sets::patchwork(&mut rng, count, m.min(30), 50_000).0;
            check(|| Set::new(&members), Set::memory_usage);
        }
    }
    for members in [&["Москва"][..], &["Straße", "Ярд", "@"]] {
        check(
            || Set::with_options(members, epsm::SetOptions::new().ignore_case(true)),
            Set::memory_usage,
        );
    }
}
