//! How many of a needle's anchors a kernel compares, and by which test.

use crate::kernels::byte_test::{TestKind, with_test};
use crate::kernels::needle::Needle;
use crate::kernels::short_entries::ShortKernels;
use crate::simd::Isa;

#[derive(Clone, Copy)]
pub(in crate::single) struct AnchorSet {
    pub(in crate::single) anchors: u8,
    pub(in crate::single) test: TestKind,
    /// Whether its candidates are the occurrences.
    pub(in crate::single) needs_no_verify: bool,
}

impl AnchorSet {
    #[inline(always)]
    pub(in crate::single) fn new(needle: &Needle, isa: Isa, anchors: usize) -> Self {
        let classes = &needle.classes()[..anchors.min(needle.classes().len())];
        let by_mask = classes.iter().all(|class| class.mask_is_exact);
        let test = match classes {
            [] if needle.ignored_bits().is_empty() => TestKind::Exact,
            [_, ..] if classes.iter().all(|class| class.ignored_bits == 0) => TestKind::Exact,
            _ if by_mask || matches!(isa, Isa::Portable(_)) => TestKind::Masked,
            _ => TestKind::ByNibble,
        };
        let by_nibbles = test == TestKind::ByNibble && classes.iter().all(|c| c.nibbles_are_exact);
        let needs_no_verify = needle.tested_positions() <= anchors && (by_mask || by_nibbles);
        Self {
            anchors: anchors as u8,
            test,
            needs_no_verify,
        }
    }

    #[inline(never)]
    pub(in crate::single) fn short_loop(self, isa: Isa) -> ShortKernels {
        with_test!(
            isa,
            self.test,
            |simd, T| match (self.anchors, self.needs_no_verify) {
                (..=2, false) => ShortKernels::new::<_, T, { T::anchors(2) }, true>(simd),
                (3, false) => ShortKernels::new::<_, T, 3, true>(simd),
                (_, false) => ShortKernels::new::<_, T, 6, true>(simd),
                (..=2, _) => ShortKernels::new::<_, T, { T::anchors(2) }, false>(simd),
                (3, _) => ShortKernels::new::<_, T, 3, false>(simd),
                (4, _) => ShortKernels::new::<_, T, { T::anchors(4) }, false>(simd),
                _ => ShortKernels::new::<_, T, 6, false>(simd),
            }
        )
    }
}
