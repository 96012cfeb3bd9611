//! Letting `A`-`Z` and `a`-`z` match each other.

use super::class::ByteSet;
use crate::util::alloc::try_copy;
use crate::util::error::Error;

/// The bit by which a letter's cases differ.
const CASE_BIT: u8 = 0x20;

/// Turns the letters into lower case, and returns the bits that each byte then ignores. There are
/// none if no byte is a letter.
#[inline(always)]
pub(crate) fn fold_ascii_case(bytes: &mut [u8]) -> Result<Vec<u8>, Error> {
    if !bytes.iter().any(u8::is_ascii_alphabetic) {
        return Ok(Vec::new());
    }
    let mut ignored_bits = try_copy(bytes)?;
    for (byte, ignored) in bytes.iter_mut().zip(&mut ignored_bits) {
        *ignored = CASE_BIT * u8::from(byte.is_ascii_alphabetic());
        *byte |= *ignored;
    }
    Ok(ignored_bits)
}

/// The set with the other case of each of its letters.
pub(super) fn with_both_cases(mut set: ByteSet) -> ByteSet {
    // `A` to `Z` are bits 1 to 26 of the bytes 8 to 11, and `a` to `z` of the next four.
    for (index, letters) in (8..).zip(0x07FF_FFFE_u32.to_le_bytes()) {
        let either = (set[index] | set[index + 4]) & letters;
        (set[index], set[index + 4]) = (set[index] | either, set[index + 4] | either);
    }
    set
}
