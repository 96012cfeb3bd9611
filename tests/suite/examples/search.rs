//! The example `search`.

use super::{build, run, utf16};
use crate::support::{c, texts};
use std::fs::File;

#[test]
fn search_prints_offsets_or_the_count() {
    let search = build("examples/search.c");
    let quiet = |out: &str| (out.to_owned(), String::new());
    assert_eq!(run(&search, &["ana"], b"bananas\0ANA"), quiet("1\n3\n"));
    assert_eq!(
        run(&search, &["-i", "ana"], b"bananas\0ANA"),
        quiet("1\n3\n8\n")
    );
    assert_eq!(run(&search, &["-ci", "ana"], b"bananas\0ANA"), quiet("3\n"));
    assert_eq!(run(&search, &["-c", "--", "-x"], b""), quiet("0\n"));

    let input = File::open(search.file("long", &[b'a'; 200_000])).unwrap();
    let output = c::succeed(search.command().args(["-c", "aaaa", "-"]).stdin(input));
    assert_eq!(c::text(&output.stdout), "199997\n");
}

#[test]
fn search_takes_hex_and_points_at_a_mistake() {
    let search = build("examples/search.c");
    let found = run(
        &search,
        &["-x", "8B ?? 0?"],
        b"\x1F\x8B\x08\x00\x8B\x00\x10",
    );
    assert_eq!(found, ("1\n".into(), String::new()));
    c::fail(
        search.command().args(["-x", "48 8G", "-"]),
        "at offset 4\n  48 8G\n      ^\n",
    );
    c::fail(
        search
            .command()
            .args(["-x", "48 // é\n/* é */ [1-2]\n", "-"]),
        "a jump must have one length, at offset 20\n  /* é */ [1-2]\n            ^\n",
    );
}

#[test]
fn search_takes_a_list_as_people_save_it() {
    let search = build("examples/search.c");
    let list = "new york\n\ncafé\nnew";
    let crlf = list.replace('\n', "\r\n") + "\r\n\r\n";
    for content in [
        list.into(),
        list.replace('\n', "\r").into(),
        format!("\u{FEFF}{crlf}").into(),
        utf16(&crlf, u16::to_le_bytes),
        utf16(list, u16::to_be_bytes),
        utf16(list, u16::to_le_bytes).split_off(2),
        "new york\r\rcafé\nnew\r\n".into(),
        list.replace('\n', "\r\r\n").into(),
        "\u{FEFF}new york\n\n\u{FEFF}café\nnew".into(),
    ] {
        let path = search.file("list", &content);
        let found = |flags: &str| {
            let arguments = [flags, path.to_str().unwrap()];
            run(&search, &arguments, "new yorker, cafés, NEW".as_bytes()).0
        };
        assert_eq!(found("-f"), "0\t1\n0\t4\n12\t3\n");
        assert_eq!(found("-of"), "0\t1\n12\t3\n");
        assert_eq!(found("-iwof"), "0\t4\n20\t4\n");
        assert_eq!(found("-cf"), "3\n");
    }
    assert_eq!(run(&search, &["-w", "an"], b"an banana an").0, "0\n10\n");
    assert_eq!(run(&search, &["-o", "aa"], b"aaaaa").0, "0\n2\n");
}

#[test]
fn search_tells_utf16_without_a_mark_from_bytes() {
    let search = build("examples/search.c");
    let count = |list: &[u8], text: &[u8]| {
        let path = search.file("list", list);
        run(&search, &["-cf", path.to_str().unwrap()], text).0
    };
    for list in [
        "Москва\ncat\n",
        "cat",
        "a",
        "Москва",
        "東京\r\n大阪",
        "यार\n",
        "dog\u{FEFF}cat",
    ] {
        let expected = format!(
            "{}\n",
            list.split(['\n', '\u{FEFF}'])
                .filter(|line| !line.is_empty())
                .count()
        );
        for order in [u16::to_le_bytes, u16::to_be_bytes] {
            assert_eq!(
                count(&utf16(list, order)[2..], list.as_bytes()),
                expected,
                "{list}"
            );
        }
    }
    for list in [&b"a\0b\n"[..], b"ab\n\0c\n", b"\x1B[", b"caf\xE9", b"\0\0"] {
        assert_ne!(count(list, list), "0\n", "{list:?}");
    }
}

#[test]
fn search_ignores_unicode_case_and_finds_whole_lines() {
    let search = build("examples/search.c");
    assert_eq!(
        run(&search, &["-u", "москва"], "в МОСКВА".as_bytes()).0,
        "3\n"
    );
    assert_eq!(
        run(&search, &["-l", "cat"], b"cat\r\na cat\ncats\ncat").0,
        "0\n16\n"
    );
    let list = search.file("list", "cat\nÉ\ncat\n".as_bytes());
    assert_eq!(
        run(
            &search,
            &["-luf", list.to_str().unwrap()],
            "CAT\né\néé".as_bytes()
        )
        .0,
        "0\t1\n4\t2\n"
    );
    let list = search.file("list", b"cat\ncaf\xE9\n");
    c::fail(
        search.command().arg("-uf").arg(list).arg("/dev/null"),
        "line 2: with -u",
    );
    c::fail(search.command().args(["-ux", "41", "-"]), "take -i");
}

#[test]
fn search_takes_a_list_of_hex_and_names_a_bad_line() {
    let search = build("examples/search.c");
    let list = |content: &[u8]| search.file("list", content).to_str().unwrap().to_owned();
    let found = run(&search, &["-xf", &list(b"00 0?\n  \n8B\n")], b"\x8B\0\x07");
    assert_eq!(found.0, "0\t3\n1\t1\n");
    let too_long = [&b"a\n"[..], &[b'a'; 65_537]].concat();
    for (flags, content, cause) in [
        ("-xf", &b"00\r\n\r\n4G\r\n"[..], "list: line 3: "),
        ("-f", &too_long, "list: line 2: the pattern is longer"),
        ("-f", b"\x1F\x8B\x08", "gzip"),
    ] {
        c::fail(
            search.command().args([flags, &list(content), "/dev/null"]),
            cause,
        );
    }
    let (out, warning) = run(&search, &["-f", &list(b"\n")], b"text");
    assert!(out.is_empty() && warning.contains("has no patterns"));
}

#[test]
fn search_with_o_finds_what_grep_does() {
    let (search, mut rng) = (build("examples/search.c"), fastrand::Rng::with_seed(1));
    let text = search.file("text", &texts::random(&mut rng, b"aabbc \n", 200_000));
    let words = Vec::from_iter((0..60).map(|i| texts::random(&mut rng, b"abc ", 2 + i % 7)));
    let list = search.file("list", &words.join(&b'\n'));
    let ours = c::succeed(search.command().arg("-of").args([&list, &text])).stdout;
    let mut grep = std::process::Command::new("grep");
    let Ok(theirs) = grep.arg("-obFf").args([&list, &text]).output() else {
        return crate::support::skipped("there is no grep to compare with");
    };
    let as_grep = |line: &str| {
        let (offset, number) = line.split_once('\t').unwrap();
        let word = &words[number.parse::<usize>().unwrap() - 1];
        format!("{offset}:{}\n", c::text(word))
    };
    assert!(ours.len() > 10_000);
    assert!(String::from_iter(c::text(&ours).lines().map(as_grep)) == c::text(&theirs.stdout));
}

#[test]
fn search_names_the_cause_of_a_failure() {
    let search = build("examples/search.c");
    c::fail(
        search.command().args(["a", "/no/such/file"]),
        "/no/such/file: No such file",
    );
    c::fail(search.command().args(["a", "/"]), "/: Is a directory");
    c::fail(search.command().args(["", "-"]), "the pattern is empty");
    c::fail(search.command().arg("a"), "usage");
    let (file, full) = (
        search.file("input", b"a"),
        File::create("/dev/full").unwrap(),
    );
    c::fail(
        search.command().arg("a").arg(file).stdout(full),
        "cannot write",
    );
}

#[test]
fn search_warns_of_utf16_and_gzip() {
    let search = build("examples/search.c");
    let contents: [&[u8]; 4] = [
        b"\xFF\xFEa\0",
        b"\xFE\xFF\0a",
        b"a\0b\0c\0d\0",
        b"\x1F\x8B\x08a",
    ];
    for (content, format) in contents
        .into_iter()
        .zip(["UTF-16", "UTF-16", "UTF-16", "gzip"])
    {
        let (out, warning) = run(&search, &["-c", "a"], content);
        assert_eq!((out.as_str(), warning.lines().count()), ("1\n", 1));
        assert!(warning.contains(format) && warning.contains("searched as they are"));
    }
}

#[test]
fn the_default_backend_is_the_fastest_unless_the_environment_names_another() {
    let search = build("examples/search.c");
    let picked = |name: &str| {
        let output = c::succeed(
            search
                .command()
                .args(["-v", "a", "/dev/null"])
                .env("EPSM_BACKEND", name),
        );
        c::text(&output.stderr)
            .split_whitespace()
            .last()
            .unwrap()
            .to_owned()
    };
    let available = Vec::from_iter(
        crate::support::backends()
            .iter()
            .map(|backend| backend.name()),
    );
    // CI says what each emulated CPU must pick.
    let fastest = std::env::var("EPSM_EXPECTED_BACKEND").unwrap_or(available[0].into());
    for name in [
        "portable", "sse42", "avx2", "avx512", "neon", "", "nonsense",
    ] {
        assert_eq!(
            picked(name),
            if available.contains(&name) {
                name
            } else {
                &fastest
            }
        );
    }
}
