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

use super::column::{Column, ROWS_IN_BATCH};
use super::wanted::Wanted;
use crate::kernels::list::List;
use crate::simd::prefetch;
use crate::util::error::Error;
use std::hint::select_unpredictable;

pub(crate) type View = [u8; 16];

/// The longest row that lies in its view.
const INLINE: usize = 12;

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
        self.bits[bit / 8] >> (bit % 8) & 1 != 0
    }

    #[inline(always)]
    pub(crate) fn is_null(self, row: usize) -> bool {
        !self.bits.is_empty() && !self.has(row)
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
        let mut is_valid = true;
        this.for_each_batch(&mut |_, views| is_valid &= this.lie_in_their_buffers(views));
        is_valid.then_some(this).ok_or(Error::InvalidRows)
    }

    /// The bytes of each row. A null one has none.
    pub(crate) fn rows(&self) -> impl Iterator<Item = &'a [u8]> {
        self.views
            .iter()
            .enumerate()
            .map(|(row, view)| match fields(view) {
                _ if self.validity.is_null(row) => &[],
                (length @ ..=INLINE, ..) => &view[4..][..length],
                (length, index, offset) => &(self.buffer)(index)[offset..][..length],
            })
    }

    /// Sets the bits of the rows that match in a cleared bitmap.
    pub(crate) fn mark_rows(&self, wanted: Wanted, bitmap: &mut [u8]) {
        self.for_each_batch(&mut |first_row, views| {
            let bitmap = &mut bitmap[first_row / 8..];
            if !self.try_mark_adjoining(wanted, views, bitmap) {
                self.mark_scattered(wanted, views, bitmap);
            }
            if views
                .iter()
                .any(|view| (1..=INLINE).contains(&fields(view).0))
            {
                mark_short(wanted, views, bitmap);
            }
        });
    }

    /// Gives `take` the first row and the views of each batch. A null row has the view of an empty one.
    #[inline(never)]
    fn for_each_batch(&self, take: &mut dyn FnMut(usize, &[View])) {
        let mut copy = List::<View, ROWS_IN_BATCH>::new();
        for (first_row, views) in (0..)
            .step_by(ROWS_IN_BATCH)
            .zip(self.views.chunks(ROWS_IN_BATCH))
        {
            if self.validity.bits.is_empty() {
                take(first_row, views);
                continue;
            }
            copy.clear();
            copy.extend(views.iter().enumerate().map(|(row, view)| {
                *select_unpredictable(self.validity.has(first_row + row), view, &[0; _])
            }));
            take(first_row, &copy);
        }
    }

    fn lie_in_their_buffers(&self, views: &[View]) -> bool {
        let lies_in = |view: &View, buffer: usize, size: usize| {
            let (length, index, offset) = fields(view);
            (length <= INLINE) | (index == buffer) & (offset.saturating_add(length) <= size)
        };
        let Some((_, first, _)) = first_long(views) else {
            return true;
        };
        // Most batches have one buffer, and a loop without a branch can tell.
        let size = (self.buffer)(first).len();
        let outside = views.iter().filter(|view| !lies_in(view, first, size));
        outside.count() == 0
            || views.iter().all(|view| {
                let (_, own, _) = fields(view);
                lies_in(view, own, (self.buffer)(own).len())
            })
    }

    /// Marks the long rows of a batch if they follow one another, and says whether they do.
    #[inline(never)]
    fn try_mark_adjoining(&self, wanted: Wanted, views: &[View], bitmap: &mut [u8]) -> bool {
        let Some((_, buffer, first)) = first_long(views) else {
            return true;
        };
        let (mut offsets, mut end, mut gaps) = ([[0; 4]; ROWS_IN_BATCH + 1], first, 0);
        for (row_end, view) in offsets[1..].iter_mut().zip(views) {
            let (length, index, offset) = fields(view);
            let if_long = usize::from(length > INLINE).wrapping_neg();
            gaps |= if_long & (index ^ buffer | offset ^ end);
            end = end.wrapping_add(if_long & length);
            *row_end = (end.wrapping_sub(first) as i32).to_ne_bytes();
        }
        if gaps != 0 || end - first > i32::MAX as usize {
            return false;
        }
        let data = &(self.buffer)(buffer)[first..end];
        wanted.mark_rows(&Column::of_valid(data, &offsets[..=views.len()]), bitmap);
        true
    }

    #[inline(never)]
    fn mark_scattered(&self, wanted: Wanted, views: &[View], bitmap: &mut [u8]) {
        let long_rows = views.iter().map(fields).enumerate();
        let long_rows = long_rows.filter(|(_, (length, ..))| *length > INLINE);
        let bytes = |(length, index, offset): (usize, usize, usize)| {
            &(self.buffer)(index)[offset..][..length]
        };
        // Each row is likely to miss the cache, so the rows are prefetched in a separate loop, where the misses
        // overlap.
        (long_rows.clone()).for_each(|(_, fields)| prefetch(bytes(fields).as_ptr()));
        for (row, fields) in long_rows {
            bitmap[row / 8] |= u8::from(wanted.is_in(bytes(fields))) << (row % 8);
        }
    }
}

/// The fields of the first row that lies in a buffer.
#[inline(always)]
fn first_long(views: &[View]) -> Option<(usize, usize, usize)> {
    views
        .iter()
        .map(fields)
        .find(|&(length, ..)| length > INLINE)
}

/// Marks the rows of a batch that lie in their views.
#[inline(never)]
fn mark_short(wanted: Wanted, views: &[View], bitmap: &mut [u8]) {
    let (mut copy, mut offsets) = ([0; ROWS_IN_BATCH * INLINE], [[0; 4]; ROWS_IN_BATCH + 1]);
    let (mut end, rows) = (0, views.len());
    for (row_end, view) in offsets[1..].iter_mut().zip(views) {
        // All twelve bytes are copied, and the next row overwrites those that are not this one's.
        copy[end..end + INLINE].copy_from_slice(&view[4..]);
        let (length, ..) = fields(view);
        end += usize::from(length <= INLINE) * length;
        *row_end = (end as i32).to_ne_bytes();
    }
    wanted.mark_rows(&Column::of_valid(&copy[..end], &offsets[..=rows]), bitmap);
}
