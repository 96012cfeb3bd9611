//! Finds the rows that match.
//!
//! The column's one buffer is scanned as a whole, and each match looks for its row among the offsets. But where
//! nearly every row has a match, that scan reads more than it needs to. Each row then gets a search of its own,
//! which stops at its first match.

use super::column::{Column, Offset};
use crate::engine::searcher::Searcher;
use crate::engine::sink::{Flow, Sink};
use crate::kernels::blocks::{BLOCK, Block};
use crate::simd::{CACHE_LINE, Isa, prefetch};

/// The *hit score* tells whether most rows have matched of late. A row that matches adds 1, and one
/// that does not takes this much off, so the score rises where more than three rows in four match.
const MISS_PENALTY: usize = 3;

/// Once the score reaches this, each row gets a search of its own until the score is 0.
const ROW_BY_ROW_SCORE: usize = 24;

/// The highest score, which bounds how long the rows get their own searches after the matches end.
const MOST_SCORE: usize = 2 * ROW_BY_ROW_SCORE;

/// The first few rows get their own searches too, which costs little if they fail.
const FIRST_SCORE: usize = 6;

/// How many rows ahead the search prefetches while it goes row by row.
const ROWS_AHEAD: usize = 16;

/// If so many bytes are left in a row that has matched, the scan is started anew behind them.
const WORTH_SKIPPING: usize = 2048;

/// Sets the bits of the rows that match in a cleared bitmap.
pub(crate) fn mark_rows<O: Offset>(searcher: &Searcher, column: &Column<O>, bitmap: &mut [u8]) {
    let mut search = RowSearch {
        column,
        bitmap,
        pattern_length: searcher.needle().len(),
        row: 0,
        row_start: 0,
        hit_score: FIRST_SCORE,
    };
    let mut scan = searcher.scan(1);
    search.search_row_by_row(searcher);
    while search.row < column.rows() {
        search.row_start = column.offset(search.row);
        scan.go_to(search.row_start);
        if searcher
            .resume_without_paper(&mut scan, column.data, &mut search)
            .is_continue()
        {
            return;
        }
        if search.hit_score >= ROW_BY_ROW_SCORE {
            search.search_row_by_row(searcher);
        }
    }
}

/// The sink of a scan through the column.
struct RowSearch<'a, O> {
    column: &'a Column<'a, O>,
    bitmap: &'a mut [u8],
    pattern_length: usize,
    /// The first undecided row.
    row: usize,
    /// The offset at which that row begins.
    row_start: usize,
    hit_score: usize,
}

impl<O: Offset> RowSearch<'_, O> {
    /// Searches each row on its own, until the hit score is 0.
    fn search_row_by_row(&mut self, searcher: &Searcher) {
        let (column, mut row, mut score) = (self.column, self.row, self.hit_score);
        while score > 0 && row < column.rows() {
            // The starts of long rows lie too far apart for the CPU to foresee.
            let later = column.offset(column.rows().min(row + ROWS_AHEAD));
            prefetch(column.data.as_ptr().wrapping_add(later));
            prefetch(column.data.as_ptr().wrapping_add(later + CACHE_LINE));
            let found = searcher.is_in(column.row(row));
            self.bitmap[row / 8] |= u8::from(found) << (row % 8);
            score = if found {
                MOST_SCORE.min(score + 1)
            } else {
                score.saturating_sub(MISS_PENALTY)
            };
            row += 1;
        }
        (self.row, self.hit_score) = (row, score);
    }
}

impl<O: Offset> Sink for RowSearch<'_, O> {
    /// Stops only at a match that fits its row, which pays for the O(m) of starting anew.
    #[inline(always)]
    fn one(&mut self, start: usize) -> Flow {
        if start < self.row_start {
            return Flow::Continue(());
        }
        let row = self.column.row_of(start, self.row);
        let penalty = (row - self.row).saturating_mul(MISS_PENALTY);
        self.hit_score = self.hit_score.saturating_sub(penalty);
        // If this match passes the end of its row, so do the later ones there.
        (self.row, self.row_start) = (row + 1, self.column.offset(row + 1));
        if start + self.pattern_length > self.row_start {
            return Flow::Continue(());
        }
        self.bitmap[row / 8] |= 1 << (row % 8);
        self.hit_score += 1;
        if self.hit_score >= ROW_BY_ROW_SCORE || self.row_start > start + WORTH_SKIPPING {
            return Flow::Break(());
        }
        Flow::Continue(())
    }

    #[inline(always)]
    fn mask(&mut self, base: usize, mask: u64) -> Flow {
        while let decided @ ..BLOCK = self.row_start.saturating_sub(base)
            && mask >> decided != 0
        {
            self.one(base + decided + (mask >> decided).trailing_zeros() as usize)?;
        }
        Flow::Continue(())
    }

    fn blocks(&mut self, _: Isa, blocks: &[Block]) -> Flow {
        self.masks(blocks)
    }
}
