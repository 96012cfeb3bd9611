//! The vector layer: one trait, one file for each instruction set, and the choice among them.

mod backend;
mod double_word;
mod huge_pages;
mod portable;
mod prefetch;
mod vector;
mod word;

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
#[cfg(all(target_arch = "x86_64", epsm_emulate_avx512))]
mod emulated_avx512;
#[cfg(all(target_arch = "aarch64", target_endian = "little"))]
mod neon;
#[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
mod simd128;
#[cfg(target_arch = "x86_64")]
mod sse42;

#[cfg(target_arch = "x86_64")]
pub(crate) mod paper;

#[cfg(test)]
mod tests;

pub use backend::Backend;
pub(crate) use backend::{Isa, with_simd};
pub(crate) use double_word::DoubleWord;
pub(crate) use huge_pages::prefer_huge_pages;
pub(crate) use portable::Portable;
pub(crate) use prefetch::{CACHE_LINE, NEAR, PAGE, Prefetch, prefetch};
#[cfg(target_arch = "x86_64")]
pub(crate) use sse42::Sse42;

pub(crate) use vector::{LookUp, Packed, Simd};
pub(crate) use word::word_at;
