//! Finds the matches of a set in each row, or the rows that have any.
//!
//! The column's one buffer is scanned as a whole. Each occurrence looks for its row, and counts if it
//! ends there. If only a row's first match is wanted, the scan may skip the rest of it.

use super::column::{Column, Offset, ROWS_IN_BATCH, RowOffset};
use super::search::mark_rows;
use crate::engine::multi::{Cursor, Found, OffsetMap, Reporter, Selection, SetScan};
use crate::engine::sink::Flow;
use crate::kernels::list::List;
use crate::model::rules::{MatchKind, SetMatch};
use crate::set::Set;
use crate::util::error::Error;
use std::ops::{ControlFlow, Range};

/// Takes a row, and a match with offsets from the row's start.
pub(crate) type OnRowMatch<'a> = &'a mut dyn FnMut(usize, SetMatch) -> Flow;

/// The bytes of scattered rows that are copied and searched together.
const GATHERED_BYTES: usize = 4096;

impl Set {
    /// Calls `on_match` with what [`Set::search`] would find in each row, row after row, until it returns `Break`. It
    /// gets the row, and offsets from the row's start. The column is as for [`Set::match_rows`], and is scanned once.
    ///
    /// # Errors
    /// [`Error::InvalidRows`] if an offset is negative, descends or passes the data. Nothing is reported then.
    ///
    /// # Examples
    /// ```
    /// let mut found = Vec::new();
    /// let _ = epsm::Set::new(&["an", "ut"])?.search_rows(b"mangopeanut", &[0, 5, 8, 11], |row, each| {
    ///     found.push((row, each.range()));
    ///     std::ops::ControlFlow::Continue(())
    /// })?;
    /// assert_eq!(found, [(0, 1..3), (2, 1..3)]);
    /// # Ok::<(), epsm::Error>(())
    /// ```
    pub fn search_rows<O: RowOffset>(
        &self,
        data: &[u8],
        offsets: &[O],
        mut on_match: impl FnMut(usize, SetMatch) -> ControlFlow<()>,
    ) -> Result<ControlFlow<()>, Error> {
        search_rows(self, data, offsets, &mut on_match)
    }

    /// Like [`Set::search_rows`], but whatever the [`MatchKind`], it reports the longest occurrence at every start, so
    /// the matches cover every byte of every occurrence. Shorter ones at a start may be reported too, in any order, but
    /// not if all members are literals under one case rule. Nested members then cost no extra time.
    ///
    /// # Errors
    /// Those of [`Set::search_rows`].
    ///
    /// # Examples
    /// ```
    /// let options = epsm::SetOptions::new().match_kind(epsm::MatchKind::LeftmostFirst);
    /// let (set, mut found) = (epsm::Set::with_options(&["ab", "ab12", "12yz"], options)?, Vec::new());
    /// let _ = set.cover_rows(b"ab12yz", &[0, 6], |_, each| {
    ///     found.push(each.range());
    ///     std::ops::ControlFlow::Continue(())
    /// })?;
    /// assert_eq!(found, [0..4, 2..6]);
    /// # Ok::<(), epsm::Error>(())
    /// ```
    pub fn cover_rows<O: RowOffset>(
        &self,
        data: &[u8],
        offsets: &[O],
        mut on_match: impl FnMut(usize, SetMatch) -> ControlFlow<()>,
    ) -> Result<ControlFlow<()>, Error> {
        let column = Column::new(self.plan.isa, data, offsets)?;
        Ok(RowReporter::run(self, &column, Goal::Cover, &mut on_match))
    }
}

/// [`Set::search_rows`] for any type of offset.
pub(crate) fn search_rows<O: Offset>(
    set: &Set,
    data: &[u8],
    offsets: &[O],
    on_match: OnRowMatch,
) -> Result<Flow, Error> {
    Ok(search_column(
        set,
        &Column::new(set.plan.isa, data, offsets)?,
        on_match,
    ))
}

pub(super) fn search_column<O: Offset>(
    set: &Set,
    column: &Column<O>,
    on_match: OnRowMatch,
) -> Flow {
    RowReporter::run(set, column, Goal::Matches, on_match)
}

/// Searches rows that may lie anywhere. Short ones are copied, so that many share a scan.
pub(super) fn search_scattered(
    set: &Set,
    rows: &mut dyn Iterator<Item = &[u8]>,
    on_match: OnRowMatch,
) -> Flow {
    let (mut copy, mut offsets) = (
        [0; GATHERED_BYTES],
        List::<[u8; 8], { ROWS_IN_BATCH + 1 }>::new(),
    );
    let (mut rows, mut first_row) = (rows.peekable(), 0);
    let offset = |offset: usize| (offset as i64).to_ne_bytes();
    while rows.peek().is_some() {
        offsets.clear();
        offsets.push(offset(0));
        let mut length = 0;
        while offsets.len() <= ROWS_IN_BATCH
            && let Some(row) = rows.next_if(|row| row.len() <= GATHERED_BYTES - length)
        {
            copy[length..][..row.len()].copy_from_slice(row);
            length += row.len();
            offsets.push(offset(length));
        }
        let mut data = &copy[..length];
        if offsets.len() == 1
            && let Some(long_row) = rows.next()
        {
            data = long_row;
            offsets.push(offset(data.len()));
        }
        search_column(set, &Column::of_valid(data, &offsets), &mut |row, found| {
            on_match(first_row + row, found)
        })?;
        first_row += offsets.len() - 1;
    }
    Flow::Continue(())
}

/// Sets the bits of the rows that match in a cleared bitmap.
pub(super) fn mark_rows_of_set<O: Offset>(set: &Set, column: &Column<O>, bitmap: &mut [u8]) {
    if let Some(one) = set.plan.only_member(set.rules()) {
        return mark_rows(one, column, bitmap);
    }
    let _ = RowReporter::run(set, column, Goal::OneOfEachRow, &mut |row, _| {
        bitmap[row / 8] |= 1 << (row % 8);
        Flow::Continue(())
    });
}

/// Which occurrences a search of rows reports.
#[derive(Clone, Copy)]
enum Goal {
    Matches,
    OneOfEachRow,
    /// The longest at each start.
    Cover,
}

struct RowReporter<'a, O> {
    selection: Selection<'a>,
    column: &'a Column<'a, O>,
    /// The row of the latest occurrence, and where that row lies.
    row: usize,
    range: Range<usize>,
    goal: Goal,
    on_match: OnRowMatch<'a>,
}

impl<'a, O: Offset> RowReporter<'a, O> {
    fn run(set: &'a Set, column: &'a Column<O>, goal: Goal, on_match: OnRowMatch<'a>) -> Flow {
        if column.rows() == 0 {
            return Flow::Continue(());
        }
        let mut rules = set.rules();
        match goal {
            Goal::Matches => {}
            Goal::OneOfEachRow => rules = rules.without_overlaps(),
            Goal::Cover => rules.kind = MatchKind::LeftmostLongest,
        }
        let mut reporter = Self {
            selection: Selection::new(&set.plan, rules, column.data, Cursor::at(column.offset(0))),
            column,
            row: 0,
            range: column.offset(0)..column.offset(1),
            goal,
            on_match,
        };
        SetScan::new(false).run(&set.plan, column.data, column.data.len(), &mut reporter)
    }
}

impl<O: Offset> Reporter for RowReporter<'_, O> {
    fn report(&mut self, start: usize, rank: u32, offset_map: Option<&mut OffsetMap>) -> Flow {
        if start >= self.range.end {
            self.row = self.column.row_of(start, self.row + 1);
            self.range = self.column.offset(self.row)..self.column.offset(self.row + 1);
        }
        let (origin, mut has_matched) = (self.range.start, false);
        self.selection.select(
            self.range.clone(),
            (start, rank),
            offset_map,
            &mut |found| {
                has_matched = true;
                (self.on_match)(
                    self.row,
                    SetMatch {
                        index: found.index,
                        start: found.start - origin,
                        end: found.end - origin,
                    },
                )
            },
        )?;
        match self.goal {
            Goal::OneOfEachRow if has_matched => self.selection.cursor = Cursor::at(self.range.end),
            // The leftmost rule has moved the cursor past the occurrences that overlap this one.
            Goal::Cover if has_matched => self.selection.cursor = Cursor::at(start),
            _ => {}
        }
        Flow::Continue(())
    }

    fn report_batch(&mut self, found: &mut Found) -> Flow {
        found.report_each(self)
    }

    fn first_wanted(&self) -> usize {
        self.selection.cursor.start
    }
}
