//! What the steps of a search for a set are expected to cost. A wrong figure costs only speed.
//!
//! Costs are in nanoseconds, and only their ratios matter. Unless a figure says otherwise, it was
//! timed on Zen 4. The shares were fitted on Zen 3, to lists of 10 to 5,000 words.

use crate::kernels::multi::buckets::MOST_TABLES;
use crate::kernels::multi::gram_filter::MOST_WITH_BYTE_FLAGS;
use crate::simd::Isa;

/// Setting up a pass, which a short text feels most, and reading the text again.
pub(super) const PASS_COST: f32 = 0.08;

/// One hit of a prefilter, and one entry that is tried for it.
pub(super) const HIT_COST: f32 = 2.0;
pub(super) const ENTRY_COST: f32 = 1.5;

/// A hit of the buckets, which has to work out again which of them it spares.
pub(super) const BUCKET_HIT_COST: f32 = 5.0;

/// The share of a gram's hits that its tag lets through.
pub(super) const TAG_PASSES: f32 = 1.0 / 6.0;

/// The hits are estimated for average bytes, but each piece is looked for by its rarest ones. These
/// factors correct the estimate, the first for grams with tags and the second for buckets. They were
/// fitted on lists of 10 to 5,000 words, on Zen 3.
pub(super) const RAREST_GRAM: f32 = 0.4;
pub(super) const RAREST_FACTOR: f32 = 0.7;

/// The cost of each byte by which the group's farthest probe lies farther into its member, since
/// each batch then probes that much of the next.
pub(super) const DISTANCE_COST: f32 = 3e-5;

/// The entries that may be tried for each start of a batch, which take about as long as a step of
/// the automaton. That depends on whether it is small enough to stay in the L2 cache.
const BUDGET_IF_CACHED: usize = 4;
const BUDGET_IF_UNCACHED: usize = 6;
const CACHED_MEMBER_BYTES: usize = 64 << 10;

/// A batch has the budget of this many starts more, which a short text needs.
pub(super) const BONUS_STARTS: usize = 16;

/// A byte with no neighbour to go with agrees this often, beside one in context.
pub(super) const LONE_BYTE_AGREES: f32 = 1.0 / 3.0;

/// How much of a bucket a factor of each length should have. Pieces that share one also pass for any
/// mix of their bytes, and the fewer positions they have, the more such hits there are.
pub(super) const BUCKET_SHARE: [f32; MOST_TABLES] = [1.0, 1.0, 1.0, 0.55, 0.35, 0.25, 0.2, 0.17];

/// The entries that a batch may try for each start, for members of so many `bytes` in all.
pub(super) fn budget_per_start(bytes: usize) -> usize {
    match bytes {
        ..=CACHED_MEMBER_BYTES => BUDGET_IF_CACHED,
        _ => BUDGET_IF_UNCACHED,
    }
}

/// One probe for a gram, with the hits that it has by chance.
pub(super) fn probe_cost(gram: usize, entries: usize, has_tags: bool) -> f32 {
    let hashing = if gram <= 8 { 0.5 } else { 0.75 };
    // As the table outgrows each cache, it gets fewer flags for a gram, and each takes longer.
    let look_up = match entries {
        ..=1024 => 0.0,
        _ if entries <= MOST_WITH_BYTE_FLAGS => 0.15,
        _ if has_tags => 0.25,
        _ if entries < 128 << 10 => 0.5,
        _ => 1.2,
    };
    hashing + look_up
}

/// One table of one bank of buckets, for each byte of text.
pub(super) fn look_up_cost(isa: Isa) -> f32 {
    match isa.lanes() {
        64 => 0.006,
        32 => 0.007,
        16 => 0.012,
        _ => 0.3,
    }
}
