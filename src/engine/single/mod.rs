//! The default engine for one pattern: which kernel runs on which part of the text.
//!
//! [`compile`] turns a pattern into a [`Plan`], which never changes afterwards. [`search`] runs a
//! plan on a text, and keeps all that it learns there in the call or the stream.

mod anchor_set;
mod compile;
mod memcasemem;
mod plan;
mod prefilter;
mod search;

#[cfg(test)]
mod memcasemem_tests;

pub(crate) use memcasemem::memcasemem;
pub(crate) use plan::Plan;
pub(crate) use search::{memmem::memmem, scan::Scan};
