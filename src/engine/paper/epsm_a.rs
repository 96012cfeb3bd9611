//! Section 3.2: EPSMa compares each block with a word of copies of each pattern character.

use super::checker::Checker;
use crate::engine::sink::{Flow, Sink};
use crate::simd::Sse42;
use crate::simd::paper::{ALPHA, word, wscmp};

/// `PREFIX` is the paper's m': the pattern's length, or half a word if that is less.
#[inline(always)]
pub(super) fn search<const PREFIX: usize>(
    sse: Sse42,
    p: &[u8],
    t: &[u8],
    out: &mut Checker<impl Sink>,
) -> Flow {
    // Lines 1-4.
    let mut b = [word(sse, &[0; ALPHA]); PREFIX];
    for (b_j, &character) in b.iter_mut().zip(p) {
        *b_j = word(sse, &[character; ALPHA]);
    }

    let (blocks, _) = t.as_chunks::<ALPHA>();
    let mut s = [0; PREFIX];
    if let Some(t_0) = blocks.first() {
        for j in 0..PREFIX {
            s[j] = wscmp(sse, word(sse, t_0), b[j]);
        }
    }
    for (i, following) in blocks.iter().skip(1).enumerate() {
        // Lines 6-9. Position 0 is the lowest bit, so the shift goes right. What it shifts in is
        // the comparison with the following block, which does the work of lines 13-14.
        let mut r = u32::MAX;
        for j in 0..PREFIX {
            let next = wscmp(sse, word(sse, following), b[j]);
            r &= if j == 0 {
                s[j]
            } else {
                (next << ALPHA | s[j]) >> j
            };
            s[j] = next;
        }
        // Lines 10-12.
        out.report_or_check(PREFIX, i * ALPHA, r)?;
    }
    // The last block has none to follow it, and the paper stops there.
    out.check(blocks.len().saturating_sub(1) * ALPHA..t.len())
}
