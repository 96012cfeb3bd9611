//! Puts the methods of a set in their fallback order, and gives each its budget.
//!
//! The methods are sorted by what they cost on a text without hits. A method's budget is the time that it then saves
//! over the next one, and it may spend that time on hits. While it stays within its budget, the next method would not
//! have been faster.
//!
//! For example, if the filters cost 0.1 ns for each byte and the next method 0.5 ns, the filters may spend 400 ns on
//! the hits in 1,000 starts.

use super::context::Context;
use super::cost::{self, Costed};
use super::pieces::Piece;
use super::rare_bytes;
use crate::engine::mismatch::bit_planes_of;
use crate::engine::multi::group::Group;
use crate::engine::multi::plan::{Budgeted, Literals, MOST_METHODS, SetMethod};
use crate::tuning::choices::{Choice, choose};
use crate::tuning::multi::*;
use crate::util::alloc::{try_push, try_with_capacity};
use crate::util::error::Error;

type Order = Result<Vec<Budgeted>, Error>;

pub(super) fn of_literals(cx: &Context, all: &[Piece], groups: &[Group], of: &Literals) -> Order {
    let mut methods = try_with_capacity(MOST_METHODS)?;
    let cost = groups.iter().map(|group| group.cost).sum();
    methods.push((SetMethod::Filters(0..groups.len()), cost, 0));
    if !cx.members.searchers.is_empty() {
        // Each member's search may compare the whole member a few times in each batch. A batch must be long enough to
        // amortize that.
        let shortest_batch = SHORTEST_BATCH_TO_SCAN.max(cx.members.longest / 4);
        methods.push(member_by_member(cx, all, shortest_batch)?);
    }
    let least = methods.iter().fold(cost, |least, each| each.1.min(least));
    methods.extend(rare_bytes::of(cx, all, least)?);
    let cost = cost::of_automaton(&of.automaton, cx.members.ignores_unicode_case());
    in_order(
        methods,
        (SetMethod::Automaton, cost, 0),
        AUTOMATON_CALL_COST,
    )
}

/// The fallback order for one group of members that are not literals. It is the last of `groups`, and has these
/// `pieces`.
pub(super) fn of_patterns(cx: &Context, pieces: &[Piece], groups: &[Group]) -> Order {
    let (mut methods, index) = (try_with_capacity(MOST_METHODS)?, groups.len() - 1);
    methods.push((SetMethod::Filters(index..index + 1), groups[index].cost, 0));
    let (mut planes, mut terms, count) = (Vec::new(), 0, ranks(pieces).count());
    for rank in ranks(pieces) {
        let Some(of_member) = bit_planes_of(&cx.members.view(rank))? else {
            break;
        };
        terms += of_member.terms();
        try_push(&mut planes, (rank, of_member))?;
    }
    if planes.len() == count {
        let operations = PLANES_OPERATIONS + PLANE_TERM_OPERATIONS * terms as f32;
        let cost = cost::per_vector(operations, cx.isa);
        methods.push((SetMethod::BitPlanes(planes), cost, 0));
    }
    let last = member_by_member(cx, pieces, 0)?;
    in_order(methods, last, MEMBER_CALL_COST * count as f32)
}

/// The ranks of the members that have these pieces, each once. All pieces of a member are in one group, and exactly
/// one of them begins at offset 0.
fn ranks(pieces: &[Piece]) -> impl Iterator<Item = u32> {
    let firsts = pieces.iter().filter(|piece| piece.range.start == 0);
    firsts.map(|piece| piece.rank)
}

fn member_by_member(cx: &Context, pieces: &[Piece], shortest: usize) -> Result<Costed, Error> {
    let mut all = try_with_capacity(ranks(pieces).count())?;
    all.extend(ranks(pieces));
    let cost_of = |&rank: &u32| cost::of_member(&cx.members.searchers[rank as usize]);
    let cost = all.iter().map(cost_of).sum();
    Ok((SetMethod::MemberByMember(all), cost, shortest))
}

/// Sorts the methods by cost, appends the `last` one, and works out the budgets. `call_cost` is what the last method
/// costs for each batch, however short.
fn in_order(mut methods: Vec<Costed>, last: Costed, call_cost: f32) -> Order {
    methods.sort_unstable_by(|a, b| b.1.total_cmp(&a.1));
    let turn = choose(Choice::MethodOrder, 0, methods.len());
    methods.rotate_left(turn);
    let mut order = try_with_capacity(methods.len() + 1)?;
    let last_cost = LAST_METHOD_MARGIN * last.1;
    let mut next_cost = last_cost;
    // A budget depends on the methods that come later, so the order is built from its end: the last method, and then
    // the others from the slowest to the fastest. `next_cost` is the least cost of those so far.
    for (method, cost, shortest_batch) in [last].into_iter().chain(methods) {
        let (rival, per_batch, with_matches) = match method {
            SetMethod::RareBytes(..) => (next_cost, STEP_COST * STEPS_PER_RARE_HIT as f32, cost),
            // Searching member by member has no false hits, and a filter would pay as much for the true ones. So its
            // budget is measured against the last method, not the next one. Its own cost is doubled for the methods
            // before it, since their budgets have to cover the matches as well.
            SetMethod::MemberByMember(_) => (last_cost, call_cost, 2.0 * cost),
            _ => (next_cost, call_cost, cost),
        };
        next_cost = next_cost.min(with_matches);
        order.push(Budgeted {
            method,
            steps_per_256_starts: (256.0 * (rival - cost) / STEP_COST) as i64,
            steps_per_batch: (per_batch / STEP_COST) as i64,
            shortest_batch,
        });
    }
    order.reverse();
    Ok(order)
}
