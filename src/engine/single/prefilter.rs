//! The prefilters of a plan: first passes that rule out most of a long text.

use super::anchor_set::{AnchorSet, with_anchors};
use crate::kernels::single::anchor_list::{AnchorList, MOST_ANCHORS};
use crate::kernels::single::anchors::Anchors;
use crate::kernels::single::byte_test::with_test;
use crate::kernels::single::fingerprints::Fingerprints;
use crate::kernels::single::fused::ROUND;
use crate::kernels::single::prefilter::{Layout, PrefilterPass};
use crate::kernels::single::skip::SkipTable;
use crate::kernels::single::table::Table;
use crate::model::needle::Needle;
use crate::simd::{Isa, with_simd};

// These are the shares of a text, in 64ths, that a prefilter may flag before the next one is
// cheaper. Each was measured as the cost that the next one would add, over the cost of locating the
// candidates in a flagged segment. Such ratios depend little on the CPU.

/// One more anchor, which is a single load, would flag far less.
const RATE_OF_ONE_ANCHOR: u8 = 8;
/// The next prefilter makes about twice the loads.
const RATE_BEFORE_TWICE_THE_LOADS: u8 = 14;
/// A fused pass locates so cheaply that it keeps ahead of the next prefilter up to this.
const RATE_OF_FUSED: u8 = 20;
/// What comes next is locating everywhere with more than four anchors, or verifying as much.
const RATE_OF_THREE_ANCHORS: u8 = 40;
/// What comes next is a fused pass, whose segments are half as long.
const RATE_BEFORE_FUSED: u8 = 8;
/// Nothing after the long grams tells segments apart as well as they do.
const RATE_OF_LONG_GRAMS: u8 = 32;

pub(super) enum Kernel<'a> {
    Skip(SkipTable<'a>),
    Fingerprints(Fingerprints),
    /// So many of the first anchors: one, two that were learned, or six.
    Anchors(u8),
    /// Two or three of them, in a pass that also locates the candidates.
    Fused(u8),
}

/// The anchors of a plan that locate the candidates in flagged segments.
#[derive(Clone, Copy)]
pub(super) enum Locator {
    Few,
    Many,
}

pub(super) struct Prefilter<'a> {
    pub(super) kernel: Kernel<'a>,
    /// The share of the text, in 64ths, that it may flag before the next one is cheaper.
    pub(super) max_flag_rate: u8,
    pub(super) locator: Locator,
}

impl<'a> Prefilter<'a> {
    #[inline(always)]
    pub(super) fn skip(table: SkipTable<'a>) -> Self {
        Self {
            kernel: Kernel::Skip(table),
            max_flag_rate: RATE_BEFORE_TWICE_THE_LOADS,
            locator: Locator::Many,
        }
    }

    /// The fastest fingerprints that a pattern has room for. They stay in use only while they flag
    /// little, and then a few anchors leave few candidates.
    #[inline(always)]
    pub(super) fn short_grams(table: Fingerprints, before_fused: bool) -> Self {
        Self {
            kernel: Kernel::Fingerprints(table),
            max_flag_rate: if before_fused {
                RATE_BEFORE_FUSED
            } else {
                RATE_BEFORE_TWICE_THE_LOADS
            },
            locator: Locator::Few,
        }
    }

    /// The fingerprints with the longest grams that a pattern has room for.
    #[inline(always)]
    pub(super) fn long_grams(table: Fingerprints) -> Self {
        Self {
            kernel: Kernel::Fingerprints(table),
            max_flag_rate: RATE_OF_LONG_GRAMS,
            locator: Locator::Many,
        }
    }

    /// The first `count` anchors of a pattern that has so many `positions` to test.
    #[inline(always)]
    pub(super) const fn anchors(count: u8, positions: usize) -> Self {
        let (kernel, max_flag_rate) = match (count, positions) {
            (1, _) => (Kernel::Anchors(1), RATE_OF_ONE_ANCHOR),
            (2 | 3, ..=4) => (Kernel::Fused(count), RATE_BEFORE_TWICE_THE_LOADS),
            (2, _) => (Kernel::Fused(2), RATE_OF_FUSED),
            (3, _) => (Kernel::Fused(3), RATE_OF_THREE_ANCHORS),
            _ => (Kernel::Anchors(count), RATE_BEFORE_TWICE_THE_LOADS),
        };
        Self {
            kernel,
            max_flag_rate,
            locator: Locator::Many,
        }
    }

    /// The first `count` anchors that a search has learned. A pair of those mostly flags nothing, and then the long
    /// segments of the plain pass are a tenth faster.
    pub(super) const fn learned(count: u8) -> Self {
        match count {
            2 => Self {
                kernel: Kernel::Anchors(2),
                max_flag_rate: RATE_BEFORE_TWICE_THE_LOADS,
                locator: Locator::Many,
            },
            _ => Self::anchors(count, MOST_ANCHORS),
        }
    }

    #[inline(always)]
    pub(super) fn skips(&self) -> bool {
        matches!(self.kernel, Kernel::Skip(_))
    }

    #[inline(always)]
    pub(super) fn is_fused(&self) -> bool {
        matches!(self.kernel, Kernel::Fused(_))
    }

    #[inline(always)]
    pub(super) fn layout(&self, isa: Isa, anchors: &AnchorList) -> Layout {
        match &self.kernel {
            Kernel::Skip(table) => table.layout(),
            Kernel::Fingerprints(table) => table.layout(isa.lanes()),
            Kernel::Anchors(_) => Layout::of_vectors(isa.lanes(), anchors.offsets()[0]),
            Kernel::Fused(_) => Layout::of_segments(ROUND, isa.lanes(), anchors.offsets()[0]),
        }
    }

    /// Flags segments, and returns how many starts it has judged.
    #[inline(always)]
    pub(super) fn run(
        &self,
        isa: Isa,
        needle: &Needle,
        anchors: &AnchorList,
        pass: &mut PrefilterPass,
    ) -> usize {
        match &self.kernel {
            Kernel::Skip(table) => with_simd!(isa, simd => table.prefilter(simd, pass)),
            Kernel::Fingerprints(table) => with_simd!(
                isa,
                simd => table.prefilter(simd, pass),
                _ => unreachable!("the portable backend gets no fingerprints")
            ),
            Kernel::Anchors(1) => {
                let test = AnchorSet::new(needle, anchors, isa, 1).test;
                with_test!(isa, test, |simd, T| Anchors::<_, T, 1>::prefilter(
                    simd, needle, anchors, pass
                ))
            }
            &Kernel::Anchors(count) => {
                let set = AnchorSet::new(needle, anchors, isa, count);
                with_anchors!(isa, set, [2, 6], |simd, T, K| {
                    Anchors::<_, T, K>::prefilter(simd, needle, anchors, pass)
                })
            }
            Kernel::Fused(_) => unreachable!("a fused pass has no list of segments"),
        }
    }
}

/// A pattern's prefilters, the fastest first. A *level* is an index into them, and at the level
/// after the last, a search goes without.
pub(super) struct Prefilters<'a> {
    pub(super) levels: Table<'a, Option<Prefilter<'a>>>,
    /// The level at which a search begins.
    pub(super) first_level: u8,
}

impl<'a> Prefilters<'a> {
    #[inline(always)]
    pub(super) fn new(levels: Table<'a, Option<Prefilter<'a>>>, first_level: u8) -> Self {
        Self {
            levels,
            first_level,
        }
    }

    #[inline(always)]
    pub(super) fn none() -> Self {
        Self::new(Table::Stack(&[]), 0)
    }

    pub(super) fn heap_bytes(&self) -> usize {
        let of_kernel = |prefilter: &Prefilter| match &prefilter.kernel {
            Kernel::Skip(table) => table.heap_bytes(),
            _ => 0,
        };
        self.levels.heap_bytes() + self.levels.iter().flatten().map(of_kernel).sum::<usize>()
    }

    #[inline(always)]
    pub(super) fn get(&self, level: usize) -> Option<&Prefilter<'a>> {
        self.levels.get(level)?.as_ref()
    }
}
