//! The IUPAC codes for nucleotides.

use super::reader::{Positions, Reader, is_space, union};
use super::source_error::SourceError;
use crate::model::class::{ByteSet, set_of};
use std::ffi::CStr;

/// The code for each set of bases, where A is 1, C is 2, G is 4 and T is 8.
const CODES: &[u8; 15] = b"ACMGRSVTWYHKDBN";
const SPELLINGS: [&[u8]; 4] = [b"Aa", b"Cc", b"Gg", b"TtUu"];

/// Reads the positions of a motif, or their `complement`s.
pub(super) fn read(
    reader: &mut Reader,
    complement: bool,
    positions: Positions,
) -> Result<(), SourceError> {
    loop {
        reader.skip_while(|byte| is_space(byte) || byte == b'^');
        match reader.peek() {
            None => return Ok(()),
            Some(b'[') => positions(choice(reader, complement)?, 1)?,
            Some(_) => positions(code(reader, complement)?, 1)?,
        }
    }
}

/// Reads codes in brackets.
fn choice(reader: &mut Reader, complement: bool) -> Result<ByteSet, SourceError> {
    reader.eat("[");
    let mut set = None;
    loop {
        reader.skip_while(is_space);
        match (reader.peek(), set) {
            (None, _) => return reader.error(c"a [ has no ]"),
            (Some(b']'), None) => return reader.error(c"brackets must hold at least one code"),
            // Skipping it as a cut mark would turn "anything but A" into A.
            (Some(b'^'), _) => {
                return reader.error(c"a ^ does not negate; list the bases that may match");
            }
            (Some(b']'), Some(set)) => {
                reader.eat("]");
                return Ok(set);
            }
            _ => set = Some(union(set.unwrap_or_default(), code(reader, complement)?)),
        }
    }
}

/// Reads one code, and gives the letters that it stands for.
fn code(reader: &mut Reader, complement: bool) -> Result<ByteSet, SourceError> {
    let code = match reader.peek().unwrap_or(0).to_ascii_uppercase() {
        b'U' => b'T',
        code => code,
    };
    let Some(index) = CODES.iter().position(|&known| known == code) else {
        return reader.error(refusal(code));
    };
    reader.at += 1;
    let spellings = (0..4)
        .filter(|base| (index + 1) >> base & 1 != 0)
        .map(|base| SPELLINGS[if complement { 3 - base } else { base }]);
    Ok(set_of(spellings.flatten().copied()))
}

/// Why a byte in upper case cannot stand where a code should.
fn refusal(byte: u8) -> &'static CStr {
    match byte {
        b'E' => c"E is no IUPAC code",
        b'F' => c"F is no IUPAC code",
        b'I' => c"I is no IUPAC code; for inosine, write N",
        b'J' => c"J is no IUPAC code",
        b'L' => c"L is no IUPAC code",
        b'O' => c"O is no IUPAC code",
        b'P' => c"P is no IUPAC code",
        b'Q' => c"Q is no IUPAC code",
        b'X' => c"X is no IUPAC code; for any base, write N",
        b'Z' => c"Z is no IUPAC code",
        b'-' | b'.' => c"a gap is no IUPAC code; for any base, write N",
        b'0'..=b'9' | b'(' | b'{' | b'*' | b'+' => {
            c"a motif has no counts or groups; write each position out"
        }
        b'[' => c"brackets cannot hold brackets",
        b']' => c"a ] has no [",
        _ => c"a motif has only IUPAC codes, codes in [ ], and the cut mark ^",
    }
}
