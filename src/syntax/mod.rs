//! Turns the source of a pattern into classes. It knows nothing of searching.

mod dna;
mod hex;
mod parse;
mod reader;
mod source_error;

pub(crate) use parse::Parsed;
pub use parse::Syntax;
pub use source_error::SourceError;
