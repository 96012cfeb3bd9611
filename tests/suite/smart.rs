//! The SMART plug-ins, without SMART: the executables over real System V shared memory, the shared
//! objects by `dlopen`, and the choice between them.
#![cfg(all(feature = "capi", target_os = "linux"))]

use std::ffi::{CString, c_int, c_void};
use std::fs::{self, File};
use std::os::unix::ffi::OsStrExt;
use std::process::Command;
use std::ptr::{null, null_mut};
use std::time::SystemTime;

use crate::support::c::{self, Link, Program};
use crate::support::guard::{Guarded, Side};
use crate::support::{oracle, texts};

/// The build flags that give a plug-in a clock whose readings are known.
const FAKE_CLOCK: [&str; 2] = [
    "c_tests/smart/fake_clock.c",
    "-Wl,--wrap=clock_gettime,--wrap=epsm_compile_with,--wrap=epsm_count",
];

/// Each plug-in's algorithm, with its preprocessing and search time by that clock.
const PLUGINS: [(&str, [f64; 2]); 2] = [("AUTO", [1.0, 1000.0]), ("PAPER", [2.0, 1000.0])];

fn runs_on_this_cpu(algorithm: &str) -> bool {
    algorithm != "PAPER" || crate::support::backends().contains(&epsm::Backend::Sse42)
}

/// A segment that is removed when it is dropped, so also when a test fails.
struct Segment {
    key: libc::key_t,
    id: c_int,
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
        let address = unsafe { libc::shmat(id, null(), 0) }.cast::<u8>();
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
            libc::shmctl(self.id, libc::IPC_RMID, null_mut());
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

fn executable(algorithm: &str, flags: &[&str]) -> Program {
    let define = format!("-DALGORITHM=EPSM_ALGORITHM_{algorithm}");
    let inputs = [&define, "c_tests/smart/executable.c"];
    Program::build("c99", Link::Static, &[&inputs, flags].concat())
}

#[test]
fn both_executables_write_the_count_and_each_time_in_its_place() {
    let mut rng = fastrand::Rng::with_seed(1);
    for (algorithm, expected_times) in PLUGINS {
        let program = executable(algorithm, &FAKE_CLOCK);
        if !runs_on_this_cpu(algorithm) {
            c::fail(
                program.command().args(["a", "1", "a", "1"]),
                "not supported",
            );
            continue;
        }
        for m in [1, 2, 3, 4, 8, 15, 16, 32, 33, 256, 4200] {
            let run = (vec![b'a'; m], vec![b'a'; 4096]);
            for (pattern, text) in [texts::patchwork(&mut rng, m, 50_000), run] {
                let ([_x, _y, count, search, compile], arguments) = prepare(&pattern, &text);
                c::succeed(program.command().args(arguments));
                // SAFETY: the segments were made with these sizes.
                let (count, times): (i32, [f64; 2]) =
                    unsafe { (count.read(), [compile.read(), search.read()]) };
                assert_eq!(count as usize, oracle::naive(&pattern, &text, false).len());
                assert_eq!(times, expected_times);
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
fn a_wrong_call_of_an_executable_gets_a_message_and_fails() {
    let program = executable("AUTO", &[]);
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

type InternalSearch = unsafe extern "C" fn(
    *const u8,
    c_int,
    *const u8,
    c_int,
    *mut f64,
    *mut f64,
    *mut c_void,
    *mut c_void,
) -> c_int;

/// A plug-in for the newer generation, loaded into this process.
struct SharedObject {
    file: Program,
    handle: *mut c_void,
    search: InternalSearch,
}

impl SharedObject {
    fn load(algorithm: &str, flags: &[&str]) -> Self {
        let inputs = [
            &format!("-DALGORITHM=EPSM_ALGORITHM_{algorithm}"),
            "-shared",
            "-fPIC",
            "-Wl,--version-script=c_tests/smart/shared_object.map",
            "c_tests/smart/shared_object.c",
        ];
        let file = Program::build("c99", Link::Static, &[&inputs, flags].concat());
        let path = CString::new(file.path().as_os_str().as_bytes()).unwrap();
        // SAFETY: the library is our own, and its function has this type.
        unsafe {
            let handle = libc::dlopen(path.as_ptr(), libc::RTLD_NOW);
            assert!(!handle.is_null());
            let symbol = libc::dlsym(handle, c"internal_search".as_ptr());
            assert!(!symbol.is_null());
            let search = std::mem::transmute::<*mut c_void, InternalSearch>(symbol);
            Self {
                file,
                handle,
                search,
            }
        }
    }

    /// The result, with the preprocessing time and the search time.
    fn run(&self, pattern: &[u8], text: &[u8]) -> (c_int, [f64; 2]) {
        let mut times = [f64::NAN; 2];
        let [pre, search] = &mut times;
        let (x, m) = (pattern.as_ptr(), pattern.len() as c_int);
        let (y, n) = (text.as_ptr(), text.len() as c_int);
        // SAFETY: the lengths are those of the slices, and the last two arguments are ignored.
        let result = unsafe { (self.search)(x, m, y, n, pre, search, null_mut(), null_mut()) };
        (result, times)
    }
}

impl Drop for SharedObject {
    fn drop(&mut self) {
        // SAFETY: the pointer to its function goes with it.
        unsafe { libc::dlclose(self.handle) };
    }
}

#[test]
fn both_shared_objects_count_in_one_process_each_by_its_own_algorithm() {
    let loaded = PLUGINS.map(|(algorithm, _)| SharedObject::load(algorithm, &FAKE_CLOCK));
    let mut rng = fastrand::Rng::with_seed(2);
    let (mut for_pattern, mut for_text) = (Guarded::new(4200), Guarded::new(50_000));
    for _ in 0..500 {
        let longest = [4, 40, 4200][rng.usize(..3)];
        let (m, n) = (rng.usize(1..=longest), rng.usize(..10 * longest));
        let (pattern, text) = texts::patchwork(&mut rng, m, n);
        let side = [Side::Front, Side::Back][rng.usize(..2)];
        let (pattern, text) = (
            for_pattern.place(&pattern, side),
            for_text.place(&text, side),
        );
        let count = oracle::naive(pattern, text, false).len() as c_int;
        for (plugin, (algorithm, times)) in loaded.iter().zip(PLUGINS) {
            let outcome = plugin.run(pattern, text);
            if runs_on_this_cpu(algorithm) {
                assert_eq!(outcome, (count, times), "{algorithm}, m = {m}, n = {n}");
            } else {
                assert_eq!(outcome.0, -1);
            }
        }
    }
}

#[test]
fn a_shared_object_exports_one_function() {
    let plugin = SharedObject::load("AUTO", &[]);
    let mut nm = Command::new("nm");
    let listing = c::succeed(nm.args(["-D", "--defined-only"]).arg(plugin.file.path()));
    let listing = c::text(&listing.stdout);
    let names = Vec::from_iter(
        listing
            .lines()
            .filter_map(|line| line.split(' ').next_back()),
    );
    assert_eq!(names, ["internal_search"]);
}

#[test]
fn a_shared_object_tells_a_case_that_does_not_apply_from_a_wrong_call() {
    let plugin = SharedObject::load("AUTO", &[]);
    let (mut pre, mut search) = (0.0, 0.0);
    let (a, pre, search) = (b"aaaa".as_ptr(), &raw mut pre, &raw mut search);
    for (index, (x, m, y, n, pre, search, expected)) in [
        (a, 2, a, 4, pre, search, 3),
        (a, 2, a, 0, pre, search, 0),
        (a, 0, a, 4, pre, search, -1),
        (a, c_int::MAX, a, 4, pre, search, -1),
        (a, -1, a, 4, pre, search, -2),
        (a, 2, a, -1, pre, search, -2),
        (null(), 2, a, 4, pre, search, -2),
        (a, 2, null(), 4, pre, search, -2),
        (a, 2, a, 4, null_mut(), search, -2),
        (a, 2, a, 4, pre, null_mut(), -2),
    ]
    .into_iter()
    .enumerate()
    {
        // SAFETY: each argument is valid, or is refused before it is used.
        let result = unsafe { (plugin.search)(x, m, y, n, pre, search, null_mut(), null_mut()) };
        assert_eq!(result, expected, "case {index}");
    }
}

#[test]
fn a_tree_is_told_by_its_sources_and_refused_with_the_cause() {
    let root = tempfile::Builder::new()
        .prefix("smart tree")
        .tempdir()
        .unwrap();
    let write = |path: &str, content: &str| {
        let path = root.path().join(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
    };
    let declare = |rest: &str| {
        let head = "int internal_search(unsigned char *x, int m, unsigned char *y, int n";
        write(
            "src/algos/include/main.h",
            &format!("{head},\r\n\t{rest});"),
        );
    };
    let script = || {
        let mut command = Command::new("bash");
        command.arg(c::source("c_tests/smart/generation.sh"));
        command
    };
    let refused = |cause| c::fail(script().arg(root.path()), cause);
    let generation = || c::text(&c::succeed(script().arg(root.path())).stdout);

    c::fail(script().arg(""), "usage");
    refused("name the root of a SMART tree");
    write("source/bin/.gitignore", "");
    write("source/smart.c", "");
    refused("is not built");
    write("smart", "");
    assert_eq!(generation(), "older\n");

    // The older generation's files stay, as they would after a checkout of the newer one.
    declare("double *pre_time, double *search_time, void *, void *");
    refused("is not built");
    write("bin/algos/bf.so", "");
    write(
        "src/run.h",
        "search_func(pre_times,\n search_times); pre_times;",
    );
    refused("missing or older than its sources");
    write("bin/smart", "");
    assert_eq!(generation(), "newer\n");
    declare("double* pre_time, double* search_time, void *");
    assert_eq!(generation(), "newer\n");
    let program = File::open(root.path().join("bin/smart")).unwrap();
    program.set_modified(SystemTime::UNIX_EPOCH).unwrap();
    refused("missing or older than its sources");

    write("src/run.h", "search_func(search_times,\n pre_times);");
    refused("would be swapped");
    write("src/run.h", "");
    declare("double *search_time, double *pre_time");
    refused("would be swapped");
    for unknown in ["double *times", "float *pre_time, float *search_time"] {
        declare(unknown);
        refused("no internal_search with known arguments");
    }
}

#[test]
fn the_bare_function_links_alone() {
    let files = ["c_tests/smart/search.c", "c_tests/smart/search_test.c"];
    c::succeed(&mut Program::build("c99", Link::Shared, &files).command());
}
