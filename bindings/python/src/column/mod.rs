//! Which rows of a column match, for `contains` and `mask`.

mod arrow;
mod bits;
mod capsules;
mod marks;

use crate::error::{of_library, reserve};
use crate::pattern::CompiledPattern;
use crate::set::CompiledSet;
use crate::text::{Reading, StrRule, Text};
use bits::Bits;
pub use capsules::{mark_array, mark_stream};
use epsm::{ArrowArray, ArrowSchema, Error};
pub use marks::Marks;
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyBytes, PyList, PyMemoryView, PyString};

/// Python objects are copied into a column of about this many bytes or rows, which the cache holds.
const GATHERED: usize = 64 << 10;

#[derive(Clone, Copy)]
pub enum Wanted<'a> {
    Pattern(&'a CompiledPattern),
    Set(&'a CompiledSet),
}

impl Wanted<'_> {
    fn reading(self) -> Reading {
        match self {
            Self::Pattern(compiled) => compiled.reading,
            Self::Set(compiled) => compiled.reading,
        }
    }

    fn match_rows(self, data: &[u8], offsets: &[i64], bitmap: &mut [u8]) -> Result<(), Error> {
        match self {
            Self::Pattern(compiled) => compiled.pattern.match_rows(data, offsets, bitmap),
            Self::Set(compiled) => compiled.set.match_rows(data, offsets, bitmap),
        }
    }

    /// # Safety
    /// The array must be valid, and have this schema.
    unsafe fn match_arrow(
        self,
        schema: &ArrowSchema,
        array: &ArrowArray,
        bitmap: &mut [u8],
    ) -> Result<(), Error> {
        // SAFETY: the contract is the same.
        unsafe {
            match self {
                Self::Pattern(compiled) => compiled.pattern.match_arrow(schema, array, bitmap),
                Self::Set(compiled) => compiled.set.match_arrow(schema, array, bitmap),
            }
        }
    }
}

/// Searches a list, in which anything but a `str` or bytes is missing.
pub fn mark_objects(wanted: Wanted, rows: &Bound<PyList>) -> PyResult<Marks> {
    let (py, mut marks) = (rows.py(), Marks::default());
    let (mut data, mut offsets, mut present) = (Vec::new(), vec![0], Bits::default());
    let mut rows = rows.iter().peekable();
    while let Some(row) = rows.next() {
        let text = text_of(&row)?;
        let bytes = text.as_ref().map_or(&[][..], Text::bytes);
        reserve(&mut data, bytes.len())?;
        data.extend(bytes);
        offsets.push(data.len() as i64);
        present.push(text.is_some())?;
        if data.len() + offsets.len() >= GATHERED || rows.peek().is_none() {
            let mut found = Bits::zeros(present.len())?;
            let search = || wanted.match_rows(&data, &offsets, found.bytes_mut());
            (wanted.reading().run(py, data.len(), search)).map_err(of_library)?;
            marks.append(Marks::new(found, std::mem::take(&mut present)))?;
            data.clear();
            offsets.truncate(1);
        }
    }
    Ok(marks)
}

fn text_of<'py>(row: &Bound<'py, PyAny>) -> PyResult<Option<Text<'py>>> {
    if let Ok(string) = row.cast::<PyString>() {
        return Text::of_utf8(string).map(Some);
    }
    // A NumPy number has a buffer too, and is no text.
    let is_bytes = row.is_instance_of::<PyBytes>()
        || row.is_instance_of::<PyByteArray>()
        || row.is_instance_of::<PyMemoryView>();
    is_bytes
        .then(|| Text::new(row, StrRule::Refuse))
        .transpose()
}
