//! Which strings of a column contain a pattern, or a member of a set.

mod column;
mod match_map;
mod search;
mod set_search;

use crate::simd::Isa;
use crate::{Error, Pattern, Set};
pub use column::RowOffset;
pub(crate) use column::{Column, Offset};

/// What a column can be searched for.
pub(crate) trait MarkRows {
    fn isa(&self) -> Isa;

    /// Sets the bits of the rows that match in a cleared bitmap.
    fn mark_rows<O: Offset>(&self, column: &Column<O>, bitmap: &mut [u8]);
}

impl MarkRows for Pattern {
    fn isa(&self) -> Isa {
        self.plan.isa
    }

    fn mark_rows<O: Offset>(&self, column: &Column<O>, bitmap: &mut [u8]) {
        search::mark_rows(&self.plan, column, bitmap);
    }
}

impl MarkRows for Set {
    fn isa(&self) -> Isa {
        self.plan.isa
    }

    fn mark_rows<O: Offset>(&self, column: &Column<O>, bitmap: &mut [u8]) {
        set_search::mark_rows_of_set(&self.plan, column, bitmap);
    }
}

fn match_rows<O: Offset>(
    wanted: &impl MarkRows,
    data: &[u8],
    offsets: &[O],
    bitmap: &mut [u8],
) -> Result<(), Error> {
    let bytes = offsets.len().saturating_sub(1).div_ceil(8);
    let bitmap = bitmap.get_mut(..bytes).ok_or(Error::InvalidRows)?;
    let column = Column::new(wanted.isa(), data, offsets)?;
    bitmap.fill(0);
    wanted.mark_rows(&column, bitmap);
    Ok(())
}

impl Pattern {
    /// Sets bit `i % 8` of `bitmap[i / 8]` if row `i` has a match, and clears the other bits of
    /// the first `rows.div_ceil(8)` bytes. Row `i` is `data[offsets[i]..offsets[i + 1]]`, as in
    /// Apache Arrow. Takes O(n + rows + m) time for a literal, always by the default engine.
    ///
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
        match_rows(self, data, offsets, bitmap)
    }
}

impl Set {
    /// Like [`Pattern::match_rows`], for the rows in which any member matches. The ends of a row are
    /// the ends of words.
    pub fn match_rows<O: RowOffset>(
        &self,
        data: &[u8],
        offsets: &[O],
        bitmap: &mut [u8],
    ) -> Result<(), Error> {
        match_rows(self, data, offsets, bitmap)
    }
}
