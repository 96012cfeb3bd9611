//! Finds the rows that match in a column of Arrow's *views*.
//!
//! A view has 16 bytes. They hold a row of up to 12 bytes, or else say where in which buffer a longer
//! one is. The rows of a batch are searched as two columns with offsets, each with the other's rows
//! left empty:
//!
//! ```text
//! rows                         "pea"   "a ripe mango, cut"   "fig"   "a bag of peanuts"
//! short ones, in a copy        0..3    3..3                  3..6    6..6
//! long ones, in their buffer   0..0    0..17                 17..17  17..33
//! ```
//!
//! Long rows that do not follow one another, as after a sort, get a search each.

use super::{Column, Wanted};
use crate::Error;

pub(crate) type View = [u8; 16];

/// The longest row that lies in its view.
const INLINE: usize = 12;

/// A multiple of 8, so that a batch begins with a byte of the bitmap.
const BATCH: usize = 256;

/// The length of a view's row, its buffer, and its offset there. A negative number becomes huge.
#[inline(always)]
fn fields(view: &View) -> (usize, usize, usize) {
    let field = |index: usize| i32::from_ne_bytes(view.as_chunks().0[index]) as usize;
    (field(0), field(2), field(3))
}

/// Views whose rows have been found to lie in their buffers.
pub(crate) struct Views<'a> {
    views: &'a [View],
    validity: Validity<'a>,
    buffer: &'a dyn Fn(usize) -> &'a [u8],
}

/// Which rows are not null.
#[derive(Clone, Copy)]
pub(crate) struct Validity<'a> {
    /// Empty if no row is null.
    pub(crate) bits: &'a [u8],
    /// The bit of the first row.
    pub(crate) first: usize,
}

impl Validity<'_> {
    #[inline(always)]
    fn has(self, row: usize) -> bool {
        let bit = self.first + row;
        (self.bits.get(bit / 8)).is_none_or(|byte| byte >> (bit % 8) & 1 != 0)
    }

    /// Clears the bits of the null rows.
    pub(crate) fn clear_nulls(self, bitmap: &mut [u8]) {
        let bits = self.bits.get(self.first / 8..).unwrap_or_default();
        for (index, (marks, &low)) in bitmap.iter_mut().zip(bits).enumerate() {
            let high = bits.get(index + 1).copied().unwrap_or(0);
            *marks &= (u16::from_le_bytes([low, high]) >> (self.first % 8)) as u8;
        }
    }
}

impl<'a> Views<'a> {
    /// `buffer` gives the buffer with an index, or an empty one if there is none.
    pub(crate) fn new(
        views: &'a [View],
        validity: Validity<'a>,
        buffer: &'a dyn Fn(usize) -> &'a [u8],
    ) -> Result<Self, Error> {
        let this = Self {
            views,
            validity,
            buffer,
        };
        let (mut latest, mut size) = (0, buffer(0).len());
        for row in 0..views.len() {
            let (length, index, offset) = fields(this.view(row));
            let is_long = length > INLINE;
            if is_long & (index != latest) {
                (latest, size) = (index, buffer(index).len());
            }
            if is_long & (offset.saturating_add(length) > size) {
                return Err(Error::InvalidRows);
            }
        }
        Ok(this)
    }

    /// A null row has the view of an empty one.
    #[inline(always)]
    fn view(&self, row: usize) -> &'a View {
        match self.validity.has(row) {
            true => &self.views[row],
            false => &[0; _],
        }
    }

    /// Sets the bits of the rows that match in a cleared bitmap.
    pub(crate) fn mark_rows(&self, wanted: Wanted, bitmap: &mut [u8]) {
        for (batch, bitmap) in bitmap.chunks_mut(BATCH / 8).enumerate() {
            let rows = batch * BATCH..self.views.len().min((batch + 1) * BATCH);
            let views = rows.map(|row| self.view(row));
            mark_short(wanted, views.clone(), bitmap);
            if !self.try_mark_adjoining(wanted, views.clone(), bitmap) {
                self.mark_scattered(wanted, views, bitmap);
            }
        }
    }

    /// Marks the long rows of a batch if they follow one another, and says whether they do.
    #[inline(never)]
    fn try_mark_adjoining(
        &self,
        wanted: Wanted,
        views: impl ExactSizeIterator<Item = &'a View> + Clone,
        bitmap: &mut [u8],
    ) -> bool {
        let first_long = (views.clone().map(fields)).find(|&(length, ..)| length > INLINE);
        let Some((_, buffer, first)) = first_long else {
            return true;
        };
        let (mut offsets, rows) = ([[0; 4]; BATCH + 1], views.len());
        let (mut end, mut adjoin) = (first, true);
        for (row_end, (length, index, offset)) in offsets[1..].iter_mut().zip(views.map(fields)) {
            let is_long = length > INLINE;
            adjoin &= !is_long | (index == buffer) & (offset == end);
            end = end.wrapping_add(usize::from(is_long) * length);
            *row_end = (end.wrapping_sub(first) as i32).to_ne_bytes();
        }
        if !adjoin || end - first > i32::MAX as usize {
            return false;
        }
        let data = &(self.buffer)(buffer)[first..end];
        wanted.mark_rows(&Column::of_valid(data, &offsets[..=rows]), bitmap);
        true
    }

    #[inline(never)]
    fn mark_scattered(
        &self,
        wanted: Wanted,
        views: impl Iterator<Item = &'a View>,
        bitmap: &mut [u8],
    ) {
        for (row, (length, index, offset)) in views.map(fields).enumerate() {
            if length > INLINE {
                let is_match = wanted.is_in(&(self.buffer)(index)[offset..][..length]);
                bitmap[row / 8] |= u8::from(is_match) << (row % 8);
            }
        }
    }
}

/// Marks the rows of a batch that lie in their views.
#[inline(never)]
fn mark_short<'a>(
    wanted: Wanted,
    views: impl ExactSizeIterator<Item = &'a View>,
    bitmap: &mut [u8],
) {
    let (mut copy, mut offsets) = ([0; BATCH * INLINE], [[0; 4]; BATCH + 1]);
    let (mut end, rows) = (0, views.len());
    for (row_end, view) in offsets[1..].iter_mut().zip(views) {
        // All twelve bytes are copied, and the next row overwrites those that are not this one's.
        copy[end..end + INLINE].copy_from_slice(&view[4..]);
        let (length, ..) = fields(view);
        end += usize::from(length <= INLINE) * length;
        *row_end = (end as i32).to_ne_bytes();
    }
    if end > 0 {
        wanted.mark_rows(&Column::of_valid(&copy[..end], &offsets[..=rows]), bitmap);
    }
}
