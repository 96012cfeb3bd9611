//! The thresholds of the engine for sets, and what its steps are expected to cost.
//!
//! Each threshold was found by timing the sets of `make bench` with several values. Lengths are in starts. Costs
//! are in nanoseconds on Zen 3 with AVX2, where each step was timed on its own. Only their ratios matter.

use super::shrinkable;

// Batches.

/// The longest batch whose occurrences are kept in an array by start. The array then stays in the L1 cache. Two
/// nested searches also fit a stack of 64 KiB, so that a callback can search too.
pub(crate) const DENSE_BATCH: usize = shrinkable(3072, 128);

/// The first batch of a search that may stop soon.
pub(crate) const SMALL_BATCH: usize = shrinkable(256, 32);

/// The first batch of a set that begins with the rare-byte prefilter, whose set-up would dominate a shorter one. A
/// prefilter that is likely to fail gets this batch only if its budget for it is at most `MOST_STEPS_AT_RISK`.
pub(crate) const FIRST_RARE_BATCH: usize = shrinkable(32 << 10, 512);
pub(crate) const MOST_STEPS_AT_RISK: usize = 1024;

/// The longest batch. Each member's own search is set up anew for each batch, which then costs under 2%.
pub(crate) const LONGEST_BATCH: usize = shrinkable(512 << 10, 1024);

/// A batch is at most this many times as long as the one before: in a search that may stop soon, and in any other.
pub(crate) const SLOW_GROWTH: usize = 2;
pub(crate) const FAST_GROWTH: usize = shrinkable(16, 4);

/// A batch longer than [`DENSE_BATCH`] is sized for this many occurrences, since those have to be sorted.
pub(crate) const OCCURRENCES_IN_LONG_BATCH: usize = shrinkable(32, 8);

/// The same for a set that begins member by member. Its batches cost more to set up, and their occurrences come in
/// sorted runs.
pub(crate) const OCCURRENCES_BY_MEMBER: usize = shrinkable(128, 8);

/// When a batch is sized, this many steps that were spent on hits count as one occurrence.
pub(crate) const STEPS_PER_OCCURRENCE: usize = 64;

/// The room for occurrences that have to be sorted. A batch that has more is repeated with fewer starts.
pub(crate) const MOST_SORTED: usize = shrinkable(256, 16);

/// The longest text that the filters take without the loop over batches.
pub(crate) const SHORT_TEXT: usize = shrinkable(1024, 256);

/// The longest text that the automaton reads without a batch. It is at most the 128 bits of a mask.
pub(crate) const TINY_TEXT: usize = 128;

/// The bytes from which the automaton is faster in two stripes, and in four.
pub(crate) const TWO_STRIPES_FROM: usize = 24;
pub(crate) const FOUR_STRIPES_FROM: usize = 96;

/// After an irregular case variant, the automaton keeps this many more starts, so that a few variants together
/// cost one change of method.
pub(crate) const AFTER_IRREGULAR_VARIANT: usize = shrinkable(64, 4);

/// A stream copies a chunk of up to this many bytes whole, since one scan of the copy beats two shorter scans.
pub(crate) const SMALL_CHUNK: usize = shrinkable(1024, 32);

// Methods.

/// The most literals that are searched member by member. With more, the automaton is as fast.
pub(crate) const MOST_MEMBER_BY_MEMBER: usize = 32;

/// In a shorter batch, the filters are faster than setting up a search for each member, or for rare bytes.
pub(crate) const SHORTEST_BATCH_TO_SCAN: usize = shrinkable(1025, 64);

/// The most bytes that the rare-byte prefilter looks for.
pub(crate) const MOST_RARE_BYTES: usize = 16;

/// The hits of the rare-byte prefilter that are listed before any is confirmed. A try that fails has then cost little.
pub(crate) const RARE_HITS_AT_ONCE: usize = shrinkable(64, 4);

/// The most pieces for which Teddy uses one bank, and the most for which it is used at all. With more than
/// `MOST_IN_TEDDY`, nearly every offset passes.
pub(crate) const MOST_IN_ONE_BANK: usize = 10;
pub(crate) const MOST_IN_TEDDY: usize = 80;

/// The most members for which Teddy runs ahead of the automaton in a tiny text. With more, most such texts have a hit.
pub(crate) const MOST_IN_TINY_TEDDY: usize = 48;

/// The range of pieces for shift-or. Fewer are not worth its table, and more fill the table so that nearly every
/// offset passes.
pub(crate) const FEWEST_IN_SHIFT_OR: usize = 16;
pub(crate) const MOST_IN_SHIFT_OR: usize = 4096;

/// The most grams that get a table of flags, and the most flags, which then fill the L2 cache.
pub(crate) const MOST_FLAGGED_GRAMS: usize = shrinkable(128 << 10, 128);
pub(crate) const MOST_FLAGS: usize = 512 << 10;

/// The flags for each gram. A small table gets up to `AMPLE_FLAGS_PER_GRAM`, as long as it has at most
/// [`CACHED_FLAGS`] and so stays in the L1 cache. With f flags for each gram, one probe in f passes by chance.
pub(crate) const FLAGS_PER_GRAM: usize = shrinkable(32, 4);
pub(crate) const AMPLE_FLAGS_PER_GRAM: usize = shrinkable(256, 16);
pub(crate) const CACHED_FLAGS: usize = 16 << 10;

/// In a set with classes or mismatches, a table of more flags than this is packed into bits. That saves memory, and
/// makes a probe a sixth slower.
pub(crate) const MOST_UNPACKED_FLAGS: usize = shrinkable(128 << 10, 64);

/// The most bytes in the automaton's table: for a set with a member of up to [`SHORT_MEMBER`] bytes, and for any
/// other. Only short members match so densely that the automaton does most of the work.
pub(crate) const AMPLE_TABLE: usize = shrinkable(6 << 20, 4096);
pub(crate) const MODEST_TABLE: usize = 1 << 20;
pub(crate) const SHORT_MEMBER: usize = 8;

/// A set of more bytes than this gets the modest table in any case, since few of its states would have a row.
pub(crate) const MOST_FOR_AMPLE_TABLE: usize = 2 << 20;

/// A modest table has at most this many bytes for each byte of the members, which keeps it quick to fill.
pub(crate) const TABLE_PER_BYTE: usize = 8;

/// A set of fewer bytes is saved without its tables, since it compiles in a millisecond or so.
pub(crate) const FEWEST_CACHED_BYTES: usize = shrinkable(32 << 10, 16);

// Costs of single steps. A budget is counted in steps of `STEP_COST`.

/// Looking up one hit, or trying one entry.
pub(crate) const STEP_COST: f32 = 1.75;

/// When budgets are computed, the last method's cost is multiplied by this, which makes them smaller. Without the
/// margin, a method near break-even would fail every few batches, and those failures would cost more than it saves.
pub(crate) const LAST_METHOD_MARGIN: f32 = 0.75;

/// A hit of Teddy, which has to work out again which buckets pass.
pub(crate) const TEDDY_HIT_COST: f32 = 5.0;

/// The steps of a hit of the rare-byte prefilter for each group, whose filter then searches a few starts.
pub(crate) const STEPS_PER_RARE_HIT: usize = 20;

/// The steps of finding the distance of a member with mismatches.
pub(crate) const STEPS_PER_DISTANCE: usize = 8;

/// Comparing this many bytes, or this many classes, is one step.
pub(crate) const BYTES_PER_STEP: usize = 16;
pub(crate) const CLASSES_PER_STEP: usize = 2;

/// What a batch costs however short it is: with the automaton, which then has no stripes, and for each member that
/// is searched on its own.
pub(crate) const AUTOMATON_CALL_COST: f32 = 200.0;
pub(crate) const MEMBER_CALL_COST: f32 = 15.0;

// Costs for each byte of text.

/// One more pass over the text. This includes setting it up, which a short text feels most.
pub(crate) const PASS_COST: f32 = 0.04;

/// One operation on a vector of 32 bytes, such as a look-up of Teddy. `cost::per_vector` scales it to other widths.
pub(crate) const VECTOR_COST: f32 = 0.0027;

/// The vector operations of a member's own search. In order: a literal; a pattern whose first prefilter is skip or
/// one anchor; a pattern with classes or of at most four bytes; and a pattern with mismatches.
pub(crate) const LITERAL_OPERATIONS: f32 = 4.8;
pub(crate) const SKIPPING_OPERATIONS: f32 = 1.5;
pub(crate) const CLASS_OPERATIONS: f32 = 9.0;
pub(crate) const MISMATCH_OPERATIONS: f32 = 40.0;

/// The vector operations of the rare-byte prefilter.
pub(crate) const RARE_BYTES_OPERATIONS: f32 = 2.5;

/// The vector operations of making bit planes, and of each term that is added from them.
pub(crate) const PLANES_OPERATIONS: f32 = 10.0;
pub(crate) const PLANE_TERM_OPERATIONS: f32 = 0.6;

pub(crate) const SHIFT_OR_COST: f32 = 0.26;

/// A step of the automaton by its table and by its trie, and folding the text for it.
pub(crate) const TABLE_COST: f32 = 0.7;
pub(crate) const TRIE_COST: f32 = 6.0;
pub(crate) const FOLDING_COST: f32 = 0.7;

/// With a table of this many bytes, a step of the automaton takes twice as long, because of cache misses.
pub(crate) const UNCACHED_TABLE: f32 = 1.5e6;

// Costs for each probe of the gram filter.

/// A probe of the flags, for a gram of one word and of two. Cache misses add up to `UNCACHED_FLAG_COST`, in
/// proportion to the size of the table, and all of it from [`UNCACHED_FLAGS`] flags on.
pub(crate) const SHORT_PROBE_COST: f32 = 0.5;
pub(crate) const LONG_PROBE_COST: f32 = 0.75;
pub(crate) const UNCACHED_FLAG_COST: f32 = 0.35;
pub(crate) const UNCACHED_FLAGS: f32 = 128e3;

/// A look-up in the Bloom filter.
pub(crate) const BLOOM_PROBE_COST: f32 = 1.6;

// Fitted to lists of 10 to 5,000 English words.

/// The weight of a window of each length from 1 to 8, when windows are spread evenly over buckets. A bucket also
/// passes for any mix of its windows' bytes, and the shorter they are, the more such false hits there are.
pub(crate) const BUCKET_SHARE: [f32; 8] = [1.0, 1.0, 1.0, 0.55, 0.35, 0.25, 0.2, 0.17];

/// Hits are estimated for average bytes. Teddy has only this share of them, since it takes the rarest window.
pub(crate) const RAREST_WINDOW: f32 = 0.5;

/// `byte_agrees` is the chance that a byte matches, given that its neighbour has matched. For a byte that is tested
/// alone, it is multiplied by this.
pub(crate) const LONE_BYTE_AGREES: f32 = 1.0 / 3.0;
