//! The default engine: which kernel runs on which part of the text.
//!
//! Short texts, the head of long ones and ragged edges take the [`direct`] path, a few anchors with
//! no set-up. The rest goes through the [`pipeline`], whose sieve the [`ladder`] picks as the
//! text goes by. Both hand their candidates to the [`verifier`], which keeps the time linear.

pub(crate) mod direct;
mod ladder;
mod pipeline;
mod search;
mod survey;
mod verifier;

#[cfg(test)]
mod linearity_tests;
#[cfg(test)]
mod sieve_tests;

use crate::kernels::needle::Needle;
use crate::kernels::sink::{Flow, Sink};
use crate::simd::Isa;
use ladder::Ladder;
use search::Search;
pub(crate) use survey::MOST_ANCHORS;
pub(crate) use verifier::Verifier;

/// The state of a search. It can go on over a text that has grown, and keeps what it has learnt
/// when it is moved to another.
pub(crate) struct Scan {
    pub(crate) verifier: Verifier,
    ladder: Option<Ladder>,
}

impl Scan {
    /// A search from start `from` on, whose matches lie at least `spacing` apart.
    #[inline(always)]
    pub(crate) fn new(from: usize, spacing: usize) -> Self {
        Self {
            verifier: Verifier::new(from, spacing),
            ladder: None,
        }
    }

    /// Reports the matches at all starts of `text` that are still undecided.
    #[inline]
    pub(crate) fn run(
        &mut self,
        isa: Isa,
        needle: &Needle,
        text: &[u8],
        sink: &mut dyn Sink,
    ) -> Flow {
        let search = &Search { isa, needle, text };
        self.verifier.catch_up(search, sink)?;
        let (mut from, end) = (self.verifier.next(), search.starts());
        if end.saturating_sub(from) <= direct::STARTS {
            search.direct(from..end, &mut self.verifier, sink)?;
        } else {
            let ladder = match &mut self.ladder {
                Some(ladder) => ladder,
                None => {
                    // A search that stops early should not pay for the pipeline.
                    search.direct(from..from + direct::STARTS, &mut self.verifier, sink)?;
                    from += direct::STARTS;
                    self.ladder.insert(Ladder::new(needle, search.lanes()))
                }
            };
            search.pipeline(from, ladder, &mut self.verifier, sink)?;
        }
        self.verifier.pass(end);
        Flow::Continue(())
    }
}
