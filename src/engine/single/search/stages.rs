//! What a batch runs with: the plan's anchors and prefilter, or those that were learned.

use crate::engine::single::anchor_set::AnchorSet;
use crate::engine::single::plan::Plan;
use crate::engine::single::prefilter::{Locator, Prefilter};
use crate::kernels::single::prefilter::Layout;
use crate::model::needle::Needle;
use crate::simd::Isa;

/// The stages of a batch, each with the needle that has its anchors.
pub(super) struct Stages<'a> {
    /// This is `None` at the level after the last.
    pub(super) prefilter: Option<&'a Prefilter<'a>>,
    pub(super) prefilter_needle: &'a Needle<'a>,
    /// The anchors that locate the candidates.
    pub(super) locator: AnchorSet,
    pub(super) locator_needle: &'a Needle<'a>,
    /// The needle of the short search, which takes the starts at the edges.
    pub(super) short_needle: &'a Needle<'a>,
}

impl<'a> Stages<'a> {
    #[inline(always)]
    pub(super) fn of_plan(plan: &'a Plan, level: usize) -> Self {
        let prefilter = plan.prefilters.get(level);
        Self {
            prefilter,
            prefilter_needle: &plan.needle,
            locator: plan.locator_after(prefilter),
            locator_needle: &plan.needle,
            short_needle: &plan.needle,
        }
    }

    /// Puts in what was learned: a `needle` with other anchors, and perhaps a prefilter by them.
    /// Anchors that leave nothing to verify cannot be bettered, and so they stay.
    #[inline(always)]
    pub(super) fn prefer(
        &mut self,
        plan: &Plan,
        needle: &'a Needle,
        prefilter: Option<&'a Prefilter>,
        locator: AnchorSet,
    ) {
        if prefilter.is_some() {
            (self.prefilter, self.prefilter_needle) = (prefilter, needle);
            self.locator = plan.locator_after(prefilter);
        }
        if !self.locator.needs_no_verify {
            (self.locator, self.locator_needle) = (locator, needle);
        }
        if !plan.few.needs_no_verify {
            self.short_needle = needle;
        }
    }

    #[inline(always)]
    pub(super) fn layout(&self, isa: Isa) -> Layout {
        match self.prefilter {
            Some(prefilter) => prefilter.layout(isa, self.prefilter_needle),
            None => Layout::of_blocks(isa.lanes(), self.locator_needle.anchors()[0]),
        }
    }
}

impl Plan<'_> {
    #[inline(always)]
    fn locator_after(&self, prefilter: Option<&Prefilter>) -> AnchorSet {
        match prefilter.map(|prefilter| prefilter.locator) {
            Some(Locator::Few) => self.few,
            _ => self.many,
        }
    }
}
