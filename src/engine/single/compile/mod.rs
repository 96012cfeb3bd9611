//! From a pattern to its plan.
//!
//! [`needle`] spells the pattern for the kernels, with the [`anchors`] that look rarest and a
//! [`hint`] at the text. The hint decides how many anchors to compare, and which [`prefilters`]
//! to list. A pattern with mismatches has neither, and adds up its mismatches in [`terms`] instead.

mod anchors;
mod hint;
pub(super) mod needle;
pub(super) mod prefilters;

use super::anchor_set::AnchorSet;
use super::plan::{Plan, TextHint};
use super::prefilter::Prefilters;
use crate::engine::mismatch::terms;
use crate::kernels::single::byte_test::TestKind;
use crate::kernels::single::short_entries::ShortKernels;
use crate::model::needle::MOST_ANCHORS;
use crate::model::spelling::Spelling;
use crate::simd::{Isa, with_simd};
use crate::util::error::Error;
use needle::Prepared;

/// Up to this many positions, comparing them all costs less than verifying would.
const ALWAYS_COMPARED: usize = 4;

impl Plan<'static> {
    #[inline(always)]
    pub(crate) fn new(
        prepared: Prepared<'static>,
        isa: Isa,
        overlapping: bool,
    ) -> Result<Self, Error> {
        let prefilters = prefilters::on_heap(&prepared, isa)?;
        Ok(Self::with_prefilters(
            prepared,
            isa,
            overlapping,
            prefilters,
        ))
    }
}

impl<'a> Plan<'a> {
    /// A plan for a search that is too short for the tables of prefilters to pay.
    #[inline(always)]
    pub(crate) fn without_prefilters(prepared: Prepared<'a>, isa: Isa) -> Self {
        Self::with_prefilters(prepared, isa, true, Prefilters::none())
    }

    #[inline(always)]
    pub(super) fn with_prefilters(
        Prepared { needle, hint }: Prepared<'a>,
        isa: Isa,
        overlapping: bool,
        prefilters: Prefilters<'a>,
    ) -> Self {
        let counts = AnchorCounts::new(needle.tested_positions(), hint);
        let mut few = AnchorSet::new(&needle, isa, counts.few);
        if few.test == TestKind::Exact {
            // The short search compares the whole pattern by the same test as its anchors.
            few.test = needle.literal_test();
        }
        let drops_overlaps =
            !overlapping && (!needle.classes().is_empty() || may_overlap_itself(needle.bytes()));
        Self {
            isa,
            match_distance: if drops_overlaps { needle.len() } else { 1 },
            short: few.short_kernels(isa),
            candidates_are_matches: few.needs_no_verify && !drops_overlaps,
            few,
            many: AnchorSet::new(&needle, isa, counts.many),
            prefilters,
            factorization: Default::default(),
            hint,
            needle,
        }
    }

    pub(crate) fn try_clone(&self) -> Result<Plan<'static>, Error> {
        self.try_clone_for(self.isa, self.match_distance == 1)
    }

    /// A plan for the same needle with other options.
    pub(crate) fn try_clone_for(
        &self,
        isa: Isa,
        overlapping: bool,
    ) -> Result<Plan<'static>, Error> {
        self.respell(&Spelling::of_needle(&self.needle), isa, overlapping)
    }

    /// A plan for the same positions with the mismatches of `spelling`.
    #[inline(never)]
    pub(crate) fn respell(
        &self,
        spelling: &Spelling,
        isa: Isa,
        overlapping: bool,
    ) -> Result<Plan<'static>, Error> {
        let mut prepared = Prepared::try_clone(&self.needle, self.hint)?;
        if spelling.mismatches == 0 {
            return Plan::new(prepared, isa, overlapping);
        }
        prepared.needle.allow(terms::choose(spelling)?)?;
        // Any anchor or gram may be where a mismatch is, so one kernel finds the occurrences alone.
        let no_anchors = AnchorSet {
            count: 0,
            test: TestKind::Exact,
            needs_no_verify: true,
        };
        let match_distance = if overlapping {
            1
        } else {
            prepared.needle.len()
        };
        Ok(Plan {
            needle: prepared.needle,
            isa,
            match_distance,
            short: with_simd!(isa, simd => ShortKernels::for_mismatches(simd)),
            candidates_are_matches: match_distance == 1,
            few: no_anchors,
            many: no_anchors,
            prefilters: Prefilters::none(),
            factorization: Default::default(),
            hint: prepared.hint,
        })
    }
}

/// How many anchors [`Plan::few`] and [`Plan::many`] have.
struct AnchorCounts {
    few: usize,
    many: usize,
}

impl AnchorCounts {
    /// Each anchor costs a load, so `few` is just enough to make a candidate rare: three bytes of
    /// prose, or six of DNA. `many` takes in a whole short pattern, which then needs no verifying.
    #[inline(always)]
    fn new(positions: usize, hint: TextHint) -> Self {
        let few = match hint {
            _ if positions <= ALWAYS_COMPARED => positions,
            TextHint::Run => 2,
            TextHint::Varied => 3,
            TextHint::SmallAlphabet => 6,
        };
        let many = match hint {
            _ if positions <= ALWAYS_COMPARED => positions,
            // There are kernels for 6 and for 8 anchors.
            _ if positions <= MOST_ANCHORS => positions.next_multiple_of(2),
            TextHint::Run | TextHint::Varied => 4,
            TextHint::SmallAlphabet => MOST_ANCHORS,
        };
        Self { few, many }
    }
}

/// False only if two occurrences can never overlap, so that none has to be dropped. The test is
/// quadratic, and only short literals match often enough to gain from it.
#[inline(never)]
fn may_overlap_itself(bytes: &[u8]) -> bool {
    bytes.len() > MOST_ANCHORS || (1..bytes.len()).any(|shift| bytes.starts_with(&bytes[shift..]))
}
