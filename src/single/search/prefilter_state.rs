//! Picks the sieve as the text goes by.
//!
//! A pattern has a short list of sieves, the fastest first, and there is one rule. A sieve may flag
//! a certain share of the text; when it runs too far over, the next takes its place. Now and then
//! the search goes back to the first, in case the text has changed. No clock is read: a search of
//! the same bytes at the same address always takes the same path.

use crate::kernels::blocks::BATCH;
use crate::single::anchor_set::AnchorSet;

/// A first pass that rules out most of the text.
#[derive(Clone, Copy)]
pub(in crate::single) enum Prefilter {
    Skip,
    /// One of the plan's print tables.
    Fingerprints(u8),
    Anchors(AnchorSet),
}

impl Prefilter {
    /// The share of the text, in 64ths, that may be flagged before the next rung is cheaper: the
    /// loads that it would add, over the work in a flagged chunk. Such ratios depend little on the CPU.
    pub(in crate::single) fn max_flag_rate(self) -> usize {
        match self {
            Self::Anchors(AnchorSet { anchors: ..=2, .. }) => 8,
            Self::Skip | Self::Fingerprints(0) | Self::Anchors(AnchorSet { anchors: 6, .. }) => 14,
            Self::Anchors(_) => 20,
            Self::Fingerprints(_) => 32,
        }
    }
}

/// A pattern's sieves. After the last, the search goes without.
pub(in crate::single) struct Prefilters {
    prefilters: [Option<Prefilter>; 5],
    length: u8,
    /// Where a search begins.
    opening: u8,
    #[cfg(test)]
    pinned: bool,
}

impl Prefilters {
    pub(in crate::single) fn new() -> Self {
        Self {
            prefilters: [None; _],
            length: 0,
            opening: 0,
            #[cfg(test)]
            pinned: false,
        }
    }

    /// A search begins with the first sieve that is `promising`.
    #[inline(always)]
    pub(in crate::single) fn add(&mut self, prefilter: Prefilter, promising: bool) {
        self.prefilters[usize::from(self.length)] = Some(prefilter);
        self.opening += u8::from(self.opening == self.length && !promising);
        self.length += 1;
    }

    /// Keeps every search on one rung.
    #[cfg(test)]
    pub(in crate::single) fn pin(&mut self, level: usize) {
        (self.opening, self.pinned) = (level as u8, true);
    }

    #[inline(always)]
    pub(in crate::single) fn get(&self, level: usize) -> Option<Prefilter> {
        self.prefilters.get(level).copied().flatten()
    }
}

/// Flagged units, in 64ths, that a sieve may run over its share: at first, and after doing well for long.
const FIRST_CREDIT: usize = 8 * 64;
const MOST_CREDIT: usize = 32 * 64;

/// A search for one match ends a batch at nearly every flagged unit, and a batch costs as much as
/// this many units do. Counting that gains 15% on prose at m = 6 to 12.
const BATCH_COST: usize = 4;

/// Starts between two returns to the first rung. Climbing again costs about 1% of them.
const RETRY_INTERVAL: usize = 256 << 10;

/// The fewest starts that a sieve is offered: more than its longest unit.
const SHORTEST_SPAN: usize = 4 << 10;

/// The most blocks that a sieve flags in a batch. With more, they leave the L1 cache before they
/// are located, which costs a tenth of the speed on 4 MiB.
const MOST_FLAGGED: usize = 64;

/// What a search expects of its sink.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::single) enum Stops {
    /// It stops at the first match.
    AtFirst,
    /// It may stop at any.
    Maybe,
    /// It never stops.
    Never,
}

/// How a sieve did on a batch.
#[derive(Clone, Copy)]
pub(in crate::single) struct PrefilterScore {
    /// The units that it flagged, and the starts to locate for each.
    pub(in crate::single) flagged: usize,
    pub(in crate::single) size: usize,
    pub(in crate::single) max_flag_rate: usize,
    /// Whether the appetite ended the batch.
    pub(in crate::single) full: bool,
}

/// Every field is bounded, however long the text.
pub(in crate::single) struct PrefilterState {
    pub(in crate::single) level: usize,
    credit: usize,
    /// Starts until the return to the first rung.
    until_retry: usize,
    /// The most starts and the most flagged blocks in the next batch. Both begin small and grow, so
    /// that a search which stops has done little in vain.
    span: usize,
    max_flagged: usize,
    stops: Stops,
    #[cfg(test)]
    pinned: bool,
}

impl PrefilterState {
    #[inline(always)]
    pub(in crate::single) fn new(prefilters: &Prefilters, stops: Stops) -> Self {
        let mut prefilter_state = Self {
            level: prefilters.opening.into(),
            credit: FIRST_CREDIT,
            until_retry: RETRY_INTERVAL,
            span: 0,
            max_flagged: 0,
            stops,
            #[cfg(test)]
            pinned: prefilters.pinned,
        };
        prefilter_state.slow_down();
        prefilter_state
    }

    /// Goes back to small batches.
    #[inline(always)]
    pub(in crate::single) fn slow_down(&mut self) {
        (self.span, self.max_flagged) = match self.stops {
            Stops::AtFirst => (2 * SHORTEST_SPAN, 4),
            Stops::Maybe => (SHORTEST_SPAN, 16),
            Stops::Never => (RETRY_INTERVAL, 64),
        };
    }

    #[inline(always)]
    pub(in crate::single) fn span(&self) -> usize {
        self.span.min(self.until_retry.max(SHORTEST_SPAN))
    }

    #[inline(always)]
    pub(in crate::single) fn max_flagged(&self, prefilter: Option<Prefilter>) -> usize {
        if prefilter.is_some() {
            self.max_flagged.min(MOST_FLAGGED)
        } else {
            self.max_flagged
        }
    }

    /// Records a batch that took `starts`.
    #[inline(always)]
    pub(in crate::single) fn record(&mut self, starts: usize, score: Option<PrefilterScore>) {
        self.span = RETRY_INTERVAL
            .min(self.span + starts * if self.stops == Stops::AtFirst { 1 } else { 3 });
        if score.is_none_or(|score| score.full) {
            let slowly = self.stops == Stops::AtFirst && score.is_some();
            self.max_flagged =
                BATCH.min(self.max_flagged + self.max_flagged / if slowly { 4 } else { 1 });
        }
        #[cfg(test)]
        if self.pinned {
            return;
        }
        if let Some(PrefilterScore {
            flagged,
            size,
            max_flag_rate,
            full,
        }) = score
        {
            let earned = (starts * max_flag_rate) >> size.ilog2();
            let cut_short = full && self.stops == Stops::AtFirst;
            let spent = 64 * (flagged + usize::from(cut_short) * BATCH_COST);
            match (self.credit + earned).checked_sub(spent) {
                Some(credit) => self.credit = credit.min(MOST_CREDIT),
                None => (self.level, self.credit) = (self.level + 1, FIRST_CREDIT),
            }
        }
        self.until_retry = self.until_retry.saturating_sub(starts);
        if self.until_retry == 0 {
            self.until_retry = RETRY_INTERVAL;
            if self.level > 0 {
                (self.level, self.credit) = (0, FIRST_CREDIT);
            }
        }
    }
}
