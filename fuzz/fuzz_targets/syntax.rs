//! The two parsers. Any bytes must compile or get a message, and a source that is written from known
//! positions, in any of their spellings, must give those positions.
#![no_main]

use arbitrary::Arbitrary;
use epsm::{Error, Options, Pattern, Syntax};

/// Whether each byte fits a position.
type Position = [bool; 256];

#[derive(Arbitrary, Debug)]
enum Input<'a> {
    Bytes(&'a [u8]),
    Hex {
        is_enclosed: bool,
        tokens: Vec<(Token, u8)>,
    },
    /// The codes at each position, and what follows them.
    Dna(Vec<(u8, Vec<u8>, u8)>),
}

#[derive(Arbitrary, Debug)]
enum Token {
    Byte(Byte),
    Alternatives(Byte, Vec<Byte>),
    Jump { length: u8, spelling: u8 },
}

#[derive(Arbitrary, Debug)]
struct Byte {
    /// `None` is a wildcard.
    nibbles: [Option<u8>; 2],
    is_negated: bool,
    spelling: u8,
}

fn pick<T: Copy>(choices: &[T], choice: u8) -> T {
    choices[usize::from(choice) % choices.len()]
}

impl Byte {
    fn is_negated(&self) -> bool {
        self.is_negated && self.nibbles != [None; 2]
    }

    fn source(&self) -> String {
        let digit = |nibble: Option<u8>| match nibble {
            Some(value) if value < 128 => format!("{:X}", value % 16),
            Some(value) => format!("{:x}", value % 16),
            None => "?".into(),
        };
        let (tilde, prefix) = (
            if self.is_negated() { "~" } else { "" },
            pick(&["", "\\x", "0x", "0X"], self.spelling),
        );
        format!("{tilde}{prefix}{}", self.nibbles.map(digit).concat())
    }

    fn takes(&self, byte: usize) -> bool {
        let fits = |nibble: Option<u8>, value| nibble.is_none_or(|n| usize::from(n % 16) == value);
        (fits(self.nibbles[0], byte / 16) && fits(self.nibbles[1], byte % 16)) != self.is_negated()
    }
}

fn hex(is_enclosed: bool, tokens: &[(Token, u8)]) -> (String, Vec<Position>) {
    let (mut source, mut positions) = (String::new(), Vec::new());
    for (token, filler) in tokens {
        match token {
            Token::Byte(byte) => {
                source += &byte.source();
                positions.push(std::array::from_fn(|value| byte.takes(value)));
            }
            Token::Alternatives(first, more) => {
                let all = || [first].into_iter().chain(more);
                source += &format!("({})", Vec::from_iter(all().map(Byte::source)).join(" | "));
                positions.push(std::array::from_fn(|value| all().any(|b| b.takes(value))));
            }
            Token::Jump { length, spelling } => {
                // At the front, braces may be read as enclosing ones.
                let spellings = &["[N]", "[ N - N ]", "{N}"][..3 - usize::from(source.is_empty())];
                source += &pick(spellings, *spelling).replace('N', &length.to_string());
                positions.extend(vec![[true; 256]; usize::from(*length)]);
            }
        }
        source += pick(&["", " ", ", ", "\r\n", "/* é } */", "// [\n"], *filler);
    }
    if is_enclosed {
        source = format!("{{ {source} }}");
    }
    (source, positions)
}

/// `letters` stand for A, C, G, T and U in the text.
fn dna(tokens: &[(u8, Vec<u8>, u8)], letters: &[u8; 5]) -> (String, Vec<Position>) {
    let codes_of = |base| match base {
        b'A' => "ARWMDHVN",
        b'C' => "CYSMBHVN",
        b'G' => "GRSKBDVN",
        _ => "TUYWKBDHN",
    };
    let (mut source, mut positions) = (String::new(), Vec::new());
    for (first, more, filler) in tokens {
        let code = |&choice: &u8| char::from(pick(b"ACGTURYSWKMBDHVNacgturyswkmbdhvn", choice));
        let codes = String::from_iter([first].into_iter().chain(more).map(code));
        let takes = |(base, letter): (&u8, &u8), byte: usize| {
            let stands_for = |code: char| codes_of(*letter).contains(code.to_ascii_uppercase());
            base.eq_ignore_ascii_case(&(byte as u8)) && codes.contains(stands_for)
        };
        positions.push(std::array::from_fn(|byte| {
            (b"ACGTU".iter().zip(letters)).any(|pair| takes(pair, byte))
        }));
        source += &if more.is_empty() {
            codes
        } else {
            format!("[{codes}]")
        };
        source += pick(&["", " ", "^", "\n"], *filler);
    }
    (source, positions)
}

fn check(syntax: Syntax, source: &str, positions: &[Position]) {
    let compiled = Pattern::from_syntax(source.as_bytes(), syntax, Options::new());
    if positions.is_empty() {
        return assert_eq!(compiled.unwrap_err().kind(), Error::EmptyPattern);
    }
    if positions.len() > Pattern::MAX_CLASS_LENGTH {
        // No input is long enough to spell a literal of this length.
        return assert_eq!(compiled.unwrap_err().kind(), Error::PatternTooLong);
    }
    // An occurrence, with each byte in turn at one position.
    let pattern = compiled.unwrap();
    let first = |position: &Position| position.iter().position(|&fits| fits).unwrap() as u8;
    let mut text = Vec::from_iter(positions.iter().map(first));
    let at = source.bytes().map(usize::from).sum::<usize>() % text.len();
    assert_eq!(pattern.len(), text.len(), "{source}");
    for byte in 0..=255 {
        text[at] = byte;
        let fits = positions[at][usize::from(byte)];
        assert_eq!(pattern.find(&text).is_some(), fits, "{source}");
    }
}

libfuzzer_sys::fuzz_target!(|input: Input| match input {
    Input::Bytes(source) => {
        for syntax in [Syntax::Hex, Syntax::Dna, Syntax::DnaReverse] {
            if let Err(error) = Pattern::from_syntax(source, syntax, Options::new()) {
                assert_eq!(error.offset().is_some(), error.kind() == Error::Syntax);
                assert!(error.offset() <= Some(source.len()) && !error.message().is_empty());
            }
        }
    }
    Input::Hex {
        is_enclosed,
        tokens,
    } => {
        let (source, positions) = hex(is_enclosed, &tokens);
        check(Syntax::Hex, &source, &positions);
    }
    Input::Dna(tokens) => {
        let (source, positions) = dna(&tokens, b"ACGTU");
        check(Syntax::Dna, &source, &positions);
        let (source, mut positions) = dna(&tokens, b"TGCAA");
        positions.reverse();
        check(Syntax::DnaReverse, &source, &positions);
    }
});
