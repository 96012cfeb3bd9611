//! The choice among the three procedures, and the naive check that they share.

use super::{epsm_a, epsm_b, epsm_c};
use crate::kernels::sink::{Count, Each, Flow, Sink};
use crate::simd::{Simd, Sse42};
use crate::{Algorithm, Backend, Error, Options};

pub(crate) enum Procedure {
    A(Sse42),
    B(Sse42),
    C(Sse42, epsm_c::Table),
}

impl Procedure {
    pub(crate) fn new(p: &[u8], options: Options) -> Result<Self, Error> {
        let plain = !options.ignore_ascii_case && !options.non_overlapping;
        let on_sse = matches!(options.backend, None | Some(Backend::Sse42));
        let sse = (Sse42::detect().filter(|_| plain && on_sse)).ok_or(Error::Unsupported)?;
        match (options.algorithm, p.len()) {
            (Algorithm::A, _) | (Algorithm::Paper, ..4) => Ok(Self::A(sse)),
            (Algorithm::B, 4..) | (Algorithm::Paper, ..16) => Ok(Self::B(sse)),
            (Algorithm::C | Algorithm::Paper, 16..) => {
                Ok(Self::C(sse, epsm_c::Table::new(sse, p)?))
            }
            _ => Err(Error::Unsupported),
        }
    }

    /// Reports the occurrences of `p` in `text` from offset `from` on.
    #[inline(never)]
    pub(crate) fn search(&self, p: &[u8], text: &[u8], from: usize, sink: &mut dyn Sink) -> Flow {
        let Some(tally) = sink.tally() else {
            return self.search_into(p, text, from, &mut Each(|start| sink.one(start)));
        };
        // A copy of the loops for counting keeps the paper's popcount inside them.
        let mut count = Count(0);
        let flow = self.search_into(p, text, from, &mut count);
        *tally += count.0;
        flow
    }

    fn search_into<K: Sink>(&self, p: &[u8], text: &[u8], from: usize, sink: &mut K) -> Flow {
        let (Self::A(sse) | Self::B(sse) | Self::C(sse, _)) = *self;
        let t = text.get(from..).unwrap_or_default();
        sse.enter(
            #[inline(always)]
            move || {
                let mut out = Reporter { p, t, from, sink };
                match self {
                    Self::A(_) => epsm_a::search(sse, p, t, &mut out),
                    Self::B(_) => epsm_b::search(sse, p, t, &mut out),
                    Self::C(_, table) => epsm_c::search(sse, table, t, &mut out),
                }
            },
        )
    }
}

/// The pseudocode's "report" and "check".
pub(super) struct Reporter<'a, K> {
    p: &'a [u8],
    t: &'a [u8],
    /// The offset of `t` in the caller's text.
    from: usize,
    sink: &'a mut K,
}

impl<K: Sink> Reporter<'_, K> {
    /// Reports the positions `base + {r}` if the `matched` bytes are all of `p`, else checks them.
    #[inline(always)]
    pub(super) fn report_or_check(&mut self, matched: usize, base: usize, r: u32) -> Flow {
        if matched == self.p.len() {
            return self.sink.mask(self.from + base, r.into());
        }
        self.check(crate::kernels::Bits(r.into()).map(|bit| base + bit))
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
