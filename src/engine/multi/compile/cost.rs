//! Estimates what each method costs, in nanoseconds for each byte of text.
//!
//! Compiling uses the estimates to pick the filters, to order the methods and to set their budgets. Each is a count
//! of operations times a measured cost from [`crate::tuning::multi`]. A wrong estimate costs only speed.

use crate::engine::multi::plan::SetMethod;
use crate::engine::searcher::Searcher;
use crate::kernels::multi::automaton::Automaton;
use crate::kernels::multi::teddy::Nibbles;
use crate::simd::Isa;
use crate::tuning::choices::Method;
use crate::tuning::multi::*;

/// A method, its cost, and the shortest batch that it is tried on.
pub(super) type Costed = (SetMethod, f32, usize);

/// The cost of looking up a hit and of trying one entry for it.
pub(super) const HIT_COST: f32 = 2.0 * STEP_COST;

/// The index of the least cost. Of equal costs, the first wins.
pub(super) fn least(costs: &[f32]) -> usize {
    let indices = 0..costs.len();
    indices
        .min_by(|&a, &b| costs[a].total_cmp(&costs[b]))
        .unwrap_or(0)
}

/// The cost of this many `operations` on each vector of text.
pub(super) fn per_vector(operations: f32, isa: Isa) -> f32 {
    let by_width = match isa.lanes() {
        64 => 0.7,
        32 => 1.0,
        16 => 1.8,
        _ => 6.0,
    };
    operations * by_width * VECTOR_COST
}

/// The cost of Teddy without its hits. The portable backend has no shuffle, and looks up each byte on its own.
pub(super) fn of_teddy((nibbles, positions): (Nibbles, usize), banks: usize, isa: Isa) -> f32 {
    let look_up = if matches!(isa, Isa::Portable(_)) {
        30
    } else {
        2
    };
    let of_position = match nibbles {
        Nibbles::LowOfAscii => 1 + banks * look_up,
        Nibbles::Low => 2 + banks * look_up,
        Nibbles::Both => 4 + 2 * banks * look_up,
    };
    per_vector((1 + positions * of_position) as f32, isa)
}

/// The cost of searching for one member on its own.
pub(super) fn of_member(searcher: &Searcher) -> f32 {
    let (needle, mismatches) = (searcher.needle(), searcher.view().mismatches);
    let operations = match searcher.first_method() {
        _ if mismatches > 0 => MISMATCH_OPERATIONS,
        Some(Method::Skip | Method::OneAnchor) => SKIPPING_OPERATIONS,
        _ if needle.is_literal() && needle.len() > 4 => LITERAL_OPERATIONS,
        _ => CLASS_OPERATIONS,
    };
    per_vector(operations, searcher.isa())
}

/// The cost of the automaton. If it `folds`, that includes folding the Unicode case of the text.
pub(super) fn of_automaton(automaton: &Automaton, folds: bool) -> f32 {
    let uncached = (automaton.table_bytes() as f32 / UNCACHED_TABLE).min(1.0);
    TABLE_COST * (1.0 + uncached)
        + (1.0 - automaton.share_in_table()) * TRIE_COST
        + if folds { FOLDING_COST } else { 0.0 }
}
