//! The prefilters of a plan: first passes that rule out most of a long text.
//!
//! A prefilter *flags* the segments of the text that may hold a match. A faster one tests less, and so flags more.
//! Each is therefore listed with the share of the segments that it may flag, and the search moves on to the next one
//! when it flags more than that.

use crate::kernels::single::anchor_list::AnchorList;
use crate::kernels::single::fingerprints::{Fingerprints, ProbeShape};
use crate::kernels::single::fused::ROUND;
use crate::kernels::single::prefilter::{Layout, PrefilterPass};
use crate::kernels::single::skip::SkipTable;
use crate::simd::{Isa, with_simd};
use crate::tuning::choices::Method;
use crate::tuning::single::*;

pub(super) enum Kernel<'a> {
    Skip(SkipTable<'a>),
    Fingerprints(Fingerprints),
    /// The first one, two or three anchors, in a pass that also locates the candidates.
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

    /// The first one, two or three anchors of a pattern that has this many `positions` to test.
    #[inline(always)]
    pub(super) const fn anchors(count: u8, positions: usize) -> Self {
        let rate = match (count, positions) {
            (1, _) => RATE_OF_ONE_ANCHOR,
            (_, ..=4) => RATE_BEFORE_TWICE_THE_LOADS,
            (2, _) => RATE_OF_TWO_ANCHORS,
            _ => RATE_OF_THREE_ANCHORS,
        };
        Self::new(Kernel::Fused(count), rate)
    }

    #[inline(always)]
    pub(super) fn method(&self) -> Method {
        match &self.kernel {
            Kernel::Skip(_) => Method::Skip,
            Kernel::Fingerprints(table) => match table.shape {
                ProbeShape::Sparse => Method::SparseFingerprints,
                ProbeShape::Dense(1) => Method::DenseFingerprints,
                ProbeShape::Dense(_) => Method::LongFingerprints,
            },
            Kernel::Fused(1) => Method::OneAnchor,
            Kernel::Fused(2) => Method::TwoAnchors,
            Kernel::Fused(_) => Method::ThreeAnchors,
        }
    }

    #[inline(always)]
    pub(super) fn layout(&self, isa: Isa, anchors: &AnchorList) -> Layout {
        match &self.kernel {
            Kernel::Skip(table) => table.layout(),
            Kernel::Fingerprints(table) => table.layout(isa.lanes()),
            Kernel::Fused(_) => Layout::of_segments(ROUND, isa.lanes(), anchors.offsets()[0]),
        }
    }

    /// Flags segments, and returns how many starts it has gone over.
    #[inline(always)]
    pub(super) fn run(&self, isa: Isa, pass: &mut PrefilterPass) -> usize {
        match &self.kernel {
            Kernel::Skip(table) => with_simd!(isa, simd => table.prefilter(simd, pass)),
            Kernel::Fingerprints(table) => with_simd!(
                isa,
                simd => table.prefilter(simd, pass),
                _ => unreachable!("the portable backend gets no fingerprints")
            ),
            Kernel::Fused(_) => unreachable!("a fused pass has no list of segments"),
        }
    }
}

/// A pattern's prefilters, the fastest first. A *level* is an index into them. At any level after the last, a
/// scan runs without a prefilter.
#[derive(Default)]
pub(super) struct Prefilters<'a> {
    pub(super) levels: [Option<Prefilter<'a>>; 3],
    /// The level at which a scan begins.
    pub(super) first_level: u8,
}

impl<'a> Prefilters<'a> {
    /// Appends a prefilter. A scan begins with the first that `is_promising`, and tries the earlier ones only when it
    /// goes back to level 0, after [`RESET_INTERVAL`] starts.
    #[inline(always)]
    pub(super) fn push(&mut self, prefilter: Prefilter<'a>, is_promising: bool) {
        let level = self.levels.iter().flatten().count();
        self.levels[level] = Some(prefilter);
        self.first_level += u8::from(usize::from(self.first_level) == level && !is_promising);
    }

    pub(super) fn heap_bytes(&self) -> usize {
        match self.get(0).map(|prefilter| &prefilter.kernel) {
            Some(Kernel::Skip(table)) => table.heap_bytes(),
            _ => 0,
        }
    }

    #[inline(always)]
    pub(super) fn get(&self, level: usize) -> Option<&Prefilter<'a>> {
        self.levels.get(level)?.as_ref()
    }
}
