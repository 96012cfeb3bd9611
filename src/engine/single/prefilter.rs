//! The prefilters of a plan: first passes that rule out most of a long text.

use super::anchor_set::AnchorSet;
use crate::kernels::single::anchor_list::AnchorList;
use crate::kernels::single::anchors::Anchors;
use crate::kernels::single::byte_test::with_test;
use crate::kernels::single::fingerprints::{Fingerprints, ProbeShape};
use crate::kernels::single::fused::ROUND;
use crate::kernels::single::prefilter::{Layout, PrefilterPass};
use crate::kernels::single::skip::SkipTable;
use crate::kernels::single::table::Table;
use crate::model::needle::Needle;
use crate::simd::{Isa, with_simd};
use crate::tuning::choices::Method;
use crate::tuning::single::*;

pub(super) enum Kernel<'a> {
    Skip(SkipTable<'a>),
    Fingerprints(Fingerprints),
    OneAnchor,
    /// The first two or three anchors, in a pass that also locates the candidates.
    Fused(u8),
}

pub(super) struct Prefilter<'a> {
    pub(super) kernel: Kernel<'a>,
    /// The share of the segments, in 64ths, that it may flag before the next prefilter is cheaper.
    pub(super) max_flag_rate: u8,
}

impl<'a> Prefilter<'a> {
    #[inline(always)]
    pub(super) const fn new(kernel: Kernel<'a>, max_flag_rate: u8) -> Self {
        Self {
            kernel,
            max_flag_rate,
        }
    }

    /// The first one, two or three anchors of a pattern that has so many `positions` to test.
    #[inline(always)]
    pub(super) const fn anchors(count: u8, positions: usize) -> Self {
        match (count, positions) {
            (1, _) => Self::new(Kernel::OneAnchor, RATE_OF_ONE_ANCHOR),
            (_, ..=4) => Self::new(Kernel::Fused(count), RATE_BEFORE_TWICE_THE_LOADS),
            (2, _) => Self::new(Kernel::Fused(2), RATE_OF_TWO_ANCHORS),
            _ => Self::new(Kernel::Fused(3), RATE_OF_THREE_ANCHORS),
        }
    }

    #[inline(always)]
    pub(super) fn method(&self) -> Method {
        match &self.kernel {
            Kernel::Skip(_) => Method::Skip,
            Kernel::Fingerprints(table) if table.shape == ProbeShape::Sparse => {
                Method::SparseFingerprints
            }
            Kernel::Fingerprints(_) => Method::DenseFingerprints,
            Kernel::OneAnchor => Method::OneAnchor,
            Kernel::Fused(2) => Method::TwoAnchors,
            Kernel::Fused(_) => Method::ThreeAnchors,
        }
    }

    #[inline(always)]
    pub(super) fn layout(&self, isa: Isa, anchors: &AnchorList) -> Layout {
        match &self.kernel {
            Kernel::Skip(table) => table.layout(),
            Kernel::Fingerprints(table) => table.layout(isa.lanes()),
            Kernel::OneAnchor => Layout::of_vectors(isa.lanes(), anchors.offsets()[0]),
            Kernel::Fused(_) => Layout::of_segments(ROUND, isa.lanes(), anchors.offsets()[0]),
        }
    }

    /// Flags segments, and returns how many starts it has gone over.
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
            Kernel::OneAnchor => {
                let test = AnchorSet::new(needle, anchors, isa, 1).test;
                with_test!(isa, test, |simd, T| Anchors::<_, T, 1>::prefilter(
                    simd, needle, anchors, pass
                ))
            }
            Kernel::Fused(_) => unreachable!("a fused pass has no list of segments"),
        }
    }
}

/// A pattern's prefilters, the fastest first. A *level* is an index into them. At any level after the last, a
/// scan runs without a prefilter.
pub(super) struct Prefilters<'a> {
    pub(super) levels: Table<'a, Option<Prefilter<'a>>>,
    /// The level at which a scan begins.
    pub(super) first_level: u8,
}

impl<'a> Prefilters<'a> {
    pub(super) const NONE: Self = Self {
        levels: Table::Stack(&[]),
        first_level: 0,
    };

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
