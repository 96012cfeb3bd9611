//! A compiled set: its members, and the methods that suit them.

use super::group::Group;
use super::members::Members;
use crate::engine::searcher::Searcher;
use crate::kernels::mismatch::bit_planes::BitPlanes;
use crate::kernels::multi::automaton::Automaton;
use crate::model::rules::Rules;
use crate::simd::Isa;
use crate::tuning::choices::Method;
use crate::util::alloc::heap_bytes;
use std::ops::{Range, RangeInclusive};

/// The most groups in a set, and the most methods in a fallback order.
pub(super) const MOST_GROUPS: usize = 15;
pub(super) const MOST_METHODS: usize = 4;

/// All that searches read of a set.
pub(crate) struct SetPlan {
    pub(crate) members: Members,
    pub(crate) isa: Isa,
    pub(super) groups: Vec<Group>,
    /// Each order finds some of the members, and a batch is searched by one method from each. Literals have one
    /// order. Other members have one for each group, so that a group which fails does not slow the others.
    pub(super) orders: Vec<Vec<Budgeted>>,
    pub(super) literals: Option<Literals>,
    /// The starts in the first batch of a search through the whole text.
    pub(super) first_batch: usize,
    /// The occurrences that a long batch is sized for.
    pub(super) occurrences_in_batch: usize,
}

/// A method in a fallback order.
pub(super) struct Budgeted {
    pub(super) method: SetMethod,
    /// The budget for hits is `steps_per_batch`, plus this for every 256 starts. This is negative if the method is
    /// slower than a later one even without hits.
    pub(super) steps_per_256_starts: i64,
    pub(super) steps_per_batch: i64,
    /// It is passed over for a shorter batch.
    pub(super) shortest_batch: usize,
}

impl Budgeted {
    /// The budget for a batch of this length, or `None` if the method is not worth trying on it.
    #[inline(always)]
    pub(super) fn budget(&self, length: usize) -> Option<usize> {
        let steps = self.steps_per_batch + ((self.steps_per_256_starts * length as i64) >> 8);
        (length >= self.shortest_batch && steps >= 0).then_some(steps.min(i32::MAX.into()) as usize)
    }
}

#[expect(clippy::large_enum_variant, reason = "a box could not fail softly")]
pub(super) enum SetMethod {
    /// Looks for one class that has a byte of each member, and runs the filters only around its hits. For `@id`,
    /// `#tag` and `a#b`, the class is `@` and `#`, and it lies at the offsets 0 to 1 in a member.
    RareBytes(Searcher, RangeInclusive<usize>),
    /// Runs the filters of these groups, and confirms their hits.
    Filters(Range<usize>),
    /// Counts the mismatches of DNA from bit planes, which are made once for all these ranks.
    BitPlanes(Vec<(u32, BitPlanes)>),
    /// Runs the search that each of these ranks would have on its own.
    MemberByMember(Vec<u32>),
    Automaton,
}

/// What only a set of literals has. Members count as literals if any two of their positions accept the same bytes or
/// none in common, or if they are text under Unicode's case rule. The longest literal at a start then tells which
/// others occur there.
pub(super) struct Literals {
    pub(super) automaton: Automaton,
    /// Whether the automaton is the fastest way to search a text of a few vectors.
    pub(super) takes_tiny_texts: bool,
    /// All members in one group with Teddy, for a small set that has other groups for longer texts.
    pub(super) tiny_text_group: Option<Group>,
    /// Finds the first two bytes of the members' irregular case variants, which only the automaton can match.
    pub(super) variants: Option<Searcher>,
    /// The ranks in the order of their members' bytes.
    pub(super) sorted: Vec<u32>,
}

impl SetPlan {
    pub(crate) fn heap_bytes(&self) -> usize {
        let mut sum =
            self.members.heap_bytes() + heap_bytes(&self.groups) + heap_bytes(&self.orders);
        sum += self.groups.iter().map(Group::heap_bytes).sum::<usize>();
        sum += self.orders.iter().map(heap_bytes).sum::<usize>();
        for each in self.orders.iter().flatten() {
            sum += match &each.method {
                SetMethod::BitPlanes(all) => all
                    .iter()
                    .fold(heap_bytes(all), |sum, one| sum + one.1.heap_bytes()),
                SetMethod::RareBytes(searcher, _) => searcher.heap_bytes(),
                SetMethod::MemberByMember(ranks) => heap_bytes(ranks),
                SetMethod::Filters(_) | SetMethod::Automaton => 0,
            };
        }
        if let Some(literals) = &self.literals {
            sum += literals.automaton.heap_bytes() + heap_bytes(&literals.sorted);
            sum += literals
                .tiny_text_group
                .as_ref()
                .map_or(0, Group::heap_bytes);
            sum += literals.variants.as_ref().map_or(0, Searcher::heap_bytes);
        }
        sum
    }

    /// The searcher of the only member, if each occurrence that it finds counts under these rules.
    #[inline(always)]
    pub(crate) fn only_member(&self, rules: Rules) -> Option<&Searcher> {
        match &self.members.searchers[..] {
            [only] if rules.conditions.is_none() && !self.members.ignores_unicode_case() => {
                Some(only)
            }
            _ => None,
        }
    }

    /// The name of a method, or for the filters, of each.
    pub(super) fn names_of(&self, method: &SetMethod) -> impl Iterator<Item = Method> + use<'_> {
        let (name, groups) = match method {
            SetMethod::RareBytes(..) => (Some(Method::RareBytes), 0..0),
            SetMethod::Filters(groups) => (None, groups.clone()),
            SetMethod::BitPlanes(_) => (Some(Method::BitPlanes), 0..0),
            SetMethod::MemberByMember(_) => (Some(Method::MemberByMember), 0..0),
            SetMethod::Automaton => (Some(Method::Automaton), 0..0),
        };
        self.groups[groups].iter().map(Group::method).chain(name)
    }

    /// The names of the methods in each fallback order.
    pub(crate) fn methods(&self) -> Vec<Vec<Method>> {
        let names = |each: &Budgeted| self.names_of(&each.method);
        let of_order = |order: &Vec<_>| order.iter().flat_map(names).collect();
        self.orders.iter().map(of_order).collect()
    }
}
