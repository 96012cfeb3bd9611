//! Section 3.4: EPSMc looks up the fingerprint of one block in each stride.

use super::checker::Checker;
use crate::engine::sink::{Flow, Sink};
use crate::simd::paper::wscrc;
use crate::simd::{Simd, Sse42};
use crate::util::alloc::{heap_bytes, try_collect};
use crate::util::error::Error;
use std::iter::repeat_n;

/// Characters in a block: what `wscrc` takes. The paper's 16 would give no stride below m = 32.
const BLOCK: usize = 8;
/// Bits in a fingerprint.
const K: usize = 11;
/// The end of a list.
const END: u32 = u32::MAX;

/// The paper's `L`: for each fingerprint, a list of the offsets in the pattern that have it.
pub(crate) struct Lists {
    /// The greatest offset with each fingerprint.
    first: Vec<u32>,
    /// For each offset of one stride, the next lower one with the same fingerprint.
    next: Vec<u32>,
}

#[inline(always)]
fn h(sse: Sse42, block: &[u8; BLOCK]) -> usize {
    wscrc(sse, *block) as usize % (1 << K)
}

impl Lists {
    pub(super) fn heap_bytes(&self) -> usize {
        heap_bytes(&self.first) + heap_bytes(&self.next)
    }

    /// Lines 1-6. Listing exactly one stride of offsets finds each occurrence once.
    pub(super) fn new(sse: Sse42, p: &[u8]) -> Result<Self, Error> {
        let sh = (p.len() / BLOCK - 1) * BLOCK;
        let mut first = try_collect(repeat_n(END, 1 << K))?;
        let mut next = try_collect(repeat_n(END, sh))?;
        sse.enter(
            #[inline(always)]
            || {
                let blocks = (0..sh).filter_map(|i| p[i..].first_chunk());
                for (i, block) in blocks.enumerate() {
                    next[i] = std::mem::replace(&mut first[h(sse, block)], i as u32);
                }
            },
        );
        Ok(Self { first, next })
    }
}

/// Lines 7-13. Offsets descend along a list, so positions ascend.
#[inline(always)]
pub(super) fn search<S: Sink>(sse: Sse42, l: &Lists, t: &[u8], out: &mut Checker<S>) -> Flow {
    let (first, sh) = (&l.first[..1 << K], l.next.len());
    let mut i = 0;
    while let Some(block) = t.get(i..).and_then(<[u8]>::first_chunk) {
        let mut j = first[h(sse, block)];
        while j != END {
            out.check(i.checked_sub(j as usize))?;
            j = l.next[j as usize];
        }
        i += sh;
    }
    Flow::Continue(())
}
