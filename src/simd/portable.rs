//! Eight lanes in a 64-bit integer, for any CPU. A marked lane is zero.

use super::vector::{LookUp, Simd, join};
use crate::util::hints::map_array;

const EACH_BYTE: u64 = 0x0101_0101_0101_0101;

#[derive(Clone, Copy)]
pub(crate) struct Portable;

// SAFETY: a vector has `LANES` bytes, and a mask has a bit for each of them.
unsafe impl Simd for Portable {
    type Vector = u64;
    const LANES: usize = 8;
    const LANE_BITS: usize = 8;

    #[inline(always)]
    fn entry<A, B, C, R, F: FnOnce(A, B, C) -> R>(self) -> unsafe fn(A, B, C, F) -> R {
        #[inline(never)]
        fn portable<A, B, C, R>(a: A, b: B, c: C, body: impl FnOnce(A, B, C) -> R) -> R {
            body(a, b, c)
        }
        portable
    }

    #[inline(always)]
    unsafe fn load(self, from: *const u8) -> u64 {
        // SAFETY: the caller vouches for eight bytes.
        u64::from_le_bytes(unsafe { *from.cast() })
    }

    #[inline(always)]
    unsafe fn store(self, to: *mut u8, lanes: u64) {
        // SAFETY: the caller vouches for eight bytes.
        unsafe { *to.cast() = lanes.to_le_bytes() }
    }

    #[inline(always)]
    unsafe fn load_part(self, from: *const u8, length: usize, _: usize) -> u64 {
        // SAFETY: each read lies within `length` bytes. Where reads overlap, they agree.
        unsafe {
            if length >= 4 {
                let word = |at: usize| u64::from(u32::from_le_bytes(*from.add(at).cast()));
                word(0) | word(length - 4) << (8 * (length - 4))
            } else if length > 0 {
                let byte = |at: usize| u64::from(*from.add(at)) << (8 * at);
                byte(0) | byte(length / 2) | byte(length - 1)
            } else {
                0
            }
        }
    }

    #[inline(always)]
    fn splat(self, byte: u8) -> u64 {
        u64::from(byte) * EACH_BYTE
    }

    #[inline(always)]
    fn splat_eight(self, bytes: u64) -> u64 {
        bytes
    }

    #[inline(always)]
    fn or(self, a: u64, b: u64) -> u64 {
        a | b
    }

    #[inline(always)]
    fn and(self, a: u64, b: u64) -> u64 {
        a & b
    }

    #[inline(always)]
    fn xor(self, a: u64, b: u64) -> u64 {
        a ^ b
    }

    #[inline(always)]
    fn shift_left(self, lanes: u64, bits: u32) -> u64 {
        lanes << bits
    }

    #[inline(always)]
    fn shift_right(self, lanes: u64, bits: u32) -> u64 {
        lanes >> bits
    }

    #[inline(always)]
    fn add(self, a: u64, b: u64) -> u64 {
        a + b
    }

    #[inline(always)]
    fn equal(self, a: u64, b: u64) -> u64 {
        a ^ b
    }

    #[inline(always)]
    fn also_equal(self, marks: u64, a: u64, b: u64) -> u64 {
        marks | a ^ b
    }

    #[inline(always)]
    fn mask(self, a: u64) -> u64 {
        // Adding 0x7F to a lane's low seven bits carries into its top bit unless they are zero.
        let low = self.splat(0x7F);
        let tops = !(((a & low) + low) | a | low);
        // The product lines the eight top bits up in the highest byte.
        tops.wrapping_mul(0x0002_0408_1020_4081) >> 56
    }

    #[inline(always)]
    fn unmarked(self, a: u64) -> u64 {
        a
    }

    #[inline(always)]
    fn any_marked(self, count: usize, marks: impl Fn(usize) -> u64) -> bool {
        let borrows = join(
            count,
            #[inline(always)]
            |index| {
                let a = marks(index);
                a.wrapping_sub(EACH_BYTE) & !a
            },
            |a, b| a | b,
        );
        borrows & self.splat(0x80) != 0
    }

    #[inline(always)]
    fn hash(self, bytes: u64) -> u32 {
        // The top of a product with 2^64 over the golden ratio depends on every byte.
        (bytes.wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 40) as u32
    }
}

impl LookUp for Portable {
    type LookUpTable = [u8; 16];

    #[inline(always)]
    fn look_up_table(self, entries: &[u8; 16]) -> [u8; 16] {
        *entries
    }

    #[inline(always)]
    fn look_up(self, table: [u8; 16], lanes: u64) -> u64 {
        let entry = |lane: u8| table[usize::from(lane % 16)];
        u64::from_le_bytes(map_array(lanes.to_le_bytes(), entry))
    }
}

/// [`Simd::load_part`] for 16 lanes, as the low and the high half.
///
/// # Safety
/// `length` must be below 16, and that many bytes at `from` must be readable.
#[cfg(any(
    target_arch = "x86_64",
    all(target_arch = "aarch64", target_endian = "little"),
    all(target_arch = "wasm32", target_feature = "simd128")
))]
#[inline(always)]
pub(super) unsafe fn load_prefix_halves(from: *const u8, length: usize) -> (u64, u64) {
    // SAFETY: each read lies within `length` bytes.
    unsafe {
        if length < 8 {
            return (Portable.load_part(from, length, 0), 0);
        }
        // In two steps, as all 64 bits go when `length` is 8.
        let high = Portable.load(from.add(length - 8)) >> 8 >> (8 * (15 - length));
        (Portable.load(from), high)
    }
}
