//! How many of a needle's anchors a kernel compares, and by which test.

use crate::kernels::entries::Short;
use crate::kernels::needle::Needle;
use crate::kernels::position::{TestKind, with_test};
use crate::simd::Isa;

#[derive(Clone, Copy)]
pub(super) struct Filter {
    pub(super) anchors: u8,
    pub(super) test: TestKind,
    /// Whether its candidates are the occurrences.
    pub(super) exact: bool,
}

impl Filter {
    #[inline(always)]
    pub(super) fn new(needle: &Needle, isa: Isa, anchors: usize) -> Self {
        let classes = &needle.classes()[..anchors.min(needle.classes().len())];
        let by_mask = classes.iter().all(|class| class.mask_is_exact);
        let test = match classes {
            [] if needle.free().is_empty() => TestKind::Exact,
            [_, ..] if classes.iter().all(|class| class.free == 0) => TestKind::Exact,
            _ if by_mask || matches!(isa, Isa::Portable(_)) => TestKind::Masked,
            _ => TestKind::ByNibble,
        };
        let by_nibbles = test == TestKind::ByNibble && classes.iter().all(|c| c.nibbles_are_exact);
        let exact = needle.telling() <= anchors && (by_mask || by_nibbles);
        Self {
            anchors: anchors as u8,
            test,
            exact,
        }
    }

    #[inline(never)]
    pub(super) fn short_loop(self, isa: Isa) -> Short {
        with_test!(isa, self.test, |simd, T| match (self.anchors, self.exact) {
            (..=2, false) => Short::new::<_, T, { T::anchors(2) }, true>(simd),
            (3, false) => Short::new::<_, T, 3, true>(simd),
            (_, false) => Short::new::<_, T, 6, true>(simd),
            (..=2, _) => Short::new::<_, T, { T::anchors(2) }, false>(simd),
            (3, _) => Short::new::<_, T, 3, false>(simd),
            (4, _) => Short::new::<_, T, { T::anchors(4) }, false>(simd),
            _ => Short::new::<_, T, 6, false>(simd),
        })
    }
}
