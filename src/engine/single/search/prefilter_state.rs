//! Picks the prefilter and the size of the batches as the text goes by.
//!
//! A pattern has a short list of prefilters, the fastest first, and there is one rule. A prefilter
//! may flag a certain share of the text; when it runs too far over, the next takes its place. Now
//! and then the search goes back to the first and forgets what it has [learned](super::learning), in
//! case the text has changed. No clock is read: a search of the same bytes at the same address
//! always takes the same path.

use super::learning::Learner;
use crate::engine::single::plan::Plan;
use crate::kernels::blocks::BLOCKS_IN_BATCH;

/// Credit is counted in 64ths of a flagged segment, as the flag rates are.
const SEGMENT_COST: usize = 64;

/// How far a prefilter may run over its share: at first, and after doing well for long.
const FIRST_CREDIT: usize = 8 * SEGMENT_COST;
const MOST_CREDIT: usize = 32 * SEGMENT_COST;

/// A search for one match ends a batch at nearly every flagged segment, and a batch costs as much
/// as four segments do. Counting that gains 15% on prose at m = 6 to 12.
const BATCH_COST: usize = 4 * SEGMENT_COST;

/// The starts between two returns to the first level. Climbing again costs about 1% of their time.
const RETRY_INTERVAL: usize = 256 << 10;

/// The fewest starts that a prefilter is offered, which is more than its longest segment.
const SHORTEST_SPAN: usize = 4 << 10;

/// The most blocks that a prefilter flags in a batch. With more, they leave the L1 cache before
/// they are located, which costs a tenth of the speed on 4 MiB.
const MOST_FLAGGED_BLOCKS: usize = 64;

/// What a search expects of its sink. The sooner that may stop, the smaller the batches are, so
/// that little is done in vain.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Stops {
    AtFirst,
    Maybe,
    Never,
}

/// How a prefilter did on a batch.
#[derive(Clone, Copy)]
pub(super) struct PrefilterScore {
    /// The segments that it flagged.
    pub(super) flagged: usize,
    /// The starts to locate for each of them.
    pub(super) segment: usize,
    /// The share that it may flag, in 64ths.
    pub(super) max_flag_rate: usize,
    /// Whether the batch ended because it had flagged as many as it may.
    pub(super) ended_early: bool,
}

/// Every field is bounded, however long the text.
pub(super) struct PrefilterState {
    /// The index of the prefilter in use.
    pub(super) level: usize,
    /// How much more than its share that prefilter may yet flag.
    credit: usize,
    /// The starts until the return to the first level.
    until_retry: usize,
    /// The most starts that a prefilter judges in the next batch.
    span: usize,
    /// The most blocks that are located in the next batch.
    max_blocks: usize,
    stops: Stops,
    /// A prefilter that this has learned takes the place of the one at `level`.
    pub(super) learner: Learner,
}

impl PrefilterState {
    #[inline(always)]
    pub(super) fn new(first_level: u8, stops: Stops) -> Self {
        let mut state = Self {
            level: first_level.into(),
            credit: FIRST_CREDIT,
            until_retry: RETRY_INTERVAL,
            span: 0,
            max_blocks: 0,
            stops,
            learner: Learner::new(),
        };
        state.shrink_batches();
        state
    }

    /// A state that neither learns nor goes back to the first level.
    #[cfg(test)]
    pub(super) fn pinned(level: u8, stops: Stops) -> Self {
        Self {
            until_retry: usize::MAX,
            learner: Learner::idle(),
            ..Self::new(level, stops)
        }
    }

    /// Goes back to the size of the first batch.
    #[inline(always)]
    pub(super) fn shrink_batches(&mut self) {
        (self.span, self.max_blocks) = match self.stops {
            // This ends at the first flagged segment, so its span can be longer at no risk.
            Stops::AtFirst => (2 * SHORTEST_SPAN, 4),
            Stops::Maybe => (SHORTEST_SPAN, 16),
            Stops::Never => (RETRY_INTERVAL, MOST_FLAGGED_BLOCKS),
        };
    }

    /// The most starts that a prefilter judges in the next batch.
    #[inline(always)]
    pub(super) fn span(&self) -> usize {
        self.span.min(self.until_retry.max(SHORTEST_SPAN))
    }

    /// The most blocks that a prefilter flags in the next batch.
    #[inline(always)]
    pub(super) fn max_flagged_blocks(&self) -> usize {
        self.max_blocks.min(MOST_FLAGGED_BLOCKS)
    }

    /// The starts that a fused pass judges before it locates any.
    #[inline(always)]
    pub(super) fn fused_word(&self) -> usize {
        match self.stops {
            Stops::AtFirst => self.span / 8,
            // A newcomer may flag everything, and is soon judged.
            _ if self.credit <= FIRST_CREDIT => SHORTEST_SPAN / 2,
            _ => self.span,
        }
    }

    /// The most blocks that a fused pass lists in the next batch.
    #[inline(always)]
    pub(super) fn max_listed_blocks(&self) -> usize {
        match self.stops {
            Stops::AtFirst => self.max_blocks / 4,
            _ => self.max_flagged_blocks(),
        }
    }

    /// The most segments that a fused pass flags before its credit is checked: 17 for a newcomer, and
    /// 257 once it has done well for long.
    #[inline(always)]
    pub(super) fn flags_on_credit(&self) -> usize {
        (self.credit / SEGMENT_COST).pow(2) / 4 + 1
    }

    /// The most blocks in the next batch, if there is no prefilter.
    #[inline(always)]
    pub(super) fn max_blocks(&self) -> usize {
        self.max_blocks
    }

    /// Records a batch of so many `starts`, and how its prefilter did if it had one.
    #[inline(always)]
    pub(super) fn record(&mut self, starts: usize, score: Option<PrefilterScore>) {
        match score {
            Some(score) => self.record_prefiltered(starts, score),
            None => self.allow_more_blocks(self.max_blocks),
        }
        self.advance(starts);
    }

    #[inline(always)]
    fn record_prefiltered(&mut self, starts: usize, score: PrefilterScore) {
        let stops_at_first = self.stops == Stops::AtFirst;
        if score.ended_early {
            // A search for one match is likely to have it now, and so grows more slowly.
            self.allow_more_blocks(self.max_blocks / if stops_at_first { 4 } else { 1 });
        }
        let earned = (starts * score.max_flag_rate) >> score.segment.ilog2();
        let spent = score.flagged * SEGMENT_COST
            + usize::from(score.ended_early && stops_at_first) * BATCH_COST;
        match (self.credit + earned).checked_sub(spent) {
            Some(credit) => self.credit = credit.min(MOST_CREDIT),
            None if self.learner.replace_prefilter() => self.credit = FIRST_CREDIT,
            None => self.go_to_level(self.level + 1),
        }
    }

    /// Records a batch of so many `starts` that was crowded with false candidates, and if it is time,
    /// takes a lesson at the start `sample`. Says whether that has found better anchors.
    #[inline(always)]
    pub(super) fn learn(&mut self, plan: &Plan, text: &[u8], starts: usize, sample: usize) -> bool {
        let learned = self.learner.record_crowded(&plan.needle, starts)
            && self.learner.take_lesson(plan, text, sample);
        if learned {
            self.credit = FIRST_CREDIT;
        }
        learned
    }

    #[inline(always)]
    fn allow_more_blocks(&mut self, more: usize) {
        self.max_blocks = BLOCKS_IN_BATCH.min(self.max_blocks + more);
    }

    /// Lets the span grow with the distance covered, and goes back to the first level when it is time.
    #[inline(always)]
    fn advance(&mut self, starts: usize) {
        let growth = if self.stops == Stops::AtFirst { 1 } else { 3 };
        self.span = RETRY_INTERVAL.min(self.span + growth * starts);
        self.until_retry = self.until_retry.saturating_sub(starts);
        if self.until_retry == 0 {
            self.until_retry = RETRY_INTERVAL;
            self.learner = Learner::new();
            if self.level > 0 {
                self.go_to_level(0);
            }
        }
    }

    #[inline(always)]
    fn go_to_level(&mut self, level: usize) {
        (self.level, self.credit) = (level, FIRST_CREDIT);
    }
}
