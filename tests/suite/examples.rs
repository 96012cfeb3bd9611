//! The C examples, run as a user would run them.
#![cfg(all(feature = "capi", target_os = "linux"))]

use crate::support::c::{self, Link, Program};
use crate::support::{oracle, texts};
use std::fs::File;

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

/// The text as UTF-16 with a byte-order mark.
fn utf16(text: &str, order: fn(u16) -> [u8; 2]) -> Vec<u8> {
    let units = [0xFEFF].into_iter().chain(text.encode_utf16());
    units.flat_map(order).collect()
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

#[test]
fn motif_matches_across_lines_but_not_across_records() {
    let motif = build("examples/motif.c");
    let fasta = ">one a GATC description\nttGA\n\nTCgatcGA\n>empty\n> two\n;GATC\nTC GA\t\nTC";
    let bed = "one\t2\t6\none\t6\t10\ntwo\t2\t6\n";
    for variant in [
        fasta.to_owned(),
        format!("\n\n{fasta}\n"),
        format!("\u{FEFF}{}", fasta.replace('\n', "\r\n")),
        fasta.replace('\n', "\r"),
    ] {
        assert_eq!(
            run(&motif, &["GATC"], variant.as_bytes()),
            (bed.into(), String::new())
        );
    }

    let genome = texts::random(&mut fastrand::Rng::with_seed(1), b"ACGTacgt", 300_000);
    let starts = oracle::naive(b"AAGA", &genome, true);
    let bed = String::from_iter(
        starts
            .iter()
            .map(|start| format!("g\t{start}\t{}\n", start + 4)),
    );
    for width in [70, genome.len()] {
        let lines = Vec::from_iter([&b">g"[..]].into_iter().chain(genome.chunks(width)));
        assert!(run(&motif, &["aaga"], &lines.join(&b'\n')).0 == bed);
    }
}

#[test]
fn motif_takes_iupac_codes_and_both_strands() {
    let motif = build("examples/motif.c");
    let fasta = b">s\nGGACCtTgTAAC\nAGGNCC\n";
    let bed = |arguments: &[&str]| run(&motif, arguments, fasta).0.replace('\t', " ");
    assert_eq!(bed(&["-d", "GGWCC"]), "s 0 5\n");
    assert_eq!(bed(&["GGNCC"]), "s 13 18\n");
    assert_eq!(bed(&["-bd", "GGNCC"]), "s 0 5 GGNCC 0 +\ns 0 5 GGNCC 0 -\n");
    assert_eq!(bed(&["-b", "aca"]), "s 6 9 aca 0 -\ns 10 13 aca 0 +\n");
    assert_eq!(
        bed(&["-b", "-d", "AYAR"]),
        "s 5 9 AYAR 0 -\ns 10 14 AYAR 0 +\n"
    );

    let (out, hint) = run(&motif, &["GGWCC"], fasta);
    assert!(out.is_empty() && hint.lines().count() == 1 && hint.contains("-d"));
    assert_eq!(run(&motif, &["GGUCC"], fasta), Default::default());
    c::fail(
        motif.command().args(["-d", "ACXT", "-"]),
        "'X' at offset 2: X is no IUPAC code",
    );
    c::fail(motif.command().args(["-b", "MEEP", "-"]), "nucleotides");
}

#[test]
fn motif_finds_the_minus_strand_of_rna() {
    let motif = build("examples/motif.c");
    let bed = |arguments: &[&str]| {
        run(&motif, arguments, b">r\nACUUCCA\n")
            .0
            .replace('\t', " ")
    };
    assert_eq!(bed(&["-b", "GGAA"]), "r 2 6 GGAA 0 -\n");
    assert_eq!(bed(&["-b", "UGGA"]), "r 3 7 UGGA 0 -\n");
    assert_eq!(bed(&["-bm1", "GCAAG"]), "r 1 6 GCAAG 1 -\n");
}

#[test]
fn motif_scores_mismatches_also_where_its_windows_meet() {
    let motif = build("examples/motif.c");
    let genome = texts::random(&mut fastrand::Rng::with_seed(1), b"AAAAAAAG", 200_000);
    let mut bed = String::new();
    for (start, window) in genome.windows(6).enumerate() {
        let score = window.iter().filter(|&&base| base != b'A').count();
        if score <= 2 {
            bed += &format!("g\t{start}\t{}\tAAAAAA\t{score}\t+\n", start + 6);
        }
    }
    let fasta = [b">g\n", &genome[..]].concat();
    assert!(run(&motif, &["-m", "2", "AAAAAA"], &fasta).0 == bed);
    c::fail(motif.command().args(["-m", "-1", "A", "-"]), "a number");
}

#[test]
fn motif_takes_a_list_as_fasta_or_as_lines() {
    let motif = build("examples/motif.c");
    let list = |content: &[u8]| motif.file("list", content).to_str().unwrap().to_owned();
    let bed = |flags, content: &[u8]| {
        let (out, _) = run(&motif, &[flags, &list(content)], b">s\nGAATTCGACTC\n");
        out.replace('\t', " ")
    };
    let named = ">EcoRI\r\nG^AA\r\nTTC\r\n\r\n> HinfI\r\nG^ANTC";
    for content in [named.into(), utf16(named, u16::to_le_bytes)] {
        assert_eq!(bed("-df", &content), "s 0 6 EcoRI 0 +\ns 6 11 HinfI 0 +\n");
    }
    assert_eq!(
        bed("-bf", b"# primers\ngagt \n\nTTCG"),
        "s 3 7 TTCG 0 +\ns 7 11 gagt 0 -\n"
    );
    for (content, cause) in [
        (&b"ACGT\n\nACJT\n"[..], "list: line 3: 'J' at offset 2"),
        (b">a\nAC\n>b\n>c\nAC", "list: line 3: the pattern is empty"),
    ] {
        c::fail(
            motif.command().args(["-df", &list(content), "/dev/null"]),
            cause,
        );
    }
}

#[test]
fn motif_takes_a_sheet_as_people_save_it() {
    let motif = build("examples/motif.c");
    let list = |content: &str| {
        motif
            .file("list", content.as_bytes())
            .to_str()
            .unwrap()
            .to_owned()
    };
    let bed = |content: &str| run(&motif, &["-df", &list(content)], b">s\nGAATTCGACTC\n");
    let named = |first: &str, second: &str| {
        (
            format!("s\t0\t6\t{first}\t0\t+\ns\t6\t11\t{second}\t0\t+\n"),
            String::new(),
        )
    };
    for sheet in [
        "matK\tGAATTC\nGATA\tGANTC",
        "matK,GAATTC\r\nGATA,GANTC\r\n,\r\n",
        "GAATTC;matK;55,5\nGANTC;GATA;60,1",
        "name\tsequence\tTm\nmatK\tgaattc\t55\nGATA\tGANTC",
        "sep=;\nMy primers;;\nNo.;Strand;Name;DNA\n1;R;matK;GAA TTC\n2;R;GATA;5'-GANTC-3'",
        "\"id\",\"note\",\"primer name\",\"seq\"\n7,\"a, \"\"b\"\"\nc\",matK,\"GAATTC\"\n8,,GATA,GANTC",
    ] {
        assert_eq!(bed(sheet), named("matK", "GATA"), "{sheet}");
    }
    assert_eq!(
        bed("gene,forward,reverse\nx,GAATTC,GACTC"),
        named("x_forward", "x_reverse")
    );
    assert_eq!(bed("\"a\tb\",GAATTC\nGANTC"), named("a b", "GANTC"));
    for (sheet, cause) in [
        ("a\tGAATXC\nb\tGACTC", "line 1: 'X'"),
        ("a,GAATTC\nb,,7", "line 2: this row has no sequence"),
        ("a,1\nb,2", "no column"),
        ("a,GAATTC\n\"b,GACTC", "line 2: a quote"),
        ("matK GAATTC", "line 1: if this is a name"),
    ] {
        c::fail(
            motif.command().args(["-df", &list(sheet), "/dev/null"]),
            cause,
        );
    }
    assert_eq!(
        run(&motif, &["-dm0", "GAA\tTTC"], b">s\nGAATTC").0,
        "s\t0\t6\tGAA TTC\t0\t+\n"
    );
}

#[test]
fn motif_reads_fastq_and_never_searches_its_qualities() {
    let motif = build("examples/motif.c");
    let fastq = "@a x\nTGATC\n+\n@GATC\n@empty\n\n+\n\n@b\nGA\nTC\n+b\n+>\n@I\n";
    for content in [fastq, &fastq.replace('\n', "\r\n"), fastq.trim_end()] {
        let found = run(&motif, &["GATC"], content.as_bytes());
        assert_eq!(found, ("a\t1\t5\nb\t0\t4\n".into(), String::new()));
    }
}

#[test]
fn motif_reads_empty_files_bare_headers_and_utf16() {
    let motif = build("examples/motif.c");
    for empty in [&b""[..], b"\n", b"\xFF\xFE", b">"] {
        assert_eq!(run(&motif, &["GATC"], empty), Default::default());
    }
    // The last name straddles two reads, in the middle of a pair of surrogates.
    let fasta = format!(
        ">\r\nGATC\r\n>é€\r\n{}GATC\r\n>🧬\r\nGATC",
        "A".repeat(32_745)
    );
    assert_eq!(
        fasta.encode_utf16().position(|unit| unit == 0xD83E),
        Some((1 << 15) - 2)
    );
    let bed = "unnamed_1\t0\t4\né€\t32745\t32749\n🧬\t0\t4\n";
    for content in [
        fasta.as_bytes().to_vec(),
        utf16(&fasta, u16::to_le_bytes),
        utf16(&fasta, u16::to_be_bytes),
    ] {
        assert_eq!(
            run(&motif, &["GATC"], &content),
            (bed.into(), String::new())
        );
    }
}

#[test]
fn motif_says_when_a_file_is_not_fasta() {
    let motif = build("examples/motif.c");
    for (content, cause) in [
        (&b"ACGT\n"[..], "not FASTA: line 1: expected a '>' header"),
        (b"@r\nACGT\n+\nIIIII\n", "not FASTQ: line 4: there are more"),
        (b"@r\nACGT\n+\nIIII\nACGT\n", "line 5: expected an '@'"),
        (b"@r\nACGT\n@s\nACGT\n", "line 3: '@' is not a base"),
        (b"@r\nCCCC\n+\nIII", "cut short"),
        (b"\x1F\x8B\x08", "gzip"),
        (b"\xFF\xFE>\0a", "middle of a UTF-16 character"),
        (b">\0\0\0a\0\0\0", "UTF-32"),
        (b">a\nACGTACGTAC[TACGTACGT\n", "line 2: '[' is not a base"),
        (
            b">a\nACGTACGTAC\xC1TACGTACGT\n",
            "line 2: byte 0xC1 is not a base",
        ),
        (b">a\r\nAC\r\nGT>b\r\n", "line 3: '>' is not a base"),
    ] {
        c::fail(
            motif
                .command()
                .arg("ACGT")
                .arg(motif.file("input", content)),
            cause,
        );
    }
    c::fail(motif.command().args(["AC[GT]", "-"]), "only letters");
    c::fail(
        motif.command().args(["ACGT", "/no/such/file"]),
        "No such file",
    );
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
