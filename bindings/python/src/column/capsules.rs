//! Arrow's PyCapsule interface, by which a column hands over its arrays. The name of a capsule is its
//! producer's promise that it holds a valid struct of that kind.

use super::arrow::{Array, Searcher, holds_strings};
use super::owned::{Owned, Releasable};
use super::{marks::Marks, wanted::Wanted};
use epsm::{ArrowArray, ArrowSchema};
use pyo3::exceptions::PyOSError;
use pyo3::prelude::*;
use pyo3::types::PyCapsule;
use std::ffi::{c_char, c_int, c_void};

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
    // SAFETY: zeros are a released struct, and the caller vouches for the function.
    unsafe {
        let mut fetched = Owned(std::mem::zeroed());
        match get(stream, &mut fetched.0) {
            0 => Ok(fetched),
            errno => Err(PyOSError::new_err((
                errno,
                "the column's Arrow stream failed",
            ))),
        }
    }
}

/// Searches one array, or gives `None` if it holds no strings.
pub fn mark_array(
    wanted: Wanted,
    schema: &Bound<PyCapsule>,
    array: &Bound<PyCapsule>,
) -> PyResult<Option<Marks>> {
    let py = schema.py();
    let schema = schema.pointer_checked(Some(c"arrow_schema"))?;
    let array = array.pointer_checked(Some(c"arrow_array"))?;
    // SAFETY: the capsules have the right names, and outlive the search.
    unsafe {
        let (schema, array) = (schema.cast().as_ref(), array.cast().as_ref());
        if !holds_strings(schema) {
            return Ok(None);
        }
        Searcher::new(py, wanted)
            .mark(Array::new(schema, array))
            .map(Some)
    }
}

/// Searches the chunks of a column as one, or gives `None` if they hold no strings.
pub fn mark_stream(wanted: Wanted, stream: &Bound<PyCapsule>) -> PyResult<Option<Marks>> {
    let (mut searcher, mut marks) = (Searcher::new(stream.py(), wanted), Marks::default());
    let stream = stream.pointer_checked(Some(c"arrow_array_stream"))?;
    let stream: *mut ArrowArrayStream = stream.as_ptr().cast();
    // SAFETY: the capsule has the right name and outlives the search, and each array has the schema.
    unsafe {
        let schema = fetch(stream, (*stream).get_schema)?;
        if !holds_strings(&schema.0) {
            return Ok(None);
        }
        // The searcher knows dictionaries by their addresses, so none may be freed before the end.
        let mut chunks = Vec::new();
        while let chunk = fetch(stream, (*stream).get_next)?
            && chunk.0.release.is_some()
        {
            marks.append(searcher.mark(Array::new(&schema.0, &chunk.0))?)?;
            chunks.push(chunk);
        }
    }
    Ok(Some(marks))
}
