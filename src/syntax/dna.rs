//! The IUPAC codes for nucleotides.

use super::{Set, set_of};

/// The code for each set of bases, where A is 1, C is 2, G is 4 and T is 8.
const CODES: &[u8; 15] = b"ACMGRSVTWYHKDBN";
const SPELLINGS: [&[u8]; 4] = [b"Aa", b"Cc", b"Gg", b"TtUu"];

/// The letters that a code stands for, or those of their `complement`.
pub(super) fn position(code: u8, complement: bool) -> Option<Set> {
    let code = match code.to_ascii_uppercase() {
        b'U' => b'T',
        code => code,
    };
    let bases = 1 + CODES.iter().position(|&known| known == code)?;
    let spellings = (0..4)
        .filter(|base| bases >> base & 1 != 0)
        .map(|base| SPELLINGS[if complement { 3 - base } else { base }]);
    Some(set_of(spellings.flatten().copied()))
}
