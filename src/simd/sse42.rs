//! 16 lanes on x86-64 with SSE4.2.

use super::portable::load_prefix_halves;
use super::vector::{Packed, Simd, join, register_methods};
use std::arch::x86_64::*;

#[derive(Clone, Copy)]
pub(crate) struct Sse42(());

impl Sse42 {
    pub(crate) fn detect() -> Option<Self> {
        (is_x86_feature_detected!("sse4.2") && is_x86_feature_detected!("popcnt"))
            .then_some(Self(()))
    }
}

// SAFETY: a vector has `LANES` bytes, and a mask has a bit for each of them.
unsafe impl Simd for Sse42 {
    type Vector = __m128i;
    const LANES: usize = 16;

    #[inline(always)]
    fn entry<A, B, C, R, F: FnOnce(A, B, C) -> R>(self) -> unsafe fn(A, B, C, F) -> R {
        #[inline(never)]
        #[target_feature(enable = "sse4.2,popcnt")]
        fn sse42<A, B, C, R>(a: A, b: B, c: C, body: impl FnOnce(A, B, C) -> R) -> R {
            body(a, b, c)
        }
        sse42
    }

    #[inline(always)]
    unsafe fn load(self, from: *const u8) -> __m128i {
        // SAFETY: the caller vouches for the bytes.
        unsafe { _mm_loadu_si128(from.cast()) }
    }

    #[inline(always)]
    unsafe fn load_part(self, from: *const u8, length: usize, _: usize) -> __m128i {
        // SAFETY: the two functions have the same contract.
        unsafe {
            let (low, high) = load_prefix_halves(from, length);
            _mm_set_epi64x(high as i64, low as i64)
        }
    }

    register_methods! {
        fn splat(byte: u8) -> __m128i { _mm_set1_epi8(byte as i8) }
        fn splat_eight(bytes: u64) -> __m128i { _mm_set1_epi64x(bytes as i64) }
        fn add(a: __m128i, b: __m128i) -> __m128i { _mm_add_epi8(a, b) }
        fn and(a: __m128i, b: __m128i) -> __m128i { _mm_and_si128(a, b) }
        fn or(a: __m128i, b: __m128i) -> __m128i { _mm_or_si128(a, b) }
        fn xor(a: __m128i, b: __m128i) -> __m128i { _mm_xor_si128(a, b) }

        fn shift_left(lanes: __m128i, bits: u32) -> __m128i {
            _mm_sll_epi16(lanes, _mm_cvtsi32_si128(bits as i32))
        }

        fn shift_right(lanes: __m128i, bits: u32) -> __m128i {
            _mm_srl_epi16(lanes, _mm_cvtsi32_si128(bits as i32))
        }

        fn hash(bytes: u64) -> u32 { _mm_crc32_u64(0, bytes) as u32 }
        fn equal(a: __m128i, b: __m128i) -> __m128i { _mm_cmpeq_epi8(a, b) }

        fn also_equal(marks: __m128i, a: __m128i, b: __m128i) -> __m128i {
            _mm_and_si128(marks, _mm_cmpeq_epi8(a, b))
        }

        fn mask(marks: __m128i) -> u64 { _mm_movemask_epi8(marks) as u32 as u64 }

        fn any_marked(count: usize, marks: impl Fn(usize) -> __m128i) -> bool {
            _mm_movemask_epi8(join(count, marks, #[inline(always)] |a, b| _mm_or_si128(a, b))) != 0
        }
    }
}

impl Packed for Sse42 {
    const SLOT_BITS: u32 = 4;
    /// The fingerprints' low bytes and their high bytes.
    type Table = [__m128i; 2];

    register_methods! {

        fn nibble_table(entries: &[u8; 16]) -> __m128i {
            _mm_loadu_si128(entries.as_ptr().cast())
        }

        fn shuffle(table: __m128i, lanes: __m128i) -> __m128i {
            _mm_shuffle_epi8(table, _mm_and_si128(lanes, _mm_set1_epi8(15)))
        }

        fn shuffle_ascii(table: __m128i, lanes: __m128i) -> __m128i { _mm_shuffle_epi8(table, lanes) }

        fn add_pairs(a: __m128i, b: __m128i) -> __m128i {
            let (a, b) = (_mm_castsi128_ps(a), _mm_castsi128_ps(b));
            let (even, odd) = (_mm_shuffle_ps::<0x88>(a, b), _mm_shuffle_ps::<0xDD>(a, b));
            _mm_add_epi16(_mm_castps_si128(even), _mm_castps_si128(odd))
        }

        fn weigh(sum: __m128i, words: __m128i, weights: __m128i) -> __m128i {
            _mm_add_epi32(sum, _mm_madd_epi16(words, weights))
        }

        fn pack(a: __m128i, b: __m128i) -> __m128i {
            _mm_blend_epi16::<0xAA>(a, _mm_slli_epi32::<16>(b))
        }

        fn table(slots: &[u16; 32]) -> [__m128i; 2] {
            let apart = _mm_setr_epi8(0, 2, 4, 6, 8, 10, 12, 14, 1, 3, 5, 7, 9, 11, 13, 15);
            let a = _mm_shuffle_epi8(_mm_loadu_si128(slots.as_ptr().cast()), apart);
            let b = _mm_shuffle_epi8(_mm_loadu_si128(slots[8..].as_ptr().cast()), apart);
            // A slot number's high byte is 0 and so fetches the first low byte. This cancels it.
            let high = _mm_xor_si128(_mm_unpackhi_epi64(a, b), _mm_set1_epi8(slots[0] as i8));
            [_mm_unpacklo_epi64(a, b), high]
        }

        fn any_listed(table: [__m128i; 2], count: usize, fingerprints: impl Fn(usize) -> __m128i) -> bool {
            let listed = join(count, #[inline(always)] |index| {
                let fingerprints = fingerprints(index);
                let slots = _mm_srli_epi16::<12>(fingerprints);
                let low = _mm_shuffle_epi8(table[0], slots);
                let high = _mm_slli_epi16::<8>(_mm_shuffle_epi8(table[1], slots));
                _mm_cmpeq_epi16(fingerprints, _mm_xor_si128(low, high))
            }, #[inline(always)] |a, b| _mm_or_si128(a, b));
            _mm_movemask_epi8(listed) != 0
        }
    }
}
