//! Repeats the short search while that is cheaper than setting up a scan.

use crate::engine::single::plan::Plan;
use crate::engine::sink::Sink;
use crate::kernels::single::compare::mismatch_at;
use crate::kernels::single::short::{Outcome, ShortResult};
use crate::model::needle::Needle;
use std::ops::ControlFlow::{self, Continue};
use std::ops::Range;

/// Attempts that are made however little the search has moved on.
const FREE_ATTEMPTS: usize = 2;

/// A scan would have passed this many starts in the time of one more attempt.
const STARTS_PER_ATTEMPT: usize = 64;

/// An attempt may also compare the whole pattern, and a scan passes a start in the time that this
/// many of its bytes take. Counting that keeps the attempts linear.
const BYTES_PER_START: usize = 8;

/// How often the short search takes on another anchor before it leaves a text to the scan. Three
/// anchors tell apart the places in nearly any short period.
const MOST_NEW_ANCHORS: usize = 3;

/// What the attempts need to know of a pattern.
#[derive(Clone, Copy)]
pub(super) struct Retry {
    pub(super) pattern_length: usize,
    pub(super) match_distance: usize,
    /// The most starts to pass before a scan takes over.
    pub(super) limit: usize,
}

impl Retry {
    /// Reports matches one `search` at a time, from a first `result` for all starts `left` on. Returns
    /// the starts that are left, because candidates are crowded or the text is long.
    #[inline(always)]
    pub(super) fn run<const BACKWARD: bool>(
        self,
        search: impl Fn(&[u8]) -> ShortResult,
        text: &[u8],
        mut left: Range<usize>,
        mut result: ShortResult,
        sink: &mut (impl Sink + ?Sized),
    ) -> ControlFlow<(), Option<Range<usize>>> {
        let overhang = self.pattern_length - 1;
        let (starts, mut attempts) = (left.len(), 0);
        loop {
            match result.outcome() {
                Outcome::NoMatch => return Continue(None),
                Outcome::Undecided { edge } if BACKWARD => left.end = left.start + edge,
                Outcome::Undecided { edge } => left.start += edge,
                Outcome::Matches(block) if BACKWARD => {
                    left.end = left.start + block.last();
                    sink.one(left.end)?;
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

impl Plan<'_> {
    /// [`Retry::run`] with this plan's short search.
    #[inline(always)]
    pub(super) fn retry<const BACKWARD: bool>(
        &self,
        text: &[u8],
        result: ShortResult,
        sink: &mut impl Sink,
    ) -> ControlFlow<(), Option<Range<usize>>> {
        let starts = 0..self.needle.starts_in(text);
        match self.retry_with::<BACKWARD>(&self.needle, text, starts, result, sink)? {
            Some(left) if left.len() <= self.short.limit && !self.few.needs_no_verify => {
                self.retry_with_failed_positions::<BACKWARD>(text, left, sink)
            }
            left => Continue(left),
        }
    }

    /// Goes on with the position at which the latest start has failed as the first anchor. This is
    /// [learning](super::learning) for a text that is too short to pay for a lesson.
    #[cold]
    #[inline(never)]
    fn retry_with_failed_positions<const BACKWARD: bool>(
        &self,
        text: &[u8],
        mut left: Range<usize>,
        sink: &mut dyn Sink,
    ) -> ControlFlow<(), Option<Range<usize>>> {
        let mut anchors = *self.needle.anchors();
        for _ in 0..MOST_NEW_ANCHORS {
            let latest = if BACKWARD { left.end } else { left.start - 1 };
            let Some(failed) = mismatch_at(&self.needle, text, latest) else {
                break;
            };
            anchors.rotate_right(1);
            anchors[0] = failed;
            let needle = self.needle.with_anchors(&anchors);
            let result = self.search_short::<BACKWARD>(&needle, needle.cut(text, left.clone()));
            match self.retry_with::<BACKWARD>(&needle, text, left, result, sink)? {
                Some(rest) => left = rest,
                None => return Continue(None),
            }
        }
        Continue(Some(left))
    }

    #[inline(always)]
    fn retry_with<const BACKWARD: bool>(
        &self,
        needle: &Needle,
        text: &[u8],
        starts: Range<usize>,
        result: ShortResult,
        sink: &mut (impl Sink + ?Sized),
    ) -> ControlFlow<(), Option<Range<usize>>> {
        let retry = Retry {
            pattern_length: needle.len(),
            match_distance: self.match_distance,
            limit: self.short.limit,
        };
        let search = |text: &[u8]| self.search_short::<BACKWARD>(needle, text);
        retry.run::<BACKWARD>(search, text, starts, result, sink)
    }

    #[inline(always)]
    fn search_short<const BACKWARD: bool>(&self, needle: &Needle, text: &[u8]) -> ShortResult {
        match BACKWARD {
            false => self.short.first(needle, text),
            true => self.short.last(needle, text),
        }
    }
}
