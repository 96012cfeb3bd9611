//! Marks the rows of Arrow arrays in place. The values of dictionaries and runs are each searched once.

use super::arrow::{Array, broken};
use super::bits::Bits;
use super::marks::Marks;
use crate::wanted::Wanted;
use pyo3::prelude::*;
use std::collections::HashMap;
use std::ops::Range;
use std::rc::Rc;

/// Searches the chunks of one column.
pub struct Searcher<'a> {
    wanted: Wanted<'a>,
    /// The dictionaries that have been searched, by their identity.
    dictionaries: HashMap<Vec<usize>, Rc<Marks>>,
}

impl<'a> Searcher<'a> {
    pub fn new(wanted: Wanted<'a>) -> Self {
        let dictionaries = HashMap::new();
        Self {
            wanted,
            dictionaries,
        }
    }

    pub fn mark(&mut self, array: Array) -> PyResult<Marks> {
        if array.rows == 0 || array.format() == b"n" {
            let mut marks = Marks::default();
            marks.repeat(None, array.rows).map(|()| marks)
        } else if let Some(dictionary) = array.dictionary() {
            self.mark_indices(array, dictionary)
        } else if let (Some(ends), Some(values)) = (array.child(0), array.child(1)) {
            self.mark_runs(array.offset..array.offset + array.rows, ends, values)
        } else {
            self.mark_strings(array)
        }
    }

    fn mark_strings(&self, array: Array) -> PyResult<Marks> {
        let mut found = Bits::zeros(array.rows)?;
        array.match_rows(self.wanted, found.bytes_mut())?;
        Ok(Marks::new(found, array.present()?))
    }

    fn mark_indices(&mut self, indices: Array, dictionary: Array) -> PyResult<Marks> {
        let identity = dictionary.identity();
        let values = match identity
            .as_ref()
            .and_then(|known| self.dictionaries.get(known))
        {
            Some(values) => values.clone(),
            None => Rc::new(self.mark(dictionary)?),
        };
        self.dictionaries
            .extend(identity.map(|identity| (identity, values.clone())));
        values.take(indices.present()?, indices.integers()?)
    }

    fn mark_runs(&mut self, rows: Range<usize>, ends: Array, values: Array) -> PyResult<Marks> {
        let (end_of, used) = (
            ends.integers()?,
            ends.run_of(rows.start)?..ends.run_of(rows.end - 1)? + 1,
        );
        if used.end > values.rows {
            return Err(broken());
        }
        let (values, mut marks) = (self.mark(values.slice(used.clone()))?, Marks::default());
        let mut row = rows.start;
        for (value, run) in used.enumerate() {
            let end = end_of(run).clamp(row, rows.end);
            marks.repeat(values.get(value), end - row)?;
            row = end;
        }
        Ok(marks)
    }
}
