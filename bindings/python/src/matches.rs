//! The iterators over matches, which search a batch at a time, and `epsm.Match`.

use crate::compiled::{CompiledPattern, CompiledSet};
use crate::error::filled;
use crate::text::{CharacterCounter, KeptText, Text};
use epsm::{SetCursor, SetMatch};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyTuple, PyType};
use pyo3::{IntoPyObjectExt, ffi, intern};

/// A short text rarely has more matches than fit the first batch of a set, and it is cheap to clear.
/// Each later one is eight times as large, up to the largest.
const FIRST_BATCH: usize = 16;
const LARGEST_BATCH: usize = 8192;

/// The offsets of a pattern's matches, in lists.
#[pyclass(module = "epsm._native")]
pub struct Batches {
    pattern: Py<CompiledPattern>,
    /// This is gone after the last batch.
    text: Option<KeptText>,
    size: usize,
    cursor: (usize, SetCursor),
    counter: CharacterCounter,
}

impl Batches {
    pub fn new(pattern: Py<CompiledPattern>, text: KeptText, size: usize) -> Self {
        Self {
            pattern,
            text: Some(text),
            size,
            cursor: Default::default(),
            counter: Default::default(),
        }
    }
}

#[pymethods]
impl Batches {
    fn __iter__(this: Bound<Self>) -> Bound<Self> {
        this
    }

    fn __next__(&mut self, py: Python) -> PyResult<Option<Vec<usize>>> {
        let Some(text) = &self.text else {
            return Ok(None);
        };
        let (origin, text) = (text.origin, text.borrow(py)?);
        let CompiledPattern {
            finder, reading, ..
        } = self.pattern.get();
        let (bytes, cursor) = (text.bytes(), &mut self.cursor);
        let left = bytes.len().saturating_sub(cursor.0);
        let mut offsets = filled(0, self.size.min(left + 1))?;
        let written = reading.run(py, left, || finder.find_all(bytes, cursor, &mut offsets));
        if written < offsets.len() {
            offsets.truncate(written);
            self.text = None;
        }
        (offsets.iter_mut())
            .for_each(|offset| *offset = origin + text.offset(&mut self.counter, *offset));
        Ok(Some(offsets))
    }
}

/// The matches of a set.
#[pyclass(module = "epsm")]
pub struct Matches {
    set: Py<CompiledSet>,
    /// This is gone after the last batch.
    text: Option<KeptText>,
    size: usize,
    cursor: SetCursor,
    counter: CharacterCounter,
    batch: std::vec::IntoIter<SetMatch>,
}

impl Matches {
    pub fn new(set: Py<CompiledSet>, text: KeptText) -> Self {
        Self {
            set,
            text: Some(text),
            size: FIRST_BATCH,
            cursor: Default::default(),
            counter: Default::default(),
            batch: Default::default(),
        }
    }

    fn refill(&mut self, py: Python) -> PyResult<()> {
        let Some(text) = &self.text else {
            return Ok(());
        };
        let (origin, text) = (text.origin, text.borrow(py)?);
        let CompiledSet { set, reading, .. } = self.set.get();
        let (bytes, cursor) = (text.bytes(), &mut self.cursor);
        let mut batch = filled(SetMatch::default(), self.size)?;
        let written = reading.run(py, bytes.len(), || set.find_all(bytes, cursor, &mut batch));
        if written < batch.len() {
            batch.truncate(written);
            self.text = None;
        }
        (batch.iter_mut())
            .for_each(|found| *found = counted((&text, origin), &mut self.counter, *found));
        (self.batch, self.size) = (batch.into_iter(), LARGEST_BATCH.min(8 * self.size));
        Ok(())
    }
}

#[pymethods]
impl Matches {
    fn __iter__(this: Bound<Self>) -> Bound<Self> {
        this
    }

    fn __next__<'py>(&mut self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyAny>>> {
        if self.batch.len() == 0 {
            self.refill(py)?;
        }
        (self.batch.next())
            .map(|found| new_match(py, found))
            .transpose()
    }
}

/// A match in a text that begins at an origin, with its offsets as Python counts them.
#[inline(always)]
pub fn counted(
    (text, origin): (&Text, usize),
    counter: &mut CharacterCounter,
    found: SetMatch,
) -> SetMatch {
    SetMatch {
        index: found.index,
        start: origin + text.offset(counter, found.start),
        end: origin + text.offset(counter, found.end),
    }
}

/// An `epsm.Match`.
pub fn new_match<'py, Offset: IntoPyObject<'py>>(
    py: Python<'py>,
    found: SetMatch<Offset>,
) -> PyResult<Bound<'py, PyAny>> {
    static CLASS: PyOnceLock<Py<PyType>> = PyOnceLock::new();
    let found = new_tuple(CLASS.import(py, "epsm", "Match")?, found)?;
    // SAFETY: a tuple supports the collector. The class has no `__dict__`, so with only integers in it, a match is in
    // no cycle for the collector to find.
    unsafe { ffi::PyObject_GC_UnTrack(found.as_ptr().cast()) };
    Ok(found)
}

/// An `epsm.TextMatch`.
pub fn new_text_match<'py>(
    found: SetMatch,
    text: Bound<'py, PyAny>,
) -> PyResult<Bound<'py, PyAny>> {
    static CLASS: PyOnceLock<Py<PyType>> = PyOnceLock::new();
    let py = text.py();
    let found = new_tuple(CLASS.import(py, "epsm", "TextMatch")?, found)?;
    found.setattr(intern!(py, "text"), text)?;
    Ok(found)
}

/// The fields of a match in a subclass of `tuple`, whose own `__new__` is written in Python and so is slow.
#[inline(always)]
fn new_tuple<'py, Offset: IntoPyObject<'py>>(
    class: &Bound<'py, PyType>,
    SetMatch { index, start, end }: SetMatch<Offset>,
) -> PyResult<Bound<'py, PyAny>> {
    let py = class.py();
    let fields = [
        index.into_bound_py_any(py)?,
        start.into_bound_py_any(py)?,
        end.into_bound_py_any(py)?,
    ];
    // From Python 3.14 on, a tuple has a field for its hash that only `tuple.__new__` sets up.
    static HAS_HASH: PyOnceLock<bool> = PyOnceLock::new();
    if *HAS_HASH.get_or_init(py, || py.version_info() >= (3, 14)) {
        let fields = PyTuple::new(py, fields)?;
        return (py.get_type::<PyTuple>()).call_method1(intern!(py, "__new__"), (class, fields));
    }
    // SAFETY: this is what `tuple.__new__` does, less two tuples for its arguments.
    unsafe {
        let found =
            Bound::from_owned_ptr_or_err(py, ffi::PyType_GenericAlloc(class.as_type_ptr(), 3))?;
        for (place, field) in (0..).zip(fields) {
            ffi::PyTuple_SetItem(found.as_ptr(), place, field.into_ptr());
        }
        Ok(found)
    }
}
