//! The loops that read the text, each written once over [`Simd`](crate::simd::Simd).
//!
//! A *start* is an offset at which the whole pattern fits in the text. A *block* is 64 consecutive
//! starts, with one bit each in a mask. A *candidate* is a start that has passed a partial test and
//! may be a match. `docs/algorithm.md` has the whole glossary.
//!
//! The type parameter `T` is the [`ByteTest`](byte_test::ByteTest) that a byte of text must pass
//! at a position of the pattern, and `K` is a number of [anchors].

pub(crate) mod anchors;
pub(crate) mod blocks;
pub(crate) mod buckets;
pub(crate) mod byte_test;
pub(crate) mod class;
pub(crate) mod compare;
pub(crate) mod fingerprints;
pub(crate) mod gram_filter;
pub(crate) mod gram_hash;
mod list;
pub(crate) mod mismatches;
pub(crate) mod needle;
pub(crate) mod prefilter;
pub(crate) mod probes;
pub(crate) mod short;
pub(crate) mod short_entries;
pub(crate) mod skip;
pub(crate) mod spelling;
pub(crate) mod table;
pub(crate) mod tag_filter;
pub(crate) mod two_way;
mod walk;

#[cfg(test)]
thread_local! {
    /// Bytes that this thread has compared, hashed or copied: the clock of the linearity tests.
    pub(crate) static WORK: std::cell::Cell<usize> = const { std::cell::Cell::new(0) };
}

/// Records work for the linearity tests. In any other build it does nothing.
#[inline(always)]
pub(crate) fn count_work(_bytes: usize) {
    #[cfg(test)]
    WORK.set(WORK.get() + _bytes);
}

/// Tells the compiler that a branch is rarely taken, so that it lays the other one out straight.
#[cold]
#[inline(always)]
pub(crate) fn cold_path() {}

/// The indices of the set bits of a mask, lowest first.
#[derive(Clone)]
pub(crate) struct Bits(pub(crate) u64);

impl Iterator for Bits {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        let index = (self.0 != 0).then(|| self.0.trailing_zeros() as usize)?;
        self.0 &= self.0 - 1;
        Some(index)
    }
}
