//! What is behind `mask`, `matches`, and `replace` for a column.

use super::arrow::{Array, Kind};
use super::bits::Bits;
use super::capsules::with_chunks;
use super::export::ArrowColumn;
use super::gathered::{Batch, Source};
use super::marking::Searcher;
use super::marks::Marks;
use super::match_table::MatchTable;
use crate::compiled::CompiledSet;
use crate::error::{append, of_library};
use crate::replace::{Replacer, object_of};
use crate::wanted::Wanted;
use epsm::SetMatch;
use pyo3::IntoPyObjectExt;
use pyo3::prelude::*;
use pyo3::types::PyList;

/// Gives `take` the rows of a column, unless it holds no strings.
fn with_source<'py, T>(
    column: &Bound<'py, PyAny>,
    take: impl FnOnce(Source<'_, 'py>) -> PyResult<T>,
) -> PyResult<Option<T>> {
    match column.cast::<PyList>() {
        Ok(rows) => take(Source::Objects(rows)).map(Some),
        Err(_) => with_chunks(column, |chunks, kind| take(Source::Arrow(chunks, kind))),
    }
}

pub fn mark(wanted: Wanted, column: &Bound<PyAny>) -> PyResult<Option<Marks>> {
    with_source(column, |source| match source {
        Source::Arrow(chunks, _) => mark_in_place(column.py(), wanted, chunks),
        Source::Objects(_) => mark_copies(column.py(), wanted, source),
    })
}

fn mark_in_place(py: Python, wanted: Wanted, chunks: &[Array]) -> PyResult<Marks> {
    let reading = wanted.reading();
    let bytes = (chunks.iter()).fold(0usize, |bytes, chunk| {
        bytes.saturating_add(chunk.bytes(reading.long_text.saturating_sub(bytes)))
    });
    reading.run(py, bytes, || {
        let (mut searcher, mut marks) = (Searcher::new(wanted), Marks::default());
        (chunks.iter()).try_for_each(|&chunk| marks.append(searcher.mark(chunk)?))?;
        Ok(marks)
    })
}

fn mark_copies(py: Python, wanted: Wanted, source: Source) -> PyResult<Marks> {
    let mut marks = Marks::default();
    source.for_each_batch(
        |Batch {
             data,
             offsets,
             kinds,
             ..
         }| {
            let (mut found, mut present) = (Bits::zeros(kinds.len())?, Bits::default());
            let search = || wanted.match_rows(data, offsets, found.bytes_mut());
            (wanted.reading().run(py, data.len(), search)).map_err(of_library)?;
            (kinds.iter()).try_for_each(|kind| present.push(kind.is_some()))?;
            marks.append(Marks::new(found, present))
        },
    )?;
    Ok(marks)
}

/// The rows, indices, starts and ends of all matches. In a string, offsets count characters.
pub fn matches(
    compiled: &CompiledSet,
    column: &Bound<PyAny>,
) -> PyResult<Option<[ArrowColumn; 4]>> {
    with_source(column, |source| {
        MatchTable::of(column.py(), compiled, source).map(MatchTable::into_columns)
    })
}

/// Each row as a `str`, `bytes` or `None`.
#[pyfunction]
pub fn list_rows<'py>(column: &Bound<'py, PyAny>) -> PyResult<Option<Bound<'py, PyList>>> {
    with_source(column, |source| {
        let list = PyList::empty(column.py());
        source.for_each_batch(|batch| {
            batch.kinds.iter().enumerate().try_for_each(|(row, kind)| {
                let object =
                    kind.map(|kind| object_of(list.py(), batch.row(row), kind == Kind::Str));
                list.append(object.transpose()?)
            })
        })?;
        Ok(list)
    })
}

/// For a list, a list in which the rows without a match are the same objects. Otherwise an [`ArrowColumn`].
pub fn replace<'py>(
    wanted: Wanted,
    column: &Bound<'py, PyAny>,
    replacer: &mut Replacer<'py>,
) -> PyResult<Option<Bound<'py, PyAny>>> {
    let py = column.py();
    let matches_in = |Batch { data, offsets, .. }: &Batch| {
        wanted
            .reading()
            .run(py, data.len(), || wanted.leftmost_in_rows(data, offsets))
    };
    let mut rewrite = |batch: &Batch, in_row: &[(usize, SetMatch)], result: &mut Vec<u8>| {
        let (row, matches) = (in_row[0].0, in_row.iter().map(|&(_, found)| found));
        replacer.rewrite(
            (batch.row(row), batch.kinds[row] == Some(Kind::Str)),
            matches,
            result,
        )
    };
    with_source(column, |source| match source {
        Source::Objects(rows) => {
            let (copy, mut result) = (rows.get_slice(0, usize::MAX), Vec::new());
            source.for_each_batch(|batch| {
                matches_in(batch)?
                    .chunk_by(|a, b| a.0 == b.0)
                    .try_for_each(|in_row| {
                        let row = in_row[0].0;
                        result.clear();
                        rewrite(batch, in_row, &mut result)?;
                        copy.set_item(
                            batch.first_row + row,
                            object_of(py, &result, batch.kinds[row] == Some(Kind::Str))?,
                        )
                    })
            })?;
            Ok(copy.into_any())
        }
        Source::Arrow(_, kind) => {
            let (mut data, mut offsets, mut present) = (Vec::new(), vec![0], Bits::default());
            source.for_each_batch(|batch| {
                let matches = matches_in(batch)?;
                let mut by_row = matches.chunk_by(|a, b| a.0 == b.0).peekable();
                for (row, kind) in batch.kinds.iter().enumerate() {
                    match by_row.next_if(|in_row| in_row[0].0 == row) {
                        Some(in_row) => rewrite(batch, in_row, &mut data)?,
                        None => append(&mut data, batch.row(row))?,
                    }
                    append(&mut offsets, &[data.len() as i64])?;
                    present.push(kind.is_some())?;
                }
                Ok(())
            })?;
            ArrowColumn::of_strings(kind, present, offsets, data)?.into_bound_py_any(py)
        }
    })
}
