//! Turns the source of a pattern into classes. It knows nothing of searching.

mod dna;
mod hex;
mod parse;
mod reader;
mod source_error;

pub use parse::Syntax;
pub(crate) use parse::{Limits, Parsed};
pub use source_error::SourceError;
