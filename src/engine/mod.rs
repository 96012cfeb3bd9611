//! Which kernel runs on which part of the text.
//!
//! A [`searcher`] gives one pattern to the default engine, which is [`single`], to the engine for
//! [`mismatch`]es, or to the [`paper`]'s procedures. A set has [`multi`].

mod backoff;
mod mismatch;
pub(crate) mod multi;
pub(crate) mod paper;
mod progress;
pub(crate) mod searcher;
pub(crate) mod single;
pub(crate) mod sink;
