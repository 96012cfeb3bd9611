//! A compiled set: its members, and the engine that suits them.

use super::cost::Budget;
use super::group::Group;
use super::members::Members;
use super::one_by_one::OneByOne;
use super::rare_bytes::RareBytes;
use crate::engine::searcher::Searcher;
use crate::kernels::multi::automaton::Automaton;
use crate::kernels::multi::teddy::Teddy;
use crate::model::rules::Rules;
use crate::simd::Isa;
use crate::util::alloc::heap_bytes;

/// All that searches read of a set.
pub(crate) struct SetPlan {
    pub(crate) members: Members,
    pub(crate) isa: Isa,
    pub(super) engine: Engine,
}

#[expect(clippy::large_enum_variant, reason = "a box could not fail softly")]
pub(super) enum Engine {
    /// A single member has the engine for one pattern, which may leave out overlaps.
    One {
        searcher: Searcher,
        has_overlaps: bool,
    },
    Literals(Literals),
    /// Any other members.
    Patterns(Vec<PatternGroup>),
}

/// Literals of which any two positions take the same bytes or none in common, or characters under Unicode's case
/// rule. The longest that occurs at a start tells which others do, so only that one is looked for.
pub(super) struct Literals {
    pub(super) scout: Option<RareBytes>,
    pub(super) groups: Vec<Group>,
    /// What the groups may spend together.
    pub(super) budget: Budget,
    pub(super) automaton: Automaton,
    pub(super) tiny_text: TinyText,
    /// Finds the first two bytes of the members' odd spellings, which only the automaton can match.
    pub(super) irregular_variants: Option<Searcher>,
    /// The ranks in the order of their members' bytes.
    pub(super) sorted: Vec<u32>,
}

/// How the automaton reads a text of a few vectors. With a table, it is done before the groups would have begun.
pub(super) struct TinyText {
    /// The most bytes in such a text, which may be 0.
    pub(super) longest: usize,
    /// Teddy of the members' first bytes, which tell it where to read.
    pub(super) fronts: Option<Teddy>,
}

pub(super) struct PatternGroup {
    pub(super) group: Group,
    pub(super) budget: Budget,
    pub(super) one_by_one: OneByOne,
}

impl SetPlan {
    pub(crate) fn heap_bytes(&self) -> usize {
        let of_engine = match &self.engine {
            Engine::One { searcher, .. } => searcher.heap_bytes(),
            Engine::Literals(literals) => literals.heap_bytes(),
            Engine::Patterns(groups) => {
                let of_each =
                    |each: &PatternGroup| each.group.heap_bytes() + each.one_by_one.heap_bytes();
                heap_bytes(groups) + groups.iter().map(of_each).sum::<usize>()
            }
        };
        self.members.heap_bytes() + of_engine
    }

    /// The searcher of the only member, if its matches are those by these rules.
    #[inline(always)]
    pub(crate) fn as_one_pattern(&self, rules: Rules) -> Option<&Searcher> {
        match &self.engine {
            Engine::One {
                searcher,
                has_overlaps,
            } if rules.conditions.is_none() && rules.needs_overlaps() == *has_overlaps => {
                Some(searcher)
            }
            _ => None,
        }
    }
}

impl Literals {
    fn heap_bytes(&self) -> usize {
        let searchers =
            (self.scout.iter().map(|scout| &scout.searcher)).chain(&self.irregular_variants);
        searchers.map(Searcher::heap_bytes).sum::<usize>()
            + heap_bytes(&self.groups)
            + self.groups.iter().map(Group::heap_bytes).sum::<usize>()
            + self.automaton.heap_bytes()
            + heap_bytes(&self.sorted)
            + self.tiny_text.fronts.as_ref().map_or(0, Teddy::heap_bytes)
    }
}
