//! The result for a column, which any library can take as an Arrow array of booleans.

use super::bits::Bits;
use super::export::ArrowColumn;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyCapsule};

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

    #[pyo3(signature = (requested_schema=None))]
    fn __arrow_c_array__<'py>(
        &self,
        py: Python<'py>,
        requested_schema: Option<Bound<'py, PyAny>>,
    ) -> PyResult<(Bound<'py, PyCapsule>, Bound<'py, PyCapsule>)> {
        let copy = |bits: &Bits| Bits::copy_of(bits.bytes(), 0, bits.len());
        ArrowColumn::of_booleans(copy(&self.present)?, copy(&self.found)?)
            .__arrow_c_array__(py, requested_schema)
    }
}
