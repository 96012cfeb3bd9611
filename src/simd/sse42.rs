//! 16 lanes on x86-64 with SSE4.2.

use super::{Simd, WORD_SHIFT, portable::load_prefix_halves, register_methods};
use std::arch::x86_64::*;

#[derive(Clone, Copy)]
pub(crate) struct Sse42(());

impl Sse42 {
    pub(crate) fn detect() -> Option<Self> {
        (is_x86_feature_detected!("sse4.2") && is_x86_feature_detected!("popcnt"))
            .then_some(Self(()))
    }
}

impl Simd for Sse42 {
    type Vector = __m128i;
    const LANES: usize = 16;

    #[inline(always)]
    fn enter_with<A, B, C, R>(self, (a, b, c): (A, B, C), body: impl FnOnce(A, B, C) -> R) -> R {
        #[inline(never)]
        #[target_feature(enable = "sse4.2,popcnt")]
        fn sse42<A, B, C, R>(a: A, b: B, c: C, body: impl FnOnce(A, B, C) -> R) -> R {
            body(a, b, c)
        }
        // SAFETY: `detect` found these features.
        unsafe { sse42(a, b, c, body) }
    }

    #[inline(always)]
    unsafe fn load(self, from: *const u8) -> __m128i {
        // SAFETY: the caller vouches for the bytes.
        unsafe { _mm_loadu_si128(from.cast()) }
    }

    #[inline(always)]
    unsafe fn load_prefix(self, from: *const u8, length: usize) -> __m128i {
        // SAFETY: the two functions have the same contract.
        unsafe {
            let (low, high) = load_prefix_halves(from, length);
            _mm_set_epi64x(high as i64, low as i64)
        }
    }

    register_methods! {
        fn splat(byte: u8) -> __m128i { _mm_set1_epi8(byte as i8) }
        fn or(a: __m128i, b: __m128i) -> __m128i { _mm_or_si128(a, b) }
        fn xor(a: __m128i, b: __m128i) -> __m128i { _mm_xor_si128(a, b) }
        fn fingerprint(bytes: u64) -> u32 { _mm_crc32_u64(0, bytes) as u32 }
        fn equal(a: __m128i, b: __m128i) -> __m128i { _mm_cmpeq_epi8(a, b) }
        fn both(a: __m128i, b: __m128i) -> __m128i { _mm_and_si128(a, b) }
        fn mask(marks: __m128i) -> u64 { _mm_movemask_epi8(marks) as u32 as u64 }

        fn splat_word(width: usize, word: u32) -> __m128i {
            match width {
                2 => _mm_set1_epi16(word as i16),
                _ => _mm_set1_epi32(word as i32),
            }
        }

        fn shift_words(width: usize, a: __m128i) -> __m128i {
            match width {
                2 => _mm_slli_epi16::<WORD_SHIFT>(a),
                _ => _mm_slli_epi32::<WORD_SHIFT>(a),
            }
        }

        fn any_equal_word(width: usize, a: __m128i, choices: &[__m128i]) -> u64 {
            let mut equal = _mm_setzero_si128();
            for &choice in choices {
                equal = _mm_or_si128(equal, match width {
                    2 => _mm_cmpeq_epi16(a, choice),
                    _ => _mm_cmpeq_epi32(a, choice),
                });
            }
            _mm_movemask_epi8(equal) as u32 as u64
        }
    }
}
