//! The vector layer: one trait, one file for each instruction set, and the choice among them.

mod backend;
mod portable;

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
#[cfg(all(target_arch = "aarch64", target_endian = "little"))]
mod neon;
#[cfg(target_arch = "x86_64")]
mod sse42;

pub use backend::Backend;
pub(crate) use backend::{Isa, with_simd};
#[cfg(target_arch = "x86_64")]
pub(crate) use sse42::Sse42;

/// How far [`Simd::shift_words`] shifts. Three bits part the letters of DNA and of two-letter
/// texts from their shifted selves, so words mixed this way seldom collide.
pub(crate) const WORD_SHIFT: i32 = 3;

/// The vector operations of one instruction set.
///
/// A value of an implementing type exists only once the CPU is known to have the instructions,
/// which is what makes the methods safe. They are fast only when inlined into [`Simd::enter`], so
/// every function and closure between the two is `#[inline(always)]`.
pub(crate) trait Simd: Copy {
    /// A register of `LANES` bytes, also seen as little-endian words of a `width` of 2 or 4 bytes.
    type Vector: Copy;

    /// Bytes in a vector: a power of two from 8 to 64.
    const LANES: usize;

    /// Whether [`Simd::load_prefix`] is a single instruction.
    const MASKED_LOADS: bool = false;

    /// Runs `body` in a function of its own, compiled for this instruction set. The arguments
    /// get there in registers, while what a closure captures goes through memory.
    fn enter_with<A, B, C, R>(self, arguments: (A, B, C), body: impl FnOnce(A, B, C) -> R) -> R;

    /// [`Simd::enter_with`] without arguments.
    #[inline(always)]
    fn enter<R>(self, body: impl FnOnce() -> R) -> R {
        self.enter_with(
            ((), (), ()),
            #[inline(always)]
            |(), (), ()| body(),
        )
    }

    /// Loads a vector from any alignment.
    ///
    /// # Safety
    /// `LANES` bytes at `from` must be readable.
    unsafe fn load(self, from: *const u8) -> Self::Vector;

    /// Loads the first `length` lanes and zeroes the rest.
    ///
    /// # Safety
    /// `length` must be below `LANES`, and that many bytes at `from` must be readable.
    unsafe fn load_prefix(self, from: *const u8, length: usize) -> Self::Vector;

    /// `byte` in every lane.
    fn splat(self, byte: u8) -> Self::Vector;

    /// The low `width` bytes of `word` in every word.
    fn splat_word(self, width: usize, word: u32) -> Self::Vector;

    fn or(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;

    fn xor(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;

    /// Each word shifted left by [`WORD_SHIFT`].
    fn shift_words(self, width: usize, a: Self::Vector) -> Self::Vector;

    /// Marks the lanes in which `a` and `b` are equal. What a mark looks like is the backend's own
    /// affair: only the next three methods read it.
    fn equal(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;

    /// Marks the lanes that are marked in both.
    fn both(self, a: Self::Vector, b: Self::Vector) -> Self::Vector;

    /// Bit `i` is set when lane `i` is marked.
    fn mask(self, marks: Self::Vector) -> u64;

    /// Non-zero when any lane is marked; cheaper than `mask` where there is no move-mask.
    #[inline(always)]
    fn any(self, marks: Self::Vector) -> u64 {
        self.mask(marks)
    }

    /// Non-zero when any word of `a` equals the same word of one of the `choices`.
    fn any_equal_word(self, width: usize, a: Self::Vector, choices: &[Self::Vector]) -> u64;

    /// A fingerprint of eight bytes, well mixed in its low 24 bits.
    fn fingerprint(self, bytes: u64) -> u32;
}

/// A mask of the lowest `count` bits, for `count` from 1 to 64.
#[inline(always)]
pub(crate) fn low_bits(count: usize) -> u64 {
    u64::MAX >> (64 - count)
}

/// Asks for a cache line ahead of time. A hint is not a read: any address is harmless.
#[inline(always)]
pub(crate) fn prefetch(address: *const u8) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 has the instruction, and it never faults.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(address.cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}

/// Writes methods of [`Simd`] whose bodies are intrinsics that touch no memory.
#[cfg(any(
    target_arch = "x86_64",
    all(target_arch = "aarch64", target_endian = "little")
))]
macro_rules! register_methods {
    ($(fn $name:ident($($argument:ident: $type:ty),*) -> $result:ty $body:block)*) => {$(
        #[inline(always)]
        fn $name(self, $($argument: $type),*) -> $result {
            // SAFETY: `self` proves that the CPU has the instructions.
            unsafe { $body }
        }
    )*};
}
#[cfg(any(
    target_arch = "x86_64",
    all(target_arch = "aarch64", target_endian = "little")
))]
use register_methods;
