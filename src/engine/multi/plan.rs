//! A compiled set: its members, and the engine that suits them.

use super::automaton::Automaton;
use super::group::Group;
use super::members::Members;
use crate::engine::single::Plan;
use crate::model::rules::Rules;
use crate::simd::Isa;

/// All that searches read of a set.
pub(crate) struct SetPlan {
    pub(crate) members: Members,
    pub(crate) isa: Isa,
    pub(crate) rules: Rules,
    pub(super) engine: Engine,
}

#[expect(clippy::large_enum_variant, reason = "a box could not fail softly")]
pub(super) enum Engine {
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
