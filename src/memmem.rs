//! The first occurrence, without a compiled pattern.

use crate::engine::{Scan, direct};
use crate::kernels::needle::Needle;
use crate::kernels::sink::First;
use crate::kernels::skip::{SkipTable, Spacing, WORDS_PER_GRAM};
use crate::simd::{Isa, with_simd};

/// Starts to search before a skip table is built, which costs about as much as they do.
const STARTS_WITHOUT_TABLE: usize = 16 << 10;

/// The longest stride here, for a table of 4 KiB on the stack.
const LONGEST_STRIDE: usize = 256;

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
    // The first call takes the long way, so that the others need save no registers.
    let Some(isa) = Isa::chosen() else {
        return search(text, pattern, 0);
    };
    direct::find(isa, pattern, text, search)
}

#[cold]
#[inline(never)]
fn search(text: &[u8], pattern: &[u8], from: usize) -> Option<usize> {
    let needle = Needle::plain(pattern.into());
    if needle.starts_in(text) <= 2 * STARTS_WITHOUT_TABLE {
        return first_from(from, text, &needle);
    }
    let head = &text[..STARTS_WITHOUT_TABLE + pattern.len() - 1];
    first_from(from, head, &needle).or_else(|| search_with_table(text, needle))
}

#[inline(never)]
fn search_with_table(text: &[u8], needle: Needle) -> Option<usize> {
    let mut words = [0; LONGEST_STRIDE * WORDS_PER_GRAM];
    let skip = with_simd!(Isa::preferred(), simd => {
        Spacing::new(simd, needle.len(), LONGEST_STRIDE).map(|spacing| {
            spacing.fill(simd, &needle, &mut words);
            SkipTable { spacing, words: (&words).into() }
        })
    });
    first_from(STARTS_WITHOUT_TABLE, text, &Needle { skip, ..needle })
}

#[inline(always)]
fn first_from(from: usize, text: &[u8], needle: &Needle) -> Option<usize> {
    let mut first = First(None);
    let _ = Scan::new(from, 1).run(Isa::preferred(), needle, text, &mut first);
    first.0
}
