//! Picks one of the paper's three procedures, by the pattern's length or as the caller asks, and runs it.

use super::algorithm::Algorithm;
use super::checker::Checker;
use super::{epsm_a, epsm_b, epsm_c};
use crate::engine::sink::{Count, Each, Flow, Sink};
use crate::simd::{Isa, Simd, Sse42};
use crate::util::error::Error;

pub(crate) enum Procedure {
    A(Sse42),
    B(Sse42),
    C(Sse42, epsm_c::Lists),
}

impl Procedure {
    pub(crate) fn new(p: &[u8], algorithm: Algorithm, isa: Isa) -> Result<Self, Error> {
        let Isa::Sse42(sse) = isa else {
            return Err(Error::Unsupported);
        };
        match (algorithm, p.len()) {
            (Algorithm::A, _) | (Algorithm::Paper, ..4) => Ok(Self::A(sse)),
            (Algorithm::B, 4..) | (Algorithm::Paper, ..16) => Ok(Self::B(sse)),
            (Algorithm::C | Algorithm::Paper, 16..) => {
                Ok(Self::C(sse, epsm_c::Lists::new(sse, p)?))
            }
            _ => Err(Error::Unsupported),
        }
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        match self {
            Self::C(_, l) => l.heap_bytes(),
            _ => 0,
        }
    }

    /// Reports the occurrences of `p` in `text` from offset `from` on.
    #[inline(never)]
    pub(crate) fn search(&self, p: &[u8], text: &[u8], from: usize, sink: &mut dyn Sink) -> Flow {
        let Some(counter) = sink.counter() else {
            return self
                .search_into(p, text, from, Each(|start| sink.one(start)))
                .0;
        };
        // A copy of the loops for counting keeps the paper's popcount inside them.
        let (flow, Count(count)) = self.search_into(p, text, from, Count(0));
        *counter += count;
        flow
    }

    fn search_into<K: Sink>(&self, p: &[u8], text: &[u8], from: usize, sink: K) -> (Flow, K) {
        let (Self::A(sse) | Self::B(sse) | Self::C(sse, _)) = *self;
        let t = text.get(from..).unwrap_or_default();
        sse.enter(
            #[inline(always)]
            move || {
                let mut out = Checker { p, t, from, sink };
                // Where the length is a constant, the loops unroll and know whether to check.
                let flow = match (self, p.len()) {
                    (Self::A(_), 1) => epsm_a::search::<1>(sse, p, t, &mut out),
                    (Self::A(_), 2) => epsm_a::search::<2>(sse, p, t, &mut out),
                    (Self::A(_), 3) => epsm_a::search::<3>(sse, p, t, &mut out),
                    (Self::A(_), 4) => epsm_a::search::<4>(sse, p, t, &mut out),
                    (Self::A(_), 5) => epsm_a::search::<5>(sse, p, t, &mut out),
                    (Self::A(_), 6) => epsm_a::search::<6>(sse, p, t, &mut out),
                    (Self::A(_), 7) => epsm_a::search::<7>(sse, p, t, &mut out),
                    (Self::A(_), _) => epsm_a::search::<8>(sse, p, t, &mut out),
                    (Self::B(_), _) => epsm_b::search(sse, p, t, &mut out),
                    (Self::C(_, l), _) => epsm_c::search(sse, l, t, &mut out),
                };
                (flow, out.sink)
            },
        )
    }
}
