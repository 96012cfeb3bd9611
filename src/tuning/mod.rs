//! Everything that decides only how fast a search is, and never what it finds.
//!
//! [`single`] and [`multi`] are the thresholds of the two engines. [`choices`] lets a test or a fuzzer
//! override the decisions that the engines take by those thresholds.

pub mod choices;
pub(crate) mod multi;
pub(crate) mod single;

#[cfg(test)]
pub(crate) mod tests;

/// A threshold that a fuzzing build shrinks, so that a text of 2 KiB takes an engine through all its states.
const fn shrinkable(real: usize, when_fuzzing: usize) -> usize {
    if cfg!(fuzzing) { when_fuzzing } else { real }
}

// The thresholds that both engines share.

/// Each failed try of a method makes its next pause `PAUSE_GROWTH` times as long, up to `LONGEST_PAUSE` starts.
pub(crate) const PAUSE_GROWTH: usize = shrinkable(8, 2);
pub(crate) const LONGEST_PAUSE: usize = shrinkable(256 << 10, 512);

/// A text of up to this many bytes fits the L1 cache, and gains nothing from prefetching.
pub(crate) const CACHED_TEXT: usize = 48 << 10;

/// A text of more bytes than this outgrows the L3 cache, and so comes from main memory.
pub(crate) const UNCACHED_TEXT: usize = 32 << 20;

/// A search prefetches far ahead only after it has passed this many bytes, so that one which stops early does not
/// fetch much that it never reads.
pub(crate) const FAR_PREFETCH_FROM: usize = 1 << 20;
