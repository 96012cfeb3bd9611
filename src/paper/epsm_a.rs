//! Section 3.2: EPSMa compares each block with a word of copies of each pattern character.

use super::instructions::{ALPHA, word, wscmp};
use super::procedure::Reporter;
use crate::kernels::sink::{Flow, Sink};
use crate::simd::Sse42;

#[inline(always)]
pub(super) fn search<K: Sink>(sse: Sse42, p: &[u8], t: &[u8], out: &mut Reporter<K>) -> Flow {
    // Lines 1-4.
    let prefix = p.len().min(ALPHA / 2);
    let mut b = [word(sse, &[0; ALPHA]); ALPHA / 2];
    for (b_j, &character) in b.iter_mut().zip(p) {
        *b_j = word(sse, &[character; ALPHA]);
    }

    let (blocks, _) = t.as_chunks::<ALPHA>();
    for (i, t_i) in blocks.iter().enumerate() {
        // Lines 6-9. Position 0 is the lowest bit, so the shift goes right.
        let mut r = u32::MAX;
        for (j, &b_j) in b[..prefix].iter().enumerate() {
            r &= wscmp(sse, word(sse, t_i), b_j) >> j;
        }
        // Lines 10-12.
        out.report_or_check(prefix, i * ALPHA, r)?;
        // Lines 13-14: the positions whose prefix crosses into the next block.
        let end = (i + 1) * ALPHA;
        out.check(end - (prefix - 1)..end)?;
    }
    // The paper stops at the last whole block.
    out.check(blocks.len() * ALPHA..t.len())
}
