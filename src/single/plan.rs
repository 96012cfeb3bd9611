//! A needle, the tables of its sieves, and the kernels that suit it.

use crate::kernels::needle::{MOST_ANCHORS, Needle};
use crate::kernels::{
    byte_test::TestKind, fingerprints::Fingerprints, short_entries::ShortKernels,
};
use crate::kernels::{skip::SkipTable, two_way::LazyFactorization};
use crate::single::anchor_set::AnchorSet;
use crate::single::compile::anchors::TextHint;
use crate::single::compile::needle::Prepared;
use crate::single::search::prefilter_state::Prefilters;
use crate::{Error, simd::Isa};

/// All that searches read of a pattern. A compiled one owns its parts; `memmem` borrows.
pub(crate) struct Plan<'a> {
    pub(in crate::single) needle: Needle<'a>,
    pub(in crate::single) isa: Isa,
    /// The least distance between reported matches: 1, or the pattern's length.
    pub(in crate::single) spacing: usize,
    pub(in crate::single) short: ShortKernels,
    /// Whether each candidate of the short loop is a match to report.
    pub(in crate::single) candidates_are_matches: bool,
    /// The filter for a short text or few candidates, and the one for many.
    pub(in crate::single) few: AnchorSet,
    pub(in crate::single) many: AnchorSet,
    pub(in crate::single) prefilters: Prefilters,
    pub(in crate::single) fingerprints: [Option<Fingerprints>; 2],
    pub(in crate::single) skip: Option<SkipTable<'a>>,
    pub(in crate::single) factorization: LazyFactorization,
    pub(in crate::single) hint: TextHint,
}

impl<'a> Plan<'a> {
    /// A plan with no sieve yet.
    #[inline(always)]
    pub(crate) fn new(
        Prepared { needle, hint }: Prepared<'a>,
        isa: Isa,
        overlapping: bool,
    ) -> Self {
        // Each anchor costs a load. Three bytes of prose seldom match by chance; of DNA, six.
        let (few, many) = match (needle.tested_positions(), hint) {
            (all @ ..=4, _) => (all, all),
            (..=6, TextHint::SmallAlphabet) => (6, 6),
            (_, TextHint::SmallAlphabet) => (6, MOST_ANCHORS),
            (all, hint) => {
                let few = if hint == TextHint::Run { 2 } else { 3 };
                // A short pattern has all its bytes compared, and so needs no verifier.
                match all {
                    ..=MOST_ANCHORS => (few, all.next_multiple_of(2)),
                    _ => (few, 4),
                }
            }
        };
        let mut few = AnchorSet::new(&needle, isa, few);
        if few.test == TestKind::Exact && !needle.ignored_bits().is_empty() {
            // The short loop compares the whole pattern by the same test.
            few.test = TestKind::Masked;
        }
        let may_overlap = || !needle.classes().is_empty() || may_overlap_itself(needle.bytes());
        let spaced = !overlapping && may_overlap();
        Self {
            isa,
            spacing: if spaced { needle.len() } else { 1 },
            short: few.short_loop(isa),
            candidates_are_matches: few.needs_no_verify && !spaced,
            few,
            many: AnchorSet::new(&needle, isa, many),
            prefilters: Prefilters::new(),
            fingerprints: [None, None],
            skip: None,
            factorization: LazyFactorization::default(),
            hint,
            needle,
        }
    }

    /// A copy, with no sieve yet.
    pub(crate) fn try_clone(&self) -> Result<Plan<'static>, Error> {
        Ok(Plan::new(
            Prepared::try_clone(&self.needle, self.hint)?,
            self.isa,
            self.spacing == 1,
        ))
    }

    #[inline(always)]
    pub(crate) fn needle(&self) -> &Needle<'a> {
        &self.needle
    }

    pub(crate) fn isa(&self) -> Isa {
        self.isa
    }

    pub(crate) fn spacing(&self) -> usize {
        self.spacing
    }
}

/// False only if two occurrences can never overlap, so that matches need no spacing out. The test
/// is quadratic, and only short literals match often enough to gain from it.
#[inline(never)]
fn may_overlap_itself(bytes: &[u8]) -> bool {
    bytes.len() > MOST_ANCHORS || (1..bytes.len()).any(|shift| bytes.starts_with(&bytes[shift..]))
}
