//! Everything that decides only how fast a search is, and never what it finds.
//!
//! [`single`] and [`multi`] are the thresholds of the two engines. [`choices`] lets a test or a fuzzer
//! override the decisions that the engines take by those thresholds.

pub mod choices;
pub(crate) mod multi;
pub(crate) mod single;

/// A threshold that a fuzzing build shrinks, so that a text of 2 KiB takes an engine through all its states.
const fn shrinkable(real: usize, when_fuzzing: usize) -> usize {
    if cfg!(fuzzing) { when_fuzzing } else { real }
}
