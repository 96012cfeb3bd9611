//! What to expect of a text that has not been seen.

/// How rare each byte is, in eighths of a bit: -8 log2 of its greatest share in any of six kinds of
/// data, all from Debian 12. They are its licence texts, C and Python source, the executables in
/// `/usr/sbin`, the proteins in `mmseqs2-examples`, and its messages in Russian and in Chinese and
/// Japanese.
#[rustfmt::skip]
pub(crate) const RARITY: [u8; 256] = [
    12, 49, 57, 62, 59, 61, 70, 67, 55, 67, 41, 71, 74, 74, 51, 48,
    58, 80, 72, 85, 74, 75, 84, 85, 62, 86, 86, 86, 79, 85, 88, 61,
    16, 85, 60, 63, 52, 53, 87, 59, 52, 52, 54, 78, 53, 57, 53, 64,
    67, 60, 72, 69, 79, 71, 79, 87, 69, 73, 61, 73, 78, 60, 76, 85,
    66, 30, 63, 48, 34, 31, 37, 31, 39, 33, 83, 32, 27, 43, 36, 65,
    35, 37, 34, 30, 34, 70, 31, 52, 78, 41, 77, 72, 73, 69, 81, 43,
    77, 35, 51, 41, 43, 28, 45, 53, 41, 32, 80, 65, 43, 47, 35, 32,
    48, 77, 34, 36, 31, 44, 57, 54, 62, 48, 77, 84, 74, 83, 86, 82,
    45, 35, 38, 37, 56, 56, 62, 56, 53, 46, 61, 52, 53, 55, 67, 55,
    58, 68, 62, 61, 60, 54, 59, 52, 65, 57, 55, 58, 57, 67, 66, 62,
    62, 56, 65, 67, 56, 63, 60, 56, 54, 66, 58, 58, 67, 56, 52, 52,
    39, 59, 48, 57, 51, 38, 63, 56, 40, 59, 50, 46, 50, 41, 38, 51,
    55, 73, 69, 66, 71, 74, 74, 67, 78, 79, 85, 90, 85, 88, 87, 89,
    14, 25, 76, 87, 87, 86, 85, 86, 77, 86, 85, 82, 87, 88, 83, 74,
    75, 83, 76, 25, 47, 36, 40, 45, 47, 53, 80, 72, 74, 80, 80, 64,
    76, 86, 81, 80, 83, 83, 71, 76, 72, 79, 77, 75, 75, 71, 65, 36,
];

/// The shares in [`RARITY`] are the greatest in several kinds of text, and add up to about this.
const SUM_OF_SHARES: f32 = 3.0;

/// The share 2^-(rarity / 8), with straight lines between the powers of two.
#[inline(always)]
pub(crate) fn share_of(rarity: u32) -> f32 {
    const LEAST_NORMAL: u32 = 8 * 126;
    f32::from_bits(1f32.to_bits() - (rarity.min(LEAST_NORMAL) << 20))
}

/// The inverse of [`share_of`].
#[inline(always)]
pub(crate) fn rarity_of(share: f32) -> u32 {
    1f32.to_bits().saturating_sub(share.to_bits()) >> 20
}

/// The share of a text that each byte is expected to have. They add up to about 1.
#[inline(always)]
pub(crate) fn expected_shares() -> [f32; 256] {
    RARITY.map(|rarity| share_of(rarity.into()) / SUM_OF_SHARES)
}

/// The share of a text that has each low nibble, from the share of each byte.
#[inline(always)]
pub(crate) fn by_low_nibble(of_byte: &[f32; 256]) -> [f32; 16] {
    (of_byte.as_chunks::<16>().0.iter()).fold([0.0; 16], |sums, row| {
        std::array::from_fn(|nibble| sums[nibble] + row[nibble])
    })
}

/// The rarity of a class of these bytes, on the same scale.
pub(crate) fn of_class(bytes: impl Iterator<Item = u8>) -> i32 {
    let share = bytes.fold(0.0, |sum, byte| {
        sum + share_of(RARITY[usize::from(byte)].into())
    });
    // A large class may add up to more than 1, and an empty one to nothing.
    rarity_of(share / 4.0).min(255) as i32
}

/// The rarity of a class in DNA. Its steps are so wide that a class of fewer nucleotides always wins, however
/// near another anchor is.
pub(crate) fn of_nucleotides(bytes: impl Iterator<Item = u8>) -> i32 {
    let nucleotides = bytes.fold(0, |all, byte| all | nucleotide(byte));
    100 * (4 - nucleotides.count_ones() as i32)
}

/// The nucleotide that a letter stands for, as one of four bits; 0 for any other byte.
#[inline(always)]
pub(crate) fn nucleotide(byte: u8) -> u8 {
    const NUCLEOTIDES: [u8; 256] = {
        let (mut table, letters, mut index) = ([0; 256], b"AaCcGgTtUu", 0);
        while index < letters.len() {
            table[letters[index] as usize] = [1, 2, 4, 8, 8][index / 2];
            index += 1;
        }
        table
    };
    NUCLEOTIDES[usize::from(byte)]
}
