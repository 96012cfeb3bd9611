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

use crate::util::bits::Bits;

/// A set of bytes: `b` is in it when bit `b % 8` of byte `b / 8` is set.
pub(crate) type ByteSet = [u8; 32];

#[inline(always)]
pub(crate) fn contains(set: &ByteSet, byte: u8) -> bool {
    set[usize::from(byte / 8)] >> (byte % 8) & 1 != 0
}

pub(crate) fn set_of(bytes: impl IntoIterator<Item = u8>) -> ByteSet {
    let mut set = [0; _];
    bytes
        .into_iter()
        .for_each(|byte| set[usize::from(byte / 8)] |= 1 << (byte % 8));
    set
}

/// The bytes in a set, in ascending order.
pub(crate) fn bytes_in(set: &ByteSet) -> impl Iterator<Item = u8> + Clone {
    let words = set.as_chunks::<8>().0.iter().zip([0, 64, 128, 192]);
    words.flat_map(|(word, base)| Bits(u64::from_le_bytes(*word)).map(move |bit| base + bit as u8))
}

/// The bytes that equal `byte` once the `ignored_bits` are set in them.
pub(super) fn bytes_under_mask(byte: u8, ignored_bits: u8) -> impl Iterator<Item = u8> {
    // This counts down through the subsets of the ignored bits.
    let subsets = std::iter::successors(Some(ignored_bits), move |&subset: &u8| {
        Some(subset.checked_sub(1)? & ignored_bits)
    });
    (subsets.map(move |subset| byte & !ignored_bits | subset))
        .filter(move |&taken| taken | ignored_bits == byte)
}

#[derive(Clone, Copy)]
pub(crate) struct Class {
    /// The position in the pattern.
    pub(crate) offset: usize,
    /// Bit `h % 8` of `outsiders[h / 8][l]` is set when the byte of nibbles `h` and `l` is no member.
    pub(crate) outsiders: [[u8; 16]; 2],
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
        for member in bytes_in(set) {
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
            // A low nibble that no member has gets an entry with a different low nibble, which no byte can equal.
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
}
