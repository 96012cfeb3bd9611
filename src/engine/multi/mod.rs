//! The engine for a set of patterns, which are its *members*.
//!
//! [`compile`] splits the members into [`group`]s by length, and gives each group the prefilter and
//! the stride that suit it. [`search`] takes the text a batch at a time: each group finds its
//! occurrences there, and they are then reported in order. If all members are literals, an
//! [`automaton`] takes over wherever that would be more than linear work.

mod automaton;
mod compile;
mod cost;
mod group;
mod members;
mod plan;
mod search;

#[cfg(test)]
mod prefilter_tests;

pub(crate) use members::Member;
pub(crate) use plan::SetPlan;
pub(crate) use search::scan::{Reporter, SetScan};
pub(crate) use search::select::{Cursor, Selector};
