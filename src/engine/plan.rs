//! A needle, the tables of its sieves, and the kernels that suit it.

use super::{choice::Texture, filter::Filter, ladder::Rungs, prepare::Prepared};
use crate::kernels::needle::{MOST_ANCHORS, Needle};
use crate::kernels::{entries::Short, position::TestKind, prints::Prints};
use crate::kernels::{skip::SkipTable, two_way::LazyFactorization};
use crate::{Error, simd::Isa};

/// All that searches read of a pattern. A compiled one owns its parts; `memmem` borrows.
pub(crate) struct Plan<'a> {
    pub(super) needle: Needle<'a>,
    pub(super) isa: Isa,
    /// The least distance between reported matches: 1, or the pattern's length.
    pub(super) spacing: usize,
    pub(super) short: Short,
    /// Whether each candidate of the short loop is a match to report.
    pub(super) takes_masks: bool,
    /// The filter for a short text or few candidates, and the one for many.
    pub(super) light: Filter,
    pub(super) full: Filter,
    pub(super) rungs: Rungs,
    pub(super) prints: [Option<Prints>; 2],
    pub(super) skip: Option<SkipTable<'a>>,
    pub(super) factorization: LazyFactorization,
    pub(super) texture: Texture,
}

impl<'a> Plan<'a> {
    /// A plan with no sieve yet.
    #[inline(always)]
    pub(crate) fn new(
        Prepared { needle, texture }: Prepared<'a>,
        isa: Isa,
        overlapping: bool,
    ) -> Self {
        // Each anchor costs a load. Three bytes of prose seldom match by chance; of DNA, six.
        let (light, full) = match (needle.telling(), texture) {
            (all @ ..=4, _) => (all, all),
            (..=6, Texture::Narrow) => (6, 6),
            (_, Texture::Narrow) => (6, MOST_ANCHORS),
            (all, texture) => {
                let light = if texture == Texture::Run { 2 } else { 3 };
                // A short pattern has all its bytes compared, and so needs no verifier.
                match all {
                    ..=MOST_ANCHORS => (light, all.next_multiple_of(2)),
                    _ => (light, 4),
                }
            }
        };
        let mut light = Filter::new(&needle, isa, light);
        if light.test == TestKind::Exact && !needle.free().is_empty() {
            // The short loop compares the whole pattern by the same test.
            light.test = TestKind::Masked;
        }
        let may_overlap = || !needle.classes().is_empty() || may_overlap_itself(needle.bytes());
        let spaced = !overlapping && may_overlap();
        Self {
            isa,
            spacing: if spaced { needle.len() } else { 1 },
            short: light.short_loop(isa),
            takes_masks: light.exact && !spaced,
            light,
            full: Filter::new(&needle, isa, full),
            rungs: Rungs::new(),
            prints: [None, None],
            skip: None,
            factorization: LazyFactorization::default(),
            texture,
            needle,
        }
    }

    /// A copy, with no sieve yet.
    pub(crate) fn try_clone(&self) -> Result<Plan<'static>, Error> {
        Ok(Plan::new(
            Prepared::try_clone(&self.needle, self.texture)?,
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
