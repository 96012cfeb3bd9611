//! The arguments that describe a column: its data, and offsets of either size.

use super::boundary::{bytes, required};
use super::c::c_void;
use super::status::*;

/// The data and the offsets, whose values have not been checked. The offsets are read as bytes, so
/// that they need no alignment.
pub(super) enum RawColumn<'a> {
    Narrow(&'a [u8], &'a [[u8; 4]]),
    Wide(&'a [u8], &'a [[u8; 8]]),
}

impl RawColumn<'_> {
    /// # Safety
    /// The arguments must be as `epsm_match_rows` says.
    pub(super) unsafe fn new(
        data: *const c_void,
        length: usize,
        offsets: *const c_void,
        offset_size: usize,
        rows: usize,
    ) -> Result<Self, epsm_status> {
        required((rows == 0 || !offsets.is_null()).then_some(()))?;
        if !matches!(offset_size, 4 | 8) {
            return Err(EPSM_ERROR_INVALID_ARGUMENT);
        }
        let count = rows.saturating_add(usize::from(!offsets.is_null()));
        let size = count.saturating_mul(offset_size);
        // SAFETY: the caller vouches for the offsets and the data.
        let (offsets, data) = unsafe { (bytes(offsets, size)?, bytes(data, length)?) };
        Ok(match offset_size {
            4 => Self::Narrow(data, offsets.as_chunks().0),
            _ => Self::Wide(data, offsets.as_chunks().0),
        })
    }
}

/// Evaluates `$body` with the data and the offsets of a [`RawColumn`], whichever size they have.
macro_rules! with_column {
    ($column:expr, $data:ident, $offsets:ident => $body:expr) => {
        match $column {
            RawColumn::Narrow($data, $offsets) => $body,
            RawColumn::Wide($data, $offsets) => $body,
        }
    };
}
pub(super) use with_column;
