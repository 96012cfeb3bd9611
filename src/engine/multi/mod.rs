//! The engine for a set of patterns, which are its *members*.
//!
//! [`compile`] gives a set a short *ladder* of methods, the cheapest first. [`search`] takes the text a batch
//! at a time, steps down the ladder where a method runs over its budget, and tries it again later.
//!
//! | members | first | then | last |
//! | --- | --- | --- | --- |
//! | literals | a [`scout`] for their rare bytes | [`group`]s of like length, each with a prefilter | the automaton |
//! | any others | | groups | each member's own kernel, in a [`one_by_one`] search |

mod compile;
mod cost;
mod group;
mod members;
mod one_by_one;
mod open_starts;
mod plan;
mod rare_bytes;
mod search;

#[cfg(test)]
mod prefilter_tests;

pub(crate) use compile::CaseRule;
pub(crate) use plan::SetPlan;
pub(crate) use search::found::Longest;
pub(crate) use search::offset_map::OffsetMap;
pub(crate) use search::reporter::{Reporter, report_each};
pub(crate) use search::scan::SetScan;
pub(crate) use search::select::{Cursor, Selection, Selector};
