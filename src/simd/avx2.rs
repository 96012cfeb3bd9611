//! 32 lanes on x86-64 with AVX2.

use super::{Simd, Sse42, WORD_SHIFT, register_methods};
use std::arch::x86_64::*;

#[derive(Clone, Copy)]
pub(crate) struct Avx2(Sse42);

impl Avx2 {
    pub(super) fn detect() -> Option<Self> {
        let present = is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2");
        Sse42::detect().filter(|_| present).map(Self)
    }
}

impl Simd for Avx2 {
    type Vector = __m256i;
    const LANES: usize = 32;

    #[inline(always)]
    fn enter_with<A, B, C, R>(self, (a, b, c): (A, B, C), body: impl FnOnce(A, B, C) -> R) -> R {
        #[inline(never)]
        #[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
        fn avx2<A, B, C, R>(a: A, b: B, c: C, body: impl FnOnce(A, B, C) -> R) -> R {
            body(a, b, c)
        }
        // SAFETY: `detect` found these features.
        unsafe { avx2(a, b, c, body) }
    }

    #[inline(always)]
    unsafe fn load(self, from: *const u8) -> __m256i {
        // SAFETY: the caller vouches for the bytes.
        unsafe { _mm256_loadu_si256(from.cast()) }
    }

    #[inline(always)]
    unsafe fn load_prefix(self, from: *const u8, length: usize) -> __m256i {
        let whole = length & 16;
        // SAFETY: a whole half if there is one, then the fewer than 16 bytes that remain.
        unsafe {
            let partial = self.0.load_prefix(from.add(whole), length % 16);
            match whole {
                0 => _mm256_zextsi128_si256(partial),
                _ => _mm256_set_m128i(partial, self.0.load(from)),
            }
        }
    }

    register_methods! {
        fn splat(byte: u8) -> __m256i { _mm256_set1_epi8(byte as i8) }
        fn or(a: __m256i, b: __m256i) -> __m256i { _mm256_or_si256(a, b) }
        fn xor(a: __m256i, b: __m256i) -> __m256i { _mm256_xor_si256(a, b) }
        fn fingerprint(bytes: u64) -> u32 { _mm_crc32_u64(0, bytes) as u32 }
        fn equal(a: __m256i, b: __m256i) -> __m256i { _mm256_cmpeq_epi8(a, b) }
        fn both(a: __m256i, b: __m256i) -> __m256i { _mm256_and_si256(a, b) }
        fn mask(marks: __m256i) -> u64 { _mm256_movemask_epi8(marks) as u32 as u64 }

        fn splat_word(width: usize, word: u32) -> __m256i {
            match width {
                2 => _mm256_set1_epi16(word as i16),
                _ => _mm256_set1_epi32(word as i32),
            }
        }

        fn shift_words(width: usize, a: __m256i) -> __m256i {
            match width {
                2 => _mm256_slli_epi16::<WORD_SHIFT>(a),
                _ => _mm256_slli_epi32::<WORD_SHIFT>(a),
            }
        }

        fn any_equal_word(width: usize, a: __m256i, choices: &[__m256i]) -> u64 {
            let mut equal = _mm256_setzero_si256();
            for &choice in choices {
                equal = _mm256_or_si256(equal, match width {
                    2 => _mm256_cmpeq_epi16(a, choice),
                    _ => _mm256_cmpeq_epi32(a, choice),
                });
            }
            _mm256_movemask_epi8(equal) as u32 as u64
        }
    }
}
