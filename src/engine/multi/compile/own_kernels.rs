//! Gives the members of a group the kernels that they would have on their own, and the group a budget by their cost.

use super::pieces::Piece;
use crate::engine::mismatch::bit_planes_of;
use crate::engine::multi::cost::{
    Budget, EXACT_KERNEL_COST, KERNEL_CALL_COST, NIBBLE_SUMS_COST, PLANE_TERM_COST,
};
use crate::engine::multi::group::Group;
use crate::engine::multi::members::Members;
use crate::engine::multi::one_by_one::OneByOne;
use crate::engine::multi::plan::PatternGroup;
use crate::engine::searcher::Searcher;
use crate::kernels::mismatch::bit_planes::SharedPlanes;
use crate::simd::Isa;
use crate::util::alloc::try_push;
use crate::util::error::Error;

/// `pattern` gives what the member with an index was copied from.
pub(super) fn beside<'a>(
    group: Group,
    members: &Members,
    pieces: &[Piece],
    pattern: &dyn Fn(usize) -> &'a Searcher,
    isa: Isa,
) -> Result<PatternGroup, Error> {
    let (mut planes, mut searchers, mut cost) = (Vec::new(), Vec::new(), 0.0);
    // All pieces of a member are in one group, and one of them is at its front.
    for rank in pieces
        .iter()
        .filter(|piece| piece.range.start == 0)
        .map(|piece| piece.rank)
    {
        let pattern = pattern(members[rank].index as usize);
        let view = pattern.view();
        if let Some(terms) = bit_planes_of(&view)? {
            cost += PLANE_TERM_COST * terms.terms() as f32;
            try_push(&mut planes, (rank, terms))?;
        } else {
            cost += if view.mismatches > 0 {
                NIBBLE_SUMS_COST
            } else {
                EXACT_KERNEL_COST
            };
            try_push(&mut searchers, (rank, pattern.recompile(&view, isa, true)?))?;
        }
    }
    let calls = (planes.len() + searchers.len()) as f32;
    Ok(PatternGroup {
        budget: Budget::of_saving(cost - group.cost, KERNEL_CALL_COST * calls),
        group,
        one_by_one: OneByOne {
            planes: SharedPlanes::new(planes),
            searchers,
        },
    })
}
