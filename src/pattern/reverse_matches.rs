//! The iterator over matches from the end of a text.

use super::compiled::Pattern;
use crate::model::pattern_view::PatternView;
use std::{fmt, iter::FusedIterator};

/// The offsets of a pattern's matches in descending order, from [`Pattern::rfind_iter`].
pub struct ReverseMatches<'a> {
    pattern: &'a Pattern,
    /// The part of the text whose starts are undecided.
    text: &'a [u8],
    latest: Option<usize>,
    /// The least period of a literal, once two occurrences have shown it.
    period: Option<usize>,
}

impl Pattern {
    /// An iterator over the matches from the last to the first. They overlap by default. With
    /// [`Options::non_overlapping`](crate::Options::non_overlapping), it takes the rightmost first and
    /// resumes before the start of each. For a literal, the whole iteration takes linear time.
    ///
    /// ```
    /// let pattern = epsm::Pattern::new(b"ana")?;
    /// assert_eq!(Vec::from_iter(pattern.rfind_iter(b"bananas")), [3, 1]);
    /// # Ok::<(), epsm::Error>(())
    /// ```
    pub fn rfind_iter<'a>(&'a self, text: &'a [u8]) -> ReverseMatches<'a> {
        ReverseMatches {
            pattern: self,
            text,
            latest: None,
            period: None,
        }
    }
}

impl ReverseMatches<'_> {
    /// The occurrence a period before the latest, if there is one. Only that period of text is new,
    /// while a search would compare the whole pattern at each step through a repeat.
    fn a_period_back(&self) -> Option<usize> {
        let (latest, period) = (self.latest?, self.period?);
        let (start, whole) = (latest.checked_sub(period)?, self.pattern.searcher.view());
        let prefix = PatternView {
            bytes: &whole.bytes[..period],
            ignored_bits: whole.ignored_bits.get(..period).unwrap_or_default(),
            ..whole
        };
        prefix
            .allowed_distance(&self.text[start..latest])
            .map(|_| start)
    }
}

impl Iterator for ReverseMatches<'_> {
    type Item = usize;

    fn next(&mut self) -> Option<usize> {
        let Some(start) = self
            .a_period_back()
            .or_else(|| self.pattern.rfind(self.text))
        else {
            (self.text, self.latest) = (&[], None);
            return None;
        };
        let length = self.pattern.len();
        // By Fine and Wilf's theorem, occurrences that follow each other so closely lie a least
        // period apart.
        if let Some(latest) = self.latest.replace(start)
            && latest - start <= length / 2
            && self.pattern.searcher.needle().is_literal()
            && self.pattern.searcher.view().mismatches == 0
        {
            self.period = Some(latest - start);
        }
        let overlap = if self.pattern.options.non_overlapping {
            0
        } else {
            length - 1
        };
        self.text = &self.text[..start + overlap];
        Some(start)
    }
}

impl FusedIterator for ReverseMatches<'_> {}

impl fmt::Debug for ReverseMatches<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        (formatter.debug_struct("ReverseMatches"))
            .field("pattern", self.pattern)
            .finish_non_exhaustive()
    }
}
