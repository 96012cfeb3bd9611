//! Copies the rows of any column into batches that have one buffer, as the library searches them.

use super::arrow::{Array, Kind};
use crate::error::append;
use crate::text::{StrRule, Text};
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyBytes, PyList, PyMemoryView, PyString};

/// A batch has about this many bytes or rows. That is enough to release the GIL for, and the L2 cache holds it.
const GATHERED: usize = 320 << 10;

/// Where the rows come from.
#[derive(Clone, Copy)]
pub enum Source<'a, 'py> {
    /// Anything but a `str` or bytes is missing.
    Objects(&'a Bound<'py, PyList>),
    Arrow(&'a [Array<'a>], Kind),
}

pub struct Batch {
    /// The row of the column that is the first here.
    pub first_row: usize,
    pub data: Vec<u8>,
    pub offsets: Vec<i64>,
    /// What each row is, unless it is missing.
    pub kinds: Vec<Option<Kind>>,
}

impl Batch {
    pub fn row(&self, row: usize) -> &[u8] {
        &self.data[self.offsets[row] as usize..self.offsets[row + 1] as usize]
    }

    fn clear(&mut self) {
        self.first_row += self.kinds.len();
        self.data.clear();
        self.offsets.truncate(1);
        self.kinds.clear();
    }
}

impl Source<'_, '_> {
    pub fn for_each_batch(self, mut take: impl FnMut(&Batch) -> PyResult<()>) -> PyResult<()> {
        let mut batch = Batch {
            first_row: 0,
            data: Vec::new(),
            offsets: vec![0],
            kinds: Vec::new(),
        };
        let mut push = |row: Option<(&[u8], Kind)>| -> PyResult<()> {
            append(&mut batch.data, row.map_or(&[], |(bytes, _)| bytes))?;
            append(&mut batch.offsets, &[batch.data.len() as i64])?;
            append(&mut batch.kinds, &[row.map(|(_, kind)| kind)])?;
            if batch.data.len() + batch.kinds.len() >= GATHERED {
                take(&batch)?;
                batch.clear();
            }
            Ok(())
        };
        match self {
            Self::Objects(rows) => {
                for row in rows {
                    push(
                        text_of(&row)?
                            .as_ref()
                            .map(|(text, kind)| (text.bytes(), *kind)),
                    )?;
                }
            }
            Self::Arrow(chunks, kind) => {
                for chunk in chunks {
                    (0..chunk.rows)
                        .try_for_each(|row| push(chunk.row(row)?.map(|bytes| (bytes, kind))))?;
                }
            }
        }
        take(&batch)
    }
}

fn text_of<'py>(row: &Bound<'py, PyAny>) -> PyResult<Option<(Text<'py>, Kind)>> {
    if let Ok(string) = row.cast::<PyString>() {
        return Ok(Some((Text::of_utf8(string)?, Kind::Str)));
    }
    // A NumPy number has a buffer too, and is no text.
    let is_bytes = row.is_instance_of::<PyBytes>()
        || row.is_instance_of::<PyByteArray>()
        || row.is_instance_of::<PyMemoryView>();
    is_bytes
        .then(|| Ok((Text::new(row, StrRule::Refuse)?, Kind::Bytes)))
        .transpose()
}
