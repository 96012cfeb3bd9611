//! Runs a plan on a text.
//!
//! Every [`entry`] point begins with the short search, which needs no set-up, and may [`retry`] it a
//! few times. What that leaves undecided gets a [`scan`], or a [`backward`] one. A scan lists the
//! candidates a [`batch`] at a time, with the prefilter that its [`prefilter_state`] picks as the
//! text goes by, and the [`verifier`] turns them into matches in linear time. Where false
//! candidates crowd, the scan finds better anchors by [`learning`] from them.

mod backward;
mod batch;
mod entry;
mod learning;
pub(super) mod memmem;
mod prefetching;
mod prefilter_state;
mod retry;
pub(super) mod scan;
mod stages;
mod verifier;
mod verify_blocks;

#[cfg(test)]
mod prefilter_tests;
