//! Section 3.1: the four word-size instructions, for w = 128 and 8-bit characters.
//!
//! In a result `r`, position 0 is the lowest bit.

use super::sse42::Sse42;
use super::vector::Simd;
use std::arch::x86_64::*;

/// Characters in a word.
pub(crate) const ALPHA: usize = 16;

/// Characters that [`wsmatch`] compares.
pub(crate) const WSMATCH_LENGTH: usize = 4;

pub(crate) type Word = __m128i;

#[inline(always)]
pub(crate) fn word(sse: Sse42, block: &[u8; ALPHA]) -> Word {
    // SAFETY: the block is one word long.
    unsafe { sse.load(block.as_ptr()) }
}

/// Bit `i` is set when `a[i] == b[i]`.
#[inline(always)]
pub(crate) fn wscmp(_: Sse42, a: Word, b: Word) -> u32 {
    // SAFETY: an `Sse42` proves that the CPU has the instructions.
    unsafe { _mm_movemask_epi8(_mm_cmpeq_epi8(a, b)) as u32 }
}

/// Lane `i` of eight is set when the first four characters of `b` occur in `a` at `i`.
#[inline(always)]
pub(crate) fn wsmatch(_: Sse42, a: Word, b: Word) -> Word {
    // SAFETY: an `Sse42` proves that the CPU has the instructions.
    unsafe { _mm_cmpeq_epi16(_mm_mpsadbw_epu8::<0>(a, b), _mm_setzero_si128()) }
}

/// A bit for each lane of two results of [`wsmatch`].
#[inline(always)]
pub(crate) fn positions(_: Sse42, low: Word, high: Word) -> u32 {
    // SAFETY: an `Sse42` proves that the CPU has the instructions.
    unsafe { _mm_movemask_epi8(_mm_packs_epi16(low, high)) as u32 }
}

/// The second half of `a`, then the first half of `b`.
#[inline(always)]
pub(crate) fn wsblend(_: Sse42, a: Word, b: Word) -> Word {
    // SAFETY: an `Sse42` proves that the CPU has the instructions.
    unsafe { _mm_shuffle_epi32::<0b01_00_11_10>(_mm_blend_epi16::<0x0F>(a, b)) }
}

/// The CRC-32C of eight characters.
#[inline(always)]
pub(crate) fn wscrc(_: Sse42, a: [u8; 8]) -> u32 {
    // SAFETY: an `Sse42` proves that the CPU has the instruction.
    unsafe { _mm_crc32_u64(0, u64::from_le_bytes(a)) as u32 }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_instructions_do_what_the_paper_defines() {
        let Some(sse) = Sse42::detect() else {
            return crate::test_support::skipped("the paper's instructions need SSE4.2");
        };
        let a = word(sse, b"abababXbababcdef");
        assert_eq!(wscmp(sse, a, word(sse, b"a..b...........f")), 0x8009);
        let [low, high] =
            [b"abab............", b"baba............"].map(|b| wsmatch(sse, a, word(sse, b)));
        assert_eq!(positions(sse, low, high), 0b1000_0010_0000_0101);
        let blend = wsblend(sse, a, word(sse, b"0123456789ABCDEF"));
        assert_eq!(wscmp(sse, blend, word(sse, b"ababcdef01234567")), 0xFFFF);
        // The last bit of a message leaves the reflected Castagnoli polynomial.
        assert_eq!(wscrc(sse, [0, 0, 0, 0, 0, 0, 0, 0x80]), 0x82F6_3B78);
    }
}
