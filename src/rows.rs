//! Which strings of a column contain the pattern.
//!
//! The column's one buffer is scanned as a whole, and matches are mapped to rows. Where nearly
//! every row matches, that reads too much, so there each row gets a search of its own, which stops
//! at the first match.

use crate::engine::{Plan, Scan};
use crate::kernels::blocks::{BLOCK, Block};
use crate::kernels::sink::{Flow, Sink};
use crate::{Error, Pattern, simd::Isa};

/// The types of offset that Apache Arrow has: `i32` and `i64`.
pub trait RowOffset: Offset {}
impl RowOffset for i32 {}
impl RowOffset for i64 {}

/// Other crates cannot name this, which seals [`RowOffset`].
pub trait Offset: Copy {
    #[doc(hidden)]
    fn value(self) -> i64;
}

macro_rules! offsets {
    ($($type:ty: $value:expr),*) => {$(
        impl Offset for $type {
            #[inline(always)]
            fn value(self) -> i64 {
                $value(self)
            }
        }
    )*};
}
// Offsets from C are read as bytes, so that they need no alignment.
offsets!(
    i32: i64::from,
    i64: i64::from,
    [u8; 4]: |bytes| i64::from(i32::from_ne_bytes(bytes)),
    [u8; 8]: i64::from_ne_bytes
);

/// A row that matches adds 1 to the heat, and one that does not takes this much off. So it rises
/// where more than three in four match.
const COOLING: usize = 3;
/// Rows get their own searches from this heat on, until it is 0.
const HOT: usize = 24;

/// Bytes left in a row that are worth starting the scan anew to skip.
const FAR: usize = 2048;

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
        let column = Column::new(data, offsets)?;
        bitmap.fill(0);
        column.mark(&self.plan, bitmap);
        Ok(())
    }
}

/// Offsets that have been checked, and the data up to the last of them.
pub(crate) struct Column<'a, O> {
    data: &'a [u8],
    offsets: &'a [O],
}

impl<'a, O: Offset> Column<'a, O> {
    pub(crate) fn new(data: &'a [u8], offsets: &'a [O]) -> Result<Self, Error> {
        let last = offsets.last().map_or(0, |last| last.value());
        // Sign bits, gathered with no branch.
        let pairs = offsets.iter().zip(offsets.iter().skip(1));
        let signs = pairs.fold(last, |signs, (a, b)| {
            signs | a.value() | b.value().wrapping_sub(a.value())
        });
        let end = usize::try_from(last).ok().filter(|_| signs >= 0);
        let data = end
            .and_then(|end| data.get(..end))
            .ok_or(Error::InvalidRows)?;
        Ok(Self { data, offsets })
    }

    #[inline(always)]
    fn offset(&self, row: usize) -> usize {
        self.offsets[row].value() as usize
    }

    /// The row that holds the byte at `position`, which is `row` or a later one.
    #[inline(always)]
    fn row_of(&self, position: usize, row: usize) -> usize {
        let (ends, passed) = (&self.offsets[row + 1..], |end: &O| {
            end.value() <= position as i64
        });
        let near = ends
            .first_chunk::<8>()
            .map_or(8, |ends| ends.iter().filter(|end| passed(end)).count());
        if near < 8 {
            return row + near;
        }
        let mut reach = 32;
        while ends.get(reach).is_some_and(passed) {
            reach *= 4;
        }
        row + ends[..reach.min(ends.len())].partition_point(passed)
    }

    /// Sets the bits of the rows that match in a cleared bitmap.
    pub(crate) fn mark(&self, plan: &Plan, bitmap: &mut [u8]) {
        let rows = self.offsets.len().saturating_sub(1);
        let mut marker = Marker {
            column: self,
            bitmap,
            length: plan.needle().len(),
            row: 0,
            floor: 0,
            heat: 0,
        };
        let mut scan = Scan::new(plan, 1);
        while marker.row < rows {
            marker.floor = self.offset(marker.row);
            scan.go_to(marker.floor);
            if scan.run(plan, self.data, &mut marker).is_continue() {
                return;
            }
            if marker.heat >= HOT {
                marker.row_by_row(plan);
            }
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
        while heat > 0 && row + 1 < column.offsets.len() {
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
        if self.heat >= HOT || self.floor - start > FAR {
            Flow::Break(())
        } else {
            Flow::Continue(())
        }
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

    fn blocks(&mut self, _: Isa, blocks: &[Block]) -> Flow {
        (blocks.iter()).try_for_each(|block| self.mask(block.base, block.mask))
    }
}
