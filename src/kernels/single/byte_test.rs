//! How a position of the pattern is tested against a vector of text.
//!
//! Each test comes down to one comparison for equality, so the kernels are written once for all.
//!
//! | test | position | passes if | `A` (`41`) | `g` (`67`) | `C` (`43`) |
//! | --- | --- | --- | --- | --- | --- |
//! | [`Exact`] | `A` | `t == 41` | yes | no | no |
//! | [`Masked`] | `G` or `g` | `t \| 20 == 67` | no | yes | no |
//! | [`ByNibble`] | `A`, `a`, `G` or `g` | `t \| 20 == table[t % 16]` | yes | yes | no |
//!
//! The last one's table has `61` at index 1 and `67` at index 7, and entries that nothing equals
//! elsewhere.

use crate::model::needle::Needle;
use crate::simd::{Packed, Simd};

/// What a test holds in registers for one position.
#[derive(Clone, Copy)]
pub(crate) struct Key<V> {
    pub(super) wanted: V,
    pub(super) ignored_bits: V,
}

pub(crate) trait ByteTest<S: Simd> {
    /// Whether the needle has ignored bits. If not, they are never read.
    const MASKED: bool;

    /// Two vectors that are equal in the lanes of `text` that pass.
    #[inline(always)]
    fn sides(simd: S, key: Key<S::Vector>, text: S::Vector) -> [S::Vector; 2] {
        if Self::MASKED {
            [simd.or(text, key.ignored_bits), key.wanted]
        } else {
            [text, key.wanted]
        }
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

    /// The key of a position that has the byte in each lane of `wanted`.
    #[inline(always)]
    fn key(simd: S, needle: &Needle, offset: usize, wanted: S::Vector) -> Key<S::Vector> {
        let ignored_bits = if Self::MASKED {
            needle.ignored_bits()[offset]
        } else {
            0
        };
        Key {
            wanted,
            ignored_bits: simd.splat(ignored_bits),
        }
    }

    /// The offset and the key of the needle's anchor `k`.
    #[inline(always)]
    fn anchor(simd: S, needle: &Needle, k: usize) -> (usize, Key<S::Vector>) {
        let (offset, wanted) = (needle.anchors()[k], simd.splat_eight(needle.repeated[k]));
        (offset, Self::key(simd, needle, offset, wanted))
    }
}

/// One byte.
pub(crate) struct Exact;

impl<S: Simd> ByteTest<S> for Exact {
    const MASKED: bool = false;
}

/// One byte of a needle that is made for one search, and so lives in registers.
pub(crate) struct Uncompiled;

impl<S: Simd> ByteTest<S> for Uncompiled {
    const MASKED: bool = false;

    /// Reads one byte of the eight, so that the compiler leaves out the multiplication that
    /// repeats it. That would take a tenth of a short search.
    #[inline(always)]
    fn anchor(simd: S, needle: &Needle, k: usize) -> (usize, Key<S::Vector>) {
        let (offset, wanted) = (needle.anchors()[k], simd.splat(needle.repeated[k] as u8));
        (offset, Self::key(simd, needle, offset, wanted))
    }
}

/// A byte of which some bits are ignored: a letter in either case, or `4?` in a hex signature.
pub(crate) struct Masked;

impl<S: Simd> ByteTest<S> for Masked {
    const MASKED: bool = true;
}

/// A masked byte for each low nibble, fetched by one shuffle: an IUPAC code, or the digits. Where
/// that cannot spell a class, it passes a few bytes more.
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
        let key = Key {
            wanted: simd.nibble_table(&class.by_nibble),
            ignored_bits: simd.splat(class.nibble_ignored_bits),
        };
        (class.offset, key)
    }
}

/// A test as a value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum TestKind {
    Exact,
    Masked,
    ByNibble,
}

// Each `KERNEL_STEP` says for which numbers of anchors a test has kernels: its multiples. Testing
// an anchor more than was asked for never loses a match, and `ByNibble` is too seldom used to earn
// the code for every number.
impl Exact {
    pub(crate) const KERNEL_STEP: usize = 1;
}

impl Masked {
    pub(crate) const KERNEL_STEP: usize = 1;
}

impl ByNibble {
    pub(crate) const KERNEL_STEP: usize = 3;
}

/// Evaluates `$body` with `$simd` bound to the instruction set and the type `$T` to the test. The
/// portable backend, and a `literal` body, have [`Masked`] in place of [`ByNibble`].
macro_rules! with_test {
    ($isa:expr, $kind:expr, |$simd:ident, $T:ident| $body:expr) => {
        $crate::simd::with_simd!(
            $isa,
            $simd => $crate::kernels::single::byte_test::with_test!(@arms $kind, $T, $body, Exact Masked ByNibble),
            $simd => $crate::kernels::single::byte_test::with_test!(@arms $kind, $T, $body, Exact Masked)
        )
    };
    (literal $isa:expr, $kind:expr, |$simd:ident, $T:ident| $body:expr) => {
        $crate::simd::with_simd!(
            $isa,
            $simd => $crate::kernels::single::byte_test::with_test!(@arms $kind, $T, $body, Exact Masked)
        )
    };
    (@arms $kind:expr, $T:ident, $body:expr, $last:ident) => {{
        type $T = $crate::kernels::single::byte_test::$last;
        $body
    }};
    (@arms $kind:expr, $T:ident, $body:expr, $first:ident $($rest:ident)+) => {
        if $kind == $crate::kernels::single::byte_test::TestKind::$first {
            $crate::kernels::single::byte_test::with_test!(@arms $kind, $T, $body, $first)
        } else {
            $crate::kernels::single::byte_test::with_test!(@arms $kind, $T, $body, $($rest)+)
        }
    };
}
pub(crate) use with_test;
