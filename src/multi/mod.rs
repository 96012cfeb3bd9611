//! The engine for a set of patterns, which are its *members*.
//!
//! [`compile`] splits the members into [`group`]s by length, and gives each group the prefilter and
//! the stride that suit it. [`search`] takes the text a batch at a time: each group finds its
//! occurrences there, and they are then reported in order. If all members are literals, an
//! [`automaton`] takes over wherever that would be more than linear work.

mod automaton;
mod compile;
mod group;
mod members;
mod search;

#[cfg(test)]
mod prefilter_tests;
#[cfg(test)]
mod work_tests;

use crate::simd::Isa;
use crate::single::Plan;
use automaton::Automaton;
use group::Group;
pub(crate) use members::{Member, Members};
pub(crate) use search::scan::{Reporter, Scan};
pub(crate) use search::select::{Cursor, Rules, Selector};
pub(crate) use search::words::{LONGEST_CHARACTER, is_word_after, is_word_before};

/// All that searches read of a set.
pub(crate) struct SetPlan {
    pub(crate) members: Members,
    pub(crate) isa: Isa,
    pub(crate) rules: Rules,
    engine: Engine,
}

#[expect(clippy::large_enum_variant, reason = "a box could not fail softly")]
enum Engine {
    /// A single member has the engine for one pattern.
    One(Plan<'static>),
    /// Literals of which any two positions take the same bytes or none in common. The longest that
    /// occurs at a start tells which others do, so only that one is looked for.
    Literals(Vec<Group>, Automaton),
    /// Any other members.
    Patterns(Vec<Group>),
}

impl SetPlan {
    /// The plan of the only member, if its matches are the set's.
    #[inline(always)]
    pub(crate) fn as_one_pattern(&self) -> Option<&Plan<'static>> {
        match &self.engine {
            Engine::One(plan) if !self.rules.whole_words => Some(plan),
            _ => None,
        }
    }
}
