//! A compiled set: its members, and the engine that suits them.

use super::automaton::Automaton;
use super::group::Group;
use super::members::Members;
use crate::engine::searcher::Searcher;
use crate::model::rules::Rules;
use crate::simd::Isa;
use crate::util::alloc::heap_bytes;

/// All that searches read of a set.
pub(crate) struct SetPlan {
    pub(crate) members: Members,
    pub(crate) isa: Isa,
    /// The rules that it was compiled for. A search may go by others that leave out overlaps.
    pub(super) rules: Rules,
    /// The entries that a batch may try for each of its starts.
    pub(super) budget: usize,
    pub(super) engine: Engine,
}

#[expect(clippy::large_enum_variant, reason = "a box could not fail softly")]
pub(super) enum Engine {
    /// A single member has the engine for one pattern.
    One(Searcher),
    /// Literals of which any two positions take the same bytes or none in common. The longest that
    /// occurs at a start tells which others do, so only that one is looked for.
    Literals(Vec<Group>, Automaton),
    /// Any other members.
    Patterns(Vec<Group>),
}

impl SetPlan {
    pub(crate) fn heap_bytes(&self) -> usize {
        let of_groups = |groups: &Vec<_>| {
            heap_bytes(groups) + groups.iter().map(Group::heap_bytes).sum::<usize>()
        };
        let of_engine = match &self.engine {
            Engine::One(searcher) => searcher.heap_bytes(),
            Engine::Literals(groups, automaton) => of_groups(groups) + automaton.heap_bytes(),
            Engine::Patterns(groups) => of_groups(groups),
        };
        self.members.heap_bytes() + of_engine
    }

    /// The searcher of the only member, if its matches are those by these rules.
    #[inline(always)]
    pub(crate) fn as_one_pattern(&self, rules: Rules) -> Option<&Searcher> {
        match &self.engine {
            Engine::One(searcher) if rules == self.rules && !rules.whole_words => Some(searcher),
            _ => None,
        }
    }
}
