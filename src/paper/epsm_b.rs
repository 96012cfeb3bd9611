//! Section 3.3: EPSMb matches the pattern's first characters at eight positions at once.

use super::instructions::{ALPHA, WSMATCH_LENGTH, word, wsblend, wsmatch};
use super::reporter::Reporter;
use crate::kernels::sink::{Flow, Sink};
use crate::simd::Sse42;

#[inline(always)]
pub(super) fn search<K: Sink>(sse: Sse42, p: &[u8], t: &[u8], out: &mut Reporter<K>) -> Flow {
    // Lines 1-2. The instruction compares four characters, not the paper's eight.
    let mut prefix = [0; ALPHA];
    prefix[..WSMATCH_LENGTH].copy_from_slice(&p[..WSMATCH_LENGTH]);
    let prefix = word(sse, &prefix);

    let (blocks, _) = t.as_chunks::<ALPHA>();
    for (i, pair) in blocks.windows(2).enumerate() {
        // Lines 4-8.
        let t_i = word(sse, &pair[0]);
        out.report_or_check(WSMATCH_LENGTH, i * ALPHA, wsmatch(sse, t_i, prefix))?;
        // Lines 9-14.
        let s = wsblend(sse, t_i, word(sse, &pair[1]));
        out.report_or_check(
            WSMATCH_LENGTH,
            i * ALPHA + ALPHA / 2,
            wsmatch(sse, s, prefix),
        )?;
    }
    // The last block has no successor to blend with.
    out.check(blocks.len().saturating_sub(1) * ALPHA..t.len())
}
