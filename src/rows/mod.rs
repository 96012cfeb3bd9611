//! Which strings of a column contain the pattern.

mod column;
mod match_map;
mod search;

use crate::{Error, Pattern};
pub(crate) use column::Column;
#[cfg(feature = "capi")]
pub(crate) use column::Offset;
pub use column::RowOffset;
pub(crate) use search::mark_rows;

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
        let bytes = offsets.len().saturating_sub(1).div_ceil(8);
        let bitmap = bitmap.get_mut(..bytes).ok_or(Error::InvalidRows)?;
        let column = Column::new(self.plan.isa, data, offsets)?;
        bitmap.fill(0);
        mark_rows(&self.plan, &column, bitmap);
        Ok(())
    }
}
