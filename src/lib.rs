//! Exact substring search on SIMD, in linear time for any literal.
//!
//! This is EPSM (Faro and Külekci, "Fast Packed String Matching for Short Patterns") carried to
//! today's vector units. Compile a [`Pattern`] once, then search any bytes from any thread:
//!
//! ```
//! use epsm::{Options, Pattern};
//!
//! let pattern = Pattern::new(b"ana")?;
//! assert_eq!(pattern.count(b"bananas"), 2);
//! assert_eq!(pattern.find_iter(b"bananas").collect::<Vec<_>>(), [1, 3]);
//! assert_eq!(pattern.rfind(b"bananas"), Some(3));
//!
//! let options = Options::new().ignore_ascii_case(true).non_overlapping(true);
//! assert_eq!(Pattern::with_options(b"ana", options)?.count(b"BANANAS"), 1);
//! # Ok::<(), epsm::Error>(())
//! ```
//!
//! A [`Set`] searches for many patterns at once. A [`Stream`] searches text that arrives in pieces,
//! and [`memmem()`] needs no compiled pattern. No search allocates, locks or reads outside its text.
//!
//! The default features build the C functions and their header. Rust programs need neither and
//! can set `default-features = false`.

#![deny(unsafe_code)]
// Where the portable backend is the only one, the kernels for real vectors have no caller.
#![cfg_attr(
    not(any(
        target_arch = "x86_64",
        all(target_arch = "aarch64", target_endian = "little"),
        all(target_arch = "wasm32", target_feature = "simd128")
    )),
    allow(unused)
)]

mod engine;
#[cfg(feature = "capi")]
#[allow(unsafe_code)]
mod ffi;
#[allow(unsafe_code)]
mod kernels;
mod model;
mod pattern;
mod rows;
mod set;
#[allow(unsafe_code)]
mod simd;
mod syntax;
mod tuning;
mod util;

#[cfg(test)]
extern crate self as epsm;
#[cfg(test)]
#[allow(unsafe_code)]
#[path = "../tests/support/mod.rs"]
mod test_support;

pub use engine::paper::Algorithm;
pub use model::rules::{MatchKind, SetMatch};
pub use pattern::{Matches, Options, Pattern, ReverseMatches, Stream, memcasemem, memmem};
pub use rows::{ArrowArray, ArrowSchema, RowOffset};
pub use set::{LoadedSet, MemberError, Set, SetCursor, SetMatches, SetOptions, SetStream};
pub use simd::Backend;
pub use syntax::{SourceError, Syntax};
#[cfg(fuzzing)]
pub use tuning::choices;
pub use util::error::Error;
