//! The code in `docs/sets.md` that hides secrets in a stream, compiled as it stands there.
#![cfg(all(feature = "capi", target_os = "linux"))]

use crate::support::c::{self, Link, Program};
use crate::support::texts;
use fastrand::Rng;
use std::fs::File;

const INCLUDES: &str = "#include <epsm.h>\n#include <stdio.h>\n#include <string.h>\n";

/// Reads a case from each line: the number of secrets, the secrets, and the chunks, each of which
/// begins with a `+` so that it may be empty. Prints a line for each case.
const MAIN: &str = r#"
int main(void) {
    static char secrets[8][16], chunk[8192], text[8192];
    for (int count; scanf("%d", &count) == 1; putchar('\n')) {
        const char *members[8];
        for (int i = 0; i < count; i++) {
            if (scanf("%15s", secrets[i]) != 1) return 1;
            members[i] = secrets[i];
        }
        epsm_set *set;
        epsm_set_stream *stream;
        if (epsm_set_compile(members, NULL, (size_t)count, 0, &set) != EPSM_OK) return 1;
        if (epsm_set_stream_open(set, &stream) != EPSM_OK) return 1;
        struct output out = {text, 0};
        memset(text, 0, sizeof text);
        while (getchar() == ' ' && scanf("%8191s", chunk) == 1) {
            strcat(text, chunk + 1);
            after_chunk(stream, &out, chunk + 1, strlen(chunk + 1));
        }
        after_last_chunk(stream, &out, strlen(text));
        epsm_set_stream_free(stream);
        epsm_set_free(set);
    }
    return 0;
}
"#;

fn build_documented_code() -> Program {
    let page = std::fs::read_to_string(c::source("docs/sets.md")).unwrap();
    let mut blocks = page.split("```").filter_map(|b| b.strip_prefix("c\n"));
    let code = blocks.find(|block| block.contains("[secret]")).unwrap();
    let dir = tempfile::tempdir().unwrap();
    let file = dir.path().join("hide.c");
    std::fs::write(&file, [INCLUDES, code, MAIN].concat()).unwrap();
    Program::build("c99", Link::Shared, &[file.to_str().unwrap()])
}

/// The text with one `[secret]` for each run of overlapping occurrences.
fn redacted(secrets: &[String], text: &str) -> String {
    let (mut is_hidden, mut continues) = (vec![false; text.len()], vec![false; text.len()]);
    for secret in secrets {
        for start in (0..text.len()).filter(|&start| text[start..].starts_with(secret)) {
            is_hidden[start..start + secret.len()].fill(true);
            continues[start + 1..start + secret.len()].fill(true);
        }
    }
    let shown = |at| match (is_hidden[at], continues[at]) {
        (false, _) => &text[at..=at],
        (true, false) => "[secret]",
        (true, true) => "",
    };
    (0..text.len()).map(shown).collect()
}

#[test]
fn the_documented_code_hides_every_byte_of_every_occurrence_in_any_chunks() {
    let mut input = String::from("2 ab12 12wxyz +<ab12 +wxyz>\n");
    let mut expected = vec![String::from("<[secret]>")];
    let mut rng = Rng::with_seed(1);
    for round in 0..3000 {
        let count = rng.usize(1..=8);
        let mut draw = |lengths| {
            let length = rng.usize(lengths);
            c::text(&texts::random(&mut rng, &b"abcd"[..2 + round % 3], length))
        };
        let secrets = Vec::from_iter((0..count).map(|_| draw(1 + round % 4..10)));
        // A stream copies short chunks, and searches long ones in place.
        let (longest_text, longest_chunk) = match round % 50 {
            0 => (8000, 3000),
            _ => (80, [1, 4, 30, 80][round / 4 % 4]),
        };
        let text = draw(0..longest_text);
        input += &format!("{count} {}", secrets.join(" "));
        let mut rest = text.as_str();
        while !rest.is_empty() {
            let chunk;
            (chunk, rest) = rest.split_at(rng.usize(..=longest_chunk).min(rest.len()));
            input += &format!(" +{chunk}");
        }
        input.push('\n');
        expected.push(redacted(&secrets, &text));
    }

    let program = build_documented_code();
    let cases = File::open(program.file("cases", input.as_bytes())).unwrap();
    let output = c::text(&c::succeed(program.command().stdin(cases)).stdout);
    assert_eq!(output.lines().count(), expected.len());
    for ((case, printed), expected) in input.lines().zip(output.lines()).zip(expected) {
        assert_eq!(printed, expected, "{case}");
    }
}
