//! Runs a plan on a text.
//!
//! Every [`entry`] point begins with the short search, which needs no set-up, and may [`retry`] it a few times.
//! Whatever is still undecided then gets a [`scan`], or a [`backward`] one. A scan repeats three steps:
//!
//! 1. A pass over a [`batch`] of starts lists the candidates.
//! 2. The [`policy`] reads how that went. It may change the prefilter, or find better anchors by [`learning`].
//! 3. The [`verifier`] turns the candidates into matches, in linear time.

mod backward;
mod batch;
mod batch_size;
mod entry;
mod learning;
pub(super) mod memmem;
mod policy;
mod retry;
pub(super) mod scan;
mod verifier;
mod verify_blocks;

#[cfg(test)]
mod prefilter_tests;
