//! The engine for a pattern with mismatches.
//!
//! Any anchor or gram may be where a mismatch is, so there is no prefilter. Compiling picks the
//! [`terms`] to count, and one kernel then finds the occurrences of each batch.

mod plan;
mod terms;

pub(crate) use plan::MismatchPlan;
pub(crate) use terms::bit_planes_of;
