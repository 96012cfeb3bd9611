//! 64 lanes on x86-64 with AVX-512 F and BW.
//!
//! A marked lane is zero, so that one ternary-logic instruction both compares and joins.

use super::{Simd, WORD_SHIFT, avx2::Avx2, register_methods};
use std::arch::x86_64::*;

#[derive(Clone, Copy)]
pub(crate) struct Avx512(());

impl Avx512 {
    pub(super) fn detect() -> Option<Self> {
        let present = is_x86_feature_detected!("avx512f") && is_x86_feature_detected!("avx512bw");
        (present && Avx2::detect().is_some()).then_some(Self(()))
    }
}

impl Simd for Avx512 {
    type Vector = __m512i;
    const LANES: usize = 64;
    const MASKED_LOADS: bool = true;

    #[inline(always)]
    fn enter_with<A, B, C, R>(self, (a, b, c): (A, B, C), body: impl FnOnce(A, B, C) -> R) -> R {
        #[inline(never)]
        #[target_feature(enable = "avx512f,avx512bw,bmi1,bmi2,popcnt")]
        fn avx512<A, B, C, R>(a: A, b: B, c: C, body: impl FnOnce(A, B, C) -> R) -> R {
            body(a, b, c)
        }
        // SAFETY: `detect` found these features.
        unsafe { avx512(a, b, c, body) }
    }

    #[inline(always)]
    unsafe fn load(self, from: *const u8) -> __m512i {
        // SAFETY: the caller vouches for the bytes.
        unsafe { _mm512_loadu_si512(from.cast()) }
    }

    #[inline(always)]
    unsafe fn load_prefix(self, from: *const u8, length: usize) -> __m512i {
        // SAFETY: lanes outside the mask are not read and cannot fault.
        unsafe { _mm512_maskz_loadu_epi8(_bzhi_u64(u64::MAX, length as u32), from.cast()) }
    }

    register_methods! {
        fn splat(byte: u8) -> __m512i { _mm512_set1_epi8(byte as i8) }
        fn or(a: __m512i, b: __m512i) -> __m512i { _mm512_or_si512(a, b) }
        fn xor(a: __m512i, b: __m512i) -> __m512i { _mm512_xor_si512(a, b) }
        fn fingerprint(bytes: u64) -> u32 { _mm_crc32_u64(0, bytes) as u32 }
        fn equal(a: __m512i, b: __m512i) -> __m512i { _mm512_xor_si512(a, b) }
        fn both(a: __m512i, b: __m512i) -> __m512i { _mm512_or_si512(a, b) }
        fn mask(marks: __m512i) -> u64 { _mm512_testn_epi8_mask(marks, marks) }

        fn splat_word(width: usize, word: u32) -> __m512i {
            match width {
                2 => _mm512_set1_epi16(word as i16),
                _ => _mm512_set1_epi32(word as i32),
            }
        }

        fn shift_words(width: usize, a: __m512i) -> __m512i {
            match width {
                2 => _mm512_slli_epi16::<{ WORD_SHIFT as u32 }>(a),
                _ => _mm512_slli_epi32::<{ WORD_SHIFT as u32 }>(a),
            }
        }

        fn any_equal_word(width: usize, a: __m512i, choices: &[__m512i]) -> u64 {
            let mut equal = 0;
            for &choice in choices {
                equal |= match width {
                    2 => _mm512_cmpeq_epi16_mask(a, choice),
                    _ => _mm512_cmpeq_epi32_mask(a, choice).into(),
                };
            }
            u64::from(equal)
        }
    }
}
