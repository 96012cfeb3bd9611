//! Runs a plan on a text.

mod batch;
pub(super) mod memmem;
pub(super) mod prefilter_state;
pub(super) mod scan;
mod short;
mod verifier;
