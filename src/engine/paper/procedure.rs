//! The choice among the three procedures.

use super::algorithm::Algorithm;
use super::reporter::Reporter;
use super::{epsm_a, epsm_b, epsm_c};
use crate::engine::sink::{Count, Each, Flow, Sink};
use crate::pattern::Options;
use crate::simd::{Backend, Simd, Sse42};
use crate::util::error::Error;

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
                let mut out = Reporter { p, t, from, sink };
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
                    (Self::C(_, table), _) => epsm_c::search(sse, table, t, &mut out),
                };
                (flow, out.sink)
            },
        )
    }
}
