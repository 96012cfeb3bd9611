//! Finds the rows that match.
//!
//! The column's one buffer is scanned as a whole. Sparse matches look for their rows, and where
//! matches are dense, rows look for their matches. If nearly every row has one, a scan may do too
//! much, and then each row gets a search of its own, which stops at the first.

use super::column::{Column, Offset};
use crate::engine::{Plan, Scan};
use crate::kernels::blocks::{BLOCK, Block};
use crate::kernels::needle::MOST_ANCHORS;
use crate::kernels::sink::{Flow, Sink};
use crate::simd::{Isa, Simd, prefetch, with_simd};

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
/// Room for the blocks of dense matches.
const CELLS: usize = 512;

/// Sets the bits of the rows that match in a cleared bitmap.
pub(crate) fn mark_rows<O: Offset>(plan: &Plan, column: &Column<O>, bitmap: &mut [u8]) {
    let length = plan.needle().len();
    let mut marker = Marker {
        column,
        bitmap,
        length,
        row: 0,
        floor: 0,
        heat: FIRST_HEAT,
    };
    let mut scan = Scan::new(plan, 1);
    marker.row_by_row(plan);
    while marker.row < column.rows() {
        marker.floor = column.offset(marker.row);
        scan.go_to(marker.floor);
        if scan.run(plan, column.data, &mut marker).is_continue() {
            return;
        }
        if marker.heat >= HOT {
            marker.row_by_row(plan);
        }
    }
}

struct Marker<'a, O> {
    column: &'a Column<'a, O>,
    bitmap: &'a mut [u8],
    /// The pattern's length.
    length: usize,
    /// The first undecided row, and where it begins.
    row: usize,
    floor: usize,
    heat: usize,
}

impl<O: Offset> Marker<'_, O> {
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

    /// Marks the rows that meet the `cells` blocks from `origin` on, with no branch on a match.
    #[inline(always)]
    fn by_ranks(&mut self, blocks: &[Block], origin: usize, cells: usize) -> Flow {
        let (column, length, span) = (self.column, self.length, cells * BLOCK);
        let (mut masks, mut before) = ([0u64; CELLS], [0u16; CELLS]);
        for block in blocks {
            let (cell, shift) = ((block.base - origin) / BLOCK, (block.base - origin) % BLOCK);
            masks[cell] |= block.mask << shift;
            masks[cell + 1] |= block.mask >> 1 >> (BLOCK - 1 - shift);
        }
        let mut sum = 0;
        for (before, mask) in before.iter_mut().zip(&masks[..=cells]) {
            (*before, sum) = (sum, sum + mask.count_ones() as u16);
        }
        // How many of the matches start below `origin + distance`.
        let rank = |distance: i64| {
            let at = distance.clamp(0, span as i64) as usize;
            let (cell, below) = (at / BLOCK % CELLS, !(u64::MAX << (at % BLOCK)));
            before[cell] + (masks[cell] & below).count_ones() as u16
        };

        let first = column.row_of(origin.max(self.floor), self.row);
        let (mut begin, top) = (column.offset(first) as i64 - origin as i64, span as i64);
        let (mut last, mut hits, mut found, bitmap) = (first, 0, false, &mut *self.bitmap);
        let ahead = column.data.as_ptr().wrapping_add(origin + span);
        for (row, end) in (first..).zip(&column.offsets[first + 1..]) {
            // Memory would lie idle meanwhile.
            prefetch(ahead.wrapping_offset(begin as isize));
            prefetch(ahead.wrapping_offset(begin as isize).wrapping_add(BLOCK));
            let end = end.value() - origin as i64;
            found = rank(end + 1 - length as i64) > rank(begin);
            bitmap[row / 8] |= u8::from(found) << (row % 8);
            (last, hits, begin) = (row, hits + usize::from(found), end);
            if end >= top {
                break;
            }
        }
        let rows = last + 1 - first;
        let cheap = length <= MOST_ANCHORS && span <= rows.saturating_mul(SHORT_ROW);
        let cooling = (rows - hits).saturating_mul(COOLING);
        self.heat = if cheap {
            0
        } else {
            (self.heat + hits).saturating_sub(cooling).min(HOT)
        };
        // The last row may yet have a match beyond these blocks.
        self.row = last + usize::from(found);
        self.floor = column.offset(self.row);
        self.flow_after(origin + span)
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

impl<O: Offset> Sink for Marker<'_, O> {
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
        let bases = blocks.iter().map(|block| block.base);
        if let (Some(origin), Some(last)) = (bases.clone().min(), bases.max())
            && let cells = (last - origin).div_ceil(BLOCK) + 1
            && blocks.len() >= DENSE
            && cells <= (DENSE * blocks.len()).min(CELLS - 1)
            && self.floor <= last
        {
            return with_simd!(isa, simd => simd.enter(#[inline(always)] || self.by_ranks(blocks, origin, cells)));
        }
        self.masks(blocks)
    }
}
