//! How a position of the pattern is tested.

use super::needle::Needle;
use crate::simd::{Packed, Simd};

/// What a test holds in registers.
#[derive(Clone, Copy)]
pub(crate) struct Key<V> {
    pub(super) wanted: V,
    pub(super) ignored_bits: V,
}

pub(crate) trait ByteTest<S: Simd> {
    /// Whether the needle has free bits. If not, they are never read.
    const MASKED: bool;

    /// Whether the needle lies ready in memory. If not, repeating its bytes would take a tenth of a
    /// short search.
    const COMPILED: bool = true;

    /// Two vectors that are equal in the lanes of `text` that pass.
    #[inline(always)]
    fn sides(simd: S, key: Key<S::Vector>, text: S::Vector) -> [S::Vector; 2] {
        [
            if Self::MASKED {
                simd.or(text, key.ignored_bits)
            } else {
                text
            },
            key.wanted,
        ]
    }

    /// Marks the lanes of `text` that pass.
    #[inline(always)]
    fn marks(simd: S, key: Key<S::Vector>, text: S::Vector) -> S::Vector {
        let [a, b] = Self::sides(simd, key, text);
        simd.equal(a, b)
    }

    /// Keeps the marks of the lanes of `text` that pass.
    #[inline(always)]
    fn also_passing(simd: S, marks: S::Vector, key: Key<S::Vector>, text: S::Vector) -> S::Vector {
        let [a, b] = Self::sides(simd, key, text);
        simd.also_equal(marks, a, b)
    }

    /// The offset and the key of anchor `k`.
    #[inline(always)]
    fn anchor(simd: S, needle: &Needle, k: usize) -> (usize, Key<S::Vector>) {
        let offset = needle.anchors()[k];
        let wanted = match Self::COMPILED {
            true => simd.splat_eight(needle.repeated[k]),
            false => simd.splat(needle.repeated[k] as u8),
        };
        let ignored_bits = simd.splat(if Self::MASKED {
            needle.ignored_bits()[offset]
        } else {
            0
        });
        (
            offset,
            Key {
                wanted,
                ignored_bits,
            },
        )
    }
}

/// One byte.
pub(crate) struct Exact;

impl<S: Simd> ByteTest<S> for Exact {
    const MASKED: bool = false;
}

/// One byte of a needle that is made for one search.
pub(crate) struct Uncompiled;

impl<S: Simd> ByteTest<S> for Uncompiled {
    const MASKED: bool = false;
    const COMPILED: bool = false;
}

/// A byte of which some bits are free: a letter in either case, or `4?` in a hex signature.
pub(crate) struct Masked;

impl<S: Simd> ByteTest<S> for Masked {
    const MASKED: bool = true;
}

/// Such a byte for each low nibble, fetched by one shuffle: an IUPAC code, or the digits. Where
/// that cannot spell a set, it passes a few bytes more.
pub(crate) struct ByNibble;

impl<S: Packed> ByteTest<S> for ByNibble {
    const MASKED: bool = true;

    #[inline(always)]
    fn sides(simd: S, key: Key<S::Vector>, text: S::Vector) -> [S::Vector; 2] {
        [
            simd.or(text, key.ignored_bits),
            simd.shuffle(key.wanted, text),
        ]
    }

    #[inline(always)]
    fn anchor(simd: S, needle: &Needle, k: usize) -> (usize, Key<S::Vector>) {
        let class = &needle.classes()[k.min(needle.classes().len() - 1)];
        let (wanted, ignored_bits) = (
            simd.nibble_table(&class.by_nibble),
            simd.splat(class.nibble_ignored_bits),
        );
        (
            class.offset,
            Key {
                wanted,
                ignored_bits,
            },
        )
    }
}

/// A test as a value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum TestKind {
    Exact,
    Masked,
    ByNibble,
}

// The anchors of the kernel that serves `count` of them. A masked test of one more never loses a
// match, and the rarer tests do not earn a kernel for every count.
impl Exact {
    pub(crate) const fn anchors(count: usize) -> usize {
        count
    }
}

impl Masked {
    pub(crate) const fn anchors(count: usize) -> usize {
        if count == 1 { 2 } else { count }
    }
}

impl ByNibble {
    pub(crate) const fn anchors(count: usize) -> usize {
        count.next_multiple_of(3)
    }
}

/// Evaluates `$body` with `$simd` bound to the instruction set and the type `$T` to the test. The
/// portable backend, and a `literal` body, have [`Masked`] in place of [`ByNibble`].
macro_rules! with_test {
    ($isa:expr, $kind:expr, |$simd:ident, $T:ident| $body:expr) => {
        $crate::simd::with_simd!(
            $isa,
            $simd => with_test!(@arms $kind, $T, $body, Exact Masked ByNibble),
            $simd => with_test!(@arms $kind, $T, $body, Exact Masked)
        )
    };
    (literal $isa:expr, $kind:expr, |$simd:ident, $T:ident| $body:expr) => {
        $crate::simd::with_simd!($isa, $simd => with_test!(@arms $kind, $T, $body, Exact Masked))
    };
    (@arms $kind:expr, $T:ident, $body:expr, $last:ident) => {{
        type $T = $crate::kernels::byte_test::$last;
        $body
    }};
    (@arms $kind:expr, $T:ident, $body:expr, $first:ident $($rest:ident)+) => {
        if $kind == $crate::kernels::byte_test::TestKind::$first {
            with_test!(@arms $kind, $T, $body, $first)
        } else {
            with_test!(@arms $kind, $T, $body, $($rest)+)
        }
    };
}
pub(crate) use with_test;
