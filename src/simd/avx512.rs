//! 64 lanes on x86-64 with AVX-512 F and BW.
//!
//! A marked lane is zero, so that one ternary-logic instruction both compares and joins.

use super::avx2::Avx2;
#[cfg(epsm_emulate_avx512)]
use super::emulated_avx512::*;
use super::vector::{Packed, Simd, join, register_methods};
#[cfg(not(epsm_emulate_avx512))]
use std::arch::{asm, x86_64::*};

/// Whether this is the tests' build, in which any CPU with AVX2 can run this file.
const EMULATED: bool = cfg!(epsm_emulate_avx512);

#[derive(Clone, Copy)]
pub(crate) struct Avx512(pub(super) Avx2);

impl Avx512 {
    pub(super) fn detect() -> Option<Self> {
        let present = is_x86_feature_detected!("avx512f") && is_x86_feature_detected!("avx512bw");
        Avx2::detect().filter(|_| present || EMULATED).map(Self)
    }
}

// SAFETY: a vector has `LANES` bytes, and a mask has a bit for each of them.
unsafe impl Simd for Avx512 {
    type Vector = __m512i;
    const LANES: usize = 64;
    const MASKED_LOADS: bool = true;

    #[inline(always)]
    fn entry<A, B, C, R, F: FnOnce(A, B, C) -> R>(self) -> unsafe fn(A, B, C, F) -> R {
        #[inline(never)]
        #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
        #[cfg_attr(not(epsm_emulate_avx512), target_feature(enable = "avx512f,avx512bw"))]
        fn avx512<A, B, C, R>(a: A, b: B, c: C, body: impl FnOnce(A, B, C) -> R) -> R {
            body(a, b, c)
        }
        avx512
    }

    #[inline(always)]
    unsafe fn load(self, from: *const u8) -> __m512i {
        // SAFETY: the caller vouches for the bytes.
        unsafe { _mm512_loadu_si512(from.cast()) }
    }

    #[inline(always)]
    unsafe fn load_part(self, from: *const u8, length: usize, lane: usize) -> __m512i {
        // SAFETY: lanes outside the mask are not read and cannot fault.
        unsafe {
            // With no bytes to load, `lane` may be 64.
            let lanes = _bzhi_u64(u64::MAX, length as u32).wrapping_shl(lane as u32);
            _mm512_maskz_loadu_epi8(lanes, from.wrapping_sub(lane).cast())
        }
    }

    register_methods! {
        fn splat(byte: u8) -> __m512i { _mm512_set1_epi8(byte as i8) }
        fn splat_eight(bytes: u64) -> __m512i { _mm512_set1_epi64(bytes as i64) }
        fn add(a: __m512i, b: __m512i) -> __m512i { _mm512_add_epi8(a, b) }
        fn and(a: __m512i, b: __m512i) -> __m512i { _mm512_and_si512(a, b) }
        fn or(a: __m512i, b: __m512i) -> __m512i { _mm512_or_si512(a, b) }
        fn xor(a: __m512i, b: __m512i) -> __m512i { _mm512_xor_si512(a, b) }

        fn majority(a: __m512i, b: __m512i, c: __m512i) -> __m512i {
            _mm512_ternarylogic_epi32::<0xE8>(a, b, c)
        }

        fn shift_left(lanes: __m512i, bits: u32) -> __m512i {
            _mm512_sll_epi16(lanes, _mm_cvtsi32_si128(bits as i32))
        }

        fn shift_right(lanes: __m512i, bits: u32) -> __m512i {
            _mm512_srl_epi16(lanes, _mm_cvtsi32_si128(bits as i32))
        }

        fn hash(bytes: u64) -> u32 { _mm_crc32_u64(0, bytes) as u32 }
        fn equal(a: __m512i, b: __m512i) -> __m512i { _mm512_xor_si512(a, b) }

        fn also_equal(marks: __m512i, a: __m512i, b: __m512i) -> __m512i {
            _mm512_ternarylogic_epi32::<0xF6>(marks, b, a)
        }

        fn mask(marks: __m512i) -> u64 { _mm512_testn_epi8_mask(marks, marks) }

        fn any_marked(count: usize, marks: impl Fn(usize) -> __m512i) -> bool {
            let least = join(count, marks, #[inline(always)] |a, b| _mm512_min_epu8(a, b));
            _mm512_testn_epi8_mask(least, least) != 0
        }
    }
}

/// `_mm512_mask_shuffle_epi8` as one operation, which gains up to 5% on Zen 4. Given constants, the
/// compiler makes it two, or a `vpermt2w`, which is three on Intel's CPUs.
#[cfg(not(epsm_emulate_avx512))]
#[inline]
#[target_feature(enable = "avx512f,avx512bw")]
fn shuffle_into(mut kept: __m512i, lanes: u64, source: __m512i, order: __m512i) -> __m512i {
    // SAFETY: the instruction touches only these registers.
    unsafe {
        asm!(
            "vpshufb {}{{{}}}, {}, {}",
            inout(zmm_reg) kept, in(kreg) lanes, in(zmm_reg) source, in(zmm_reg) order,
            options(pure, nomem, nostack, preserves_flags),
        );
    }
    kept
}

impl Packed for Avx512 {
    const SLOT_BITS: u32 = 5;
    type Table = __m512i;

    register_methods! {
        fn table(slots: &[u16; 32]) -> __m512i { _mm512_loadu_si512(slots.as_ptr().cast()) }

        fn nibble_table(entries: &[u8; 16]) -> __m512i {
            _mm512_broadcast_i32x4(_mm_loadu_si128(entries.as_ptr().cast()))
        }

        fn shuffle(table: __m512i, lanes: __m512i) -> __m512i {
            _mm512_shuffle_epi8(table, _mm512_and_si512(lanes, _mm512_set1_epi8(15)))
        }

        fn shuffle_ascii(table: __m512i, lanes: __m512i) -> __m512i { _mm512_shuffle_epi8(table, lanes) }

        fn add_pairs(a: __m512i, b: __m512i) -> __m512i {
            let (a, b) = (_mm512_castsi512_ps(a), _mm512_castsi512_ps(b));
            let (even, odd) = (_mm512_shuffle_ps::<0x88>(a, b), _mm512_shuffle_ps::<0xDD>(a, b));
            _mm512_add_epi16(_mm512_castps_si512(even), _mm512_castps_si512(odd))
        }

        fn weigh(sum: __m512i, words: __m512i, weights: __m512i) -> __m512i {
            _mm512_add_epi32(sum, _mm512_madd_epi16(words, weights))
        }

        fn pack(a: __m512i, b: __m512i) -> __m512i {
            let upward = _mm512_set4_epi32(0x0D0C_0000, 0x0908_0000, 0x0504_0000, 0x0100_0000);
            shuffle_into(a, 0xCCCC_CCCC_CCCC_CCCC, b, upward)
        }

        fn any_listed(table: __m512i, count: usize, fingerprints: impl Fn(usize) -> __m512i) -> bool {
            let mut unlisted = u32::MAX;
            for index in 0..count {
                let fingerprints = fingerprints(index);
                let listed = _mm512_permutexvar_epi16(_mm512_srli_epi16::<11>(fingerprints), table);
                unlisted = _mm512_mask_cmpneq_epi16_mask(unlisted, fingerprints, listed);
            }
            unlisted != u32::MAX
        }
    }
}
