//! The iterator over matches.

use super::compiled::Pattern;
use crate::engine::single::Scan;
use crate::engine::sink::{Flow, Sink, break_if};
use crate::kernels::blocks::Block;
use crate::simd::Isa;
use std::{fmt, iter::FusedIterator};

/// Starts that one refill looks at. This doubles, so the first match costs little more than the
/// distance to it.
const FIRST_SPAN: usize = 256;
const LONGEST_SPAN: usize = 64 << 10;

/// The offsets of a pattern's matches in a text, from [`Pattern::find_iter`].
pub struct Matches<'a> {
    pattern: &'a Pattern,
    text: &'a [u8],
    scan: Scan,
    span: usize,
    found: BlockBuffer,
    /// The matches to give next, and how many blocks of `found` have been taken.
    current: Block,
    taken: usize,
}

/// Matches as masks, so that dense ones stop the scan no more often than sparse ones.
struct BlockBuffer {
    blocks: [Block; 32],
    length: usize,
}

impl Sink for BlockBuffer {
    fn one(&mut self, start: usize) -> Flow {
        self.mask(start, 1)
    }

    fn mask(&mut self, base: usize, mask: u64) -> Flow {
        let block = Block { base, mask };
        if mask != 0
            && !self.blocks[..self.length]
                .last_mut()
                .is_some_and(|last| last.absorb(block))
        {
            self.blocks[self.length] = block;
            self.length += 1;
        }
        break_if(self.length == self.blocks.len())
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
            span: FIRST_SPAN,
            found: BlockBuffer {
                blocks: Default::default(),
                length: 0,
            },
            current: Block::default(),
            taken: 0,
        }
    }
}

impl Matches<'_> {
    fn next_block(&mut self) -> Option<Block> {
        let searcher = &self.pattern.searcher;
        let starts = searcher.needle().starts_in(self.text);
        while self.taken == self.found.length {
            if self.scan.position() >= starts {
                return None;
            }
            (self.taken, self.found.length) = (0, 0);
            let end = starts.min(self.scan.position() + self.span);
            let text = searcher.needle().cut(self.text, 0..end);
            match searcher.resume(&mut self.scan, text, &mut self.found) {
                Flow::Break(()) => self
                    .scan
                    .resume_after(self.found.blocks[self.found.length - 1].last()),
                Flow::Continue(()) => self.span = LONGEST_SPAN.min(2 * self.span),
            }
        }
        self.taken += 1;
        Some(self.found.blocks[self.taken - 1])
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
