//! 16 lanes on WebAssembly. A module cannot ask for SIMD at run time, so this backend exists only
//! where the target feature `simd128` is enabled.

use super::portable::{Portable, load_prefix_halves};
use super::vector::{Packed, Simd, join};
use std::arch::wasm32::*;

#[derive(Clone, Copy)]
pub(crate) struct Simd128;

// SAFETY: a vector has `LANES` bytes, and a mask has a bit for each of them.
unsafe impl Simd for Simd128 {
    type Vector = v128;
    const LANES: usize = 16;

    #[inline(always)]
    fn entry<A, B, C, R, F: FnOnce(A, B, C) -> R>(self) -> unsafe fn(A, B, C, F) -> R {
        // All code has these instructions, so any function of its own will do.
        Portable.entry()
    }

    #[inline(always)]
    unsafe fn load(self, from: *const u8) -> v128 {
        // SAFETY: the caller vouches for the bytes.
        unsafe { v128_load(from.cast()) }
    }

    #[inline(always)]
    unsafe fn load_part(self, from: *const u8, length: usize, _: usize) -> v128 {
        // SAFETY: the two functions have the same contract.
        let (low, high) = unsafe { load_prefix_halves(from, length) };
        u64x2(low, high)
    }

    #[inline(always)]
    fn splat(self, byte: u8) -> v128 {
        u8x16_splat(byte)
    }

    #[inline(always)]
    fn splat_eight(self, bytes: u64) -> v128 {
        u64x2_splat(bytes)
    }

    #[inline(always)]
    fn or(self, a: v128, b: v128) -> v128 {
        v128_or(a, b)
    }

    #[inline(always)]
    fn and(self, a: v128, b: v128) -> v128 {
        v128_and(a, b)
    }

    #[inline(always)]
    fn xor(self, a: v128, b: v128) -> v128 {
        v128_xor(a, b)
    }

    #[inline(always)]
    fn shift_left(self, lanes: v128, bits: u32) -> v128 {
        u16x8_shl(lanes, bits)
    }

    #[inline(always)]
    fn shift_right(self, lanes: v128, bits: u32) -> v128 {
        u16x8_shr(lanes, bits)
    }

    #[inline(always)]
    fn add(self, a: v128, b: v128) -> v128 {
        u8x16_add(a, b)
    }

    #[inline(always)]
    fn equal(self, a: v128, b: v128) -> v128 {
        u8x16_eq(a, b)
    }

    #[inline(always)]
    fn also_equal(self, marks: v128, a: v128, b: v128) -> v128 {
        v128_and(marks, u8x16_eq(a, b))
    }

    #[inline(always)]
    fn mask(self, marks: v128) -> u64 {
        u8x16_bitmask(marks).into()
    }

    #[inline(always)]
    fn any_marked(self, count: usize, marks: impl Fn(usize) -> v128) -> bool {
        v128_any_true(join(
            count,
            marks,
            #[inline(always)]
            |a, b| v128_or(a, b),
        ))
    }

    #[inline(always)]
    fn hash(self, bytes: u64) -> u32 {
        Portable.hash(bytes)
    }
}

impl Packed for Simd128 {
    const SLOT_BITS: u32 = 4;
    /// The fingerprints' low bytes and their high bytes.
    type Table = [v128; 2];

    #[inline(always)]
    fn nibble_table(self, entries: &[u8; 16]) -> v128 {
        // SAFETY: the entries fill a vector.
        unsafe { self.load(entries.as_ptr()) }
    }

    #[inline(always)]
    fn shuffle(self, table: v128, lanes: v128) -> v128 {
        u8x16_swizzle(table, v128_and(lanes, u8x16_splat(15)))
    }

    #[inline(always)]
    fn weigh(self, sum: v128, words: v128, weights: v128) -> v128 {
        i32x4_add(sum, i32x4_dot_i16x8(words, weights))
    }

    #[inline(always)]
    fn pack(self, a: v128, b: v128) -> v128 {
        v128_or(v128_and(a, u32x4_splat(0xFFFF)), u32x4_shl(b, 16))
    }

    #[inline(always)]
    fn add_pairs(self, a: v128, b: v128) -> v128 {
        u16x8_add(
            u32x4_shuffle::<0, 2, 4, 6>(a, b),
            u32x4_shuffle::<1, 3, 5, 7>(a, b),
        )
    }

    #[inline(always)]
    fn table(self, slots: &[u16; 32]) -> [v128; 2] {
        let low: [u8; 16] = std::array::from_fn(|slot| slots[slot] as u8);
        // A slot number's high byte is 0 and so fetches the first low byte. This cancels it.
        let high = std::array::from_fn(|slot| (slots[slot] >> 8) as u8 ^ low[0]);
        [self.nibble_table(&low), self.nibble_table(&high)]
    }

    #[inline(always)]
    fn any_listed(
        self,
        [low, high]: [v128; 2],
        count: usize,
        fingerprints: impl Fn(usize) -> v128,
    ) -> bool {
        self.any_marked(
            count,
            #[inline(always)]
            |index| {
                let fingerprints = fingerprints(index);
                let slots = u16x8_shr(fingerprints, 12);
                let listed = v128_xor(
                    u8x16_swizzle(low, slots),
                    u16x8_shl(u8x16_swizzle(high, slots), 8),
                );
                u16x8_eq(fingerprints, listed)
            },
        )
    }
}
