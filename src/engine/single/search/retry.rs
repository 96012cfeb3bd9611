//! Repeats the short search while that is cheaper than setting up a scan.
//!
//! The short search returns at its first match or failed candidate. In a short text with few of those, calling it
//! again for the rest is the fastest way to go on. If candidates keep failing, it gets [learned](super::learning)
//! anchors once. If it still returns too often, or the text turns out to be long, the rest is left to a scan.

use super::learning::learn_anchors;
use crate::engine::sink::Sink;
use crate::kernels::single::anchor_list::{AnchorList, AnchorOffsets};
use crate::kernels::single::short::{Outcome, ShortResult};
use crate::kernels::single::short_entries::ShortKernels;
use crate::model::needle::Needle;
use crate::tuning::choices::{Choice, decide};
use crate::tuning::single::{BYTES_PER_START, FREE_ATTEMPTS, STARTS_PER_ATTEMPT};
use std::ops::ControlFlow::{self, Continue};
use std::ops::Range;

/// `Break` if the sink has stopped the search. Otherwise it has the starts that are left to a scan, if there are any.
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
    /// Reports the matches in a text, given the `result` of a first short search of it.
    #[inline(always)]
    pub(super) fn run<const BACKWARD: bool>(
        self,
        anchors: &AnchorList,
        text: &[u8],
        result: ShortResult,
        sink: &mut impl Sink,
    ) -> Retried {
        match self.repeat::<BACKWARD>(
            anchors,
            text,
            0..self.needle.starts_in(text),
            result,
            sink,
        )? {
            // With up to four positions, the anchors are the whole pattern already, and there is nothing to learn.
            Some(left) if left.len() <= self.limit && self.needle.tested_positions() > 4 => {
                self.with_learned_anchors::<BACKWARD>(*anchors.offsets(), text, left, sink)
            }
            left => Continue(left),
        }
    }

    /// Reports the matches among the starts `left`. `result` is that of a first short search of them.
    #[inline(always)]
    fn repeat<const BACKWARD: bool>(
        self,
        anchors: &AnchorList,
        text: &[u8],
        mut left: Range<usize>,
        mut result: ShortResult,
        sink: &mut (impl Sink + ?Sized),
    ) -> Retried {
        let (starts, mut attempts) = (left.len(), 0usize);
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
            // An attempt may compare the whole pattern. Charging for that keeps the time linear.
            let cost = STARTS_PER_ATTEMPT + self.needle.len() / BYTES_PER_START;
            let (spent, passed) = (
                attempts.saturating_sub(FREE_ATTEMPTS).saturating_mul(cost),
                starts - left.len(),
            );
            if !decide(Choice::Retry, passed < self.limit && spent <= passed) {
                return Continue(Some(left));
            }
            result = self.search::<BACKWARD>(anchors, text, left.clone());
            attempts += 1;
        }
    }

    /// Learns anchors from the start that was decided last, and goes on with them.
    #[inline(never)]
    fn with_learned_anchors<const BACKWARD: bool>(
        self,
        offsets: AnchorOffsets,
        text: &[u8],
        left: Range<usize>,
        sink: &mut dyn Sink,
    ) -> Retried {
        let latest = if BACKWARD { left.end } else { left.start - 1 };
        let Some((anchors, _)) = learn_anchors(self.needle, offsets, text, latest) else {
            return Continue(Some(left));
        };
        let result = self.search::<BACKWARD>(&anchors, text, left.clone());
        self.repeat::<BACKWARD>(&anchors, text, left, result, sink)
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
