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

#[allow(unsafe_code)]
mod arrow;
mod error;
#[cfg(feature = "capi")]
#[allow(unsafe_code)]
mod ffi;
#[allow(unsafe_code)]
mod kernels;
mod matches;
mod memmem;
mod multi;
mod options;
#[allow(unsafe_code)]
mod paper;
mod pattern;
mod rarity;
mod rows;
mod set;
#[allow(unsafe_code)]
mod simd;
mod single;
mod sink;
mod stream;
mod syntax;

#[cfg(test)]
extern crate self as epsm;
#[cfg(test)]
#[allow(unsafe_code)]
#[path = "../tests/support/mod.rs"]
mod test_support;
#[cfg(test)]
mod work_tests;

pub use arrow::{ArrowArray, ArrowSchema};
pub use error::Error;
pub use matches::Matches;
pub use memmem::memmem;
pub use options::{Algorithm, Options};
pub use pattern::Pattern;
pub use rows::RowOffset;
pub use set::{MatchKind, Set, SetCursor, SetMatch, SetMatches, SetOptions, SetStream};
pub use simd::Backend;
pub use stream::Stream;
pub use syntax::{SourceError, Syntax};
