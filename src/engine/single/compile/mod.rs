//! From a pattern to its plan.
//!
//! The needle gets the [`anchors`] that look rarest, and a [`hint`] at the text. The hint decides how
//! many anchors to compare, and which [`prefilters`] to list.

pub(super) mod anchors;
mod hint;
pub(super) mod prefilters;

use super::anchor_set::AnchorSet;
use super::plan::Plan;
use super::prefilter::{Prefilter, Prefilters};
use crate::kernels::single::anchor_list::{AnchorList, MOST_ANCHORS};
use crate::kernels::single::byte_test::TestKind;
use crate::model::needle::Needle;
use crate::simd::Isa;
use crate::util::error::Error;
use anchors::AnchorChoice;
use hint::TextHint;

/// Up to this many positions, comparing them all costs less than verifying would.
const ALWAYS_COMPARED: usize = 4;

impl Plan<'static> {
    #[inline(always)]
    pub(crate) fn new(needle: Needle<'static>, isa: Isa, overlapping: bool) -> Result<Self, Error> {
        let choice = AnchorChoice::new(needle);
        let prefilters = prefilters::on_heap(&choice, isa)?;
        Ok(Self::with_prefilters(choice, isa, overlapping, prefilters))
    }

    /// Replaces the prefilters by a prefilter of one anchor, followed by one of two anchors if the needle has two
    /// positions to test.
    pub(crate) fn prefilter_by_anchors(&mut self) {
        let positions = self.needle.tested_positions();
        self.prefilters = Prefilters::default();
        for count in 1..=positions.min(2) as u8 {
            self.prefilters
                .push(Prefilter::anchors(count, positions), true);
        }
    }
}

impl<'a> Plan<'a> {
    /// A plan for a search that is too short for the tables of prefilters to pay.
    #[inline(always)]
    pub(crate) fn without_prefilters(needle: Needle<'a>, isa: Isa) -> Self {
        Self::with_prefilters(AnchorChoice::new(needle), isa, true, Prefilters::default())
    }

    #[inline(always)]
    pub(super) fn with_prefilters(
        AnchorChoice {
            needle,
            anchors,
            hint,
        }: AnchorChoice<'a>,
        isa: Isa,
        overlapping: bool,
        prefilters: Prefilters<'a>,
    ) -> Self {
        let anchors = AnchorList::new(&needle, anchors);
        let counts = AnchorCounts::new(&needle, hint);
        let mut few = AnchorSet::new(&needle, &anchors, isa, counts.few as u8);
        if few.test == TestKind::Exact {
            // The short search compares the whole pattern by the same test as its anchors. So the test must be masked
            // if any position ignores bits, even if no anchor does.
            few.test = TestKind::of_literal(&needle);
        }
        let drops_overlaps =
            !overlapping && (!needle.is_literal() || may_overlap_itself(needle.bytes()));
        Self {
            isa,
            match_distance: if drops_overlaps { needle.len() } else { 1 },
            short: few.short_kernels(isa),
            candidates_are_matches: few.needs_no_verify && !drops_overlaps,
            few,
            many: counts.many as u8,
            prefilters,
            factorization: Default::default(),
            anchors,
            needle,
        }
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
    fn new(needle: &Needle, hint: TextHint) -> Self {
        let positions = needle.tested_positions();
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
            TextHint::SmallAlphabet if needle.is_literal() => MOST_ANCHORS,
            // The last two anchors of a motif are often codes such as N, which rule out nothing.
            TextHint::SmallAlphabet => 6,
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
