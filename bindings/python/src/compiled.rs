//! The two compiled types. Their methods are in `pattern.rs` and `set.rs`.

use crate::text::Reading;
use epsm::{Pattern, Set};
use pyo3::prelude::*;
use std::sync::atomic::AtomicBool;

#[pyclass(frozen, module = "epsm._native")]
pub struct CompiledPattern {
    pub pattern: Pattern,
    pub reading: Reading,
    /// Whether it is known to match only ASCII.
    pub is_ascii: bool,
    /// Users get `count`, `find` and `rfind` as bound methods, which may outlive `Pattern.close`.
    pub is_closed: AtomicBool,
}

#[pyclass(frozen, module = "epsm._native")]
pub struct CompiledSet {
    pub set: Set,
    pub reading: Reading,
    /// The bytes in the longest member.
    #[pyo3(get)]
    pub longest: usize,
}
