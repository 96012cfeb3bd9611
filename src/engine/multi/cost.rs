//! What the steps of a search for a set are expected to cost. A wrong figure costs only speed.
//!
//! Costs are in nanoseconds, and only their ratios matter. Each step was timed on its own, on Zen 3 with
//! AVX2 or for the grams and the buckets on Zen 4. The shares were fitted to lists of 10 to 5,000 words.

use crate::kernels::multi::automaton::Automaton;
use crate::kernels::multi::gram_filter::has_byte_flags;
use crate::kernels::multi::teddy::MOST_TABLES;
use crate::model::rarity::{rarity_of, share_of};
use crate::simd::Isa;

/// Setting up a pass, which a short text feels most, and reading the text again.
pub(super) const PASS_COST: f32 = 0.08;

/// One hit of a prefilter, and one entry that is tried for it.
pub(super) const HIT_COST: f32 = 2.0;
pub(super) const ENTRY_COST: f32 = 1.5;

/// A hit of the buckets, which has to work out again which of them it spares.
pub(super) const BUCKET_HIT_COST: f32 = 5.0;

/// A hit of a scout, which is followed by a search of a few starts.
pub(super) const SCOUT_HIT_COST: f32 = 40.0;

/// The hits are estimated for average bytes, but buckets look for each piece by its rarest ones.
pub(super) const RAREST_FACTOR: f32 = 0.7;

/// The cost of each byte by which the group's farthest probe lies farther into its member, since
/// each batch then probes that much of the next.
pub(super) const DISTANCE_COST: f32 = 3e-5;

/// A byte with no neighbour to go with agrees this often, beside one in context.
pub(super) const LONE_BYTE_AGREES: f32 = 1.0 / 3.0;

/// How much of a bucket a factor of each length should have. Pieces that share one also pass for any
/// mix of their bytes, and the fewer positions they have, the more such hits there are.
pub(super) const BUCKET_SHARE: [f32; MOST_TABLES] = [1.0, 1.0, 1.0, 0.55, 0.35, 0.25, 0.2, 0.17];

// These are for each byte of text.

pub(super) const SHIFT_OR_COST: f32 = 0.22;

/// A step of the automaton by its table and by its trie, and folding the text for it.
const TABLE_COST: f32 = 0.7;
const TRIE_COST: f32 = 6.0;
const FOLDING_COST: f32 = 0.7;

/// With a table of so many bytes, a step takes twice as long.
const UNCACHED_TABLE: f32 = 1.5e6;

/// A member's own kernel: without mismatches, for each term of shared bit planes, and for nibble sums.
pub(super) const EXACT_KERNEL_COST: f32 = 0.035;
pub(super) const PLANE_TERM_COST: f32 = 0.002;
pub(super) const NIBBLE_SUMS_COST: f32 = 0.15;

/// What the last method of a ladder costs for each batch, however short: the automaton, which has no stripes
/// to read side by side then, and each member's own kernel.
pub(super) const SHORT_AUTOMATON_COST: f32 = 200.0;
pub(super) const KERNEL_CALL_COST: f32 = 15.0;

/// The hits and entries that a prefilter may take before the next method would have been cheaper.
#[derive(Clone, Copy)]
pub(super) struct Budget {
    /// For 256 starts. It is negative if the probes alone cost more.
    pub(super) per_256_starts: i64,
    pub(super) per_batch: i64,
}

impl Budget {
    /// The budget for what a prefilter saves where it has no hits, on each start and on each batch.
    pub(super) fn of_saving(per_start: f32, per_batch: f32) -> Self {
        let steps = |cost: f32| (cost / HIT_COST.midpoint(ENTRY_COST)) as i64;
        Self {
            per_256_starts: steps(256.0 * per_start),
            per_batch: steps(per_batch),
        }
    }

    /// The budget of a batch, or `None` if it is not worth probing.
    #[inline(always)]
    pub(super) fn of_batch(self, starts: usize) -> Option<usize> {
        let steps = ((starts as i64 * self.per_256_starts) >> 8) + self.per_batch;
        (steps >= 0).then_some(steps.min(i32::MAX.into()) as usize)
    }
}

/// A step of an automaton, which may have to fold the text first.
pub(super) fn automaton_cost(automaton: &Automaton, folds: bool) -> f32 {
    let uncached = (automaton.table_bytes() as f32 / UNCACHED_TABLE).min(1.0);
    TABLE_COST * (1.0 + uncached)
        + (1.0 - automaton.share_in_table()) * TRIE_COST
        + if folds { FOLDING_COST } else { 0.0 }
}

/// One probe for a gram, with the hits that it has by chance.
pub(super) fn probe_cost(gram: usize, stride: usize, entries: usize) -> f32 {
    let hashing = if gram <= 8 { 0.5 } else { 0.75 };
    // As the table outgrows each cache, it gets fewer flags for a gram, and each takes longer.
    let look_up = match entries {
        ..=1024 => 0.0,
        _ if has_byte_flags(entries, stride) => 0.15,
        _ if entries < 128 << 10 => 0.5,
        _ => 1.2,
    };
    hashing + look_up
}

/// The probes of so many banks and tables of buckets, for each byte of text.
pub(super) fn teddy_cost(banks: usize, tables: usize, isa: Isa) -> f32 {
    let look_up = match isa.lanes() {
        64 => 0.006,
        32 => 0.007,
        16 => 0.012,
        _ => 0.3,
    };
    // Loading the text for a table takes as long as one look-up.
    (tables * (1 + banks)) as f32 * look_up
}

/// The share of the probes that pass a bucket of shift-or with so many `pieces` of at least this `length`. Each gram
/// passes if it is that of any piece. The grams overlap, but where many pieces share them, that hardly shows.
pub(super) fn shift_or_passes(pieces: f32, length: usize, byte_agrees: f32) -> f32 {
    let passes = |bytes: usize| (0..bytes).fold(pieces, |passes, _| passes * byte_agrees);
    passes(length).max(share_of(rarity_of(passes(3)) * length.max(2) as u32 / 2))
}
