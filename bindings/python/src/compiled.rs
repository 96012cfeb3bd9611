//! The two compiled types. Their methods are in `pattern.rs` and `set.rs`. They have the names of the public classes,
//! since Python's own messages show them.

use crate::finder::Finder;
use crate::text::{Reading, StrRule};
use epsm::Set;
use pyo3::prelude::*;
use std::sync::atomic::AtomicBool;

#[pyclass(frozen, module = "epsm", name = "Pattern")]
pub struct CompiledPattern {
    pub finder: Finder,
    pub reading: Reading,
    /// Whether it is known to match only ASCII.
    pub is_ascii: bool,
    /// Users get `count`, `find` and `rfind` as bound methods, which may outlive `Pattern.close`, and may be pickled.
    pub is_closed: AtomicBool,
    pub recipe: Py<PyAny>,
}

#[pyclass(frozen, module = "epsm", name = "Set")]
pub struct CompiledSet {
    pub set: Set,
    pub reading: Reading,
    /// No match has more bytes than this.
    #[pyo3(get)]
    pub longest: usize,
}

impl CompiledSet {
    pub fn new(set: Set, str_rule: StrRule, longest: usize) -> Self {
        let long_text = Reading::LONG_FOR_A_SET;
        Self {
            set,
            reading: Reading {
                str_rule,
                long_text,
            },
            longest,
        }
    }
}
