//! Reading a word near the end of a text.

/// The eight bytes of `text` from `at` on as a little-endian number, with zeros past the end.
#[inline(always)]
pub(crate) fn word_at(text: &[u8], at: usize) -> u64 {
    #[cold]
    #[inline(never)]
    fn near_the_end(text: &[u8], at: usize) -> u64 {
        match text.last_chunk() {
            _ if at >= text.len() => 0,
            Some(&last) => u64::from_le_bytes(last) >> (8 * (at + 8 - text.len())),
            None => (text[at..].iter().rev()).fold(0, |word, &byte| word << 8 | u64::from(byte)),
        }
    }
    if at >= text.len().saturating_sub(7) {
        return near_the_end(text, at);
    }
    // SAFETY: eight bytes remain at `at`.
    u64::from_le_bytes(unsafe { *text.as_ptr().add(at).cast() })
}
