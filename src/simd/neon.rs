//! 16 lanes on little-endian AArch64.

use super::portable::{Portable, load_prefix_halves};
use super::vector::{Packed, Simd, join, register_methods};
use std::arch::{aarch64::*, is_aarch64_feature_detected};

/// `CRC` says whether hashes use the CRC instructions, which ARMv8.0 leaves optional.
#[derive(Clone, Copy)]
pub(crate) struct Neon<const CRC: bool>(());

impl<const CRC: bool> Neon<CRC> {
    pub(super) fn detect() -> Option<Self> {
        (is_aarch64_feature_detected!("neon") && (!CRC || is_aarch64_feature_detected!("crc")))
            .then_some(Self(()))
    }
}

#[inline]
#[target_feature(enable = "crc")]
fn crc(bytes: u64) -> u32 {
    __crc32cd(0, bytes)
}

// SAFETY: a vector has `LANES` bytes, and a mask has a bit for each of them.
unsafe impl<const CRC: bool> Simd for Neon<CRC> {
    type Vector = uint8x16_t;
    const LANES: usize = 16;
    const LANE_BITS: usize = 4;

    #[inline(always)]
    fn entry<A, B, C, R, F: FnOnce(A, B, C) -> R>(self) -> unsafe fn(A, B, C, F) -> R {
        #[inline(never)]
        #[target_feature(enable = "neon")]
        fn neon<A, B, C, R>(a: A, b: B, c: C, body: impl FnOnce(A, B, C) -> R) -> R {
            body(a, b, c)
        }
        #[inline(never)]
        #[target_feature(enable = "neon,crc")]
        fn neon_crc<A, B, C, R>(a: A, b: B, c: C, body: impl FnOnce(A, B, C) -> R) -> R {
            body(a, b, c)
        }
        if CRC { neon_crc } else { neon }
    }

    #[inline(always)]
    unsafe fn load(self, from: *const u8) -> uint8x16_t {
        // SAFETY: the caller vouches for the bytes.
        unsafe { vld1q_u8(from) }
    }

    #[inline(always)]
    unsafe fn load_part(self, from: *const u8, length: usize, _: usize) -> uint8x16_t {
        // SAFETY: the two functions have the same contract.
        unsafe {
            let (low, high) = load_prefix_halves(from, length);
            vcombine_u8(vcreate_u8(low), vcreate_u8(high))
        }
    }

    register_methods! {
        fn splat(byte: u8) -> uint8x16_t { vdupq_n_u8(byte) }
        fn splat_eight(bytes: u64) -> uint8x16_t { vreinterpretq_u8_u64(vdupq_n_u64(bytes)) }
        fn add(a: uint8x16_t, b: uint8x16_t) -> uint8x16_t { vaddq_u8(a, b) }
        fn and(a: uint8x16_t, b: uint8x16_t) -> uint8x16_t { vandq_u8(a, b) }
        fn or(a: uint8x16_t, b: uint8x16_t) -> uint8x16_t { vorrq_u8(a, b) }
        fn xor(a: uint8x16_t, b: uint8x16_t) -> uint8x16_t { veorq_u8(a, b) }

        fn shift_left(lanes: uint8x16_t, bits: u32) -> uint8x16_t {
            vshlq_u8(lanes, vdupq_n_s8(bits as i8))
        }

        fn shift_right(lanes: uint8x16_t, bits: u32) -> uint8x16_t {
            vshlq_u8(lanes, vdupq_n_s8(-(bits as i8)))
        }

        fn equal(a: uint8x16_t, b: uint8x16_t) -> uint8x16_t { vceqq_u8(a, b) }

        fn also_equal(marks: uint8x16_t, a: uint8x16_t, b: uint8x16_t) -> uint8x16_t {
            vandq_u8(marks, vceqq_u8(a, b))
        }

        fn hash(bytes: u64) -> u32 { if CRC { crc(bytes) } else { Portable.hash(bytes) } }

        fn mask(marks: uint8x16_t) -> u64 {
            let mut bits = lane_bits(marks);
            for _ in 0..3 {
                bits = vpaddq_u8(bits, bits);
            }
            u64::from(vgetq_lane_u16::<0>(vreinterpretq_u16_u8(bits)))
        }

        fn block_mask(marks: impl Fn(usize) -> uint8x16_t) -> u64 {
            let first_half = vpaddq_u8(lane_bits(marks(0)), lane_bits(marks(16)));
            let second_half = vpaddq_u8(lane_bits(marks(32)), lane_bits(marks(48)));
            let bits = vpaddq_u8(first_half, second_half);
            vgetq_lane_u64::<0>(vreinterpretq_u64_u8(vpaddq_u8(bits, bits)))
        }

        fn unmarked(marks: uint8x16_t) -> u64 { !nibbles(marks) }

        fn any_marked(count: usize, marks: impl Fn(usize) -> uint8x16_t) -> bool {
            nibbles(join(count, marks, #[inline(always)] |a, b| vorrq_u8(a, b))) != 0
        }
    }
}

/// There is no move-mask: this gives each marked lane its bit, and three rounds of adding
/// neighbours gather them.
#[inline]
#[target_feature(enable = "neon")]
fn lane_bits(marks: uint8x16_t) -> uint8x16_t {
    vandq_u8(
        marks,
        vreinterpretq_u8_u64(vdupq_n_u64(0x8040_2010_0804_0201)),
    )
}

/// Four bits of each lane.
#[inline]
#[target_feature(enable = "neon")]
fn nibbles(marks: uint8x16_t) -> u64 {
    vget_lane_u64::<0>(vreinterpret_u64_u8(vshrn_n_u16::<4>(vreinterpretq_u16_u8(
        marks,
    ))))
}

impl<const CRC: bool> Packed for Neon<CRC> {
    const SLOT_BITS: u32 = 4;
    type Table = uint8x16x2_t;

    register_methods! {
        fn nibble_table(entries: &[u8; 16]) -> uint8x16_t { vld1q_u8(entries.as_ptr()) }
        fn table(slots: &[u16; 32]) -> uint8x16x2_t { vld1q_u8_x2(slots.as_ptr().cast()) }

        fn shuffle(table: uint8x16_t, lanes: uint8x16_t) -> uint8x16_t {
            vqtbl1q_u8(table, vandq_u8(lanes, vdupq_n_u8(15)))
        }

        fn add_pairs(a: uint8x16_t, b: uint8x16_t) -> uint8x16_t {
            vreinterpretq_u8_u16(vpaddq_u16(vreinterpretq_u16_u8(a), vreinterpretq_u16_u8(b)))
        }

        fn weigh(sum: uint8x16_t, words: uint8x16_t, weights: uint8x16_t) -> uint8x16_t {
            // The halves stay apart until `pack` adds them.
            let (words, weights) = (vreinterpretq_u16_u8(words), vreinterpretq_u16_u8(weights));
            vreinterpretq_u8_u16(vmlaq_u16(vreinterpretq_u16_u8(sum), words, weights))
        }

        fn pack(a: uint8x16_t, b: uint8x16_t) -> uint8x16_t {
            vreinterpretq_u8_u16(vpaddq_u16(vreinterpretq_u16_u8(a), vreinterpretq_u16_u8(b)))
        }

        fn any_listed(table: uint8x16x2_t, count: usize, fingerprints: impl Fn(usize) -> uint8x16_t) -> bool {
            let listed = join(count, #[inline(always)] |index| {
                let fingerprints = vreinterpretq_u16_u8(fingerprints(index));
                // Slot `s` is the bytes `2 s` and `2 s + 1`.
                let bytes = vmlaq_n_u16(vdupq_n_u16(0x0100), vshrq_n_u16::<12>(fingerprints), 0x0202);
                let listed = vqtbl2q_u8(table, vreinterpretq_u8_u16(bytes));
                vreinterpretq_u8_u16(vceqq_u16(fingerprints, vreinterpretq_u16_u8(listed)))
            }, #[inline(always)] |a, b| vorrq_u8(a, b));
            nibbles(listed) != 0
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Neon;
    use crate::model::needle::Needle;
    use crate::test_support::{oracle, texts};
    use crate::{Options, Pattern, simd::Isa};

    /// The other tests get the variant with CRC wherever the CPU has it.
    #[test]
    fn the_variant_without_crc_agrees_with_the_naive_search() {
        let (mut rng, isa) = (
            fastrand::Rng::with_seed(1),
            Isa::Neon(Neon::detect().unwrap()),
        );
        for m in (1..40).chain([64, 100, 256, 1500]) {
            let (bytes, text) = texts::patchwork(&mut rng, m, 30_000);
            let needle = Needle::of_bytes(&bytes, false).unwrap();
            let pattern = Pattern::of_needle(needle, isa, Options::new()).unwrap();
            assert_eq!(
                oracle::collect(&pattern, &text),
                oracle::naive(&bytes, &text, false)
            );
        }
    }
}
