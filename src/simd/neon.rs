//! 16 lanes on little-endian AArch64.

use super::portable::{Portable, load_prefix_halves};
use super::{Simd, WORD_SHIFT, register_methods};
use std::arch::{aarch64::*, is_aarch64_feature_detected};

/// `CRC` says whether fingerprints use the CRC instructions, which ARMv8.0 leaves optional.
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

impl<const CRC: bool> Simd for Neon<CRC> {
    type Vector = uint8x16_t;
    const LANES: usize = 16;

    #[inline(always)]
    fn enter_with<A, B, C, R>(self, (a, b, c): (A, B, C), body: impl FnOnce(A, B, C) -> R) -> R {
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
        // SAFETY: `detect` found these features.
        unsafe {
            if CRC {
                neon_crc(a, b, c, body)
            } else {
                neon(a, b, c, body)
            }
        }
    }

    #[inline(always)]
    unsafe fn load(self, from: *const u8) -> uint8x16_t {
        // SAFETY: the caller vouches for the bytes.
        unsafe { vld1q_u8(from) }
    }

    #[inline(always)]
    unsafe fn load_prefix(self, from: *const u8, length: usize) -> uint8x16_t {
        // SAFETY: the two functions have the same contract.
        unsafe {
            let (low, high) = load_prefix_halves(from, length);
            vcombine_u8(vcreate_u8(low), vcreate_u8(high))
        }
    }

    register_methods! {
        fn splat(byte: u8) -> uint8x16_t { vdupq_n_u8(byte) }
        fn or(a: uint8x16_t, b: uint8x16_t) -> uint8x16_t { vorrq_u8(a, b) }
        fn xor(a: uint8x16_t, b: uint8x16_t) -> uint8x16_t { veorq_u8(a, b) }
        fn equal(a: uint8x16_t, b: uint8x16_t) -> uint8x16_t { vceqq_u8(a, b) }
        fn both(a: uint8x16_t, b: uint8x16_t) -> uint8x16_t { vandq_u8(a, b) }

        fn splat_word(width: usize, word: u32) -> uint8x16_t {
            match width {
                2 => vreinterpretq_u8_u16(vdupq_n_u16(word as u16)),
                _ => vreinterpretq_u8_u32(vdupq_n_u32(word)),
            }
        }

        fn shift_words(width: usize, a: uint8x16_t) -> uint8x16_t {
            match width {
                2 => vreinterpretq_u8_u16(vshlq_n_u16::<WORD_SHIFT>(vreinterpretq_u16_u8(a))),
                _ => vreinterpretq_u8_u32(vshlq_n_u32::<WORD_SHIFT>(vreinterpretq_u32_u8(a))),
            }
        }

        fn fingerprint(bytes: u64) -> u32 {
            if CRC { crc(bytes) } else { Portable.fingerprint(bytes) }
        }

        fn mask(marks: uint8x16_t) -> u64 {
            // There is no move-mask: give each lane its bit, then add neighbours three times.
            let weights = vreinterpretq_u8_u64(vdupq_n_u64(0x8040_2010_0804_0201));
            let mut bits = vandq_u8(marks, weights);
            for _ in 0..3 {
                bits = vpaddq_u8(bits, bits);
            }
            u64::from(vgetq_lane_u16::<0>(vreinterpretq_u16_u8(bits)))
        }

        fn any(marks: uint8x16_t) -> u64 {
            let nibbles = vshrn_n_u16::<4>(vreinterpretq_u16_u8(marks));
            vget_lane_u64::<0>(vreinterpret_u64_u8(nibbles))
        }

        fn any_equal_word(width: usize, a: uint8x16_t, choices: &[uint8x16_t]) -> u64 {
            let mut equal = vdupq_n_u16(0);
            for &choice in choices {
                let differences = veorq_u8(a, choice);
                equal = vorrq_u16(equal, match width {
                    2 => vceqzq_u16(vreinterpretq_u16_u8(differences)),
                    _ => vreinterpretq_u16_u32(vceqzq_u32(vreinterpretq_u32_u8(differences))),
                });
            }
            vget_lane_u64::<0>(vreinterpret_u64_u8(vmovn_u16(equal)))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Neon;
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
            let pattern = Pattern::for_isa(&bytes, Options::new(), isa, None).unwrap();
            assert_eq!(
                oracle::collect(&pattern, &text),
                oracle::naive(&bytes, &text, false)
            );
        }
    }
}
