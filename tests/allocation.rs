//! What allocates, how much, and what happens when it fails.

mod support;

use epsm::{Error, Options, Pattern, Stream, Syntax};
use std::alloc::{GlobalAlloc, Layout, System};
use std::{cell::Cell, hint::black_box, ops::ControlFlow::Continue};
use support::{Setup, texts};

thread_local! {
    static BYTES: Cell<usize> = const { Cell::new(0) };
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
        // SAFETY: the contract is the same.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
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
