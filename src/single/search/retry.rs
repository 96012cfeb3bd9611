//! Repeats the short search while that is cheaper than setting up a scan.

use crate::kernels::short::{Outcome, ShortResult};
use crate::sink::Sink;
use std::ops::ControlFlow::{self, Continue};
use std::ops::Range;

/// Attempts that are made however little the search has moved on.
const FREE_ATTEMPTS: usize = 2;

/// A scan would have passed this many starts in the time of one more attempt.
const STARTS_PER_ATTEMPT: usize = 64;

/// An attempt may also compare the whole pattern, and a scan passes a start in the time that this
/// many of its bytes take. Counting that keeps the attempts linear.
const BYTES_PER_START: usize = 8;

/// What the attempts need to know of a pattern.
#[derive(Clone, Copy)]
pub(super) struct Retry {
    pub(super) pattern_length: usize,
    pub(super) match_distance: usize,
    /// The most starts to pass before a scan takes over.
    pub(super) limit: usize,
}

impl Retry {
    /// Reports matches one `search` at a time, from a first `result` for the whole text on. Returns
    /// the starts that are left to a scan, because candidates are crowded or the text is long.
    #[inline(always)]
    pub(super) fn run<const BACKWARD: bool>(
        self,
        search: impl Fn(&[u8]) -> ShortResult,
        text: &[u8],
        mut result: ShortResult,
        sink: &mut impl Sink,
    ) -> ControlFlow<(), Option<Range<usize>>> {
        let overhang = self.pattern_length - 1;
        let starts = text.len().saturating_sub(overhang);
        let (mut left, mut attempts) = (0..starts, 0);
        loop {
            match result.outcome() {
                Outcome::NoMatch => return Continue(None),
                Outcome::Undecided { edge } if BACKWARD => left.end = edge,
                Outcome::Undecided { edge } => left.start += edge,
                Outcome::Matches(block) if BACKWARD => {
                    sink.one(block.last())?;
                    left.end = block.last();
                }
                Outcome::Matches(block) => {
                    sink.one(left.start + block.first())?;
                    left.start += block.first() + self.match_distance;
                }
            }
            if left.is_empty() {
                return Continue(None);
            }
            if !self.is_worth_another(attempts, starts - left.len()) {
                return Continue(Some(left));
            }
            result = search(&text[left.start..left.end + overhang]);
            attempts += 1;
        }
    }

    #[inline(always)]
    fn is_worth_another(self, attempts: usize, starts_passed: usize) -> bool {
        let cost = STARTS_PER_ATTEMPT + self.pattern_length / BYTES_PER_START;
        let spent = attempts.saturating_sub(FREE_ATTEMPTS).saturating_mul(cost);
        starts_passed < self.limit && spent <= starts_passed
    }
}
