//! The example `motif`, apart from its sheets.

use super::{build, run, utf16};
use crate::support::{c, oracle, texts};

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
fn motif_warns_of_each_code_that_it_takes_for_a_letter() {
    let motif = build("examples/motif.c");
    let notes = |flags, list: &str| {
        let path = motif.file("list", list.as_bytes());
        let (out, notes) = run(&motif, &[flags, path.to_str().unwrap()], b">s\nGAATTCGACTC");
        assert!(out.starts_with("s\t0\t6\t"), "{list}");
        notes
    };
    for list in ["a,GAATTC\nb,GMCTC", ">a\nGAATTC\n>b\nGMCTC"] {
        let warning = "the M in b matches only M; for IUPAC codes, use -d";
        assert!(notes("-f", list).contains(warning));
        assert!(!notes("-df", list).contains("warning"));
    }
    assert_eq!(notes("-f", "GAATTC\nMEEPQSD"), "");
    let many = notes("-f", &format!("GAATTC{}", "\nGANTC".repeat(25)));
    assert!(many.lines().count() == 11 && many.ends_with("for 15 more\n"));
    let (out, warning) = run(&motif, &["-m1", "GMCTC"], b">s\nGACTC");
    assert!(out == "s\t0\t5\tGMCTC\t1\t+\n" && warning.contains("the M in GMCTC"));
}

#[test]
fn motif_prints_a_tab_in_a_name_as_a_space() {
    let motif = build("examples/motif.c");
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
