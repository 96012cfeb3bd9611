//! What a column is searched for, and the searches of a column with offsets.

use super::column::{Column, Offset, ROWS_IN_BATCH, RowOffset};
use super::search::mark_rows;
use super::set_search::mark_rows_of_set;
use crate::pattern::Pattern;
use crate::set::Set;
use crate::simd::Isa;
use crate::util::error::Error;

/// What a column is searched for.
#[derive(Clone, Copy)]
pub(crate) enum Wanted<'a> {
    Pattern(&'a Pattern),
    Set(&'a Set),
}

impl Wanted<'_> {
    pub(super) fn isa(self) -> Isa {
        match self {
            Self::Pattern(pattern) => pattern.searcher.isa(),
            Self::Set(set) => set.plan.isa,
        }
    }

    /// Sets the bits of the rows that match, and leaves the others as they are.
    pub(super) fn mark_rows<O: Offset>(self, column: &Column<O>, bitmap: &mut [u8]) {
        match self {
            Self::Pattern(pattern) => mark_rows(&pattern.searcher, column, bitmap),
            Self::Set(set) => mark_rows_of_set(set, column, bitmap),
        }
    }

    /// [`Self::mark_rows`] for rows that each have `width` bytes.
    #[inline(never)]
    pub(super) fn mark_rows_of_width(self, data: &[u8], width: usize, bitmap: &mut [u8]) {
        if width == 0 {
            return;
        }
        let offset = |row: usize| (row as i64).saturating_mul(width as i64).to_ne_bytes();
        let offsets: [_; ROWS_IN_BATCH + 1] = std::array::from_fn(offset);
        let batches = data.chunks(width.saturating_mul(ROWS_IN_BATCH));
        for (data, bitmap) in batches.zip(bitmap.chunks_mut(ROWS_IN_BATCH / 8)) {
            let column = Column::of_valid(data, &offsets[..=data.len() / width]);
            self.mark_rows(&column, bitmap);
        }
    }

    #[inline(always)]
    pub(super) fn is_in(self, row: &[u8]) -> bool {
        match self {
            Self::Pattern(pattern) => pattern.searcher.is_in(row),
            Self::Set(set) => set.find(row).is_some(),
        }
    }

    /// Once the offsets are found to be valid, marks the rows in the bitmap that `zeros` gives for a
    /// number of bytes.
    pub(crate) fn match_rows<'b, O: Offset>(
        self,
        data: &[u8],
        offsets: &[O],
        zeros: impl Zeros<'b>,
    ) -> Result<(), Error> {
        let column = Column::new(self.isa(), data, offsets)?;
        self.mark_rows(&column, zeros(column.rows().div_ceil(8))?);
        Ok(())
    }
}

/// Clears the first bytes of the caller's bitmap and gives them. C's bitmaps need not be initialised.
pub(crate) trait Zeros<'b>: FnOnce(usize) -> Result<&'b mut [u8], Error> {}

impl<'b, F: FnOnce(usize) -> Result<&'b mut [u8], Error>> Zeros<'b> for F {}

pub(super) fn zeros_in(bitmap: &mut [u8]) -> impl Zeros<'_> {
    move |length| {
        let bitmap = { bitmap }.get_mut(..length).ok_or(Error::InvalidRows)?;
        bitmap.fill(0);
        Ok(bitmap)
    }
}

impl Pattern {
    /// Sets bit `i % 8` of `bitmap[i / 8]` if row `i` has a match, and clears the other bits of
    /// the first `rows.div_ceil(8)` bytes. Row `i` is `data[offsets[i]..offsets[i + 1]]`, as in
    /// Apache Arrow. Takes O(n + rows + m) time for a literal, always by the default engine.
    ///
    /// # Errors
    /// [`Error::InvalidRows`] if an offset is negative, descends or passes the data, or if the bitmap is
    /// too short. Nothing is written then.
    ///
    /// # Examples
    /// ```
    /// let mut bitmap = [0];
    /// epsm::Pattern::new(b"an")?.match_rows(b"mangopeanut", &[0, 5, 8, 11], &mut bitmap)?;
    /// assert_eq!(bitmap, [0b001]);
    /// # Ok::<(), epsm::Error>(())
    /// ```
    pub fn match_rows<O: RowOffset>(
        &self,
        data: &[u8],
        offsets: &[O],
        bitmap: &mut [u8],
    ) -> Result<(), Error> {
        Wanted::Pattern(self).match_rows(data, offsets, zeros_in(bitmap))
    }
}

impl Set {
    /// Like [`Pattern::match_rows`], for the rows in which any member matches. The ends of a row are
    /// the ends of words.
    ///
    /// # Errors
    /// Those of [`Pattern::match_rows`].
    pub fn match_rows<O: RowOffset>(
        &self,
        data: &[u8],
        offsets: &[O],
        bitmap: &mut [u8],
    ) -> Result<(), Error> {
        Wanted::Set(self).match_rows(data, offsets, zeros_in(bitmap))
    }
}
