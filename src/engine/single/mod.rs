//! The default engine for one pattern.
//!
//! No one test suits every text: two bytes of the pattern rule out nearly all of prose, and little of DNA. So a
//! pattern gets a short list of prefilters, and a search changes among them by how much they flag. Anchors then
//! locate the candidates, and a verifier that can fall back on Two-Way keeps the time linear.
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
