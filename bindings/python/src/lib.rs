//! `epsm._native`: the searches behind the package's classes. `_native.pyi` has its signatures.
//!
//! The public classes are written in Python and each hold an object from here. With a native base
//! class, pickles of the protocols 0 and 1 could not make their instances.

mod column;
mod compiled;
mod dict_look_up;
mod error;
mod finder;
mod flags;
mod matches;
mod pattern;
mod replace;
mod saved;
mod set;
mod span;
mod stream;
mod text;
mod wanted;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use super::{
        column::ArrowColumn, column::Marks, column::list_rows, compiled::CompiledPattern,
        compiled::CompiledSet, dict_look_up::DictLookUp, dict_look_up::source_of,
        error::status_message, matches::Batches, matches::Matches, saved::saved_members,
        stream::OpenStream, text::bytes_of,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
