//! Hex signatures, as YARA, ClamAV, debuggers and C spell them.

use super::reader::{Positions, Reader, is_space, union};
use super::source_error::SourceError;
use crate::model::class::{ByteSet, set_of};
use std::ops::Range;

const ANY_BYTE: ByteSet = [u8::MAX; 32];

/// Reads the positions of a signature.
pub(super) fn read(reader: &mut Reader, positions: Positions) -> Result<(), SourceError> {
    skip_filler(reader)?;
    let is_enclosed = !begins_with_a_jump(reader.clone()) && reader.eat("{");
    loop {
        skip_filler(reader)?;
        match reader.peek() {
            None if is_enclosed => return reader.error(c"a { has no }"),
            None => return Ok(()),
            Some(b'}') if is_enclosed => break,
            Some(b'[') => positions(ANY_BYTE, jump(reader, "]")?)?,
            Some(b'{') => positions(ANY_BYTE, jump(reader, "}")?)?,
            Some(b'(') => positions(alternatives(reader)?, 1)?,
            Some(_) => positions(position(reader)?, 1)?,
        }
    }
    reader.eat("}");
    skip_filler(reader)?;
    match reader.peek() {
        None => Ok(()),
        Some(_) => reader.error(c"nothing but a comment may follow the closing }"),
    }
}

/// Whether a brace here is ClamAV's jump, as in `{4} 48`, and not YARA's enclosure, as in `{48}`.
fn begins_with_a_jump(mut reader: Reader) -> bool {
    reader.peek() == Some(b'{')
        && jump(&mut reader, "}").is_ok()
        && skip_filler(&mut reader).is_ok()
        && reader.peek().is_some()
}

/// Passes white space, commas and comments.
fn skip_filler(reader: &mut Reader) -> Result<(), SourceError> {
    loop {
        reader.skip_while(|byte| is_space(byte) || byte == b',');
        if reader.eat("//") {
            reader.skip_while(|byte| !matches!(byte, b'\n' | b'\r'));
        } else if reader.eat("/*") {
            while !reader.eat("*/") {
                if reader.peek().is_none() {
                    return reader.error(c"a comment has no closing */");
                }
                reader.at += 1;
            }
        } else {
            return Ok(());
        }
    }
}

/// Reads a jump from its opening bracket to the `closing` one, and gives its length.
fn jump(reader: &mut Reader, closing: &str) -> Result<usize, SourceError> {
    reader.at += 1;
    let (least, dash) = (number(reader), reader.clone());
    let varies = reader.eat("-") && (least.is_none() || number(reader) != least);
    match least {
        _ if varies => dash.error(c"a jump must have one length"),
        None => reader.error(c"a jump needs its length as a decimal number"),
        Some(_) if !reader.eat(closing) => reader.error(c"a jump must end after its length"),
        Some(length) => Ok(length),
    }
}

/// Reads a decimal number and the white space around it. One that is too large becomes the largest.
fn number(reader: &mut Reader) -> Option<usize> {
    reader.skip_while(is_space);
    let first = reader.at;
    reader.skip_while(|byte| byte.is_ascii_digit());
    let digits = &reader.source[first..reader.at];
    reader.skip_while(is_space);
    let values = digits.iter().map(|digit| usize::from(digit - b'0'));
    values.reduce(|number, digit| number.saturating_mul(10).saturating_add(digit))
}

/// Reads alternatives in parentheses. Nested ones only add to the same class, so they take no stack.
fn alternatives(reader: &mut Reader) -> Result<ByteSet, SourceError> {
    let (mut set, mut depth, mut wants_a_byte) = (ByteSet::default(), 0usize, true);
    loop {
        match (reader.peek(), wants_a_byte) {
            (None, _) => return reader.error(c"a ( has no )"),
            (Some(b'|' | b')'), true) => return reader.error(c"an alternative is empty"),
            (Some(b'('), true) => (depth, reader.at) = (depth + 1, reader.at + 1),
            (Some(b')'), false) => (depth, reader.at) = (depth - 1, reader.at + 1),
            (Some(b'|'), false) => (wants_a_byte, reader.at) = (true, reader.at + 1),
            (Some(b'[' | b'{'), _) | (_, false) => {
                return reader.error(c"each alternative must be one byte long");
            }
            (_, true) => (set, wants_a_byte) = (union(set, position(reader)?), false),
        }
        if depth == 0 {
            return Ok(set);
        }
        skip_filler(reader)?;
    }
}

/// Reads one byte, which may be negated or have wildcards.
fn position(reader: &mut Reader) -> Result<ByteSet, SourceError> {
    let (start, is_negated) = (reader.clone(), reader.eat("~"));
    let set = match byte(reader)? {
        ANY_BYTE if is_negated => return start.error(c"~?? would match nothing"),
        set if is_negated => set.map(|bits| !bits),
        set => set,
    };
    Ok(set)
}

fn byte(reader: &mut Reader) -> Result<ByteSet, SourceError> {
    let is_digit = |at: usize| {
        reader
            .source
            .get(at)
            .is_some_and(|&byte| nibbles(byte).is_some())
    };
    let stands_alone = !is_digit(reader.at.wrapping_sub(1)) && !is_digit(reader.at + 1);
    if stands_alone && reader.eat("?") {
        return Ok(ANY_BYTE);
    }
    let has_prefix = reader.eat("\\x") || reader.eat("0x") || reader.eat("0X");
    let (high, low) = (digit(reader, has_prefix)?, digit(reader, true)?);
    Ok(set_of(high.flat_map(|high| {
        low.clone().map(move |low| 16 * high + low)
    })))
}

/// Reads a hex digit or `?`, and gives the nibbles that it stands for.
fn digit(reader: &mut Reader, is_inside_a_byte: bool) -> Result<Range<u8>, SourceError> {
    if let Some(nibbles) = reader.peek().and_then(nibbles) {
        reader.at += 1;
        return Ok(nibbles);
    }
    reader.error(match reader.peek() {
        Some(b'*') => c"a * skips any number of bytes, but a jump must have one length",
        Some(b':') => c"a mask after : is not supported; write ? for each digit that may vary",
        Some(byte) if byte.is_ascii_alphabetic() => c"a hex digit is 0 to 9, A to F, or ?",
        _ if is_inside_a_byte => c"a byte needs two hex digits",
        Some(b'|') => c"alternatives must be in parentheses",
        Some(b')' | b']' | b'}') => c"a closing bracket has no opening one",
        Some(b'"' | b'\'') => c"a signature has no quotes",
        _ => c"expected a byte in hex",
    })
}

fn nibbles(digit: u8) -> Option<Range<u8>> {
    match digit {
        b'?' => Some(0..16),
        _ => char::from(digit)
            .to_digit(16)
            .map(|value| value as u8..value as u8 + 1),
    }
}
