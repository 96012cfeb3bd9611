//! How many of a needle's anchors a kernel compares, and by which test.
//!
//! The kernels are generic over the number of anchors and over the [test](crate::kernels::single::byte_test) of a
//! byte. An [`AnchorSet`] holds both as values, and `with_anchors!` calls the kernel that was compiled for them.

use crate::kernels::single::anchor_list::AnchorList;
use crate::kernels::single::byte_test::TestKind;
use crate::kernels::single::short_entries::ShortKernels;
use crate::model::needle::Needle;
use crate::simd::Isa;

/// The first `count` anchors of an [`AnchorList`], and the test by which they are compared.
#[derive(Clone, Copy)]
pub(super) struct AnchorSet {
    pub(super) count: u8,
    pub(super) test: TestKind,
    /// Whether every start that passes these anchors is an occurrence.
    pub(super) needs_no_verify: bool,
}

/// Evaluates `$body` for an [`AnchorSet`], with `$simd` bound to the instruction set, the type `$T`
/// to the test and the constant `$K` to a number of anchors. The body is compiled for each of the
/// listed numbers, and runs with the first that is large enough.
macro_rules! with_anchors {
    ($isa:expr, $set:expr, [$($count:literal),+], |$simd:ident, $T:ident, $K:ident| $body:expr) => {
        $crate::kernels::single::byte_test::with_test!($isa, $set.test, |$simd, $T| {
            with_anchors!(@arms $set.count, $T, $K, $body, $($count)+)
        })
    };
    (@arms $wanted:expr, $T:ident, $K:ident, $body:expr, $last:literal) => {{
        const $K: usize = match usize::next_multiple_of($last, $T::KERNEL_STEP) {
            _ if $last == 1 => 1,
            count @ ..$crate::kernels::single::anchor_list::MOST_ANCHORS => count,
            _ => $crate::kernels::single::anchor_list::MOST_ANCHORS,
        };
        $body
    }};
    (@arms $wanted:expr, $T:ident, $K:ident, $body:expr, $first:literal $($rest:literal)+) => {
        if $wanted <= $first {
            with_anchors!(@arms $wanted, $T, $K, $body, $first)
        } else {
            with_anchors!(@arms $wanted, $T, $K, $body, $($rest)+)
        }
    };
}
pub(super) use with_anchors;

impl AnchorSet {
    /// Picks the cheapest test that is exact for these anchors, or else the strictest.
    #[inline(always)]
    pub(super) fn new(needle: &Needle, anchors: &AnchorList, isa: Isa, count: u8) -> Self {
        // No kernel has five or seven anchors. The count is rounded up first, because the test must suit every anchor
        // that the kernel compares.
        let count = count + u8::from(matches!(count, 5 | 7));
        let (test, test_is_exact) = match needle.is_literal() {
            true => (TestKind::of_literal(needle), true),
            false => test_of_classes(needle, anchors, isa, count),
        };
        Self {
            count,
            test,
            needs_no_verify: test_is_exact && needle.tested_positions() <= count.into(),
        }
    }

    /// The short search with these anchors, of which there are at most six.
    #[inline(never)]
    pub(super) fn short_kernels(self, isa: Isa) -> ShortKernels {
        if self.needs_no_verify {
            with_anchors!(isa, self, [1, 2, 3, 4, 6], |simd, T, K| {
                ShortKernels::new::<_, T, K, false>(simd)
            })
        } else {
            with_anchors!(isa, self, [2, 3, 6], |simd, T, K| {
                ShortKernels::new::<_, T, K, true>(simd)
            })
        }
    }
}

/// The test for the first `count` anchors of a needle with classes, and whether it is exact.
#[inline(never)]
fn test_of_classes(needle: &Needle, anchors: &AnchorList, isa: Isa, count: u8) -> (TestKind, bool) {
    let (view, offsets) = (needle.view(), &anchors.offsets()[..count.into()]);
    let mut classes = (0..count.into())
        .filter_map(|k| anchors.class(needle, k))
        .peekable();
    if offsets.iter().all(|&offset| view.ignored_at(offset) == 0) {
        (TestKind::Exact, true)
    } else if classes.peek().is_none() {
        (TestKind::Masked, true)
    } else if matches!(isa, Isa::Portable(_)) {
        // The portable backend has no shuffle.
        (TestKind::Masked, false)
    } else {
        (
            TestKind::ByNibble,
            classes.all(|class| class.nibbles_are_exact),
        )
    }
}
