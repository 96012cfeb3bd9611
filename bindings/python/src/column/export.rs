//! A result that any library can take as an Arrow array, with no copy.

use super::arrow::Kind;
use super::bits::Bits;
use super::owned::Owned;
use epsm::{ArrowArray, ArrowSchema};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyCapsule};
use std::ffi::{CStr, c_void};
use std::ptr::{null, null_mut};
use std::sync::Arc;

/// `ARROW_FLAG_NULLABLE`.
const NULLABLE: i64 = 2;

/// What an array is made of. Each format has either of the last two, or both.
struct Buffers {
    format: &'static CStr,
    rows: usize,
    /// Empty if no row can be null.
    present: Bits,
    integers: Option<Vec<i64>>,
    bytes: Option<Vec<u8>>,
}

/// The buffers are shared, since any thread may release an exported array, without the GIL.
#[pyclass(frozen, module = "epsm._native")]
pub struct ArrowColumn(Arc<Buffers>);

impl ArrowColumn {
    pub fn of_booleans(present: Bits, values: Bits) -> Self {
        Self(Arc::new(Buffers {
            format: c"b",
            rows: values.len(),
            present,
            integers: None,
            bytes: Some(values.into_bytes()),
        }))
    }

    pub fn of_integers(values: Vec<i64>) -> Self {
        Self(Arc::new(Buffers {
            format: c"l",
            rows: values.len(),
            present: Bits::default(),
            integers: Some(values),
            bytes: None,
        }))
    }

    pub fn of_strings(
        kind: Kind,
        present: Bits,
        offsets: Vec<i64>,
        data: Vec<u8>,
    ) -> PyResult<Self> {
        // The rows were UTF-8 and were cut between characters, so only a replacement can have brought in a surrogate.
        if kind == Kind::Str
            && !data.is_ascii()
            && data.contains(&0xED)
            && str::from_utf8(&data).is_err()
        {
            return Err(PyValueError::new_err(
                "a column of strings cannot hold a lone surrogate",
            ));
        }
        let format = if kind == Kind::Str { c"U" } else { c"Z" };
        Ok(Self(Arc::new(Buffers {
            format,
            rows: present.len(),
            present,
            integers: Some(offsets),
            bytes: Some(data),
        })))
    }

    fn schema(&self) -> ArrowSchema {
        unsafe extern "C" fn release(schema: *mut ArrowSchema) {
            // SAFETY: this is called on a live schema.
            unsafe { (*schema).release = None };
        }
        ArrowSchema {
            format: self.0.format.as_ptr(),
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

    fn array(&self) -> ArrowArray {
        /// What an exported array owns.
        struct Exported {
            _buffers: Arc<Buffers>,
            pointers: Vec<*const c_void>,
        }
        unsafe extern "C" fn release(array: *mut ArrowArray) {
            // SAFETY: this is called once, on an array that was made below.
            unsafe {
                drop(Box::<Exported>::from_raw((*array).private_data.cast()));
                (*array).release = None;
            }
        }
        let Buffers {
            rows,
            present,
            integers,
            bytes,
            ..
        } = &*self.0;
        let mut pointers = vec![if present.len() == 0 {
            null()
        } else {
            present.bytes().as_ptr().cast()
        }];
        pointers.extend(integers.as_ref().map(|integers| integers.as_ptr().cast()));
        pointers.extend(bytes.as_ref().map(|bytes| bytes.as_ptr().cast()));
        let mut exported = Box::new(Exported {
            _buffers: self.0.clone(),
            pointers,
        });
        ArrowArray {
            length: *rows as i64,
            null_count: (present.len() - present.count_ones()) as i64,
            offset: 0,
            n_buffers: exported.pointers.len() as i64,
            n_children: 0,
            buffers: exported.pointers.as_mut_ptr(),
            children: null_mut(),
            dictionary: null_mut(),
            release: Some(release),
            private_data: Box::into_raw(exported).cast(),
        }
    }
}

#[pymethods]
impl ArrowColumn {
    /// A copy of the bytes of its 64-bit integers.
    fn integers<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyByteArray>> {
        let integers = self.0.integers.as_deref().unwrap_or_default();
        PyByteArray::new_with(py, size_of_val(integers), |room| {
            (room.as_chunks_mut().0.iter_mut().zip(integers))
                .for_each(|(slot, integer)| *slot = integer.to_ne_bytes());
            Ok(())
        })
    }

    /// Arrow's PyCapsule interface, which lets a producer ignore the request.
    #[pyo3(signature = (requested_schema=None))]
    pub fn __arrow_c_array__<'py>(
        &self,
        py: Python<'py>,
        requested_schema: Option<Bound<'py, PyAny>>,
    ) -> PyResult<(Bound<'py, PyCapsule>, Bound<'py, PyCapsule>)> {
        drop(requested_schema);
        Ok((
            PyCapsule::new_with_value(py, Owned(self.schema()), c"arrow_schema")?,
            PyCapsule::new_with_value(py, Owned(self.array()), c"arrow_array")?,
        ))
    }
}
