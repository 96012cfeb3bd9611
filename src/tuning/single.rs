//! The thresholds of the engine for one pattern.
//!
//! Each was found by timing the rows of `make bench` with several values, on Zen 3 and Zen 4 unless it says
//! otherwise. Lengths are in starts.

use super::shrinkable;

// The short search.

/// The longest text for the short search. Beyond it, setting up a scan pays. That happens sooner where the short
/// search makes many loads for each start: on narrow vectors, or with six anchors.
pub(crate) const SHORT_TEXT: usize = shrinkable(6144, 384);
pub(crate) const SHORT_TEXT_WITH_MANY_LOADS: usize = shrinkable(2048, 128);

/// After a match or a failed candidate, the short search runs again this many times in any case.
pub(crate) const FREE_ATTEMPTS: usize = 2;

/// Each further attempt must have passed this many starts, which a scan would pass in the same time.
pub(crate) const STARTS_PER_ATTEMPT: usize = 64;

/// `memmem` searches this many starts before it compiles the pattern, since compiling takes about as long.
pub(crate) const UNPLANNED: usize = shrinkable(16 << 10, 384);

/// `memmem` builds the tables of prefilters only if this many starts remain.
pub(crate) const PREFILTERED_FROM: usize = shrinkable(8 << 10, 512);

// Batches.

/// Up to this many starts are not worth aligning and prefiltering. It is at least the longest segment of vectors.
pub(crate) const MIN_PREFILTERED: usize = shrinkable(320, 256);

/// The fewest and the most starts that a prefilter is given at a time.
pub(crate) const SHORTEST_SPAN: usize = shrinkable(4 << 10, 512);
pub(crate) const LONGEST_SPAN: usize = shrinkable(256 << 10, 1024);

/// Beyond this stride, building the table of skip costs more than it saves on a few megabytes. A stride is one segment,
/// so it must fit the shortest span, and a list of blocks.
pub(crate) const LONGEST_SKIP_STRIDE: usize = shrinkable(1968, 496);
const _: () = assert!(LONGEST_SKIP_STRIDE <= SHORTEST_SPAN);

/// The blocks that the first batch may flag: in a search for one match, and in one that may be stopped.
pub(crate) const FIRST_BLOCKS_TO_FIND: usize = 4;
pub(crate) const FIRST_BLOCKS_TO_SEARCH: usize = shrinkable(16, 4);

/// The most blocks that a prefilter flags in a batch. With more, they leave the L1 cache before their
/// candidates are located, which costs a tenth of the speed on 4 MiB.
pub(crate) const MOST_FLAGGED_BLOCKS: usize = shrinkable(64, 4);

/// The first batch of a search with mismatches that may stop. The batches double from there.
pub(crate) const FIRST_MISMATCH_BATCH: usize = 256;

/// A backward search verifies by searching a span forward. The spans double from `FIRST_BACKWARD_SPAN` up to
/// `LONGEST_BACKWARD_SPAN`, and must cover a whole block.
pub(crate) const FIRST_BACKWARD_SPAN: usize = shrinkable(128, 64);
pub(crate) const LONGEST_BACKWARD_SPAN: usize = shrinkable(64 << 10, 256);

/// The starts that an iterator searches at a time. They double, so that the first match costs little more than the
/// distance to it.
pub(crate) const FIRST_REFILL: usize = shrinkable(256, 64);
pub(crate) const LONGEST_REFILL: usize = shrinkable(64 << 10, 1024);

/// A stream copies a chunk of up to this many bytes whole, since one scan of the copy beats two shorter scans.
pub(crate) const SMALL_CHUNK: usize = shrinkable(512, 32);

// Prefilters. Flag rates are the share of the segments, in 64ths, that a prefilter may flag before the next one
// is cheaper. Each is the time that the next one would add, divided by the time to locate the candidates in a
// flagged segment. Such ratios depend little on the CPU.

/// This rate is low, because a second anchor costs only one more load and would flag far less.
pub(crate) const RATE_OF_ONE_ANCHOR: u8 = 8;
/// The next prefilter makes about twice as many loads.
pub(crate) const RATE_BEFORE_TWICE_THE_LOADS: u8 = 14;
/// The fused pass locates so cheaply that two anchors stay ahead of three up to this rate.
pub(crate) const RATE_OF_TWO_ANCHORS: u8 = 20;
/// Without three anchors, the scan has to locate everywhere with four or more.
pub(crate) const RATE_OF_THREE_ANCHORS: u8 = 40;
/// The rate of fingerprints that come after two anchors. The next prefilter is then three anchors in a fused pass,
/// whose segments are half as long.
pub(crate) const RATE_BEFORE_FUSED: u8 = 8;
/// No later prefilter is as selective as fingerprints of several words.
pub(crate) const RATE_OF_LONG_GRAMS: u8 = 32;

/// How many segments a prefilter may flag beyond its rate: when it is new, and when it has done well for long.
pub(crate) const FIRST_CREDIT: usize = shrinkable(8, 1);
pub(crate) const MOST_CREDIT: usize = shrinkable(32, 2);

/// A search for one match ends a batch at nearly every flagged segment, and a batch costs as much as this many
/// segments. Charging for that gains 15% on prose at m = 6 to 12.
pub(crate) const SEGMENTS_PER_BATCH: usize = 4;

/// After this many starts a scan goes back to its first prefilter. Trying each again costs about 1% of the time.
pub(crate) const RESET_INTERVAL: usize = shrinkable(256 << 10, 768);

// Learning anchors.

/// A batch is *crowded* if at least one block in this many has a candidate to verify. It is also crowded if it has no
/// candidate, although its prefilter has flagged all but one block in this many. Prose and DNA are seldom either.
pub(crate) const CROWDED: usize = 8;

/// The starts in crowded batches before the first try to learn. A try takes about as long as locating these.
pub(crate) const LEARNING_PAUSE: usize = shrinkable(1024, 128);

/// The starts from which anchors are learned. They cover any period up to this length.
pub(crate) const LEARNING_SAMPLE: usize = 64;

/// Nothing is learned from a sample with more matches than this.
pub(crate) const MOST_MATCHES_IN_SAMPLE: u8 = 2;

// Verifying.

/// A plain comparison takes as long as a scan needs for this many starts, and for one more start for each
/// [`BYTES_PER_START`] bytes that it compares.
pub(crate) const STARTS_PER_COMPARISON: usize = 8;
pub(crate) const BYTES_PER_START: usize = 8;

/// Two-Way takes over when the debt of plain comparisons exceeds the pattern's length by this many starts. A
/// smaller burst of candidates costs less than the factorization would.
pub(crate) const MOST_DEBT: usize = shrinkable(256, 32);

/// The bytes of a repeat that are compared before the sink gets their matches, and with them the chance to stop.
pub(crate) const REPEAT_AT_ONCE: usize = shrinkable(256, 32);

/// With more candidates than this in a block, testing one position for all of them costs less than their
/// comparisons would.
pub(crate) const CROWDED_BLOCK: u32 = 2;

/// Verifying one candidate takes as long as comparing this many positions across a vector of starts: for a
/// pattern of up to 16 bytes, and for a longer one.
pub(crate) const STEPS_PER_SHORT_CANDIDATE: usize = 4;
pub(crate) const STEPS_PER_CANDIDATE: usize = 12;

/// If a block takes more such steps than this, Two-Way is faster however many candidates the block has.
pub(crate) const MOST_STEPS: usize = 64;
