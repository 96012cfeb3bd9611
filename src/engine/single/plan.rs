//! A compiled pattern: its needle, and the kernels and prefilters that suit it.
//!
//! A plan never changes during a search, so threads can share it. The one exception is Two-Way's factorization, which
//! is computed when a search first needs it.

use super::anchor_set::AnchorSet;
use super::prefilter::{Prefilter, Prefilters};
use crate::kernels::single::anchor_list::AnchorList;
use crate::kernels::single::short_entries::ShortKernels;
use crate::kernels::single::two_way::LazyFactorization;
use crate::model::needle::Needle;
use crate::simd::Isa;
use crate::tuning::choices::Method;

/// All that searches read of a pattern. A compiled one owns its parts; `memmem` borrows.
pub(crate) struct Plan<'a> {
    pub(crate) needle: Needle<'a>,
    pub(super) anchors: AnchorList,
    pub(crate) isa: Isa,
    /// The least distance between reported matches: 1, or the pattern's length.
    pub(crate) match_distance: usize,
    /// The short search, with the anchors `few`.
    pub(super) short: ShortKernels,
    /// Whether each candidate of the short search is a match to report.
    pub(super) candidates_are_matches: bool,
    /// The anchors for a short text, and for where candidates are rare.
    pub(super) few: AnchorSet,
    /// The number of anchors that locate candidates where they are frequent.
    pub(super) many: u8,
    pub(super) prefilters: Prefilters<'a>,
    pub(super) factorization: LazyFactorization,
}

impl Plan<'_> {
    /// The names of the prefilters in their order, followed by that of the scan without a prefilter.
    pub(crate) fn methods(&self) -> impl Iterator<Item = Method> {
        let prefilters = self.prefilters.levels.iter().flatten();
        prefilters
            .map(Prefilter::method)
            .chain([Method::NoPrefilter])
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        self.needle.heap_bytes() + self.prefilters.heap_bytes()
    }
}
