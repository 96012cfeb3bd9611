//! Section 3.3: EPSMb matches the pattern's first characters at eight positions at once.

use super::checker::Checker;
use crate::engine::sink::{Flow, Sink};
use crate::simd::Sse42;
use crate::simd::paper::{ALPHA, WSMATCH_LENGTH, positions, word, wsblend, wsmatch};

#[inline(always)]
pub(super) fn search<K: Sink>(sse: Sse42, p: &[u8], t: &[u8], out: &mut Checker<K>) -> Flow {
    // Lines 1-2. The instruction compares four characters, not the paper's eight.
    let mut prefix = [0; ALPHA];
    prefix[..WSMATCH_LENGTH].copy_from_slice(&p[..WSMATCH_LENGTH]);
    let prefix = word(sse, &prefix);

    let (blocks, _) = t.as_chunks::<ALPHA>();
    for (i, pair) in blocks.windows(2).enumerate() {
        // Lines 4-14: the block's first half, then its second, by way of the following block.
        let t_i = word(sse, &pair[0]);
        let s = wsblend(sse, t_i, word(sse, &pair[1]));
        let r = positions(sse, wsmatch(sse, t_i, prefix), wsmatch(sse, s, prefix));
        out.report_or_check(WSMATCH_LENGTH, i * ALPHA, r)?;
    }
    // The last block has no successor to blend with.
    out.check(blocks.len().saturating_sub(1) * ALPHA..t.len())
}
