//! The default engine: which kernel runs on which part of the text.
//!
//! Short texts, the head of long ones and ragged edges take the [`direct`] path, a few anchors with
//! no set-up. The rest goes through the [`pipeline`], whose sieve the [`ladder`] picks as the
//! text goes by. Both hand their candidates to the [`verifier`], which keeps the time linear.

pub(crate) mod direct;
mod ladder;
mod pipeline;
mod survey;
mod verifier;

#[cfg(test)]
mod linearity_tests;
#[cfg(test)]
mod sieve_tests;

use crate::kernels::needle::Needle;
use crate::kernels::sink::{Flow, Sink};
use crate::simd::{Isa, Simd, with_simd};
use ladder::Ladder;
use std::ops::Range;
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
    pub(crate) fn run(
        &mut self,
        isa: Isa,
        needle: &Needle,
        text: &[u8],
        sink: &mut dyn Sink,
    ) -> Flow {
        with_simd!(isa, simd => if needle.folds() {
            self.run_on::<_, true>(Search { simd, isa, needle, text }, sink)
        } else {
            self.run_on::<_, false>(Search { simd, isa, needle, text }, sink)
        })
    }

    #[inline(never)]
    fn run_on<S: Simd, const FOLD: bool>(
        &mut self,
        search: Search<S, FOLD>,
        sink: &mut dyn Sink,
    ) -> Flow {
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
                    self.ladder.insert(Ladder::new(search.needle, S::LANES))
                }
            };
            pipeline::run(search, from, ladder, &mut self.verifier, sink)?;
        }
        self.verifier.pass(end);
        Flow::Continue(())
    }
}

/// What stays the same throughout one call.
#[derive(Clone, Copy)]
struct Search<'a, S, const FOLD: bool> {
    simd: S,
    isa: Isa,
    needle: &'a Needle<'a>,
    text: &'a [u8],
}

impl<'a, S: Simd, const FOLD: bool> Search<'a, S, FOLD> {
    #[inline(always)]
    fn starts(self) -> usize {
        self.needle.starts_in(self.text)
    }

    /// The part of the text that has just these starts.
    #[inline(always)]
    fn text_of(self, starts: Range<usize>) -> &'a [u8] {
        &self.text[starts.start..starts.end + self.needle.len() - 1]
    }

    /// Decides some starts by the [`direct`] path.
    fn direct(self, starts: Range<usize>, verifier: &mut Verifier, sink: &mut dyn Sink) -> Flow {
        let (letters, mut at) = (self.needle.letters(), starts.start.max(verifier.next()));
        while at < starts.end {
            let (offset, mask) = direct::first(self.isa, letters, self.text_of(at..starts.end));
            if mask == 0 {
                break;
            }
            let base = at + offset;
            if self.needle.len() <= direct::EXACT {
                sink.mask(base, verifier.space_out(base, mask))?;
            } else {
                verifier.check(self, base, mask, sink)?;
            }
            at = verifier.next().max(base + S::LANES);
        }
        Flow::Continue(())
    }
}
