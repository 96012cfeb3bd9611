//! The public API for one pattern.

mod compiled;
mod matches;
mod memmem;
mod options;
mod reverse_matches;
mod stream;

#[cfg(test)]
mod method_tests;
#[cfg(test)]
mod work_tests;

pub use compiled::Pattern;
pub use matches::Matches;
pub use memmem::{memcasemem, memmem};
pub use options::Options;
pub use reverse_matches::ReverseMatches;
pub use stream::Stream;
