//! Sixteen bytes that are shifted as a whole. Every x86-64 CPU has a register for that, which takes half the
//! instructions that two words do.

#[cfg(target_arch = "x86_64")]
use std::arch::x86_64::*;

#[derive(Clone, Copy)]
pub(crate) struct DoubleWord(
    #[cfg(target_arch = "x86_64")] __m128i,
    #[cfg(not(target_arch = "x86_64"))] u128,
);

#[cfg(target_arch = "x86_64")]
impl DoubleWord {
    /// A word, shifted left by a number of bytes.
    #[inline(always)]
    pub(crate) fn shifted<const BYTES: i32>(word: u64) -> Self {
        // SAFETY: SSE2 is part of x86-64.
        Self(unsafe { _mm_slli_si128::<BYTES>(_mm_cvtsi64_si128(word as i64)) })
    }

    #[inline(always)]
    pub(crate) fn or(self, other: Self) -> Self {
        // SAFETY: as above.
        Self(unsafe { _mm_or_si128(self.0, other.0) })
    }

    /// The low word, and the rest shifted down to its place.
    #[inline(always)]
    pub(crate) fn split(self) -> (u64, Self) {
        // SAFETY: as above.
        unsafe {
            (
                _mm_cvtsi128_si64(self.0) as u64,
                Self(_mm_srli_si128::<8>(self.0)),
            )
        }
    }
}

#[cfg(not(target_arch = "x86_64"))]
impl DoubleWord {
    #[inline(always)]
    pub(crate) fn shifted<const BYTES: i32>(word: u64) -> Self {
        Self(u128::from(word) << (8 * BYTES))
    }

    #[inline(always)]
    pub(crate) fn or(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    #[inline(always)]
    pub(crate) fn split(self) -> (u64, Self) {
        (self.0 as u64, Self(self.0 >> u64::BITS))
    }
}
