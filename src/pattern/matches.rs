//! The iterator over matches.

use super::compiled::Pattern;
use crate::engine::single::Scan;
use crate::engine::sink::{Flow, Sink, break_if};
use crate::kernels::blocks::Block;
use crate::kernels::list::List;
use crate::simd::Isa;
use crate::tuning::single::{FIRST_REFILL, LONGEST_REFILL};
use std::{fmt, iter::FusedIterator};

/// The offsets of a pattern's matches in a text, from [`Pattern::find_iter`].
pub struct Matches<'a> {
    pattern: &'a Pattern,
    text: &'a [u8],
    scan: Scan,
    /// The starts that the next refill looks at.
    refill: usize,
    found: BlockBuffer,
    /// The matches to give next, and how many blocks of `found` have been taken.
    current: Block,
    taken: usize,
}

/// Matches as masks, so that dense ones stop the scan no more often than sparse ones.
type BlockBuffer = List<Block, BUFFERED_BLOCKS>;
const BUFFERED_BLOCKS: usize = 32;

impl Sink for BlockBuffer {
    fn one(&mut self, start: usize) -> Flow {
        self.mask(start, 1)
    }

    fn mask(&mut self, base: usize, mask: u64) -> Flow {
        let block = Block { base, mask };
        if mask != 0 && !self.last_mut().is_some_and(|last| last.absorb(block)) {
            self.push(block);
        }
        break_if(self.len() == BUFFERED_BLOCKS)
    }

    fn blocks(&mut self, _: Isa, blocks: &[Block]) -> Flow {
        self.masks(blocks)
    }
}

impl Pattern {
    /// An iterator over the matches. They **overlap** by default, unlike those of memchr and
    /// aho-corasick, which [`Options::non_overlapping`](crate::Options::non_overlapping) gives.
    ///
    /// ```
    /// let pattern = epsm::Pattern::new(b"aa")?;
    /// assert_eq!(Vec::from_iter(pattern.find_iter(b"aaaa")), [0, 1, 2]);
    /// # Ok::<(), epsm::Error>(())
    /// ```
    pub fn find_iter<'a>(&'a self, text: &'a [u8]) -> Matches<'a> {
        Matches {
            pattern: self,
            text,
            scan: self.scan(),
            refill: FIRST_REFILL,
            found: List::new(),
            current: Block::default(),
            taken: 0,
        }
    }
}

impl Matches<'_> {
    fn next_block(&mut self) -> Option<Block> {
        let searcher = &self.pattern.searcher;
        let starts = searcher.needle().starts_in(self.text);
        while self.taken == self.found.len() {
            if self.scan.position() >= starts {
                return None;
            }
            self.taken = 0;
            self.found.clear();
            let end = starts.min(self.scan.position() + self.refill);
            let text = searcher.needle().cut(self.text, 0..end);
            match searcher.resume(&mut self.scan, text, &mut self.found) {
                Flow::Break(()) => self
                    .scan
                    .resume_after(self.found[BUFFERED_BLOCKS - 1].last()),
                Flow::Continue(()) => self.refill = LONGEST_REFILL.min(2 * self.refill),
            }
        }
        self.taken += 1;
        Some(self.found[self.taken - 1])
    }
}

impl Iterator for Matches<'_> {
    type Item = usize;

    #[inline]
    fn next(&mut self) -> Option<usize> {
        if self.current.mask == 0 {
            self.current = self.next_block()?;
        }
        let start = self.current.first();
        self.current.mask &= self.current.mask - 1;
        Some(start)
    }
}

impl FusedIterator for Matches<'_> {}

impl fmt::Debug for Matches<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        (formatter.debug_struct("Matches"))
            .field("pattern", self.pattern)
            .finish_non_exhaustive()
    }
}
