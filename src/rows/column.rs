//! A column in Apache Arrow's layout: one buffer, and the offsets of its rows.

use crate::simd::{CACHE_LINE, Isa, Simd, prefetch, with_simd};
use crate::util::error::Error;

/// Rows that have no offsets get temporary ones, this many rows at a time. That many rows fill whole bytes of the
/// bitmap.
pub(super) const ROWS_IN_BATCH: usize = 256;

/// The next rows, among which a position is first looked for. Their ends are compared all at once.
const NEAR_ROWS: usize = 8;

/// The cache lines of offsets that are asked for before a search among them.
const PREFETCHED_LINES: usize = 16;

/// The types of offset that Apache Arrow has: `i32` and `i64`.
pub trait RowOffset: Offset {}
impl RowOffset for i32 {}
impl RowOffset for i64 {}

/// Other crates cannot name this, which seals [`RowOffset`].
pub trait Offset: Copy {
    #[doc(hidden)]
    fn value(self) -> i64;
}

macro_rules! offsets {
    ($($type:ty: $value:expr),*) => {$(
        impl Offset for $type {
            #[inline(always)]
            fn value(self) -> i64 {
                $value(self)
            }
        }
    )*};
}
// Offsets from C are read as bytes, so that they need no alignment.
offsets!(
    i32: i64::from,
    i64: i64::from,
    [u8; 4]: |bytes| i64::from(i32::from_ne_bytes(bytes)),
    [u8; 8]: i64::from_ne_bytes
);

/// Offsets that have been checked, and the data up to the last of them.
pub(crate) struct Column<'a, O> {
    pub(super) data: &'a [u8],
    pub(super) offsets: &'a [O],
}

impl<'a, O: Offset> Column<'a, O> {
    pub(crate) fn new(isa: Isa, data: &'a [u8], offsets: &'a [O]) -> Result<Self, Error> {
        let last = offsets.last().map_or(0, |last| last.value());
        let ascend = with_simd!(isa, simd => simd.enter(#[inline(always)] || {
            // With no branch, this becomes vector code.
            let mut descents = 0u8;
            for row in 1..offsets.len() {
                descents |= u8::from(offsets[row].value() < offsets[row - 1].value());
            }
            descents == 0
        }));
        let valid = ascend && offsets.first().is_none_or(|first| first.value() >= 0);
        let end = usize::try_from(last).ok().filter(|_| valid);
        let data = end
            .and_then(|end| data.get(..end))
            .ok_or(Error::InvalidRows)?;
        Ok(Self { data, offsets })
    }

    #[cfg(feature = "capi")]
    pub(crate) fn on_default_backend(data: &'a [u8], offsets: &'a [O]) -> Result<Self, Error> {
        Self::new(Isa::preferred(), data, offsets)
    }

    /// A column whose offsets are known to ascend, and to end with the data.
    #[inline(always)]
    pub(super) fn of_valid(data: &'a [u8], offsets: &'a [O]) -> Self {
        Self { data, offsets }
    }

    #[inline(always)]
    pub(super) fn rows(&self) -> usize {
        self.offsets.len().saturating_sub(1)
    }

    #[inline(always)]
    pub(super) fn offset(&self, row: usize) -> usize {
        self.offsets[row].value() as usize
    }

    #[inline(always)]
    pub(crate) fn row(&self, row: usize) -> &'a [u8] {
        &self.data[self.offset(row)..self.offset(row + 1)]
    }

    /// The row that holds the byte at `position`, which is `row` or a later one.
    #[inline(always)]
    pub(super) fn row_of(&self, position: usize, row: usize) -> usize {
        let ends = &self.offsets[row + 1..];
        let is_passed = |end: &O| end.value() <= position as i64;
        if let Some(near) = ends.first_chunk::<NEAR_ROWS>()
            && let passed @ ..NEAR_ROWS = near.iter().filter(|end| is_passed(end)).count()
        {
            return row + passed;
        }
        // The scan has pushed the offsets out of the cache, and without prefetching, the search would wait for one
        // miss after another.
        for line in 1..PREFETCHED_LINES {
            prefetch(ends.as_ptr().cast::<u8>().wrapping_add(CACHE_LINE * line));
        }
        // Galloping keeps the cost to the logarithm of the distance, however long the column is.
        let mut reach = 4 * NEAR_ROWS;
        while ends.get(reach).is_some_and(is_passed) {
            reach *= 4;
        }
        row + ends[..reach.min(ends.len())].partition_point(is_passed)
    }
}
