//! Hex signatures and DNA motifs, as people paste them.

use crate::support::oracle;
use epsm::{Error, Options, Pattern, Syntax};

fn compile(source: &str, syntax: Syntax) -> Result<Pattern, epsm::SourceError> {
    Pattern::from_syntax(source.as_bytes(), syntax, Options::new())
}

fn matches(source: &str, syntax: Syntax, text: &[u8]) -> Vec<usize> {
    oracle::collect(&compile(source, syntax).unwrap(), text)
}

#[test]
fn hex_takes_digits_nibbles_and_lone_wildcards() {
    let text = b"\x48\x8B\x05\x41 \x48\x8B\xFF\x4F \x48\x8B\x00\x50";
    for source in ["48 8B ?? 4?", "488b??4?", "\t48 8b ?\n4?\r\x0B\x0C"] {
        assert_eq!(matches(source, Syntax::Hex, text), [0, 5], "{source}");
    }
    assert_eq!(matches("?F", Syntax::Hex, text), [7, 8]);
    assert_eq!(matches("? ?", Syntax::Hex, b"abc"), [0, 1]);
}

#[test]
fn each_iupac_code_takes_its_bases_in_both_cases_and_on_both_strands() {
    let all = Vec::from_iter(0..=255);
    let letters = |bases: &str| {
        let bases = bases.replace('T', "TU");
        let mut letters = Vec::from_iter((bases.to_lowercase() + &bases).bytes().map(usize::from));
        letters.sort();
        letters
    };
    let table = "A A T,C C G,G G C,T T A,U T A,R AG CT,Y CT AG,S CG CG,W AT AT,K GT AC,M AC GT,\
                 B CGT ACG,D AGT ACT,H ACT AGT,V ACG CGT,N ACGT ACGT";
    for row in table.split(',').map(|row| Vec::from_iter(row.split(' '))) {
        for code in [row[0].to_owned(), row[0].to_lowercase()] {
            assert_eq!(matches(&code, Syntax::Dna, &all), letters(row[1]), "{code}");
            assert_eq!(
                matches(&code, Syntax::DnaReverse, &all),
                letters(row[2]),
                "{code}"
            );
        }
    }
    assert_eq!(
        matches("AA CR", Syntax::DnaReverse, b"AACG cguu TGTT NGTT"),
        [5, 10]
    );
}

#[test]
fn hex_takes_the_forms_of_yara_clamav_and_c() {
    let text = b"\x90\x90\x48\x8B\x05\x11\x22\x33\x44\xE8";
    for (source, length) in [
        ("{ 48 8B 05 ?? ?? ?? ?? E8 }", 8),
        ("48 8B 05 [4] E8", 8),
        ("48 8B 05 [ 4 - 4 ] E8", 8),
        ("488B05{4}e8", 8),
        ("{48}", 1),
        ("{1} 8B", 2),
        ("48 (8B|89) 05", 3),
        ("48 ( 0? | (89 | ?B) ) 05", 3),
        ("48 ~00 05", 3),
        ("48 ~?0 ~1?", 3),
        ("48 // mov, größer\n 8B /* } */ 05 // end", 3),
        ("/* one */ { 48 8B } // two", 2),
        (r"\x48\x8B", 2),
        ("0x48, 0X8b,", 2),
        ("{0x48, 0x8B}", 2),
    ] {
        assert_eq!(matches(source, Syntax::Hex, text), [2], "{source}");
        assert_eq!(compile(source, Syntax::Hex).unwrap().len(), length);
    }
    for source in ["48 ~8B", "48 ~?B", "48 ~8?", "48 (89|8A)", "48 [1] 8B"] {
        assert_eq!(matches(source, Syntax::Hex, text), [], "{source}");
    }
    let nested = format!("{}48{}", "(".repeat(100_000), ")".repeat(100_000));
    assert_eq!(matches(&nested, Syntax::Hex, text), [2]);
}

#[test]
fn hex_without_wildcards_may_be_as_long_as_a_literal() {
    let bytes = Vec::from_iter((0..5000).map(|index| (index % 251) as u8));
    let source = String::from_iter(bytes.iter().map(|byte| format!("{byte:02x} ")));
    let text = [&b"ab"[..], &bytes].concat();
    assert_eq!(matches(&source, Syntax::Hex, &text), [2]);
    let error = compile(&(source + "??"), Syntax::Hex).unwrap_err();
    assert_eq!(error.kind(), Error::PatternTooLong);
}

#[test]
fn a_source_is_read_no_further_than_its_first_position_too_many() {
    for (position, syntax) in [
        ("A", Syntax::Dna),
        ("[AT]", Syntax::DnaReverse),
        ("4? ", Syntax::Hex),
    ] {
        let kind = |count| {
            compile(&(position.repeat(count) + "!"), syntax)
                .unwrap_err()
                .kind()
        };
        assert_eq!(
            [kind(1024), kind(1025)],
            [Error::Syntax, Error::PatternTooLong]
        );
    }
}

#[test]
fn a_huge_jump_is_too_long() {
    for jump in ["[1024]", "[4000000000]", "{99999999999999999999999999}"] {
        let error = compile(&format!("48 {jump} {jump} E8"), Syntax::Hex).unwrap_err();
        assert_eq!(error.kind(), Error::PatternTooLong);
        assert!(error.message().contains("1024 positions"));
    }
}

#[test]
fn a_motif_may_have_cut_marks_and_brackets() {
    assert_eq!(matches("G^ANTC", Syntax::Dna, b"GACTC GATC"), [0]);
    assert_eq!(matches("G[AT]C", Syntax::Dna, b"GAC GCC guc"), [0, 8]);
    assert_eq!(matches("^G[A Y]", Syntax::DnaReverse, b"TC CC AC"), [0, 6]);
}

#[test]
fn a_syntax_error_names_its_cause_and_the_first_byte_that_does_not_fit() {
    use Syntax::*;
    for (source, syntax, offset, cause) in [
        ("4G", Hex, 1, "a hex digit is"),
        ("48 x", Hex, 3, "a hex digit is"),
        ("4 8", Hex, 1, "two hex digits"),
        ("48 8", Hex, 4, "two hex digits"),
        ("48?", Hex, 3, "two hex digits"),
        ("48? 00", Hex, 3, "two hex digits"),
        ("???", Hex, 3, "two hex digits"),
        ("0x4, 0x8", Hex, 3, "two hex digits"),
        ("48\0", Hex, 2, "expected a byte"),
        ("48 [2-4] E8", Hex, 5, "a jump must have one length"),
        ("48 [2-] E8", Hex, 5, "a jump must have one length"),
        ("48 [-] E8", Hex, 4, "a jump must have one length"),
        ("48{-4}E8", Hex, 3, "a jump must have one length"),
        ("48 [] E8", Hex, 4, "decimal number"),
        ("48 [4 E8", Hex, 6, "must end after its length"),
        ("48*E8", Hex, 2, "a * skips"),
        ("48:F0", Hex, 2, "a mask after :"),
        ("(48 8B|89)", Hex, 4, "one byte long"),
        ("(48|)", Hex, 4, "an alternative is empty"),
        ("(48|89", Hex, 6, "a ( has no )"),
        ("48|89", Hex, 2, "in parentheses"),
        ("48 ~??", Hex, 3, "would match nothing"),
        ("{ 48", Hex, 4, "a { has no }"),
        ("{ 48 8B } 05", Hex, 10, "closing }"),
        ("48 /* 8B", Hex, 8, "no closing */"),
        ("ACJGT", Dna, 2, "J is no IUPAC code"),
        ("A-CGT.", DnaReverse, 1, "a gap"),
        ("A[^C]", Dna, 2, "does not negate"),
        ("A[CG", Dna, 4, "a [ has no ]"),
        ("A[]", Dna, 2, "at least one code"),
        ("AN{4}", Dna, 2, "no counts"),
    ] {
        let error = compile(source, syntax).unwrap_err();
        assert_eq!(
            (error.kind(), error.offset()),
            (Error::Syntax, Some(offset)),
            "{source}"
        );
        assert!(error.message().contains(cause), "{source}: {error}");
    }
    assert_eq!(
        compile("AJ", Dna).unwrap_err().to_string(),
        "syntax error in the pattern at offset 1: J is no IUPAC code"
    );
}

#[test]
fn other_errors_name_their_cause() {
    for (position, syntax) in [("?? ", Syntax::Hex), ("N", Syntax::Dna)] {
        let error =
            |source: &str| compile(source, syntax).map_err(|error| (error.kind(), error.offset()));
        assert_eq!(error(" \n").unwrap_err(), (Error::EmptyPattern, None));
        assert_eq!(
            error(&position.repeat(1025)).unwrap_err(),
            (Error::PatternTooLong, None)
        );
        assert_eq!(error(&position.repeat(1024)).unwrap().len(), 1024);
    }
}
