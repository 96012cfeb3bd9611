//! Hex signatures.

use super::{Set, is_space, set_of};
use std::ops::Range;

/// The set and the width of the position at `at`, or the offset of the byte that does not fit.
pub(super) fn position(source: &[u8], at: usize) -> Result<(Set, usize), usize> {
    let is_edge = |at: usize| source.get(at).is_none_or(|&byte| is_space(byte));
    if source[at] == b'?' && is_edge(at.wrapping_sub(1)) && is_edge(at + 1) {
        return Ok(([u8::MAX; 32], 1));
    }
    let nibbles = |at: usize| source.get(at).and_then(|&digit| nibbles(digit)).ok_or(at);
    let (high, low) = (nibbles(at)?, nibbles(at + 1)?);
    Ok((
        set_of(high.flat_map(|high| low.clone().map(move |low| 16 * high + low))),
        2,
    ))
}

fn nibbles(digit: u8) -> Option<Range<u8>> {
    match digit {
        b'?' => Some(0..16),
        _ => char::from(digit)
            .to_digit(16)
            .map(|value| value as u8..value as u8 + 1),
    }
}
