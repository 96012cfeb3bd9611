//! The engine for a set of patterns, which are its *members*.
//!
//! No single method is fast for every set and text. So [`compile`] gives a set a short list of methods in a
//! *fallback order*, the cheapest first, and [`search`] takes the text a batch at a time with the first of them that
//! is not paused. A method that spends more than its budget on a batch is paused, and the next one takes that batch.
//! The last method has no budget, and bounds the worst case.
//!
//! | members | methods | the last method |
//! | --- | --- | --- |
//! | literals | rare bytes; the filters of the [`group`]s; member by member, if they are few | the automaton |
//! | any others | the filter of a group; shared bit planes, for DNA | member by member |

mod compile;
mod group;
mod members;
mod open_starts;
mod plan;
mod search;

#[cfg(test)]
mod method_tests;

pub(crate) use compile::{CaseRule, cache::Cache};
pub(crate) use plan::SetPlan;
pub(crate) use search::found::{Found, Reporter};
pub(crate) use search::offset_map::OffsetMap;
pub(crate) use search::scan::SetScan;
pub(crate) use search::select::{Cursor, Selection, Selector};
