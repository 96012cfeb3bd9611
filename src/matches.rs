//! The iterator over matches.

use crate::Pattern;
use crate::engine::Scan;
use crate::kernels::sink::Fill;
use std::{fmt, iter::FusedIterator, ops::Range};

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
    found: [usize; 64],
    unread: Range<usize>,
}

impl<'a> Matches<'a> {
    pub(crate) fn new(pattern: &'a Pattern, text: &'a [u8]) -> Self {
        Self {
            pattern,
            text,
            scan: pattern.scan(0),
            span: FIRST_SPAN,
            found: [0; _],
            unread: 0..0,
        }
    }

    /// Searches on until there is a match, and returns its index in `found`.
    fn refill(&mut self) -> Option<usize> {
        let needle = &self.pattern.needle;
        let mut fill = Fill {
            starts: &mut self.found,
            filled: 0,
        };
        while fill.filled == 0 && self.scan.verifier.next() < needle.starts_in(self.text) {
            let end = self.scan.verifier.next() + self.span + needle.len() - 1;
            let text = &self.text[..end.min(self.text.len())];
            if self
                .pattern
                .resume(&mut self.scan, text, &mut fill)
                .is_break()
            {
                (self.scan.verifier).resume_after(needle, fill.starts[fill.filled - 1]);
            } else {
                self.span = LONGEST_SPAN.min(2 * self.span);
            }
        }
        self.unread = 0..fill.filled;
        self.unread.next()
    }
}

impl Iterator for Matches<'_> {
    type Item = usize;

    #[inline]
    fn next(&mut self) -> Option<usize> {
        let index = self.unread.next().or_else(|| self.refill())?;
        Some(self.found[index])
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
