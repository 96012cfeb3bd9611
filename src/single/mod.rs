//! The default engine: which kernel runs on which part of the text.
//!
//! A pattern is compiled to a [`Plan`]. Short texts and the head of long ones get a [`glance`],
//! which needs no set-up. The rest goes through the [`pipeline`], whose sieve the [`ladder`] picks
//! as the text goes by, and whose candidates the [`verifier`] checks in linear time.

mod anchor_set;
mod compile;
mod plan;
mod search;

#[cfg(test)]
mod prefilter_tests;

pub(crate) use compile::needle::Prepared;
pub(crate) use plan::Plan;
pub(crate) use search::{memmem::memmem, scan::Scan};
