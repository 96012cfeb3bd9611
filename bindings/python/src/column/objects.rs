//! Searches a column of Python objects.

use super::{bits::Bits, marks::Marks, wanted::Wanted};
use crate::error::{of_library, reserve};
use crate::text::{StrRule, Text};
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyBytes, PyList, PyMemoryView, PyString};

/// Python objects are copied into a column of about this many bytes or rows, which the cache holds.
const GATHERED: usize = 64 << 10;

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
