//! The first occurrence, without a compiled pattern.

use crate::simd::Isa;

/// The offset of the first occurrence of `pattern` in `text`; 0 for an empty pattern.
///
/// Takes O(n + m) time, allocates nothing, and has no limit on the pattern's length.
///
/// ```
/// assert_eq!(epsm::memmem(b"bananas", b"nan"), Some(2));
/// ```
#[inline]
pub fn memmem(text: &[u8], pattern: &[u8]) -> Option<usize> {
    if pattern.is_empty() {
        return Some(0);
    }
    crate::engine::single::memmem(text, pattern)
}

/// [`memmem()`] where `A`-`Z` and `a`-`z` match each other. No other byte folds.
///
/// ```
/// assert_eq!(epsm::memcasemem(b"Content-Length: 7", b"LENGTH"), Some(8));
/// ```
#[inline]
pub fn memcasemem(text: &[u8], pattern: &[u8]) -> Option<usize> {
    crate::engine::single::memcasemem(Isa::preferred(), text, pattern)
}
