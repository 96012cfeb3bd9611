//! All matches of a set in a column. The values of dictionaries and runs are each searched once.

use super::arrow::{Array, Kind, broken};
use super::export::ArrowColumn;
use super::gathered::Source;
use crate::compiled::CompiledSet;
use crate::error::{append, filled};
use crate::text::CharacterCounter;
use crate::wanted::matches_in_rows;
use epsm::SetMatch;
use pyo3::prelude::*;
use std::collections::HashMap;
use std::rc::Rc;

#[derive(Default)]
pub struct MatchTable {
    /// The rows, indices, starts and ends. In a string, offsets count characters.
    fields: [Vec<i64>; 4],
    /// The number of rows that have been searched.
    rows: usize,
}

impl MatchTable {
    pub fn of(py: Python, compiled: &CompiledSet, source: Source) -> PyResult<Self> {
        let mut table = Self::default();
        match source {
            Source::Arrow(chunks @ [first, ..], kind) if first.values().is_some() => {
                table.search_encoded(py, compiled, chunks, kind)?;
            }
            _ => table.search(py, compiled, source)?,
        }
        Ok(table)
    }

    pub fn into_columns(self) -> [ArrowColumn; 4] {
        self.fields.map(ArrowColumn::of_integers)
    }

    fn push(&mut self, values: [i64; 4]) -> PyResult<()> {
        (self.fields.iter_mut().zip(values)).try_for_each(|(field, value)| append(field, &[value]))
    }

    /// Searches more rows, one by one.
    fn search(&mut self, py: Python, compiled: &CompiledSet, source: Source) -> PyResult<()> {
        source.for_each_batch(|batch| {
            compiled.reading.run(py, batch.data.len(), || {
                let matches = matches_in_rows(&compiled.set, &batch.data, &batch.offsets)?;
                let is_ascii = batch.data.is_ascii();
                for in_row in matches.chunk_by(|a, b| a.0 == b.0) {
                    let (row, mut counter) = (in_row[0].0, CharacterCounter::default());
                    let counts_bytes = is_ascii || batch.kinds[row] == Some(Kind::Bytes);
                    let mut offset = |byte| {
                        if counts_bytes {
                            byte
                        } else {
                            counter.before(batch.row(row), byte) as usize
                        }
                    };
                    for &(_, SetMatch { index, start, end }) in in_row {
                        let values = [self.rows + row, index, offset(start), offset(end)];
                        self.push(values.map(|value| value as i64))?;
                    }
                }
                self.rows += batch.kinds.len();
                Ok(())
            })
        })
    }

    /// Searches chunks that are dictionaries or runs.
    fn search_encoded(
        &mut self,
        py: Python,
        compiled: &CompiledSet,
        chunks: &[Array],
        kind: Kind,
    ) -> PyResult<()> {
        let rows: usize = chunks.iter().map(|chunk| chunk.rows).sum();
        let mut by_identity: HashMap<Vec<usize>, Rc<MatchesOfValues>> = HashMap::new();
        for &chunk in chunks {
            let values = chunk.values().ok_or_else(broken)?;
            // A slice keeps all values of its source, and then its own rows may be less to search.
            if values.rows > rows {
                self.search(py, compiled, Source::Arrow(&[chunk], kind))?;
                continue;
            }
            let identity = values.identity();
            let found = match identity.as_ref().and_then(|key| by_identity.get(key)) {
                Some(found) => found.clone(),
                None => Rc::new(MatchesOfValues::of(py, compiled, values, kind)?),
            };
            by_identity.extend(identity.map(|key| (key, found.clone())));
            let found = &*found;
            (compiled.reading).run(py, chunk.rows, || self.copy_for_rows(chunk, found))?;
        }
        Ok(())
    }

    /// Gives each row of a chunk the matches of its value.
    fn copy_for_rows(&mut self, chunk: Array, found: &MatchesOfValues) -> PyResult<()> {
        let [_, indices, starts, ends] = &found.table.fields;
        for row in 0..chunk.rows {
            if chunk.is_null(row)? {
                continue;
            }
            let Some(&[first, end, ..]) = found.bounds.get(chunk.value_of(row)?..) else {
                return Err(broken());
            };
            for at in first..end {
                self.push([(self.rows + row) as i64, indices[at], starts[at], ends[at]])?;
            }
        }
        self.rows += chunk.rows;
        Ok(())
    }
}

/// The matches in the values of a dictionary or of runs.
struct MatchesOfValues {
    table: MatchTable,
    /// The matches of value `i` are at `bounds[i]..bounds[i + 1]` in the table.
    bounds: Vec<usize>,
}

impl MatchesOfValues {
    fn of(py: Python, compiled: &CompiledSet, values: Array, kind: Kind) -> PyResult<Self> {
        let table = MatchTable::of(py, compiled, Source::Arrow(&[values], kind))?;
        let mut bounds = filled(0, values.rows + 1)?;
        (table.fields[0].iter()).for_each(|&value| bounds[value as usize + 1] += 1);
        (0..values.rows).for_each(|value| bounds[value + 1] += bounds[value]);
        Ok(Self { table, bounds })
    }
}
