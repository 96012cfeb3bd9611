//! Picks the prefilter and the anchors for the next batch, by how the last one went.
//!
//! A pattern has a short list of prefilters, the fastest first. There are three rules:
//!
//! 1. Each prefilter may flag a certain share of the segments. When it runs too far over that share, the next one
//!    takes its place. After the last, candidates are located everywhere.
//! 2. Where false candidates crowd, the scan [learns](super::learning) other anchors. Up to three of them become
//!    the prefilter, with one more each time that it flags too much.
//! 3. After a while, the scan goes back to the first prefilter and the compiled anchors, in case the text has changed.
//!
//! No clock is read, so a search of the same bytes at the same address always takes the same path.

use super::batch_size::{BatchSize, Stops};
use super::learning::learn_anchors;
use crate::engine::backoff::Backoff;
use crate::engine::single::anchor_set::AnchorSet;
use crate::engine::single::plan::Plan;
use crate::engine::single::prefilter::{Kernel, Prefilter};
use crate::kernels::blocks::BLOCK;
use crate::kernels::single::anchor_list::{AnchorList, MOST_ANCHORS};
use crate::kernels::single::fused::LOCATING_ANCHORS;
use crate::tuning::choices::{Choice, Method, choose, decide, trace};
use crate::tuning::single::*;
use std::ops::Range;

/// Credit is counted in 64ths of a flagged segment, as the flag rates are.
const SEGMENT_COST: usize = 64;

/// The prefilters of one, two and three learned anchors. If more anchors were learned, they only locate candidates,
/// and the plan's prefilter stays in use.
static OF_LEARNED_ANCHORS: [Prefilter; 3] = [
    Prefilter::anchors(1, MOST_ANCHORS),
    Prefilter::anchors(2, MOST_ANCHORS),
    Prefilter::anchors(3, MOST_ANCHORS),
];

/// What a batch runs with.
pub(super) struct Stages<'a> {
    pub(super) anchors: &'a AnchorList,
    pub(super) prefilter: Option<&'a Prefilter<'a>>,
    /// The anchors that locate the candidates.
    pub(super) locator: AnchorSet,
    pub(super) size: &'a BatchSize,
    /// How many segments the prefilter may yet flag beyond its share.
    pub(super) credit: usize,
}

/// How the pass over a batch went.
#[derive(Default)]
pub(super) struct Pass {
    pub(super) taken: Range<usize>,
    /// Whether these were the few starts at an edge, which the short search takes. They say nothing about the stages.
    pub(super) is_edge: bool,
    /// The share of the segments that its prefilter may flag, if it had one.
    pub(super) flag_rate: Option<u8>,
    /// How many segments were flagged. `segment` is the number of starts in each.
    pub(super) flagged: usize,
    pub(super) segment: usize,
    /// Whether the pass ended because it had reached its limit of blocks.
    pub(super) is_full: bool,
    pub(super) listed_blocks: usize,
    pub(super) first_candidate: Option<usize>,
    /// Whether the listed starts need no verifying.
    pub(super) lists_occurrences: bool,
    /// Whether it has added occurrences to the counter in place of listing them.
    pub(super) has_counted: bool,
    /// Whether a start may be in two of the blocks. A stride of skipping need not be a whole number of blocks.
    pub(super) blocks_may_overlap: bool,
}

/// What is to be done with the candidates of a pass.
#[derive(PartialEq)]
pub(super) enum Review {
    Accept,
    /// Learned anchors have just replaced the compiled ones. Running them over the same starts is faster than verifying
    /// these candidates.
    Repeat,
}

/// What a scan has found out about its text. Every field is bounded, so none overflows in an endless stream.
pub(super) struct Policy {
    /// The index of the plan's prefilter that is in use.
    level: usize,
    /// The learned anchors, and how many of them to compare.
    learned: Option<(AnchorList, u8)>,
    /// How much more than its share the prefilter may yet flag.
    credit: usize,
    /// The starts until the scan goes back to the first prefilter.
    until_reset: usize,
    /// The pause before the next try to learn anchors. Only the starts of [crowded](is_crowded) batches count towards
    /// it.
    learning: Backoff,
    pub(super) size: BatchSize,
}

impl Policy {
    #[inline(always)]
    pub(super) fn new(first_level: u8, stops: Stops) -> Self {
        Self {
            level: choose(Choice::Prefilter, first_level.into(), 4),
            learned: None,
            credit: FIRST_CREDIT * SEGMENT_COST,
            until_reset: RESET_INTERVAL,
            learning: Backoff::paused_for(LEARNING_PAUSE),
            size: BatchSize::first(stops),
        }
    }

    fn learned_prefilter(&self) -> Option<&'static Prefilter<'static>> {
        OF_LEARNED_ANCHORS.get(usize::from(self.learned.as_ref()?.1) - 1)
    }

    /// What the next batch runs with.
    #[inline(always)]
    pub(super) fn stages<'a>(&'a self, plan: &'a Plan) -> Stages<'a> {
        let of_plan = plan.prefilters.get(self.level);
        let prefilter = self.learned_prefilter().or(of_plan);
        trace(match self.learned_prefilter() {
            Some(_) => Method::LearnedAnchors,
            None => of_plan.map_or(Method::NoPrefilter, Prefilter::method),
        });
        let anchors = self
            .learned
            .as_ref()
            .map_or(&plan.anchors, |(anchors, _)| anchors);
        let locating = match (prefilter.map(|prefilter| &prefilter.kernel), &self.learned) {
            (Some(Kernel::Fused(_)), _) => LOCATING_ANCHORS as u8,
            (_, Some((_, count))) => plan.many.max(*count),
            // The fastest fingerprints stay in use only while they flag little, and then few anchors are enough.
            _ if matches!(
                prefilter.map(Prefilter::method),
                Some(Method::SparseFingerprints | Method::DenseFingerprints)
            ) =>
            {
                plan.few.count
            }
            _ => plan.many,
        };
        Stages {
            anchors,
            prefilter,
            locator: AnchorSet::new(&plan.needle, anchors, plan.isa, locating),
            size: &self.size,
            credit: self.credit / SEGMENT_COST,
        }
    }

    /// Adapts to how a pass went.
    #[inline(always)]
    pub(super) fn review(&mut self, plan: &Plan, text: &[u8], pass: &Pass) -> Review {
        if pass.is_edge {
            return Review::Accept;
        }
        let starts = pass.taken.len();
        self.size
            .grow(starts, pass.is_full, pass.flag_rate.is_some());
        if let Some(rate) = pass.flag_rate {
            self.charge(pass, rate.into());
        }
        self.until_reset = self.until_reset.saturating_sub(starts);
        if self.until_reset > 0 {
            let had_learned = self.learned.is_some();
            let has_learned =
                decide(Choice::Learn, is_crowded(pass)) && self.learn(plan, text, pass);
            return if has_learned && !had_learned {
                Review::Repeat
            } else {
                Review::Accept
            };
        }
        (self.until_reset, self.learned) = (RESET_INTERVAL, None);
        self.learning = Backoff::paused_for(LEARNING_PAUSE + plan.needle.len());
        if self.level > 0 {
            (self.level, self.credit) =
                (choose(Choice::Prefilter, 0, 4), FIRST_CREDIT * SEGMENT_COST);
        }
        Review::Accept
    }

    /// Updates the prefilter's credit, and moves on to the next prefilter if the credit runs out. Each segment that
    /// was passed earns `rate` 64ths of a segment, and each flagged segment costs a whole one.
    #[inline(always)]
    fn charge(&mut self, pass: &Pass, rate: usize) {
        let ended_batch = pass.is_full && self.size.stops == Stops::AtFirst;
        let spent = SEGMENT_COST * (pass.flagged + usize::from(ended_batch) * SEGMENTS_PER_BATCH);
        let credit = self.credit + ((pass.taken.len() * rate) >> pass.segment.ilog2());
        if !decide(Choice::GiveUp, credit < spent) {
            self.credit = credit.saturating_sub(spent).min(MOST_CREDIT * SEGMENT_COST);
            return;
        }
        self.credit = FIRST_CREDIT * SEGMENT_COST;
        match (self.learned_prefilter(), &mut self.learned) {
            (Some(_), Some((_, count))) => *count += 1,
            _ => self.level += 1,
        }
    }

    /// Counts a crowded pass, and tries to learn from it if it is time. Says whether there are new anchors.
    fn learn(&mut self, plan: &Plan, text: &[u8], pass: &Pass) -> bool {
        self.learning.advance(pass.taken.len());
        // A pass that has counted its matches cannot be repeated.
        if self.learning.is_paused() || pass.has_counted {
            return false;
        }
        // A try may compare the whole pattern several times, so only a pause of its length keeps the time linear.
        self.learning.pause(plan.needle.len());
        let from = pass.first_candidate.unwrap_or(pass.taken.start);
        let Some(learned) = learn_anchors(&plan.needle, *plan.anchors.offsets(), text, from) else {
            return false;
        };
        (self.learned, self.credit) = (Some(learned), FIRST_CREDIT * SEGMENT_COST);
        true
    }
}

/// Whether many blocks have candidates to verify, or the prefilter has flagged nearly all of them for nothing.
#[inline(always)]
fn is_crowded(pass: &Pass) -> bool {
    let starts = pass.taken.len();
    match pass.listed_blocks {
        0 => {
            pass.flag_rate.is_some()
                && !pass.has_counted
                && pass.flagged * pass.segment >= starts - starts / CROWDED
        }
        blocks => !pass.lists_occurrences && blocks * BLOCK * CROWDED >= starts,
    }
}
