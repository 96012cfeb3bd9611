//! 32 lanes on x86-64 with AVX2.

use super::sse42::Sse42;
use super::vector::{Packed, Simd, join, register_methods};
use std::arch::x86_64::*;

#[derive(Clone, Copy)]
pub(crate) struct Avx2(Sse42);

impl Avx2 {
    pub(super) fn detect() -> Option<Self> {
        let present = is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2")
            && is_x86_feature_detected!("lzcnt");
        Sse42::detect().filter(|_| present).map(Self)
    }
}

// SAFETY: a vector has `LANES` bytes, and a mask has a bit for each of them.
unsafe impl Simd for Avx2 {
    type Vector = __m256i;
    const LANES: usize = 32;

    #[inline(always)]
    fn entry<A, B, C, R, F: FnOnce(A, B, C) -> R>(self) -> unsafe fn(A, B, C, F) -> R {
        #[inline(never)]
        #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
        fn avx2<A, B, C, R>(a: A, b: B, c: C, body: impl FnOnce(A, B, C) -> R) -> R {
            body(a, b, c)
        }
        avx2
    }

    #[inline(always)]
    unsafe fn load(self, from: *const u8) -> __m256i {
        // SAFETY: the caller vouches for the bytes.
        unsafe { _mm256_loadu_si256(from.cast()) }
    }

    #[inline(always)]
    unsafe fn load_part(self, from: *const u8, length: usize, _: usize) -> __m256i {
        /// From index `i` on, a shuffle that moves lanes down by `i` and brings in zeros.
        const DOWN: [i8; 32] = {
            let (mut down, mut lane) = ([-1; 32], 0);
            while lane < 16 {
                (down[lane], lane) = (lane as i8, lane + 1);
            }
            down
        };
        // SAFETY: these are the first and the last 16 bytes, if there are that many, and 16 of
        // the table from an index of 1 to 16.
        unsafe {
            if length < 16 {
                return _mm256_zextsi128_si256(self.0.load_part(from, length, 0));
            }
            let down = self.0.load(DOWN.as_ptr().add(32 - length).cast());
            let rest = _mm_shuffle_epi8(self.0.load(from.add(length - 16)), down);
            _mm256_set_m128i(rest, self.0.load(from))
        }
    }

    register_methods! {
        fn splat(byte: u8) -> __m256i { _mm256_set1_epi8(byte as i8) }
        fn splat_eight(bytes: u64) -> __m256i { _mm256_set1_epi64x(bytes as i64) }
        fn add(a: __m256i, b: __m256i) -> __m256i { _mm256_add_epi8(a, b) }
        fn and(a: __m256i, b: __m256i) -> __m256i { _mm256_and_si256(a, b) }
        fn or(a: __m256i, b: __m256i) -> __m256i { _mm256_or_si256(a, b) }
        fn xor(a: __m256i, b: __m256i) -> __m256i { _mm256_xor_si256(a, b) }

        fn shift_left(lanes: __m256i, bits: u32) -> __m256i {
            _mm256_sll_epi16(lanes, _mm_cvtsi32_si128(bits as i32))
        }

        fn shift_right(lanes: __m256i, bits: u32) -> __m256i {
            _mm256_srl_epi16(lanes, _mm_cvtsi32_si128(bits as i32))
        }

        fn hash(bytes: u64) -> u32 { _mm_crc32_u64(0, bytes) as u32 }
        fn equal(a: __m256i, b: __m256i) -> __m256i { _mm256_cmpeq_epi8(a, b) }

        fn also_equal(marks: __m256i, a: __m256i, b: __m256i) -> __m256i {
            _mm256_and_si256(marks, _mm256_cmpeq_epi8(a, b))
        }

        fn mask(marks: __m256i) -> u64 { _mm256_movemask_epi8(marks) as u32 as u64 }

        fn any_marked(count: usize, marks: impl Fn(usize) -> __m256i) -> bool {
            _mm256_movemask_epi8(join(count, marks, #[inline(always)] |a, b| _mm256_or_si256(a, b))) != 0
        }
    }
}

impl Packed for Avx2 {
    const SLOT_BITS: u32 = 4;
    /// The fingerprints' low bytes and their high bytes.
    type Table = [__m256i; 2];

    register_methods! {

        fn nibble_table(entries: &[u8; 16]) -> __m256i {
            _mm256_broadcastsi128_si256(_mm_loadu_si128(entries.as_ptr().cast()))
        }

        fn shuffle(table: __m256i, lanes: __m256i) -> __m256i {
            _mm256_shuffle_epi8(table, _mm256_and_si256(lanes, _mm256_set1_epi8(15)))
        }

        fn shuffle_ascii(table: __m256i, lanes: __m256i) -> __m256i { _mm256_shuffle_epi8(table, lanes) }

        fn add_pairs(a: __m256i, b: __m256i) -> __m256i {
            let (a, b) = (_mm256_castsi256_ps(a), _mm256_castsi256_ps(b));
            let (even, odd) = (_mm256_shuffle_ps::<0x88>(a, b), _mm256_shuffle_ps::<0xDD>(a, b));
            _mm256_add_epi16(_mm256_castps_si256(even), _mm256_castps_si256(odd))
        }

        fn weigh(sum: __m256i, words: __m256i, weights: __m256i) -> __m256i {
            _mm256_add_epi32(sum, _mm256_madd_epi16(words, weights))
        }

        fn pack(a: __m256i, b: __m256i) -> __m256i {
            _mm256_blend_epi16::<0xAA>(a, _mm256_slli_epi32::<16>(b))
        }

        fn any_listed(table: [__m256i; 2], count: usize, fingerprints: impl Fn(usize) -> __m256i) -> bool {
            let listed = join(count, #[inline(always)] |index| {
                let fingerprints = fingerprints(index);
                let slots = _mm256_srli_epi16::<12>(fingerprints);
                let low = _mm256_shuffle_epi8(table[0], slots);
                let high = _mm256_slli_epi16::<8>(_mm256_shuffle_epi8(table[1], slots));
                _mm256_cmpeq_epi16(fingerprints, _mm256_xor_si256(low, high))
            }, #[inline(always)] |a, b| _mm256_or_si256(a, b));
            _mm256_movemask_epi8(listed) != 0
        }
    }

    #[inline(always)]
    fn table(self, slots: &[u16; 32]) -> [__m256i; 2] {
        let [low, high] = self.0.table(slots);
        // SAFETY: `self` proves that the CPU has the instruction.
        unsafe {
            [
                _mm256_broadcastsi128_si256(low),
                _mm256_broadcastsi128_si256(high),
            ]
        }
    }
}
