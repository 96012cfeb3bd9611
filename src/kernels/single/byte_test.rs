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

use super::anchor_list::AnchorList;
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

    /// Takes a vector of the needle's bytes and one of its ignored bits. Returns the bytes that the text must have,
    /// and the bits to set in the text before it is compared with them.
    #[inline(always)]
    fn along<V: Simd>(simd: V, [bytes, bits]: [V::Vector; 2]) -> [V::Vector; 2] {
        [bytes, if Self::MASKED { bits } else { simd.splat(0) }]
    }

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

    /// The key of anchor `k`.
    #[inline(always)]
    fn key(simd: S, _: &Needle, anchors: &AnchorList, k: usize) -> Key<S::Vector> {
        debug_assert!(
            Self::MASKED || anchors.ignored_bits[k] == 0,
            "an exact test would lose matches at this anchor"
        );
        Key {
            wanted: simd.splat_eight(anchors.repeated[k]),
            ignored_bits: simd.splat(anchors.ignored_bits[k]),
        }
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
    fn key(simd: S, _: &Needle, anchors: &AnchorList, k: usize) -> Key<S::Vector> {
        Key {
            wanted: simd.splat(anchors.repeated[k] as u8),
            ignored_bits: simd.splat(0),
        }
    }
}

/// Like [`Uncompiled`], where a letter matches in either case. The ignored bits are worked out from
/// the needle's bytes, which may be in any case. Only anchors and `first_mismatch` take this test.
pub(crate) struct AnyCase;

impl<S: Simd> ByteTest<S> for AnyCase {
    const MASKED: bool = false;

    #[inline(always)]
    fn along<V: Simd>(simd: V, [bytes, _]: [V::Vector; 2]) -> [V::Vector; 2] {
        // Adding to the low seven bits sets the top bit of `from_a` from `a` on, and that of `past_z` after `z`. So
        // the two differ in that bit exactly for the letters.
        let lower = simd.and(simd.or(bytes, simd.splat(0x20)), simd.splat(0x7F));
        let from_a = simd.add(lower, simd.splat(0x80 - b'a'));
        let past_z = simd.add(lower, simd.splat(0x7F - b'z'));
        let ascii = simd.and(simd.xor(bytes, simd.splat(0x80)), simd.splat(0x80));
        let case_bits = simd.shift_right(simd.and(simd.xor(from_a, past_z), ascii), 2);
        [simd.or(bytes, case_bits), case_bits]
    }

    #[inline(always)]
    fn sides(simd: S, key: Key<S::Vector>, text: S::Vector) -> [S::Vector; 2] {
        Masked::sides(simd, key, text)
    }

    #[inline(always)]
    fn key(simd: S, _: &Needle, anchors: &AnchorList, k: usize) -> Key<S::Vector> {
        let lanes = simd.splat(anchors.repeated[k] as u8);
        let [wanted, ignored_bits] = <Self as ByteTest<S>>::along(simd, [lanes; 2]);
        Key {
            wanted,
            ignored_bits,
        }
    }
}

/// A byte of which some bits are ignored: a letter in either case, or `4?` in a hex signature.
pub(crate) struct Masked;

impl<S: Simd> ByteTest<S> for Masked {
    const MASKED: bool = true;
}

/// A masked byte for each low nibble, fetched by one shuffle: an IUPAC code, or the digits. Where such a table cannot
/// express a class exactly, it passes a few bytes more.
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
    fn key(simd: S, needle: &Needle, anchors: &AnchorList, k: usize) -> Key<S::Vector> {
        let Some(class) = anchors.class(needle, k) else {
            // The same byte in every lane is a table with that byte for every nibble.
            return Masked::key(simd, needle, anchors, k);
        };
        Key {
            wanted: simd.nibble_table(&class.by_nibble),
            ignored_bits: simd.splat(class.nibble_ignored_bits),
        }
    }
}

/// A test as a value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum TestKind {
    Exact,
    Masked,
    ByNibble,
}

impl TestKind {
    /// The cheapest test that compares a text with a needle's bytes and heeds its ignored bits.
    #[inline(always)]
    pub(crate) fn of_literal(needle: &Needle) -> Self {
        match needle.ignored_bits() {
            [] => Self::Exact,
            _ => Self::Masked,
        }
    }
}

// A test has kernels for one anchor, and for the multiples of its `KERNEL_STEP`. Other numbers are rounded up, which
// never loses a match. `ByNibble` is used too seldom to be worth the code for every number.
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
