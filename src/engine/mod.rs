//! Which kernel runs on which part of the text.

pub(crate) mod mismatch;
pub(crate) mod multi;
pub(crate) mod paper;
pub(crate) mod single;
pub(crate) mod sink;
