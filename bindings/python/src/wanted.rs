//! What a text or a column is searched for.

use crate::compiled::{CompiledPattern, CompiledSet};
use crate::error::{append, collect};
use crate::finder::Finder;
use crate::text::Reading;
use epsm::{ArrowArray, ArrowSchema, Error, Pattern, Set, SetMatch};
use pyo3::PyResult;
use pyo3::exceptions::PyMemoryError;
use std::ops::ControlFlow::{self, Break, Continue};

#[derive(Clone, Copy)]
pub enum Wanted<'a> {
    Pattern(&'a CompiledPattern),
    Set(&'a CompiledSet),
    /// Each run of a set's overlapping occurrences, as one match.
    Runs(&'a CompiledSet),
}

/// The same as the library has it.
enum Library<'a> {
    Pattern(&'a Pattern),
    Set(&'a Set),
}

/// Gives the matches of a pattern that do not overlap, whatever its options say.
fn leftmost(
    pattern: &Pattern,
    text: &[u8],
    mut on_match: impl FnMut(SetMatch) -> ControlFlow<()>,
) -> ControlFlow<()> {
    let mut end = 0;
    pattern.search(text, |start| {
        if start < end {
            return Continue(());
        }
        end = start + pattern.len();
        on_match(SetMatch {
            index: 0,
            start,
            end,
        })
    })
}

impl<'a> Wanted<'a> {
    fn library(self) -> Library<'a> {
        match self {
            Self::Pattern(compiled) => match &compiled.finder {
                Finder::Pattern(pattern) => Library::Pattern(pattern),
                Finder::Caseless(caseless) => Library::Set(&caseless.set),
            },
            Self::Set(compiled) | Self::Runs(compiled) => Library::Set(&compiled.set),
        }
    }

    /// The matches that are replaced.
    pub fn leftmost_matches(self, text: &[u8]) -> PyResult<Vec<SetMatch>> {
        if let Self::Runs(compiled) = self {
            let runs = runs_in_rows(&compiled.set, text, &[0, text.len() as i64])?;
            return collect(|keep| runs.iter().try_for_each(|&(_, run)| keep(run)));
        }
        collect(|keep| match self.library() {
            Library::Pattern(pattern) => leftmost(pattern, text, keep),
            Library::Set(set) => set.without_overlaps().search(text, keep),
        })
    }

    /// The same in each row. The offsets must be valid.
    pub fn leftmost_in_rows(
        self,
        data: &[u8],
        offsets: &[i64],
    ) -> PyResult<Vec<(usize, SetMatch)>> {
        if let Self::Runs(compiled) = self {
            return runs_in_rows(&compiled.set, data, offsets);
        }
        match self.library() {
            Library::Pattern(pattern) => collect(|keep| {
                let mut rows = offsets
                    .windows(2)
                    .map(|ends| &data[ends[0] as usize..ends[1] as usize])
                    .enumerate();
                rows.try_for_each(|(row, text)| leftmost(pattern, text, |found| keep((row, found))))
            }),
            Library::Set(set) => matches_in_rows(&set.without_overlaps(), data, offsets),
        }
    }

    pub fn reading(self) -> Reading {
        match self {
            Self::Pattern(compiled) => compiled.reading,
            Self::Set(compiled) | Self::Runs(compiled) => compiled.reading,
        }
    }

    pub fn match_rows(self, data: &[u8], offsets: &[i64], bitmap: &mut [u8]) -> Result<(), Error> {
        match self.library() {
            Library::Pattern(pattern) => pattern.match_rows(data, offsets, bitmap),
            Library::Set(set) => set.match_rows(data, offsets, bitmap),
        }
    }

    /// # Safety
    /// The array must be valid, and have this schema.
    pub unsafe fn match_arrow(
        self,
        schema: &ArrowSchema,
        array: &ArrowArray,
        bitmap: &mut [u8],
    ) -> Result<(), Error> {
        // SAFETY: the contract is the same.
        unsafe {
            match self.library() {
                Library::Pattern(pattern) => pattern.match_arrow(schema, array, bitmap),
                Library::Set(set) => set.match_arrow(schema, array, bitmap),
            }
        }
    }
}

/// The runs of overlapping occurrences in each row. A run has the index of the longest member at its start. The offsets
/// must be valid.
fn runs_in_rows(set: &Set, data: &[u8], offsets: &[i64]) -> PyResult<Vec<(usize, SetMatch)>> {
    let mut runs: Vec<(usize, SetMatch)> = Vec::new();
    let flow = set.cover_rows(data, offsets, |row, found| {
        match runs.last_mut() {
            Some((its_row, run)) if *its_row == row && found.start < run.end => {
                if found.start == run.start && found.end > run.end {
                    run.index = found.index;
                }
                run.end = run.end.max(found.end);
            }
            _ => return append(&mut runs, &[(row, found)]).map_or(Break(()), Continue),
        }
        Continue(())
    });
    match flow.expect("the offsets are valid") {
        Continue(()) => Ok(runs),
        Break(()) => Err(PyMemoryError::new_err(())),
    }
}

/// The matches of a set in each row. The offsets must be valid.
pub fn matches_in_rows(
    set: &Set,
    data: &[u8],
    offsets: &[i64],
) -> PyResult<Vec<(usize, SetMatch)>> {
    collect(|keep| {
        (set.search_rows(data, offsets, |row, found| keep((row, found))))
            .expect("the offsets are valid")
    })
}
