//! The engine for a pattern with mismatches.

pub(crate) mod terms;
