//! The C and C++ programs of `c_tests/`, against the real header and the real shared library.
#![cfg(all(feature = "capi", target_os = "linux"))]

use crate::support::c::{self, Link, Program};
use std::collections::BTreeSet;
use std::process::Command;

/// Runs a test program, which is silent when it passes: so must the library be.
fn passes(standard: &str, file: &str) -> Program {
    let program = Program::build(standard, Link::Shared, &[file]);
    let output = c::succeed(&mut program.command());
    assert_eq!(c::text(&[output.stdout, output.stderr].concat()), "");
    program
}

fn is_clean_under_valgrind(program: &Program) {
    let native = c::TARGET == c::HOST && c::runner().is_empty();
    if !native || Command::new("valgrind").arg("--version").output().is_err() {
        return crate::support::skipped("the memory check needs valgrind and a native target");
    }
    let mut valgrind = Command::new("valgrind");
    valgrind.args(["-q", "--error-exitcode=9", "--partial-loads-ok=no"]);
    valgrind.args(["--leak-check=full", "--errors-for-leak-kinds=all"]);
    c::succeed(valgrind.arg(program.path()).env_remove("LD_LIBRARY_PATH"));
}

#[test]
fn results_equal_the_naive_search() {
    crate::support::backends();
    is_clean_under_valgrind(&passes("c99", "c_tests/results.c"));
}

#[test]
fn the_contract_holds() {
    is_clean_under_valgrind(&passes("c99", "c_tests/contract.c"));
}

#[test]
fn sets_agree_with_the_naive_search_and_keep_the_contract() {
    is_clean_under_valgrind(&passes("c99", "c_tests/sets.c"));
}

#[test]
fn arrow_arrays_keep_the_contract() {
    is_clean_under_valgrind(&passes("c99", "c_tests/arrow.c"));
}

#[test]
fn lists_and_members_from_rows_keep_the_contract() {
    is_clean_under_valgrind(&passes("c99", "c_tests/lists.c"));
}

#[test]
fn saved_sets_keep_the_contract() {
    is_clean_under_valgrind(&passes("c99", "c_tests/saved.c"));
}

#[test]
#[cfg_attr(not(target_env = "gnu"), ignore = "tests glibc's cancellation")]
fn coroutines_leave_the_cancellation_state_as_it_was() {
    passes("c99", "c_tests/coroutines.c");
}

#[test]
#[cfg_attr(not(target_env = "gnu"), ignore = "stands in for glibc's malloc")]
fn a_failed_allocation_is_a_status() {
    passes("c99", "c_tests/no_memory.c");
}

#[test]
fn the_header_is_cpp11() {
    passes("c++11", "c_tests/header.cpp");
}

#[test]
fn the_cpp_wrapper_works() {
    passes("c++17", "c_tests/wrapper.cpp");
}

#[test]
#[cfg_attr(not(feature = "header"), ignore = "needs the feature `header`")]
fn the_committed_header_is_fresh() {
    let generated = read(concat!(env!("OUT_DIR"), "/epsm.h"));
    if std::env::var_os("EPSM_REFRESH_HEADER").is_some() {
        std::fs::write(c::source("include/epsm.h"), &generated).unwrap();
    }
    assert!(
        read("include/epsm.h") == generated,
        "include/epsm.h is stale: run `make header`"
    );
}

fn read(path: &str) -> String {
    std::fs::read_to_string(c::source(path)).unwrap()
}

/// The names that follow `marker` in a source file.
fn names_after<'a>(source: &'a str, marker: &'a str) -> impl Iterator<Item = &'a str> {
    let is_boundary = |c: char| !c.is_alphanumeric() && c != '_';
    (source.split(marker).skip(1)).filter_map(move |rest| rest.split(is_boundary).next())
}

#[test]
fn nothing_released_has_changed_and_nothing_else_is_exported() {
    passes("c99", "c_tests/released_abi.c");

    let (released, header) = (read("c_tests/released_abi.c"), read("include/epsm.h"));
    let constants = BTreeSet::from_iter(names_after(&released, "CONSTANT(EPSM_").chain(["H"]));
    assert_eq!(
        BTreeSet::from_iter(names_after(&header, "#define EPSM_")),
        constants
    );

    let library = c::library_dir().join("libepsm.so");
    let symbols = c::succeed(
        Command::new("nm")
            .args(["-D", "--defined-only"])
            .arg(library),
    );
    let symbols = c::text(&symbols.stdout);
    let exported = BTreeSet::from_iter(
        symbols
            .lines()
            .filter_map(|line| line.split(' ').next_back()),
    );
    let functions =
        Vec::from_iter(names_after(&released, ", epsm_").map(|name| format!("epsm_{name}")));
    assert_eq!(exported, functions.iter().map(String::as_str).collect());
}
