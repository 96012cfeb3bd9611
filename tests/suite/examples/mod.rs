//! The C examples, run as a user would run them.
#![cfg(all(feature = "capi", target_os = "linux"))]

mod motif;
mod search;
mod sheets;

use crate::support::c::{self, Link, Program};

fn build(file: &str) -> Program {
    Program::build("c99", Link::Shared, &[file])
}

/// Standard output and standard error of a run on a file with this content.
fn run(program: &Program, arguments: &[&str], content: &[u8]) -> (String, String) {
    let output = c::succeed(
        program
            .command()
            .args(arguments)
            .arg(program.file("input", content)),
    );
    (c::text(&output.stdout), c::text(&output.stderr))
}

/// The text as UTF-16 with a byte-order mark.
fn utf16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    let units = [0xFEFF].into_iter().chain(text.encode_utf16());
    units.flat_map(order).collect()
}

#[test]
fn the_readme_example_prints_what_the_readme_says() {
    let readme = std::fs::read_to_string(c::source("README.md")).unwrap();
    let block = |fence| {
        readme
            .split_once(fence)
            .unwrap()
            .1
            .split_once("```")
            .unwrap()
            .0
    };
    let dir = tempfile::tempdir().unwrap();
    let file = dir.path().join("readme.c");
    std::fs::write(&file, block("```c\n")).unwrap();
    let output = c::succeed(&mut build(file.to_str().unwrap()).command());
    assert_eq!(c::text(&output.stdout), block("```text\n"));
}
