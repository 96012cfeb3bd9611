//! The intrinsics of `avx512.rs` in AVX2 and scalar code, so that a CPU without AVX-512, and valgrind,
//! can test that file. `.ci/emulated-avx512` builds it.
//!
//! Each function has the contract of the intrinsic that it hides, but needs only AVX2.

#![allow(
    unsafe_op_in_unsafe_fn,
    reason = "each body is one intrinsic's worth of unsafe code"
)]

#[cfg(not(debug_assertions))]
compile_error!("the emulation of AVX-512 is for tests, and not for a release build");

pub(super) use std::arch::x86_64::*;
use std::array::from_fn;

/// The same 64 bytes as another type.
#[inline(always)]
unsafe fn cast<A, B>(from: A) -> B {
    const { assert!(size_of::<A>() == 64 && size_of::<B>() == 64) };
    std::mem::transmute_copy(&from)
}

/// Writes functions whose arguments are seen as the type after `as`.
macro_rules! emulate {
    ($($name:ident$(<$N:ident>)?($($argument:ident: $type:ty $(as $view:ty)?),*) -> $result:ty = $body:expr;)*) => {$(
        #[inline]
        #[target_feature(enable = "avx2")]
        pub(super) unsafe fn $name$(<const $N: i32>)?($($argument: $type),*) -> $result {
            $($(let $argument: $view = cast($argument);)?)*
            $body
        }
    )*};
}

/// Writes those that are an instruction of AVX2 on each half.
macro_rules! by_halves {
    ($($name:ident = $half:ident),*) => {emulate! {$(
        $name(a: V as Halves, b: V as Halves) -> V = cast([$half(a[0], b[0]), $half(a[1], b[1])]);
    )*}};
}

type V = __m512i;
type Halves = [__m256i; 2];

by_halves!(
    _mm512_add_epi8 = _mm256_add_epi8,
    _mm512_add_epi16 = _mm256_add_epi16,
    _mm512_add_epi32 = _mm256_add_epi32,
    _mm512_and_si512 = _mm256_and_si256,
    _mm512_or_si512 = _mm256_or_si256,
    _mm512_xor_si512 = _mm256_xor_si256,
    _mm512_min_epu8 = _mm256_min_epu8,
    _mm512_madd_epi16 = _mm256_madd_epi16,
    _mm512_shuffle_epi8 = _mm256_shuffle_epi8
);

emulate! {
    _mm512_loadu_si512(from: *const V) -> V = from.read_unaligned();
    _mm512_maskz_loadu_epi8(k: u64, from: *const i8) -> V =
        cast::<[i8; 64], _>(from_fn(|i| if k >> i & 1 != 0 { *from.wrapping_add(i) } else { 0 }));
    _mm512_set1_epi8(a: i8) -> V = cast([_mm256_set1_epi8(a); 2]);
    _mm512_set1_epi32(a: i32) -> V = cast([a; 16]);
    _mm512_set1_epi64(a: i64) -> V = cast([a; 8]);
    _mm512_set4_epi32(d: i32, c: i32, b: i32, a: i32) -> V = cast([[a, b, c, d]; 4]);
    _mm512_broadcast_i32x4(a: __m128i) -> V = cast([a; 4]);
    _mm512_castsi512_ps(a: V) -> __m512 = cast(a);
    _mm512_castps_si512(a: __m512) -> V = cast(a);
    _mm512_sll_epi16(a: V as Halves, n: __m128i) -> V = cast([_mm256_sll_epi16(a[0], n), _mm256_sll_epi16(a[1], n)]);
    _mm512_srl_epi16(a: V as Halves, n: __m128i) -> V = cast([_mm256_srl_epi16(a[0], n), _mm256_srl_epi16(a[1], n)]);
    _mm512_srli_epi16<N>(a: V) -> V = _mm512_srl_epi16(a, _mm_cvtsi32_si128(N));
    _mm512_shuffle_ps<N>(a: __m512 as [__m256; 2], b: __m512 as [__m256; 2]) -> __m512 =
        cast([_mm256_shuffle_ps::<N>(a[0], b[0]), _mm256_shuffle_ps::<N>(a[1], b[1])]);
    _mm512_permutexvar_epi16(order: V as [u16; 32], a: V as [u16; 32]) -> V = cast(order.map(|i| a[usize::from(i % 32)]));
    _mm512_mask_cmpneq_epi16_mask(k: u32, a: V as [u16; 32], b: V as [u16; 32]) -> u32 =
        k & (0..32).fold(0, |mask, i| mask | u32::from(a[i] != b[i]) << i);
    _mm512_testn_epi8_mask(a: V, b: V) -> u64 = {
        let [low, high]: Halves = cast(_mm512_and_si512(a, b));
        let zeros = |half| u64::from(_mm256_movemask_epi8(_mm256_cmpeq_epi8(half, _mm256_setzero_si256())) as u32);
        zeros(low) | zeros(high) << 32
    };
    // Bit `4a + 2b + c` of `N` is the result for those bits of the operands.
    _mm512_ternarylogic_epi32<N>(a: V, b: V, c: V) -> V = {
        let pick = |by: V, zero: V, one: V| _mm512_xor_si512(zero, _mm512_and_si512(by, _mm512_xor_si512(zero, one)));
        let row = |bit: i32| pick(c, _mm512_set1_epi32(-(N >> bit & 1)), _mm512_set1_epi32(-(N >> (bit + 1) & 1)));
        pick(a, pick(b, row(0), row(2)), pick(b, row(4), row(6)))
    };
    shuffle_into(kept: V as [u8; 64], k: u64, a: V, order: V) -> V = {
        let shuffled: [u8; 64] = cast(_mm512_shuffle_epi8(a, order));
        cast::<[u8; 64], _>(from_fn(|i| if k >> i & 1 != 0 { shuffled[i] } else { kept[i] }))
    };
}
