//! Arrow's PyCapsule interface, by which a column hands over its arrays. The name of a capsule is its
//! producer's promise that it holds a valid struct of that kind.

use super::arrow::{Array, Kind, kind_of};
use super::owned::{Owned, Releasable};
use epsm::{ArrowArray, ArrowSchema};
use pyo3::exceptions::{PyOSError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyCapsule;
use std::ffi::{CStr, c_char, c_int, c_void};

#[repr(C)]
struct ArrowArrayStream {
    get_schema: unsafe extern "C" fn(*mut Self, *mut ArrowSchema) -> c_int,
    get_next: unsafe extern "C" fn(*mut Self, *mut ArrowArray) -> c_int,
    get_last_error: unsafe extern "C" fn(*mut Self) -> *const c_char,
    release: Option<unsafe extern "C" fn(*mut Self)>,
    private_data: *mut c_void,
}

/// # Safety
/// `get` must be a function of the live `stream`.
unsafe fn fetch<T: Releasable>(
    stream: *mut ArrowArrayStream,
    get: unsafe extern "C" fn(*mut ArrowArrayStream, *mut T) -> c_int,
) -> PyResult<Owned<T>> {
    // SAFETY: zeros are a released struct, and the caller vouches for the function. After a failure, the stream's last
    // error is NULL or a C string that lasts until the next call.
    unsafe {
        let mut fetched = Owned(std::mem::zeroed());
        match get(stream, &mut fetched.0) {
            0 => Ok(fetched),
            errno => {
                let mut message = String::from("the column's Arrow stream failed");
                let cause = ((*stream).get_last_error)(stream);
                if !cause.is_null() {
                    message += ": ";
                    message += &CStr::from_ptr(cause).to_string_lossy();
                }
                Err(PyOSError::new_err((errno, message)))
            }
        }
    }
}

/// Gives `take` the chunks of a column and what their rows are, unless they hold no strings. The column is the
/// capsule of a stream, or a tuple of those of a schema and an array.
pub fn with_chunks<T>(
    capsules: &Bound<PyAny>,
    take: impl FnOnce(&[Array], Kind) -> PyResult<T>,
) -> PyResult<Option<T>> {
    if let Ok(stream) = capsules.cast::<PyCapsule>() {
        return with_stream(stream, take);
    }
    let (schema, array): (Bound<PyCapsule>, Bound<PyCapsule>) = capsules.extract()?;
    let schema = schema.pointer_checked(Some(c"arrow_schema"))?;
    let array = array.pointer_checked(Some(c"arrow_array"))?;
    // SAFETY: the capsules have the right names, and their tuple outlives the call.
    unsafe {
        let (schema, array): (&ArrowSchema, &ArrowArray) =
            (schema.cast().as_ref(), array.cast().as_ref());
        if schema.release.is_none() || array.release.is_none() {
            return Err(consumed());
        }
        (kind_of(schema).map(|kind| take(&[Array::new(schema, array)], kind))).transpose()
    }
}

fn with_stream<T>(
    stream: &Bound<PyCapsule>,
    take: impl FnOnce(&[Array], Kind) -> PyResult<T>,
) -> PyResult<Option<T>> {
    let stream = stream.pointer_checked(Some(c"arrow_array_stream"))?;
    let stream: *mut ArrowArrayStream = stream.as_ptr().cast();
    // SAFETY: the capsule has the right name and outlives the call, and each array has the schema.
    unsafe {
        (*stream).release.ok_or_else(consumed)?;
        let schema = fetch(stream, (*stream).get_schema)?;
        let Some(kind) = kind_of(&schema.0) else {
            return Ok(None);
        };
        let mut chunks = Vec::new();
        while let chunk = fetch(stream, (*stream).get_next)?
            && chunk.0.release.is_some()
        {
            chunks.push(chunk);
        }
        take(
            &Vec::from_iter(chunks.iter().map(|chunk| Array::new(&schema.0, &chunk.0))),
            kind,
        )
        .map(Some)
    }
}

fn consumed() -> PyErr {
    PyValueError::new_err("the column's Arrow data has been consumed already")
}
