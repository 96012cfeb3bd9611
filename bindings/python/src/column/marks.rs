//! The result for a column, which any library can take as an Arrow array of booleans.

use super::bits::Bits;
use super::owned::Owned;
use epsm::{ArrowArray, ArrowSchema};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyCapsule};
use std::ffi::c_void;
use std::ptr::{null, null_mut};

/// `ARROW_FLAG_NULLABLE`.
const NULLABLE: i64 = 2;

#[derive(Default)]
#[pyclass(frozen, module = "epsm._native")]
pub struct Marks {
    /// No missing row is among these.
    found: Bits,
    present: Bits,
}

impl Marks {
    pub fn new(found: Bits, present: Bits) -> Self {
        Self { found, present }
    }

    /// Whether a row has a match, unless it is missing or there is none.
    pub fn get(&self, row: usize) -> Option<bool> {
        self.present.has(row).then(|| self.found.has(row))
    }

    /// For each row that is `present`, the mark at its index.
    pub fn take(&self, mut present: Bits, index_of: impl Fn(usize) -> usize) -> PyResult<Self> {
        let (rows, mut found) = (present.len(), Bits::zeros(present.len())?);
        let bytes = found.bytes_mut().iter_mut().zip(present.bytes_mut());
        for (first, (found, present)) in (0..).step_by(8).zip(bytes) {
            let (mut found_values, mut present_values) = (0, 0);
            for bit in 0..8.min(rows - first) {
                let index = index_of(first + bit);
                found_values |= u8::from(self.found.has(index)) << bit;
                present_values |= u8::from(self.present.has(index)) << bit;
            }
            (*found, *present) = (*present & found_values, *present & present_values);
        }
        Ok(Self { found, present })
    }

    pub fn repeat(&mut self, mark: Option<bool>, count: usize) -> PyResult<()> {
        self.found.repeat(mark == Some(true), count)?;
        self.present.repeat(mark.is_some(), count)
    }

    pub fn append(&mut self, other: Self) -> PyResult<()> {
        self.found.append(other.found)?;
        self.present.append(other.present)
    }
}

#[pymethods]
impl Marks {
    fn __len__(&self) -> usize {
        self.found.len()
    }

    fn missing(&self) -> usize {
        self.present.len() - self.present.count_ones()
    }

    /// The bitmap of the rows that match.
    fn found<'py>(&self, py: Python<'py>) -> Bound<'py, PyBytes> {
        PyBytes::new(py, self.found.bytes())
    }

    /// Arrow's PyCapsule interface, which lets a producer ignore the request.
    #[pyo3(signature = (requested_schema=None))]
    fn __arrow_c_array__<'py>(
        &self,
        py: Python<'py>,
        requested_schema: Option<Bound<'py, PyAny>>,
    ) -> PyResult<(Bound<'py, PyCapsule>, Bound<'py, PyCapsule>)> {
        drop(requested_schema);
        Ok((
            PyCapsule::new_with_value(py, Owned(boolean_schema()), c"arrow_schema")?,
            PyCapsule::new_with_value(py, Owned(self.export()?), c"arrow_array")?,
        ))
    }
}

/// What an exported array points to. It is a copy, since any thread may release it without the GIL.
struct Exported {
    _bitmaps: [Bits; 2],
    buffers: [*const c_void; 2],
}

impl Marks {
    fn export(&self) -> PyResult<ArrowArray> {
        unsafe extern "C" fn release(array: *mut ArrowArray) {
            // SAFETY: this is called once, on an array that `export` made.
            unsafe {
                drop(Box::<Exported>::from_raw((*array).private_data.cast()));
                (*array).release = None;
            }
        }
        let copy = |bits: &Bits| Bits::copy_of(bits.bytes(), 0, bits.len());
        let bitmaps = [copy(&self.present)?, copy(&self.found)?];
        let exported = Box::into_raw(Box::new(Exported {
            buffers: bitmaps.each_ref().map(|bits| bits.bytes().as_ptr().cast()),
            _bitmaps: bitmaps,
        }));
        Ok(ArrowArray {
            length: self.found.len() as i64,
            null_count: self.missing() as i64,
            offset: 0,
            n_buffers: 2,
            n_children: 0,
            // SAFETY: the box is alive until the array is released.
            buffers: unsafe { (*exported).buffers.as_mut_ptr() },
            children: null_mut(),
            dictionary: null_mut(),
            release: Some(release),
            private_data: exported.cast(),
        })
    }
}

fn boolean_schema() -> ArrowSchema {
    unsafe extern "C" fn release(schema: *mut ArrowSchema) {
        // SAFETY: this is called on a live schema.
        unsafe { (*schema).release = None };
    }
    ArrowSchema {
        format: c"b".as_ptr(),
        name: c"".as_ptr(),
        metadata: null(),
        flags: NULLABLE,
        n_children: 0,
        children: null_mut(),
        dictionary: null_mut(),
        release: Some(release),
        private_data: null_mut(),
    }
}
