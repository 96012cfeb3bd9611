//! Finds the rows that match.
//!
//! The column's one buffer is scanned as a whole, and there are three ways from there to the rows:
//!
//! - Where matches are sparse, each looks for its row among the offsets.
//! - Where they are dense, each row looks for its first match in a [`MatchMap`].
//! - Where nearly every row has one, the scan reads more than it needs. Then each row gets a search
//!   of its own, which stops at the first match.

use super::column::{Column, Offset};
use super::match_map::MatchMap;
use crate::engine::searcher::Searcher;
use crate::engine::sink::{Flow, Sink};
use crate::kernels::blocks::{BLOCK, Block};
use crate::kernels::single::anchor_list::MOST_ANCHORS;
use crate::simd::{CACHE_LINE, Isa, Simd, prefetch, with_simd};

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

/// If this many bytes are left in a row that has matched, the scan is started anew behind them.
const WORTH_SKIPPING: usize = 2048;

/// A short pattern is faster scanned through rows of this mean length than searched row by row.
const SHORT_ROW: usize = 160;

/// Matches are dense if at least one block in this many has some.
const DENSE: usize = 8;

/// Sets the bits of the rows that match in a cleared bitmap.
pub(crate) fn mark_rows<O: Offset>(searcher: &Searcher, column: &Column<O>, bitmap: &mut [u8]) {
    let mut search = RowSearch {
        column,
        bitmap,
        pattern_length: searcher.needle().len(),
        row: 0,
        row_start: 0,
        hit_score: FIRST_SCORE,
        map: None,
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
    /// This is large, and so it is made only once matches are dense.
    map: Option<MatchMap>,
}

impl<O: Offset> RowSearch<'_, O> {
    /// Searches each row on its own, until the hit score is 0.
    fn search_row_by_row(&mut self, searcher: &Searcher) {
        let (column, mut row, mut score) = (self.column, self.row, self.hit_score);
        while score > 0 && row < column.rows() {
            // The starts of long rows lie too far apart for the CPU to foresee.
            let later = column.offset(column.rows().min(row + ROWS_AHEAD));
            prefetch_two_lines(column.data, later);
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

    /// Marks the rows from the `first` match of the blocks to the `last`. Each row asks for the next
    /// match from its start on, so nothing branches on a match.
    #[inline(always)]
    fn mark_dense(&mut self, blocks: &[Block], first: usize, last: usize) -> Flow {
        let (column, length) = (self.column, self.pattern_length);
        let map = self.map.get_or_insert_with(MatchMap::new);
        map.fill(blocks, first, last);
        let mut row_start = first.max(self.row_start);
        let first_row = column.row_of(row_start, self.row);
        let (mut row, mut hits) = (first_row, 0);
        while row_start <= last {
            // The verdicts are gathered in a word, which ends where a byte of the bitmap does.
            let (mut rows, mut verdicts) = (0, 0u64);
            for end in column.offsets[row + 1..].iter().take(64 - row % 8) {
                // Memory would lie idle meanwhile, so the text of the next batch is asked for.
                prefetch_two_lines(column.data, row_start + (last - first));
                let end = end.value() as usize;
                let found = map.next(row_start) + length <= end;
                verdicts = (verdicts | u64::from(found)).rotate_right(1);
                (row_start, rows) = (end, rows + 1);
                if row_start > last {
                    break;
                }
            }
            let bytes = verdicts.rotate_left((rows + row % 8) as u32).to_le_bytes();
            for (byte, bits) in self.bitmap[row / 8..].iter_mut().zip(bytes) {
                *byte |= bits;
            }
            (row, hits) = (row + rows, hits + verdicts.count_ones() as usize);
        }
        self.score_dense(row - first_row, hits, last - first);
        (self.row, self.row_start) = (row, row_start);
        self.flow_after(last)
    }

    /// Updates the hit score after a dense stretch of `rows` rows and `bytes` bytes, in which `hits` rows have matched.
    #[inline(always)]
    fn score_dense(&mut self, rows: usize, hits: usize, bytes: usize) {
        let scan_is_faster =
            self.pattern_length <= MOST_ANCHORS && bytes <= rows.saturating_mul(SHORT_ROW);
        let penalty = (rows - hits).saturating_mul(MISS_PENALTY);
        self.hit_score = match scan_is_faster {
            true => 0,
            false => ROW_BY_ROW_SCORE.min((self.hit_score + hits).saturating_sub(penalty)),
        };
    }

    /// Stops the scan, which has reached `position`, if going on another way is faster.
    #[inline(always)]
    fn flow_after(&self, position: usize) -> Flow {
        if self.hit_score >= ROW_BY_ROW_SCORE || self.row_start > position + WORTH_SKIPPING {
            Flow::Break(())
        } else {
            Flow::Continue(())
        }
    }
}

#[inline(always)]
fn prefetch_two_lines(data: &[u8], from: usize) {
    prefetch(data.as_ptr().wrapping_add(from));
    prefetch(data.as_ptr().wrapping_add(from + CACHE_LINE));
}

impl<O: Offset> Sink for RowSearch<'_, O> {
    /// Stops the scan only at a match that lies wholly in its row. That row has at least m bytes, which amortizes the
    /// O(m) cost of restarting.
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
        self.flow_after(start)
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

    fn blocks(&mut self, isa: Isa, blocks: &[Block]) -> Flow {
        let mut matching = blocks.iter().filter(|block| block.mask != 0);
        if blocks.len() >= DENSE
            && let (Some(front), Some(back)) = (matching.next(), matching.next_back())
            && let (first, last) = (front.first(), back.last())
            && last - first <= (DENSE * BLOCK * blocks.len()).min(MatchMap::SPAN)
            && self.row_start <= last
        {
            return with_simd!(isa, simd => simd.enter(#[inline(always)] || self.mark_dense(blocks, first, last)));
        }
        self.masks(blocks)
    }
}
