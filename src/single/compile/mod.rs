//! From a pattern to its plan.

pub(super) mod anchors;
pub(super) mod needle;
mod prefilters;
pub(super) mod rarity;
