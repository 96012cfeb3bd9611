//! The interface through which the engines for one pattern report matches.
//!
//! A kernel may have its matches as single starts, as masks, or as a periodic run. A [`Sink`] has to take only single
//! starts, and the other forms are unpacked for it. A sink that only counts says so, and then a mask costs one
//! popcount.

use crate::kernels::blocks::{Block, total};
use crate::kernels::unpack::unpack_on;
use crate::simd::{Isa, Simd, with_simd};
use crate::util::bits::Bits;
use std::ops::ControlFlow::{self, Break, Continue};

/// `Break` ends the search.
pub(crate) type Flow = ControlFlow<()>;

#[inline(always)]
pub(crate) fn break_if(condition: bool) -> Flow {
    if condition { Break(()) } else { Continue(()) }
}

/// Takes the starts of matches, in ascending order.
pub(crate) trait Sink {
    fn one(&mut self, start: usize) -> Flow;

    /// The counter of a sink that only counts, so that matches need not be taken apart.
    #[inline(always)]
    fn counter(&mut self) -> Option<&mut usize> {
        None
    }

    /// A match at `base + i` for each set bit `i`.
    #[inline(always)]
    fn mask(&mut self, base: usize, mask: u64) -> Flow {
        if let Some(counter) = self.counter() {
            *counter += mask.count_ones() as usize;
            return Continue(());
        }
        Bits(mask).try_for_each(|bit| self.one(base + bit))
    }

    /// A match at each start of the blocks, one mask after another. A mask may be 0.
    #[inline(always)]
    fn masks(&mut self, blocks: &[Block]) -> Flow {
        (blocks.iter()).try_for_each(|block| self.mask(block.base, block.mask))
    }

    /// The same, in the way that is fastest for this sink.
    #[inline(always)]
    fn blocks(&mut self, isa: Isa, blocks: &[Block]) -> Flow {
        // For so few blocks, a loop over the bits is faster than unpacking them into a list.
        if blocks.len() <= 2 {
            return self.masks(blocks);
        }
        if let Some(counter) = self.counter() {
            *counter += with_simd!(isa, simd => simd.enter(#[inline(always)] || total(blocks)));
            return Continue(());
        }
        let take = &mut |base, offsets: &[u32]| self.list(base, offsets);
        unpack_on(isa, blocks, take)
    }

    /// A match at `base + offset` for each offset.
    #[inline(never)]
    fn list(&mut self, base: usize, offsets: &[u32]) -> Flow {
        (offsets.iter()).try_for_each(|&offset| self.one(base + offset as usize))
    }

    /// `count` matches that lie `period` apart.
    fn periodic(&mut self, first: usize, period: usize, count: usize) -> Flow {
        if let Some(counter) = self.counter() {
            *counter += count;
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
    fn counter(&mut self) -> Option<&mut usize> {
        Some(&mut self.0)
    }
}

/// Stops at the first match.
pub(crate) struct First(pub(crate) Option<usize>);

impl Sink for First {
    #[inline(always)]
    fn one(&mut self, start: usize) -> Flow {
        self.0 = Some(start);
        Break(())
    }

    fn blocks(&mut self, _: Isa, blocks: &[Block]) -> Flow {
        self.masks(blocks)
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
