//! The first occurrence, without a compiled pattern.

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
