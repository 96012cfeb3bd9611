//! Picks the sieve as the text goes by.
//!
//! A pattern has a short list of sieves, the fastest first, and there is one rule. A sieve may flag
//! a certain share of the text; when it runs too far over, the next takes its place. Now and then
//! the search goes back to the first, in case the text has changed. No clock is read: a search of
//! the same bytes at the same address always takes the same path.

use super::filter::Filter;
use crate::kernels::blocks::BATCH;

/// A first pass that rules out most of the text.
#[derive(Clone, Copy)]
pub(super) enum Sieve {
    Skip,
    /// One of the plan's print tables.
    Prints(u8),
    Anchors(Filter),
}

impl Sieve {
    /// The share of the text, in 64ths, that may be flagged before the next rung is cheaper: the
    /// loads that it would add, over the work in a flagged chunk. Such ratios depend little on the CPU.
    pub(super) fn bearable(self) -> usize {
        match self {
            Self::Anchors(Filter { anchors: ..=2, .. }) => 8,
            Self::Skip | Self::Prints(0) | Self::Anchors(Filter { anchors: 6, .. }) => 14,
            Self::Anchors(_) => 20,
            Self::Prints(_) => 32,
        }
    }
}

/// A pattern's sieves. After the last, the search goes without.
pub(super) struct Rungs {
    sieves: [Option<Sieve>; 5],
    length: u8,
    /// Where a search begins.
    opening: u8,
    #[cfg(test)]
    pinned: bool,
}

impl Rungs {
    pub(super) fn new() -> Self {
        Self {
            sieves: [None; _],
            length: 0,
            opening: 0,
            #[cfg(test)]
            pinned: false,
        }
    }

    /// A search begins with the first sieve that is `promising`.
    #[inline(always)]
    pub(super) fn add(&mut self, sieve: Sieve, promising: bool) {
        self.sieves[usize::from(self.length)] = Some(sieve);
        self.opening += u8::from(self.opening == self.length && !promising);
        self.length += 1;
    }

    /// Keeps every search on one rung.
    #[cfg(test)]
    pub(super) fn pin(&mut self, rung: usize) {
        (self.opening, self.pinned) = (rung as u8, true);
    }

    #[inline(always)]
    pub(super) fn get(&self, rung: usize) -> Option<Sieve> {
        self.sieves.get(rung).copied().flatten()
    }
}

/// Flagged units, in 64ths, that a sieve may run over its share: at first, and after doing well for long.
const FIRST_CREDIT: usize = 8 * 64;
const MOST_CREDIT: usize = 32 * 64;

/// A search for one match ends a batch at nearly every flagged unit, and a batch costs as much as
/// this many units do. Counting that gains 15% on prose at m = 6 to 12.
const BATCH_COST: usize = 4;

/// Starts between two returns to the first rung. Climbing again costs about 1% of them.
const STINT: usize = 256 << 10;

/// The fewest starts that a sieve is offered: more than its longest unit.
const SHORTEST_SPAN: usize = 4 << 10;

/// The most blocks that a sieve flags in a batch. With more, they leave the L1 cache before they
/// are located, which costs a tenth of the speed on 4 MiB.
const MOST_FLAGGED: usize = 64;

/// What a search expects of its sink.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Pace {
    /// It stops at the first match.
    Eager,
    /// It may stop at any.
    Wary,
    /// It never stops.
    Steady,
}

/// How a sieve did on a batch.
#[derive(Clone, Copy)]
pub(super) struct Sieved {
    /// The units that it flagged, and the starts to locate for each.
    pub(super) flagged: usize,
    pub(super) size: usize,
    pub(super) bearable: usize,
    /// Whether the appetite ended the batch.
    pub(super) full: bool,
}

/// Every field is bounded, however long the text.
pub(super) struct Ladder {
    pub(super) rung: usize,
    credit: usize,
    /// Starts until the return to the first rung.
    stint: usize,
    /// The most starts and the most flagged blocks in the next batch. Both begin small and grow, so
    /// that a search which stops has done little in vain.
    span: usize,
    appetite: usize,
    pace: Pace,
    #[cfg(test)]
    pinned: bool,
}

impl Ladder {
    #[inline(always)]
    pub(super) fn new(rungs: &Rungs, pace: Pace) -> Self {
        let mut ladder = Self {
            rung: rungs.opening.into(),
            credit: FIRST_CREDIT,
            stint: STINT,
            span: 0,
            appetite: 0,
            pace,
            #[cfg(test)]
            pinned: rungs.pinned,
        };
        ladder.slow_down();
        ladder
    }

    /// Goes back to small batches.
    #[inline(always)]
    pub(super) fn slow_down(&mut self) {
        (self.span, self.appetite) = match self.pace {
            Pace::Eager => (2 * SHORTEST_SPAN, 4),
            Pace::Wary => (SHORTEST_SPAN, 16),
            Pace::Steady => (STINT, 64),
        };
    }

    #[inline(always)]
    pub(super) fn span(&self) -> usize {
        self.span.min(self.stint.max(SHORTEST_SPAN))
    }

    #[inline(always)]
    pub(super) fn appetite(&self, sieve: Option<Sieve>) -> usize {
        if sieve.is_some() {
            self.appetite.min(MOST_FLAGGED)
        } else {
            self.appetite
        }
    }

    /// Records a batch that took `starts`.
    #[inline(always)]
    pub(super) fn record(&mut self, starts: usize, sieved: Option<Sieved>) {
        self.span = STINT.min(self.span + starts * if self.pace == Pace::Eager { 1 } else { 3 });
        if sieved.is_none_or(|sieved| sieved.full) {
            let slowly = self.pace == Pace::Eager && sieved.is_some();
            self.appetite = BATCH.min(self.appetite + self.appetite / if slowly { 4 } else { 1 });
        }
        #[cfg(test)]
        if self.pinned {
            return;
        }
        if let Some(Sieved {
            flagged,
            size,
            bearable,
            full,
        }) = sieved
        {
            let earned = (starts * bearable) >> size.ilog2();
            let cut_short = full && self.pace == Pace::Eager;
            let spent = 64 * (flagged + usize::from(cut_short) * BATCH_COST);
            match (self.credit + earned).checked_sub(spent) {
                Some(credit) => self.credit = credit.min(MOST_CREDIT),
                None => (self.rung, self.credit) = (self.rung + 1, FIRST_CREDIT),
            }
        }
        self.stint = self.stint.saturating_sub(starts);
        if self.stint == 0 {
            self.stint = STINT;
            if self.rung > 0 {
                (self.rung, self.credit) = (0, FIRST_CREDIT);
            }
        }
    }
}
