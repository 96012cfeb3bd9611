//! What a batch runs with: the plan's anchors and prefilter, or those that were learned.

use super::learning::MOST_PREFILTER_ANCHORS;
use super::prefilter_state::PrefilterState;
use crate::engine::single::anchor_set::AnchorSet;
use crate::engine::single::plan::Plan;
use crate::engine::single::prefilter::{Locator, Prefilter};
use crate::kernels::blocks::BLOCK;
use crate::kernels::single::anchor_list::AnchorList;
use crate::kernels::single::fused::LOCATING_ANCHORS;
use crate::kernels::single::prefilter::Layout;

/// The prefilters that a search can learn.
static BY_LEARNED_ANCHORS: [Prefilter; MOST_PREFILTER_ANCHORS as usize] = [
    Prefilter::learned(1),
    Prefilter::learned(2),
    Prefilter::learned(3),
];

pub(super) struct Stages<'a> {
    pub(super) anchors: &'a AnchorList,
    /// This is `None` at the level after the last.
    pub(super) prefilter: Option<&'a Prefilter<'a>>,
    pub(super) layout: Layout,
    /// The anchors that locate the candidates.
    pub(super) locator: AnchorSet,
}

impl<'a> Stages<'a> {
    #[inline(always)]
    pub(super) fn new(plan: &'a Plan, state: &'a PrefilterState) -> Self {
        let learned = state.learner.learned.as_ref();
        let anchors = learned.map_or(&plan.anchors, |learned| &learned.anchors);
        let prefilter = match learned.and_then(|learned| learned.prefilter) {
            Some(count) => BY_LEARNED_ANCHORS.get(usize::from(count) - 1),
            None => plan.prefilters.get(state.level),
        };
        let locating = match (learned, prefilter.map(|prefilter| prefilter.locator)) {
            _ if prefilter.is_some_and(Prefilter::is_fused) => LOCATING_ANCHORS as u8,
            (Some(learned), _) => learned.locator,
            (None, Some(Locator::Few)) => plan.few.count,
            (None, _) => plan.many,
        };
        Self {
            prefilter,
            layout: match prefilter {
                Some(prefilter) => prefilter.layout(plan.isa, anchors),
                None => Layout::of_segments(BLOCK, plan.isa.lanes(), anchors.offsets()[0]),
            },
            locator: AnchorSet::new(&plan.needle, anchors, plan.isa, locating),
            anchors,
        }
    }
}
