//! Repeats the short search while that is cheaper than setting up a scan.

use crate::engine::sink::Sink;
use crate::kernels::single::anchor_list::{AnchorList, AnchorOffsets};
use crate::kernels::single::compare::mismatch_at;
use crate::kernels::single::short::{Outcome, ShortResult};
use crate::kernels::single::short_entries::ShortKernels;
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

/// Unless the sink has stopped, the starts that are left to a scan, because candidates are crowded or
/// the text is long.
pub(super) type Retried = ControlFlow<(), Option<Range<usize>>>;

#[derive(Clone, Copy)]
pub(super) struct Retry<'a> {
    pub(super) needle: &'a Needle<'a>,
    pub(super) kernels: &'a ShortKernels,
    pub(super) match_distance: usize,
    /// The most starts to pass before a scan takes over.
    pub(super) limit: usize,
}

impl Retry<'_> {
    /// Reports matches one short search at a time, from a first `result` for all starts `left` on.
    #[inline(always)]
    pub(super) fn run<const BACKWARD: bool>(
        self,
        anchors: &AnchorList,
        text: &[u8],
        mut left: Range<usize>,
        mut result: ShortResult,
        sink: &mut (impl Sink + ?Sized),
    ) -> Retried {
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
            result = self.search::<BACKWARD>(anchors, text, left.clone());
            attempts += 1;
        }
    }

    #[inline(always)]
    fn is_worth_another(self, attempts: usize, starts_passed: usize) -> bool {
        let cost = STARTS_PER_ATTEMPT + self.needle.len() / BYTES_PER_START;
        let spent = attempts.saturating_sub(FREE_ATTEMPTS).saturating_mul(cost);
        starts_passed < self.limit && spent <= starts_passed
    }

    /// Goes on with the position at which the latest start has failed as the first anchor. This is
    /// [learning](super::learning) for a text that is too short to pay for a lesson.
    #[inline(never)]
    pub(super) fn with_failed_positions<const BACKWARD: bool>(
        self,
        mut offsets: AnchorOffsets,
        text: &[u8],
        mut left: Range<usize>,
        sink: &mut dyn Sink,
    ) -> Retried {
        let starts = left.len();
        for _ in 0..MOST_NEW_ANCHORS {
            let latest = if BACKWARD { left.end } else { left.start - 1 };
            let failed = mismatch_at(self.needle, text, latest);
            let Some(failed) = failed.filter(|_| starts - left.len() < self.limit) else {
                break;
            };
            offsets = std::array::from_fn(|k| k.checked_sub(1).map_or(failed, |k| offsets[k]));
            let anchors = AnchorList::new(self.needle, offsets);
            let result = self.search::<BACKWARD>(&anchors, text, left.clone());
            match self.run::<BACKWARD>(&anchors, text, left, result, sink)? {
                Some(rest) => left = rest,
                None => return Continue(None),
            }
        }
        Continue(Some(left))
    }

    #[inline(always)]
    fn search<const BACKWARD: bool>(
        self,
        anchors: &AnchorList,
        text: &[u8],
        starts: Range<usize>,
    ) -> ShortResult {
        let text = self.needle.cut(text, starts);
        match BACKWARD {
            false => self.kernels.first(self.needle, anchors, text),
            true => self.kernels.last(self.needle, anchors, text),
        }
    }
}
