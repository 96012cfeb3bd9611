//! Searches an Arrow array. The library reads strings, and this looks through what encodes them:
//! dictionaries and runs, whose values are each searched once.

use super::bits::Bits;
use super::{marks::Marks, wanted::Wanted};
use crate::error::{invalid_argument, of_library};
use epsm::{ArrowArray, ArrowSchema};
use pyo3::prelude::*;
use std::collections::HashMap;
use std::ffi::CStr;
use std::ops::Range;
use std::rc::Rc;

/// The bytes that a row is taken to have when deciding whether to release the GIL.
const BYTES_PER_ROW: usize = 128;

/// # Safety
/// The schema must be valid.
unsafe fn format_of(schema: &ArrowSchema) -> &[u8] {
    // SAFETY: the caller vouches for the format.
    unsafe { CStr::from_ptr(schema.format) }.to_bytes()
}

/// # Safety
/// The schema must be valid.
pub unsafe fn holds_strings(schema: &ArrowSchema) -> bool {
    // SAFETY: the caller vouches for the schema, and the second child of runs has their values.
    unsafe {
        match (schema.dictionary.as_ref(), format_of(schema)) {
            (Some(values), _) => holds_strings(values),
            (_, b"+r") => holds_strings(&**schema.children.add(1)),
            (_, b"n" | b"u" | b"U" | b"z" | b"Z" | b"vu" | b"vz") => true,
            (_, format) => format.starts_with(b"w:"),
        }
    }
}

/// Some rows of a valid array.
#[derive(Clone, Copy)]
pub struct Array<'a> {
    schema: &'a ArrowSchema,
    array: &'a ArrowArray,
    /// The first row in the buffers.
    offset: usize,
    rows: usize,
}

// SAFETY: an array is only read, and any thread may do so.
unsafe impl Send for Array<'_> {}

impl<'a> Array<'a> {
    /// # Safety
    /// The array must be valid, and have this schema.
    pub unsafe fn new(schema: &'a ArrowSchema, array: &'a ArrowArray) -> Self {
        let (offset, rows) = (array.offset as usize, array.length as usize);
        Self {
            schema,
            array,
            offset,
            rows,
        }
    }

    fn format(self) -> &'a [u8] {
        // SAFETY: the schema is valid.
        unsafe { format_of(self.schema) }
    }

    fn dictionary(self) -> Option<Self> {
        // SAFETY: the dictionary of a valid array is valid.
        unsafe {
            Some(Self::new(
                self.schema.dictionary.as_ref()?,
                self.array.dictionary.as_ref()?,
            ))
        }
    }

    fn child(self, index: usize) -> Option<Self> {
        // SAFETY: the children of a valid array are valid.
        let child = || unsafe {
            Self::new(
                &**self.schema.children.add(index),
                &**self.array.children.add(index),
            )
        };
        ((index as i64) < self.array.n_children).then(child)
    }

    fn slice(self, rows: Range<usize>) -> Self {
        assert!(rows.end <= self.rows);
        Self {
            offset: self.offset + rows.start,
            rows: rows.len(),
            ..self
        }
    }

    fn buffers(self) -> &'a [*const u8] {
        match self.array.n_buffers as usize {
            0 => &[],
            // SAFETY: the array is valid.
            count => unsafe { std::slice::from_raw_parts(self.array.buffers.cast(), count) },
        }
    }

    fn present(self) -> PyResult<Bits> {
        let mut all = Bits::default();
        match self.buffers().first() {
            Some(bits) if !bits.is_null() && self.array.null_count != 0 => {
                let length = (self.offset + self.rows).div_ceil(8);
                // SAFETY: the first buffer has a bit for each row.
                Bits::copy_of(
                    unsafe { std::slice::from_raw_parts(*bits, length) },
                    self.offset,
                    self.rows,
                )
            }
            _ => all.repeat(true, self.rows).map(|()| all),
        }
    }

    /// A function that gives each row of an array of integers. No index or end of a run is negative.
    fn integers(self) -> PyResult<impl Fn(usize) -> usize> {
        let width = match self.format() {
            b"c" | b"C" => 1,
            b"s" | b"S" => 2,
            b"i" | b"I" => 4,
            b"l" | b"L" => 8,
            _ => return Err(broken()),
        };
        let first = self.buffers()[1].wrapping_add(width * self.offset);
        Ok(move |row: usize| {
            assert!(row < self.rows);
            // SAFETY: the second buffer has an integer for each row.
            unsafe {
                match width {
                    1 => first.add(row).read().into(),
                    2 => first.cast::<u16>().add(row).read_unaligned().into(),
                    4 => first.cast::<u32>().add(row).read_unaligned() as usize,
                    _ => first.cast::<u64>().add(row).read_unaligned() as usize,
                }
            }
        })
    }

    /// Arrays of strings with the same identity have the same rows, while both are alive.
    fn identity(self) -> Option<Vec<usize>> {
        let is_encoded = self.dictionary().is_some() || self.child(0).is_some();
        // The last buffer of views has the sizes of the others, and is made anew for each export.
        let count = self
            .buffers()
            .len()
            .saturating_sub(self.format().starts_with(b"v").into());
        let addresses = self.buffers()[..count].iter().map(|buffer| buffer.addr());
        (!is_encoded).then(|| addresses.chain([self.offset, self.rows]).collect())
    }

    fn match_rows(self, wanted: Wanted, bitmap: &mut [u8]) -> PyResult<()> {
        let array = ArrowArray {
            offset: self.offset as i64,
            length: self.rows as i64,
            ..*self.array
        };
        // SAFETY: these are rows of a valid array, and the copy is not released.
        unsafe { wanted.match_arrow(self.schema, &array, bitmap) }.map_err(of_library)
    }
}

fn broken() -> PyErr {
    invalid_argument("invalid argument: the Arrow array is not valid".into())
}

/// Searches the chunks of one column.
pub struct Searcher<'a> {
    py: Python<'a>,
    wanted: Wanted<'a>,
    /// The dictionaries that have been searched, by their identity.
    dictionaries: HashMap<Vec<usize>, Rc<Marks>>,
}

impl<'a> Searcher<'a> {
    pub fn new(py: Python<'a>, wanted: Wanted<'a>) -> Self {
        let dictionaries = HashMap::new();
        Self {
            py,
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
        let (mut found, wanted) = (Bits::zeros(array.rows)?, self.wanted);
        let (bitmap, length) = (found.bytes_mut(), array.rows.saturating_mul(BYTES_PER_ROW));
        (wanted.reading()).run(self.py, length, move || array.match_rows(wanted, bitmap))?;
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
        let (end_of, runs) = (ends.integers()?, ends.rows.min(values.rows));
        let run_of = |row: usize| {
            let (mut low, mut high) = (0, runs);
            while low < high {
                let middle = low.midpoint(high);
                (low, high) = if end_of(middle) <= row {
                    (middle + 1, high)
                } else {
                    (low, middle)
                };
            }
            (low < runs).then_some(low).ok_or_else(broken)
        };
        let used = run_of(rows.start)?..run_of(rows.end - 1)? + 1;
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
