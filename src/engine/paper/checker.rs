//! The pseudocode's "report" and "check", which the three procedures share.

use crate::engine::sink::{Flow, Sink};
use crate::util::bits::Bits;

pub(super) struct Checker<'a, K> {
    pub(super) p: &'a [u8],
    pub(super) t: &'a [u8],
    /// The offset of `t` in the caller's text.
    pub(super) from: usize,
    pub(super) sink: K,
}

impl<K: Sink> Checker<'_, K> {
    /// Reports the positions `base + {r}` if the `matched` bytes are all of `p`, else checks them.
    #[inline(always)]
    pub(super) fn report_or_check(&mut self, matched: usize, base: usize, r: u32) -> Flow {
        if matched == self.p.len() {
            return self.sink.mask(self.from + base, r.into());
        }
        self.check(Bits(r.into()).map(|bit| base + bit))
    }

    /// Reports those of the positions at which `p` occurs.
    #[inline(always)]
    pub(super) fn check(&mut self, positions: impl IntoIterator<Item = usize>) -> Flow {
        for position in positions {
            let rest = &self.t[position..];
            // Most checks fail on the first byte, which is not worth a call of `memcmp`.
            if rest.first() == self.p.first() && rest.starts_with(self.p) {
                self.sink.one(self.from + position)?;
            }
        }
        Flow::Continue(())
    }
}
