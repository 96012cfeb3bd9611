//! Runs the plan of a set on a text.
//!
//! A [`scan`] takes a batch of starts at a time. Each group probes the batch and [`confirm`]s its
//! hits, in no particular order. What is [`found`] comes out by start and rank, and the rules of the
//! set then [`select`] the matches. Where confirming is too much work, the automaton finds the same
//! as the [`fallback`].

pub(super) mod batch;
mod confirm;
mod fallback;
mod found;
pub(super) mod scan;
pub(super) mod select;
