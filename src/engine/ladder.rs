//! Picks the sieve as the text goes by.
//!
//! Each rung has a fixed cost, and a waste that depends on the text: the work that the blocks it
//! lets through cause. The ladder takes the rung whose sum is least, counting an untried rung's
//! waste as nothing. So it starts cheap and steps up when that pays. Old waste fades, so it also
//! steps down again when the text changes. Costs are estimates in cycles, never readings of a
//! clock: a search of the same bytes at the same address always takes the same path.

use super::survey::{self, MOST_ANCHORS, Offsets};
use crate::kernels::batch::{BATCH, BLOCK};
use crate::kernels::needle::Needle;

/// A first pass that rules out whole blocks.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Sieve {
    Skip,
    TwoAnchors,
    /// Grams in words of two bytes.
    TwoPairs,
    ThreePairs,
    /// Grams in words of four bytes.
    TwoQuads,
    FourQuads,
    /// Every block goes to the full set of anchors.
    None,
}

pub(super) const RUNGS: [Sieve; 7] = [
    Sieve::Skip,
    Sieve::TwoAnchors,
    Sieve::TwoPairs,
    Sieve::ThreePairs,
    Sieve::TwoQuads,
    Sieve::FourQuads,
    Sieve::None,
];

/// A stint is the run of starts between two decisions. It doubles while the choice stands.
const SHORTEST_STINT: usize = BATCH * BLOCK;
const LONGEST_STINT: usize = 32 * SHORTEST_STINT;

/// A resting rung gets another try once it might have saved this many times its last waste, so
/// that trying in vain costs 1/64 of what there is to gain.
const PATIENCE: u32 = 64;

/// Starts before the first survey and between later ones. One costs as much as 40 KiB of scan.
const FIRST_SURVEY: usize = 32 << 10;
const SURVEY_INTERVAL: usize = 2 << 20;

/// Cycles lost when a batch turns out to have flagged blocks: a call and a wrong guess.
const INTERRUPTION: usize = 100;
/// Cycles to verify the candidates of one block.
const VERIFICATION: usize = 30;

/// The cost of a rung that cannot take the pattern.
const UNUSABLE: u32 = u32::MAX / 2;

/// What the later stages had to do.
#[derive(Default)]
pub(super) struct Effort {
    pub(super) interruptions: usize,
    pub(super) flagged_blocks: usize,
    pub(super) verified_blocks: usize,
}

pub(super) struct Ladder {
    pub(super) anchors: Offsets,
    /// In the stint so far.
    pub(super) effort: Effort,
    rung: usize,
    /// Cycles a batch, for each rung.
    cost: [u32; RUNGS.len()],
    waste: [u32; RUNGS.len()],
    /// Cycles to find the candidates in a flagged block.
    locating: usize,
    stint: usize,
    /// Starts of the stint that are done.
    done: usize,
    until_survey: usize,
}

impl Ladder {
    pub(super) fn new(needle: &Needle, lanes: usize) -> Self {
        let mut ladder = Self {
            anchors: survey::spread(needle.len()),
            effort: Effort::default(),
            rung: 0,
            cost: RUNGS.map(|sieve| cost(sieve, needle, lanes).map_or(UNUSABLE, |c| c as u32)),
            waste: [0; RUNGS.len()],
            locating: cost(Sieve::None, needle, lanes).unwrap_or(0) / BATCH + 4,
            stint: SHORTEST_STINT,
            done: 0,
            until_survey: FIRST_SURVEY,
        };
        ladder.rung = ladder.best_rung();
        ladder
    }

    /// A ladder with one rung, if that rung can take the pattern.
    #[cfg(test)]
    pub(super) fn pinned(needle: &Needle, lanes: usize, sieve: Sieve) -> Option<Self> {
        cost(sieve, needle, lanes)?;
        let mut ladder = Self::new(needle, lanes);
        ladder.cost = RUNGS.map(|rung| if rung == sieve { 0 } else { UNUSABLE });
        ladder.rung = sieve as usize;
        Some(ladder)
    }

    pub(super) fn sieve(&self) -> Sieve {
        RUNGS[self.rung]
    }

    /// Starts until the next decision, in whole blocks.
    pub(super) fn remaining(&self) -> usize {
        (self.stint - self.done).next_multiple_of(BLOCK)
    }

    /// Records that `starts` more are done, at the end of `seen`, and decides if it is time.
    pub(super) fn advance(&mut self, starts: usize, needle: &Needle, seen: &[u8]) {
        self.done += starts;
        if self.done < self.stint {
            return;
        }
        // The verifier may have run far ahead.
        let done = std::mem::take(&mut self.done).min(LONGEST_STINT);
        let (effort, batches) = (std::mem::take(&mut self.effort), done / SHORTEST_STINT);
        let cycles = effort.interruptions * INTERRUPTION
            + effort.flagged_blocks * self.locating
            + effort.verified_blocks * VERIFICATION;
        let waste = (cycles / batches) as u32;
        let spent = self.cost[self.rung] + waste;
        for (cost, waste) in self.cost.iter().zip(&mut self.waste) {
            let regret = spent.saturating_sub(*cost) * batches as u32;
            *waste = waste.saturating_sub(regret.div_ceil(PATIENCE));
        }
        self.waste[self.rung] = waste;

        self.until_survey = self.until_survey.saturating_sub(done);
        if self.until_survey == 0 && self.could_gain_from_survey() {
            self.until_survey = SURVEY_INTERVAL;
            self.anchors =
                survey::rarest(needle, &seen[seen.len().saturating_sub(survey::SAMPLE)..]);
            self.waste[Sieve::TwoAnchors as usize] = 0;
        }

        let best = self.best_rung();
        self.stint = if best == self.rung {
            LONGEST_STINT.min(2 * self.stint)
        } else {
            SHORTEST_STINT
        };
        self.rung = best;
    }

    fn total(&self, rung: usize) -> u32 {
        self.cost[rung] + self.waste[rung]
    }

    fn best_rung(&self) -> usize {
        (0..RUNGS.len())
            .min_by_key(|&rung| self.total(rung))
            .unwrap_or(0)
    }

    /// Whether two perfect anchors would be clearly better than the present rung.
    fn could_gain_from_survey(&self) -> bool {
        let ideal = self.cost[Sieve::TwoAnchors as usize];
        self.total(self.rung) > ideal + ideal / 16
    }
}

/// Two words to a register are too few, so the portable backend leaves those sieves out.
#[inline(always)]
pub(super) fn quads_pay(lanes: usize) -> bool {
    lanes > 8
}

/// Cycles that a sieve takes for a batch, if it suits the pattern.
fn cost(sieve: Sieve, needle: &Needle, lanes: usize) -> Option<usize> {
    let m = needle.len();
    // A load and a compare for each anchor, and as much as two more for the loop. A 64-byte load
    // that straddles cache lines is as slow as two of 32.
    let anchors = |count: usize| (count + 2) * 38 * (BLOCK / lanes.min(32));
    // Shifting, mixing and comparing words takes no loads.
    let words = |width: usize, count: usize| {
        anchors(count) + (2 * width + count - 5) * 24 * (BLOCK / lanes)
    };
    let probes = |stride: usize| 6 * SHORTEST_STINT / stride;
    match sieve {
        Sieve::Skip => (needle.skip.as_ref()).map(|table| probes(table.spacing.stride)),
        Sieve::TwoAnchors => (m >= 2).then(|| anchors(2)),
        Sieve::TwoPairs => (m >= 4).then(|| words(2, 2)),
        Sieve::ThreePairs => (m >= 6).then(|| words(2, 3)),
        Sieve::TwoQuads => (m >= 9 && quads_pay(lanes)).then(|| words(4, 2)),
        Sieve::FourQuads => (m >= 13 && quads_pay(lanes)).then(|| words(4, 4)),
        // Keeping each mask costs as much as another anchor.
        Sieve::None => Some(anchors(m.min(MOST_ANCHORS) + 1)),
    }
}
