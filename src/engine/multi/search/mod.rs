//! Runs the plan of a set on a text.
//!
//! A [`scan`] takes a batch of starts at a time. Each group probes the batch and [`confirm`]s its
//! hits, in no particular order. What is [`found`] comes out by start and rank, and the rules of the
//! set then [`select`] the matches. Where confirming is too much work, the automaton finds the same
//! as the [`fallback`].

mod confirm;
mod fallback;
mod found;
pub(super) mod scan;
pub(super) mod select;

/// The most starts in a batch.
const BATCH: usize = 4096;

/// No probe lies farther into its member than this. A batch needs the probes of as many more bytes.
/// The pieces of a member with mismatches cover all of it, so this is as long as such a member.
pub(super) const FARTHEST_PROBE: usize = crate::Pattern::MAX_CLASS_LENGTH;

const _: () = assert!(BATCH + FARTHEST_PROBE < crate::kernels::multi::probes::MOST_PROBES);
