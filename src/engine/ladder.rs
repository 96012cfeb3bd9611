//! Picks the sieve as the text goes by.
//!
//! Each rung has a fixed cost, and a waste that depends on the text: the work that the blocks it
//! lets through cause. The ladder takes the rung whose sum is least, counting an untried rung's
//! waste as nothing. So it starts cheap and steps up when that pays. Old waste fades, so it also
//! steps down again when the text changes. Costs are estimates in cycles, never readings of a
//! clock: the same search always takes the same path.

use super::survey::{self, MOST_ANCHORS, Offsets};
use crate::kernels::batch::{BATCH, BLOCK};
use crate::kernels::{grams, needle::Needle};

/// A first pass that rules out whole blocks.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Sieve {
    Skip,
    TwoAnchors,
    ThreeAnchors,
    FourAnchors,
    TwoWords,
    FourWords,
    /// Every block goes to the full set of anchors.
    None,
}

pub(super) const RUNGS: [Sieve; 7] = [
    Sieve::Skip,
    Sieve::TwoAnchors,
    Sieve::ThreeAnchors,
    Sieve::FourAnchors,
    Sieve::TwoWords,
    Sieve::FourWords,
    Sieve::None,
];

/// A stint is the run of starts between two decisions. It doubles while the choice stands.
const SHORTEST_STINT: usize = BATCH * BLOCK;
const LONGEST_STINT: usize = 32 * SHORTEST_STINT;

/// Starts over which a resting rung's waste fades to about a third.
const FADE: usize = 1 << 20;

/// Starts before the first survey and between later ones. One costs as much as 20 KiB of scan.
const FIRST_SURVEY: usize = 32 << 10;
const SURVEY_INTERVAL: usize = 2 << 20;

/// Cycles lost when a batch turns out to have flagged blocks: a call and a wrong guess.
const INTERRUPTION: usize = 50;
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
            stint: SHORTEST_STINT,
            done: 0,
            until_survey: FIRST_SURVEY,
        };
        ladder.rung = ladder.best_rung();
        ladder
    }

    /// A ladder with one rung, if that rung can take the pattern.
    #[cfg(test)]
    pub(super) fn pinned(needle: &Needle, sieve: Sieve) -> Option<Self> {
        cost(sieve, needle, BLOCK)?;
        let mut ladder = Self::new(needle, BLOCK);
        ladder.cost = RUNGS.map(|rung| if rung == sieve { 0 } else { UNUSABLE });
        ladder.cost[Sieve::None as usize] /= 1 << 8;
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
        let done = std::mem::take(&mut self.done).min(FADE);
        let effort = std::mem::take(&mut self.effort);
        let locating = self.cost[Sieve::None as usize] as usize / BATCH + 2;
        let cycles = effort.interruptions * INTERRUPTION
            + effort.flagged_blocks * locating
            + effort.verified_blocks * VERIFICATION;
        let batches = done / SHORTEST_STINT;
        for waste in &mut self.waste {
            *waste -= (*waste * batches as u32).div_ceil((FADE / SHORTEST_STINT) as u32);
        }
        self.waste[self.rung] = (cycles / batches) as u32;

        self.until_survey = self.until_survey.saturating_sub(done);
        if self.until_survey == 0 && self.could_gain_from_survey() {
            self.until_survey = SURVEY_INTERVAL;
            self.anchors =
                survey::rarest(needle, &seen[seen.len().saturating_sub(survey::SAMPLE)..]);
            self.waste[Sieve::TwoAnchors as usize..=Sieve::FourAnchors as usize].fill(0);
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

/// Cycles that a sieve takes for a batch, if it suits the pattern.
fn cost(sieve: Sieve, needle: &Needle, lanes: usize) -> Option<usize> {
    let m = needle.len();
    // A 64-byte load that straddles cache lines is as slow as two of 32.
    let vectors = BLOCK / lanes.min(32);
    let loads = |count: usize| BATCH * vectors * (count + 4) / 3;
    match sieve {
        Sieve::Skip => {
            (needle.skip.as_ref()).map(|table| 3 * SHORTEST_STINT / table.spacing.stride)
        }
        Sieve::TwoAnchors => (m > 2).then(|| loads(2)),
        Sieve::ThreeAnchors => (m > 3).then(|| loads(3)),
        Sieve::FourAnchors => (m > 4).then(|| loads(4)),
        Sieve::TwoWords => (m > grams::SPAN).then(|| loads(4) + 1),
        Sieve::FourWords => (m >= 2 * grams::SPAN).then(|| loads(7)),
        Sieve::None => Some(loads(m.min(MOST_ANCHORS)) * if m > 4 { 3 } else { 2 } / 2),
    }
}
