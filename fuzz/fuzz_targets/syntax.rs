//! The two parsers, against second ones that work word by word and judge byte by byte.
#![no_main]

use epsm::{Error, Options, Pattern, Syntax};

/// Whether each byte fits a position.
type Position = [bool; 256];

/// The words of a source, each with its offset.
fn words(source: &[u8]) -> impl Iterator<Item = (usize, &[u8])> {
    let words = source.split(|byte| b" \t\n\x0B\x0C\r".contains(byte));
    words.map(|word| (word.as_ptr().addr() - source.as_ptr().addr(), word))
}

fn hex(source: &[u8]) -> Result<Vec<Position>, usize> {
    let mut positions = Vec::new();
    for (offset, word) in words(source) {
        let word = if word == b"?" { b"??" } else { word };
        let good = word
            .iter()
            .take_while(|&&byte| byte == b'?' || byte.is_ascii_hexdigit())
            .count();
        if good < word.len() || good % 2 == 1 {
            return Err(offset + good);
        }
        for pair in word.to_ascii_uppercase().chunks(2) {
            let fits =
                |digit: u8, nibble: usize| digit == b'?' || digit == b"0123456789ABCDEF"[nibble];
            positions.push(std::array::from_fn(|byte| {
                fits(pair[0], byte / 16) && fits(pair[1], byte % 16)
            }));
        }
    }
    Ok(positions)
}

/// `letters` stand for A, C, G, T and U in the text.
fn dna(source: &[u8], letters: &[u8; 5]) -> Result<Vec<Position>, usize> {
    let codes_of = |base| match base {
        b'A' => "ARWMDHVN",
        b'C' => "CYSMBHVN",
        b'G' => "GRSKBDVN",
        _ => "TUYWKBDHN",
    };
    let position = |(offset, code): (usize, &u8)| {
        let position: Position = std::array::from_fn(|byte| {
            let base = b"ACGTU"
                .iter()
                .position(|base| base.eq_ignore_ascii_case(&(byte as u8)));
            base.is_some_and(|base| {
                codes_of(letters[base])
                    .as_bytes()
                    .contains(&code.to_ascii_uppercase())
            })
        });
        if position.contains(&true) {
            Ok(position)
        } else {
            Err(offset)
        }
    };
    words(source)
        .flat_map(|(offset, word)| (offset..).zip(word))
        .map(position)
        .collect()
}

libfuzzer_sys::fuzz_target!(|source: &[u8]| {
    let reversed = |positions: Vec<Position>| positions.into_iter().rev().collect();
    for (syntax, expected) in [
        (Syntax::Hex, hex(source)),
        (Syntax::Dna, dna(source, b"ACGTU")),
        (Syntax::DnaReverse, dna(source, b"TGCAA").map(reversed)),
    ] {
        let compiled = Pattern::from_syntax(source, syntax, Options::new());
        let positions = match expected {
            Ok(positions) if !positions.is_empty() => positions,
            Ok(_) => {
                assert_eq!(compiled.unwrap_err().kind(), Error::EmptyPattern);
                continue;
            }
            Err(offset) => {
                assert_eq!(compiled.unwrap_err().offset(), Some(offset));
                continue;
            }
        };
        // An occurrence, with each byte in turn at one position.
        let pattern = compiled.unwrap();
        let first = |position: &Position| position.iter().position(|&fits| fits).unwrap() as u8;
        let mut text = Vec::from_iter(positions.iter().map(first));
        let at = source.iter().map(|&byte| usize::from(byte)).sum::<usize>() % text.len();
        assert_eq!(pattern.len(), text.len());
        for byte in 0..=255 {
            text[at] = byte;
            assert_eq!(
                pattern.find(&text).is_some(),
                positions[at][usize::from(byte)]
            );
        }
    }
});
