//! Which kernel runs on which part of the text.
//!
//! A [`searcher`] gives one pattern to the default engine, which is [`single`], to the engine for
//! [`mismatch`]es, or to the [`paper`]'s procedures. A set has [`multi`].
//!
//! The kernels are loops that do one thing to a piece of text. An engine picks among them: when it compiles, by the
//! pattern, and while it searches, by how the text behaves. `docs/algorithm.md` gives an overview.

mod backoff;
mod mismatch;
pub(crate) mod multi;
pub(crate) mod paper;
mod progress;
pub(crate) mod searcher;
pub(crate) mod single;
pub(crate) mod sink;
