//! The public API for a set of patterns.

mod compiled;
mod matches;
mod member_error;
mod options;
mod replace;
mod saved;
mod stream;

#[cfg(test)]
mod method_tests;
#[cfg(test)]
mod work_tests;

pub use compiled::{Set, SetCursor};
pub use matches::SetMatches;
pub use member_error::MemberError;
pub use options::SetOptions;
pub use saved::LoadedSet;
pub use stream::SetStream;
