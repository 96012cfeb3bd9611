//! Finds the rows in which a member of a set occurs.
//!
//! The column's one buffer is scanned as a whole. Each occurrence looks for its row, and counts if it
//! ends there. Once a row is marked, the scan may skip the rest of it.

use super::column::{Column, Offset};
use super::search::mark_rows;
use crate::engine::multi::{Member, Reporter, SetScan};
use crate::engine::sink::Flow;
use crate::model::words::{is_word_after, is_word_before};
use crate::set::Set;

/// Sets the bits of the rows that match in a cleared bitmap.
pub(crate) fn mark_rows_of_set<O: Offset>(set: &Set, column: &Column<O>, bitmap: &mut [u8]) {
    if let Some(one) = set.plan.as_one_pattern(set.rules) {
        return mark_rows(one, column, bitmap);
    }
    if column.rows() > 0 {
        let mut marker = RowMarker {
            set,
            column,
            bitmap,
            row: 0,
            row_start: column.offset(0),
        };
        let _ = SetScan::new().run(&set.plan, column.data, column.data.len(), &mut marker);
    }
}

struct RowMarker<'a, O> {
    set: &'a Set,
    column: &'a Column<'a, O>,
    bitmap: &'a mut [u8],
    /// The first undecided row.
    row: usize,
    /// The offset at which that row begins.
    row_start: usize,
}

impl<O: Offset> RowMarker<'_, O> {
    /// Whether a member in the chain of `rank` is a match at an offset in a row.
    #[inline(always)]
    fn matches(&self, row: &[u8], start: usize, rank: u32) -> bool {
        let members = &self.set.plan.members;
        if !self.set.rules.whole_words {
            return start + members[rank].shortest as usize <= row.len();
        }
        let is_whole = |member: &Member| {
            let end = start + member.length as usize;
            end <= row.len() && !is_word_after(row, end)
        };
        !is_word_before(row, start) && members.chain(rank).any(is_whole)
    }
}

impl<O: Offset> Reporter for RowMarker<'_, O> {
    #[inline(always)]
    fn report(&mut self, start: usize, rank: u32) -> Flow {
        if start >= self.row_start {
            let row = self.column.row_of(start, self.row);
            let is_match =
                self.matches(self.column.row(row), start - self.column.offset(row), rank);
            self.bitmap[row / 8] |= u8::from(is_match) << (row % 8);
            self.row = row + usize::from(is_match);
            self.row_start = self.column.offset(self.row);
        }
        Flow::Continue(())
    }

    fn first_wanted(&self) -> usize {
        self.row_start
    }
}
