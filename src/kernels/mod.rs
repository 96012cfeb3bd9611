//! The loops that read the text, each written once over [`Simd`](crate::simd::Simd).
//!
//! A *start* is an offset at which the whole pattern fits in the text. A *block* is 64 consecutive
//! starts, with one bit each in a mask. A *candidate* is a start that has passed a partial test and
//! may be a match. `docs/algorithm.md` has the whole glossary.

pub(crate) mod blocks;
pub(crate) mod list;
pub(crate) mod mismatch;
pub(crate) mod multi;
mod opaque;
pub(crate) mod shared;
pub(crate) mod single;
pub(crate) mod unpack;
