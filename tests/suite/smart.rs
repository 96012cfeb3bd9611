//! The SMART plug-ins, over real System V shared memory.
#![cfg(all(feature = "capi", target_os = "linux"))]

use crate::support::c::{self, Link, Program};
use crate::support::{oracle, texts};

/// A segment that is removed when it is dropped, so also when a test fails.
struct Segment {
    key: libc::key_t,
    id: libc::c_int,
    address: *mut u8,
}

impl Segment {
    /// Takes a key that nobody has, above those that SMART uses.
    fn new(content: &[u8]) -> Self {
        let flags = libc::IPC_CREAT | libc::IPC_EXCL | 0o600;
        let create = |key| {
            // SAFETY: no memory is involved yet.
            let id = unsafe { libc::shmget(key, content.len(), flags) };
            (id >= 0).then_some((key, id))
        };
        let found = (0..100).find_map(|_| create(fastrand::i32(1000..)));
        let (key, id) = found.expect("System V shared memory");
        // SAFETY: the kernel picks the address.
        let address = unsafe { libc::shmat(id, std::ptr::null(), 0) }.cast::<u8>();
        let segment = Self { key, id, address };
        assert_ne!(address.addr(), usize::MAX);
        // SAFETY: the segment is as long as the content.
        unsafe { address.copy_from(content.as_ptr(), content.len()) };
        segment
    }

    /// # Safety
    /// The segment must hold a `T`.
    unsafe fn read<T>(&self) -> T {
        // SAFETY: the caller vouches for the size, and a segment is page-aligned.
        unsafe { self.address.cast::<T>().read_volatile() }
    }
}

impl Drop for Segment {
    fn drop(&mut self) {
        // SAFETY: nothing refers to the mapping any more.
        unsafe {
            libc::shmdt(self.address.cast());
            libc::shmctl(self.id, libc::IPC_RMID, std::ptr::null_mut());
        }
    }
}

/// The five segments of a run, and the arguments that name them.
fn prepare(pattern: &[u8], text: &[u8]) -> ([Segment; 5], Vec<String>) {
    let segments = [pattern, text, &[0xFF; 4], &[0xFF; 8], &[0xFF; 8]].map(Segment::new);
    let [p, t, r, e, pre] = segments.each_ref().map(|segment| segment.key);
    let line = format!(
        "shared {p} {} {t} {} {r} {e} {pre}",
        pattern.len(),
        text.len()
    );
    (segments, line.split(' ').map(String::from).collect())
}

fn plugin(algorithm: &str) -> Program {
    let define = format!("-DALGORITHM=EPSM_ALGORITHM_{algorithm}");
    Program::build("c99", Link::Static, &[&define, "c_tests/smart/plugin.c"])
}

#[test]
fn both_plugins_write_the_count_and_both_times() {
    let has_paper = crate::support::backends().contains(&epsm::Backend::Sse42);
    let mut rng = fastrand::Rng::with_seed(1);
    for algorithm in ["AUTO"].into_iter().chain(has_paper.then_some("PAPER")) {
        let program = plugin(algorithm);
        for m in [1, 2, 3, 4, 8, 15, 16, 32, 33, 256, 4200] {
            let run = (vec![b'a'; m], vec![b'a'; 4096]);
            for (pattern, text) in [texts::patchwork(&mut rng, m, 50_000), run] {
                let ([_x, _y, count, search, compile], arguments) = prepare(&pattern, &text);
                c::succeed(program.command().args(arguments));
                // SAFETY: the segments were made with these sizes.
                let (count, times): (i32, [f64; 2]) =
                    unsafe { (count.read(), [search.read(), compile.read()]) };
                assert_eq!(count as usize, oracle::naive(&pattern, &text, false).len());
                // Unwritten, they would be NaN.
                assert!(times.iter().all(|&time| time >= 0.0), "{times:?}");
            }
        }
        for (arguments, count) in [
            (["aba", "3", "abababa", "6"], 2),
            (["shared", "6", "unshared", "8"], 1),
        ] {
            let output = c::succeed(program.command().args(arguments));
            assert_eq!(
                c::text(&output.stdout),
                format!("found {count} occurrences\n")
            );
        }
    }
}

#[test]
fn a_wrong_call_gets_a_message_and_fails() {
    let program = plugin("AUTO");
    let (segments, arguments) = prepare(b"ab", b"abababab");
    let (gone, tiny) = (
        Segment::new(b"x").key.to_string(),
        segments[0].key.to_string(),
    );
    for (index, wrong, message) in [
        (0, "share", "usage"),
        (1, "0", "PKEY must be a whole number"),
        (2, "0", "M must be a whole number"),
        (2, "2x", "M must be a whole number"),
        (2, "3", "PKEY: the segment is smaller"),
        (3, &gone, "TKEY: no shared memory segment"),
        (4, "-1", "N must be a whole number"),
        (4, "99999999999", "N must be a whole number"),
        (4, "9", "TKEY: the segment is smaller"),
        (5, &tiny, "RKEY: the segment is smaller"),
        (7, &gone, "PREKEY: no shared memory segment"),
    ] {
        let mut arguments = arguments.clone();
        arguments[index] = wrong.into();
        c::fail(program.command().args(arguments), message);
    }
    c::fail(&mut program.command(), "usage");
    c::fail(
        program.command().args(["ab", "3", "abab", "4"]),
        "PATTERN: shorter",
    );
    c::fail(
        program.command().args(["ab", "2", "abab", "5"]),
        "TEXT: shorter",
    );
}

#[test]
fn the_bare_function_links_alone() {
    let files = ["c_tests/smart/search.c", "c_tests/smart/search_test.c"];
    c::succeed(&mut Program::build("c99", Link::Shared, &files).command());
}
