//! The engine for a pattern with mismatches.
//!
//! A match may differ from the pattern in up to k positions, and any anchor or gram may be one of those. So there is
//! no prefilter, and the failing positions are counted at every start. To keep that cheap, compiling picks only a few
//! positions to count, the [`terms`]. The [`plan`] runs a kernel that counts them for a batch of starts, and that
//! compares the whole pattern wherever at most k of them fail.

mod plan;
mod terms;

pub(crate) use plan::MismatchPlan;
pub(crate) use terms::bit_planes_of;
