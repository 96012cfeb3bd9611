//! Learns better anchors from a text on which the compiled ones keep passing.
//!
//! No table of rarity can know that `CACACAAACACA` will be looked for in `CACACA...`. There every
//! second start passes the compiled anchors, and every comparison fails at the same position, 6. So
//! once candidates have been crowded for a while, the search takes a *lesson* from a sample of the
//! text. It adds the positions at which comparisons fail there to the compiled anchors, and picks
//! the fewest of them all that leave no false candidate:
//!
//! ```text
//! start                0 1 2 3 4 5 ...
//! 0 is C  (compiled)   1 0 1 0 1 0
//! 6 is A  (failed)     0 1 0 1 0 1
//! both                 0 0 0 0 0 0
//! ```
//!
//! These two then serve as the prefilter, and are the first anchors that locate candidates.

use crate::engine::single::plan::Plan;
use crate::kernels::blocks::{BLOCK, Block};
use crate::kernels::single::anchor_list::{AnchorList, AnchorOffsets, MOST_ANCHORS};
use crate::kernels::single::byte_test::{TestKind, with_test};
use crate::kernels::single::compare::{compare_block, mismatch_at};
use crate::model::needle::Needle;
use crate::simd::Simd;
use std::array::from_fn;

/// The blocks in a sample.
const SAMPLE_BLOCKS: usize = 4;
pub(super) const SAMPLE: usize = SAMPLE_BLOCKS * BLOCK;

/// The most candidates that a lesson compares with the whole pattern.
const MOST_COMPARISONS: usize = 4;

/// The crowded starts before the first lesson, beyond the pattern's length. A lesson takes about as
/// long as locating this many, plus its comparisons.
const FIRST_PATIENCE: usize = 1024;

/// Each lesson waits this many times as long as the one before, so those that fail cost little.
const BACKOFF: usize = 8;

/// With more anchors than these, a prefilter is hardly faster than locating everywhere.
pub(super) const MOST_PREFILTER_ANCHORS: u8 = 3;

/// What a lesson has found.
#[derive(Clone, Copy)]
pub(super) struct Learned {
    pub(super) anchors: AnchorList,
    /// How many of them serve as the prefilter, while that flags little enough.
    pub(super) prefilter: Option<u8>,
    /// How many of them locate candidates.
    pub(super) locator: u8,
}

pub(super) struct Learner {
    /// The starts of the latest batches, as long as each of them was crowded.
    crowded_starts: usize,
    /// How many of those call for a lesson, beyond the pattern's length.
    patience: usize,
    pub(super) learned: Option<Learned>,
}

impl Learner {
    #[inline(always)]
    pub(super) fn new() -> Self {
        Self {
            crowded_starts: 0,
            patience: FIRST_PATIENCE,
            learned: None,
        }
    }

    /// A learner that never takes a lesson.
    #[cfg(test)]
    pub(super) fn idle() -> Self {
        Self {
            patience: usize::MAX,
            ..Self::new()
        }
    }

    /// Gives the learned prefilter one more anchor, or drops it. Returns false if there is none.
    #[inline(always)]
    pub(super) fn replace_prefilter(&mut self) -> bool {
        let Some(Learned { prefilter, .. }) = &mut self.learned else {
            return false;
        };
        let Some(count) = prefilter.take() else {
            return false;
        };
        *prefilter = (count < MOST_PREFILTER_ANCHORS).then_some(count + 1);
        true
    }

    /// Whether the latest batch was crowded.
    #[inline(always)]
    pub(super) fn was_crowded(&self) -> bool {
        self.crowded_starts > 0
    }

    /// Records a batch that was not crowded with false candidates.
    #[inline(always)]
    pub(super) fn record_calm(&mut self) {
        self.crowded_starts = 0;
    }

    /// Records a crowded batch of so many `starts`, and says whether it is time for a lesson.
    #[inline(always)]
    pub(super) fn record_crowded(&mut self, needle: &Needle, starts: usize) -> bool {
        self.crowded_starts += starts;
        self.crowded_starts >= self.patience.saturating_add(needle.len())
    }

    /// Takes a lesson from the [`SAMPLE`] of starts at `from`, or the last in the text, and says
    /// whether it has found anchors.
    #[cold]
    #[inline(never)]
    pub(super) fn take_lesson(&mut self, plan: &Plan, text: &[u8], from: usize) -> bool {
        (self.crowded_starts, self.patience) = (0, self.patience.saturating_mul(BACKOFF));
        let needle = &plan.needle;
        let from = from.min(needle.starts_in(text) - SAMPLE);
        let sample = needle.cut(text, from..from + SAMPLE);
        let lesson = Lesson::of(plan, sample);
        let Some((offsets, needed)) = lesson.and_then(Lesson::fewest_anchors) else {
            return false;
        };
        self.learned = Some(Learned {
            anchors: AnchorList::new(needle, offsets),
            prefilter: (needed <= MOST_PREFILTER_ANCHORS).then_some(needed),
            locator: needed.max(plan.many),
        });
        true
    }
}

/// Some of the starts of a sample.
#[derive(Clone, Copy)]
struct Starts([u64; SAMPLE_BLOCKS]);

impl Starts {
    const ALL: Self = Self([u64::MAX; SAMPLE_BLOCKS]);

    /// The starts at which the position `offset` passes.
    #[inline(never)]
    fn passing(plan: &Plan, sample: &[u8], offset: usize) -> Self {
        let (needle, test) = (&plan.needle, TestKind::of_literal(&plan.needle));
        with_test!(literal plan.isa, test, |simd, T| simd.enter(
            #[inline(always)]
            move || {
                let mut passing = Self::ALL;
                for (mask, base) in passing.0.iter_mut().zip((0..).step_by(BLOCK)) {
                    let block = Block { base, mask: *mask };
                    *mask = compare_block::<_, T>(simd, needle, sample, block, offset..offset + 1);
                }
                passing
            },
        ))
    }

    #[inline(always)]
    fn and(self, other: Self) -> Self {
        Self(from_fn(|index| self.0[index] & other.0[index]))
    }

    #[inline(always)]
    fn remove(&mut self, start: usize) {
        self.0[start / BLOCK] &= !(1 << (start % BLOCK));
    }

    #[inline(always)]
    fn len(self) -> u32 {
        self.0.iter().map(|mask| mask.count_ones()).sum()
    }

    #[inline(always)]
    fn first(self) -> Option<usize> {
        let index = self.0.iter().position(|&mask| mask != 0)?;
        Some(index * BLOCK + self.0[index].trailing_zeros() as usize)
    }
}

/// Positions that together rule out every start of a sample that is no match.
struct Lesson {
    /// Each position, and the starts at which it passes.
    positions: [(usize, Starts); MOST_ANCHORS + MOST_COMPARISONS],
    length: usize,
    /// How many of them are compiled anchors. These come first.
    compiled: usize,
    /// The starts to rule out.
    non_matches: Starts,
}

impl Lesson {
    /// Takes the compiled anchors, and the positions at which their candidates fail. There is no
    /// lesson if a few comparisons leave candidates, or if they find only matches.
    #[inline(always)]
    fn of(plan: &Plan, sample: &[u8]) -> Option<Self> {
        let needle = &plan.needle;
        let mut lesson = Self {
            positions: [(0, Starts::ALL); _],
            length: 0,
            compiled: needle.tested_positions().min(MOST_ANCHORS),
            non_matches: Starts::ALL,
        };
        let mut candidates = Starts::ALL;
        for &offset in &plan.anchors.offsets()[..lesson.compiled] {
            candidates = candidates.and(lesson.add(plan, sample, offset));
        }
        let has_candidates = candidates.len() > 0;
        for _ in 0..MOST_COMPARISONS {
            let Some(start) = candidates.first() else {
                break;
            };
            if let Some(failed) = mismatch_at(needle, sample, start) {
                candidates = candidates.and(lesson.add(plan, sample, failed));
            } else {
                candidates.remove(start);
                lesson.non_matches.remove(start);
            }
        }
        let found_only_matches = has_candidates && lesson.length == lesson.compiled;
        (candidates.len() == 0 && !found_only_matches).then_some(lesson)
    }

    /// Adds a position, and returns the starts at which it passes.
    #[inline(always)]
    fn add(&mut self, plan: &Plan, sample: &[u8], offset: usize) -> Starts {
        let passing = Starts::passing(plan, sample, offset);
        self.positions[self.length] = (offset, passing);
        self.length += 1;
        passing
    }

    /// Takes the position that leaves the fewest starts, again and again until none is left. Those at
    /// which comparisons have failed go first, as the others cannot do without them. Returns the
    /// positions in that order and how many were taken, unless that is too many for anchors. Where
    /// the compiled anchors are the whole pattern, so are these.
    #[inline(always)]
    fn fewest_anchors(mut self) -> Option<(AnchorOffsets, u8)> {
        let (positions, mut left) = (&mut self.positions[..self.length], self.non_matches);
        let failed = positions.len() - self.compiled;
        for taken in 0..self.compiled {
            let choices = match taken < failed {
                true => self.compiled + taken..self.compiled + taken + 1,
                false => taken..positions.len(),
            };
            let mut best = (u32::MAX, taken);
            for index in choices {
                best = best.min((left.and(positions[index].1).len(), index));
            }
            positions.swap(taken, best.1);
            left = left.and(positions[taken].1);
            if left.len() == 0 {
                return Some((
                    from_fn(|k| positions[k % positions.len()].0),
                    taken as u8 + 1,
                ));
            }
        }
        None
    }
}
