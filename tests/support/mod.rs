//! What the tests share: the oracle, texts, guard pages, and the tools for C programs.

// The suite and the library's own tests each use a part.
#![allow(dead_code, unused_imports)]

pub mod c;
pub mod guard;
pub mod oracle;
pub mod sets;
mod setup;
pub mod texts;
pub mod unicode;

pub use setup::{Setup, backends, skipped};
