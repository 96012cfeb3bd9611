//! The default engine: which kernel runs on which part of the text.
//!
//! A pattern is compiled to a [`Plan`]. Short texts and the head of long ones get a [`glance`],
//! which needs no set-up. The rest goes through the [`pipeline`], whose sieve the [`ladder`] picks
//! as the text goes by, and whose candidates the [`verifier`] checks in linear time.

mod choice;
mod filter;
mod glance;
mod ladder;
mod memmem;
mod pipeline;
mod plan;
mod prepare;
mod rarity;
mod scan;
mod sieves;
mod verifier;

#[cfg(test)]
mod sieve_tests;

pub(crate) use memmem::memmem;
pub(crate) use plan::Plan;
pub(crate) use prepare::Prepared;
pub(crate) use scan::Scan;
