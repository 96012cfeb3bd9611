//! The cases that the fuzzers run. libFuzzer draws them for the programs in `fuzz_targets`, and a seeded
//! generator for `examples/seeded.rs`. All need `--cfg fuzzing`, which cargo-fuzz sets.

#![allow(
    dead_code,
    reason = "the tests use more of their support than the fuzzers do"
)]

#[path = "../../tests/support/oracle.rs"]
mod oracle;
#[path = "../../tests/support/sets.rs"]
mod sets;
#[path = "../../tests/support/setup.rs"]
mod setup;
#[path = "../../tests/support/texts.rs"]
mod texts;
#[path = "../../tests/support/unicode.rs"]
mod unicode;

mod pattern_case;
mod set_case;
mod steering;
mod text_recipe;

pub use pattern_case::PatternCase;
pub use set_case::SetCase;
use setup::Setup;
pub use steering::Reached;
