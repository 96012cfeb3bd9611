//! Finds the rows that match.
//!
//! The column's one buffer is scanned as a whole. Sparse matches look for their rows, and where
//! matches are dense, rows look for their matches. If nearly every row has one, a scan may do too
//! much, and then each row gets a search of its own, which stops at the first.

use super::column::{Column, Offset};
use super::match_map::MatchMap;
use crate::kernels::blocks::{BLOCK, Block};
use crate::kernels::needle::MOST_ANCHORS;
use crate::simd::{Isa, Simd, prefetch, with_simd};
use crate::single::{Plan, Scan};
use crate::sink::{Flow, Sink};

/// A row that matches adds 1 to the heat, and one that does not takes this much off. So it rises
/// where more than three in four match.
const COOLING: usize = 3;
/// Rows get their own searches from this heat on, until it is 0.
const HOT: usize = 24;
/// So do the first few, which costs little if they fail.
const FIRST_HEAT: usize = 6;

/// Rows to prefetch ahead meanwhile.
const ROWS_AHEAD: usize = 16;

/// Bytes left in a row that are worth starting the scan anew to skip.
const FAR: usize = 2048;

/// A short pattern is faster scanned through rows of this mean length than searched row by row.
const SHORT_ROW: usize = 160;

/// Matches are dense if at least one block in this many has some.
const DENSE: usize = 8;

/// Sets the bits of the rows that match in a cleared bitmap.
pub(crate) fn mark_rows<O: Offset>(plan: &Plan, column: &Column<O>, bitmap: &mut [u8]) {
    let length = plan.needle().len();
    let mut search = RowSearch {
        column,
        bitmap,
        length,
        row: 0,
        floor: 0,
        heat: FIRST_HEAT,
        map: None,
    };
    let mut scan = Scan::new(plan, 1);
    search.row_by_row(plan);
    while search.row < column.rows() {
        search.floor = column.offset(search.row);
        scan.go_to(search.floor);
        if scan.run(plan, column.data, &mut search).is_continue() {
            return;
        }
        if search.heat >= HOT {
            search.row_by_row(plan);
        }
    }
}

struct RowSearch<'a, O> {
    column: &'a Column<'a, O>,
    bitmap: &'a mut [u8],
    /// The pattern's length.
    length: usize,
    /// The first undecided row, and where it begins.
    row: usize,
    floor: usize,
    heat: usize,
    /// Cleared only once it is needed.
    map: Option<MatchMap>,
}

impl<O: Offset> RowSearch<'_, O> {
    fn row_by_row(&mut self, plan: &Plan) {
        let (column, mut row, mut heat) = (self.column, self.row, self.heat);
        while heat > 0 && row < column.rows() {
            // The starts of long rows lie too far apart for the CPU to foresee.
            let later = column.offset(column.rows().min(row + ROWS_AHEAD));
            prefetch(column.data.as_ptr().wrapping_add(later));
            prefetch(column.data.as_ptr().wrapping_add(later + BLOCK));
            let found = plan
                .find(&column.data[column.offset(row)..column.offset(row + 1)])
                .is_some();
            self.bitmap[row / 8] |= u8::from(found) << (row % 8);
            heat = if found {
                (2 * HOT).min(heat + 1)
            } else {
                heat.saturating_sub(COOLING)
            };
            row += 1;
        }
        (self.row, self.heat) = (row, heat);
    }

    /// Marks the rows from the `first` match to the `last`, with no branch on a match.
    #[inline(always)]
    fn densely(&mut self, blocks: &[Block], first: usize, last: usize) -> Flow {
        let (column, length) = (self.column, self.length);
        let map = self.map.get_or_insert_with(MatchMap::new);
        map.fill(blocks, first, last);
        let mut begin = first.max(self.floor);
        let first_row = column.row_of(begin, self.row);
        let (mut row, mut hits) = (first_row, 0);
        let ahead = column.data.as_ptr().wrapping_add(last - first);
        while begin <= last {
            let (mut rows, mut word) = (0, 0u64);
            for end in column.offsets[row + 1..].iter().take(64 - row % 8) {
                // Memory would lie idle meanwhile.
                prefetch(ahead.wrapping_add(begin));
                prefetch(ahead.wrapping_add(begin + BLOCK));
                let end = end.value() as usize;
                word = (word | u64::from(map.next(begin) + length <= end)).rotate_right(1);
                (begin, rows) = (end, rows + 1);
                if begin > last {
                    break;
                }
            }
            let bytes = word.rotate_left((rows + row % 8) as u32).to_le_bytes();
            for (byte, bits) in self.bitmap[row / 8..].iter_mut().zip(bytes) {
                *byte |= bits;
            }
            (row, hits) = (row + rows, hits + word.count_ones() as usize);
        }
        let rows = row - first_row;
        let cheap = length <= MOST_ANCHORS && last - first <= rows.saturating_mul(SHORT_ROW);
        let cooling = (rows - hits).saturating_mul(COOLING);
        self.heat = if cheap {
            0
        } else {
            (self.heat + hits).saturating_sub(cooling).min(HOT)
        };
        (self.row, self.floor) = (row, begin);
        self.flow_after(last)
    }

    /// Stops the scan, which has reached `position`, if going on otherwise is faster.
    #[inline(always)]
    fn flow_after(&self, position: usize) -> Flow {
        if self.heat >= HOT || self.floor > position + FAR {
            Flow::Break(())
        } else {
            Flow::Continue(())
        }
    }
}

impl<O: Offset> Sink for RowSearch<'_, O> {
    /// Stops only at a match that fits its row, which pays for the O(m) of starting anew.
    #[inline(always)]
    fn one(&mut self, start: usize) -> Flow {
        if start < self.floor {
            return Flow::Continue(());
        }
        let row = self.column.row_of(start, self.row);
        self.heat = self
            .heat
            .saturating_sub((row - self.row).saturating_mul(COOLING));
        // If this match passes the end of its row, so do the later ones there.
        (self.row, self.floor) = (row + 1, self.column.offset(row + 1));
        if start + self.length > self.floor {
            return Flow::Continue(());
        }
        self.bitmap[row / 8] |= 1 << (row % 8);
        self.heat += 1;
        self.flow_after(start)
    }

    #[inline(always)]
    fn mask(&mut self, base: usize, mask: u64) -> Flow {
        while let decided @ ..BLOCK = self.floor.saturating_sub(base)
            && mask >> decided != 0
        {
            self.one(
                Block {
                    base: base + decided,
                    mask: mask >> decided,
                }
                .first(),
            )?;
        }
        Flow::Continue(())
    }

    fn blocks(&mut self, isa: Isa, blocks: &[Block]) -> Flow {
        let mut matching = blocks.iter().filter(|block| block.mask != 0);
        if blocks.len() >= DENSE
            && let (Some(front), Some(back)) = (matching.next(), matching.next_back())
            && let (first, last) = (front.first(), back.last())
            && last - first <= (DENSE * BLOCK * blocks.len()).min(MatchMap::SPAN)
            && self.floor <= last
        {
            return with_simd!(isa, simd => simd.enter(#[inline(always)] || self.densely(blocks, first, last)));
        }
        self.masks(blocks)
    }
}
