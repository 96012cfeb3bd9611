//! A position that takes a set of bytes, in the forms that vectors can test.
//!
//! The class of `A` (`41`) and `G` (`47`) has three forms, from the cheapest to the surest:
//!
//! | form | holds | passes |
//! | --- | --- | --- |
//! | masked | the byte `47` and the ignored bits `06` | `A`, `C`, `E` and `G` |
//! | by nibble | `41` for the low nibble 1, and `47` for 7 | `A` and `G` |
//! | outsiders | a bit for each of the 256 bytes | `A` and `G` |
//!
//! The last is exact for every set, and takes four shuffles where the second takes one.

use crate::simd::Packed;
use crate::util::bits::Bits;

/// A set of bytes: `b` is in it when bit `b % 8` of byte `b / 8` is set.
pub(crate) type ByteSet = [u8; 32];

/// The bytes in a set, in ascending order.
pub(crate) fn members(set: &ByteSet) -> impl Iterator<Item = u8> + Clone {
    let words = set.as_chunks::<8>().0.iter().zip([0, 64, 128, 192]);
    words.flat_map(|(word, base)| Bits(u64::from_le_bytes(*word)).map(move |bit| base + bit as u8))
}

#[derive(Clone, Copy)]
pub(crate) struct Class {
    /// The position in the pattern.
    pub(crate) offset: usize,
    /// Bit `h % 8` of `outsiders[h / 8][l]` is set when the byte of nibbles `h` and `l` is no member.
    outsiders: [[u8; 16]; 2],
    /// The strictest masked test that every member `t` passes: `t | ignored_bits == byte`.
    pub(crate) byte: u8,
    pub(crate) ignored_bits: u8,
    /// The same with a byte for each low nibble: `t | nibble_ignored_bits == by_nibble[t % 16]`.
    pub(crate) by_nibble: [u8; 16],
    pub(crate) nibble_ignored_bits: u8,
    /// Whether only members pass the masked test.
    pub(crate) mask_is_exact: bool,
    /// Whether only members pass the test by nibble.
    pub(crate) nibbles_are_exact: bool,
}

impl Class {
    pub(crate) fn new(offset: usize, set: &ByteSet) -> Self {
        let (mut outsiders, mut seen) = ([[u8::MAX; 16]; 2], [None; 16]);
        let (mut size, mut nibble_ignored_bits) = (0, 0);
        // These are the bits that are set in some member, and those that are set in all.
        let (mut some, mut all) = (0, u8::MAX);
        for member in members(set) {
            let low = usize::from(member % 16);
            outsiders[usize::from(member / 128)][low] ^= 1 << (member / 16 % 8);
            (size, some, all) = (size + 1, some | member, all & member);
            nibble_ignored_bits |= member ^ *seen[low].get_or_insert(member);
        }
        // For the empty set this is `t | 0xFF == 0`, which nothing passes.
        let ignored_bits = some ^ all;
        Self {
            offset,
            outsiders,
            byte: some,
            ignored_bits,
            // A low nibble that no member has gets an entry with another, which no byte can equal.
            by_nibble: std::array::from_fn(|low| {
                seen[low].unwrap_or(low as u8 ^ 1) | nibble_ignored_bits
            }),
            nibble_ignored_bits,
            mask_is_exact: size == 0 || size == 1 << ignored_bits.count_ones(),
            nibbles_are_exact: size
                == seen.iter().flatten().count() << nibble_ignored_bits.count_ones(),
        }
    }

    #[inline(always)]
    pub(crate) fn contains(&self, byte: u8) -> bool {
        self.outsiders[usize::from(byte / 128)][usize::from(byte % 16)] >> (byte / 16 % 8) & 1 == 0
    }

    /// Marks the lanes that hold a member, whatever the set.
    #[inline(always)]
    pub(crate) fn marks<S: Packed>(&self, simd: S, lanes: S::Vector) -> S::Vector {
        // Byte `h` of this has bit `h` set. It picks the bit for a high nibble out of a row.
        const BIT_OF_NIBBLE: u128 = 0x8040_2010_0804_0201;
        let (high, mut outside) = (simd.shift_right(lanes, 4), simd.splat(0));
        for half in 0..2 {
            let bits = simd.nibble_table(&(BIT_OF_NIBBLE << (64 * half)).to_le_bytes());
            let row = simd.shuffle(simd.nibble_table(&self.outsiders[half]), lanes);
            outside = simd.or(outside, simd.and(row, simd.shuffle(bits, high)));
        }
        simd.equal(outside, simd.splat(0))
    }
}
