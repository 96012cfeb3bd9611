//! Patterns with classes against the naive search, and the two syntaxes.

mod support;

use epsm::{Algorithm, Error, Options, Pattern, Syntax};
use fastrand::Rng;
use support::guard::{Guarded, Side};
use support::texts::{self, set_of};
use support::{Setup, oracle};

fn compile(source: &str, syntax: Syntax) -> Result<Pattern, epsm::SourceError> {
    Pattern::from_syntax(source.as_bytes(), syntax, Options::new())
}

fn matches(source: &str, syntax: Syntax, text: &[u8]) -> Vec<usize> {
    oracle::collect(&compile(source, syntax).unwrap(), text)
}

#[test]
fn small_and_long_texts_between_guard_pages() {
    let (mut guarded, setups) = (Guarded::new(40_000), Setup::engines());
    for seed in 0..3000 {
        let mut rng = Rng::with_seed(seed);
        let m = rng.usize(1..=[8, 8, 20, 70, 1024][seed as usize % 5]);
        let n = m - 1 + rng.usize(..if seed % 16 == 0 { 30_000 } else { 200 });
        let (sets, text) = texts::patchwork_with_classes(&mut rng, m, n);
        let text = guarded.place(&text, if rng.bool() { Side::Front } else { Side::Back });
        println!("seed {seed}");
        oracle::check_classes(
            &setups,
            &sets,
            text,
            &[rng.usize(1..100), rng.usize(..2 * m), rng.usize(..=n)],
        );
    }
}

#[test]
fn a_set_takes_exactly_its_members_as_an_anchor_and_behind_them() {
    let mut rng = Rng::with_seed(1);
    for lead in [&b""[..], b"\x01\x02\x03\x04\x05\x06\x07\x08\x09"] {
        let text = Vec::from_iter((0..=255).flat_map(|byte| [lead, &[byte]].concat()));
        for member in 0..=255 {
            let mut sets = Vec::from_iter(lead.iter().map(|&byte| set_of([byte])));
            sets.push(texts::class_around(&mut rng, member));
            oracle::check_classes(&Setup::engines(), &sets, &text, &[1000]);
        }
    }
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
fn a_syntax_error_names_the_first_byte_that_does_not_fit() {
    for (source, syntax, offset) in [
        ("4G", Syntax::Hex, 1),
        ("48 x", Syntax::Hex, 3),
        ("4 8", Syntax::Hex, 1),
        ("48 8", Syntax::Hex, 4),
        ("48?", Syntax::Hex, 3),
        ("48? 00", Syntax::Hex, 3),
        ("???", Syntax::Hex, 3),
        ("0x48", Syntax::Hex, 1),
        ("48\0", Syntax::Hex, 2),
        ("ACXGT", Syntax::Dna, 2),
        ("A-CGT.", Syntax::DnaReverse, 1),
    ] {
        let error = compile(source, syntax).unwrap_err();
        assert_eq!(
            (error.kind(), error.offset()),
            (Error::Syntax, Some(offset)),
            "{source}"
        );
    }
    let error = compile("4G", Syntax::Hex).unwrap_err();
    assert_eq!(error.to_string(), "syntax error in the pattern at offset 1");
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
    let error =
        |length, options| Pattern::from_classes(&vec![[1; 32]; length], options).unwrap_err();
    assert_eq!(error(0, Options::new()), Error::EmptyPattern);
    assert_eq!(error(1025, Options::new()), Error::PatternTooLong);
    assert_eq!(
        error(1, Options::new().algorithm(Algorithm::A)),
        Error::Unsupported
    );
}
