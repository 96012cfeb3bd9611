//! Where matches go.

use super::Bits;
use std::ops::ControlFlow::{self, Continue};

/// `Break` ends the search.
pub(crate) type Flow = ControlFlow<()>;

/// Takes the starts of matches, in ascending order.
pub(crate) trait Sink {
    fn one(&mut self, start: usize) -> Flow;

    /// The counter of a sink that only counts, so that matches need not be taken apart.
    #[inline(always)]
    fn tally(&mut self) -> Option<&mut usize> {
        None
    }

    /// A match at `base + i` for each set bit `i`.
    #[inline(always)]
    fn mask(&mut self, base: usize, mask: u64) -> Flow {
        if let Some(tally) = self.tally() {
            *tally += mask.count_ones() as usize;
            return Continue(());
        }
        Bits(mask).try_for_each(|bit| self.one(base + bit))
    }

    /// A match at `base + offset` for each offset.
    fn list(&mut self, base: usize, offsets: &[u16]) -> Flow {
        (offsets.iter()).try_for_each(|&offset| self.one(base + usize::from(offset)))
    }

    /// `count` matches that lie `period` apart.
    fn run(&mut self, first: usize, period: usize, count: usize) -> Flow {
        if let Some(tally) = self.tally() {
            *tally += count;
            return Continue(());
        }
        (0..count).try_for_each(|index| self.one(first + index * period))
    }
}

pub(crate) struct Count(pub(crate) usize);

impl Sink for Count {
    #[inline(always)]
    fn one(&mut self, _start: usize) -> Flow {
        self.0 += 1;
        Continue(())
    }

    #[inline(always)]
    fn tally(&mut self) -> Option<&mut usize> {
        Some(&mut self.0)
    }
}

/// Stops at the first match.
pub(crate) struct First(pub(crate) Option<usize>);

impl Sink for First {
    #[inline(always)]
    fn one(&mut self, start: usize) -> Flow {
        self.0 = Some(start);
        Flow::Break(())
    }
}

/// Calls a function for each match.
pub(crate) struct Each<F>(pub(crate) F);

impl<F: FnMut(usize) -> Flow> Sink for Each<F> {
    #[inline(always)]
    fn one(&mut self, start: usize) -> Flow {
        self.0(start)
    }
}

/// Fills a non-empty array and stops when it is full.
pub(crate) struct Fill<'a> {
    pub(crate) starts: &'a mut [usize],
    pub(crate) filled: usize,
}

impl Sink for Fill<'_> {
    #[inline(always)]
    fn one(&mut self, start: usize) -> Flow {
        self.starts[self.filled] = start;
        self.filled += 1;
        if self.filled == self.starts.len() {
            return Flow::Break(());
        }
        Continue(())
    }
}
