//! Runs the plan of a set on a text.
//!
//! A [`scan`] of [`literals`] or of other [`patterns`] takes a batch of starts at a time. Each group probes the
//! batch and [`confirm`]s its hits, in no particular order. A method that runs over its budget takes a [`pause`],
//! and for literals the last is the automaton, whose [`lookahead`] is what keeps it linear. What is [`found`] goes to a
//! [`reporter`] by start and rank, and the rules of the set then [`select`] the matches.

pub(super) mod batch;
mod confirm;
pub(super) mod found;
mod literals;
mod lookahead;
pub(super) mod offset_map;
mod patterns;
mod pause;
pub(super) mod reporter;
pub(super) mod scan;
mod scouting;
pub(super) mod select;
mod short;
