//! Errors as `epsm.Error`, which has the statuses of `epsm.h`, and allocation that reports failure.

use epsm::{Error, MemberError};
use pyo3::exceptions::PyMemoryError;
use pyo3::prelude::*;
use std::ops::ControlFlow;

mod raised {
    pyo3::import_exception!(epsm, Error);
}

const NULL: i32 = -1;
const INVALID_ARGUMENT: i32 = -3;
const INTERNAL: i32 = -7;

const STATUSES: [(i32, Error); 6] = [
    (-2, Error::EmptyPattern),
    (-4, Error::Unsupported),
    (-5, Error::NoMemory),
    (-6, Error::PatternTooLong),
    (-8, Error::Syntax),
    (-9, Error::BadSavedSet),
];

#[pyfunction]
pub fn status_message(status: i32) -> String {
    match STATUSES.iter().find(|known| known.0 == status) {
        Some((_, error)) => error.to_string(),
        None if status == NULL => "a required pointer is NULL".into(),
        None if status == INVALID_ARGUMENT => "invalid argument".into(),
        None if status == INTERNAL => "internal error in libepsm".into(),
        None => "unknown status".into(),
    }
}

pub fn with_cause(error: Error, offset: Option<usize>, cause: String) -> PyErr {
    let known = STATUSES.iter().find(|known| known.1 == error);
    raised::Error::new_err((
        known.map_or(INVALID_ARGUMENT, |known| known.0),
        offset,
        cause,
    ))
}

pub fn of_library(error: Error) -> PyErr {
    with_cause(error, None, error.to_string())
}

pub fn of_member(error: MemberError) -> PyErr {
    let kind = error.kind();
    match error.index() {
        Some(index) => with_cause(kind, None, format!("member {index}: {kind}")),
        None => of_library(kind),
    }
}

pub fn invalid_argument(cause: String) -> PyErr {
    raised::Error::new_err((INVALID_ARGUMENT, None::<usize>, cause))
}

pub fn closed_pattern() -> PyErr {
    raised::Error::new_err((NULL, None::<usize>, "the pattern is closed"))
}

/// Makes room for more items. Where `Vec::reserve` would abort Python, this raises `MemoryError`.
pub fn reserve<T>(items: &mut Vec<T>, more: usize) -> PyResult<()> {
    items
        .try_reserve(more)
        .map_err(|_| PyMemoryError::new_err(()))
}

pub fn append<T: Copy>(items: &mut Vec<T>, more: &[T]) -> PyResult<()> {
    reserve(items, more.len())?;
    items.extend_from_slice(more);
    Ok(())
}

/// `vec![item; length]` by way of [`reserve`].
pub fn filled<T: Clone>(item: T, length: usize) -> PyResult<Vec<T>> {
    let mut items = Vec::new();
    reserve(&mut items, length)?;
    items.resize(length, item);
    Ok(items)
}

/// All that a search gives to its callback.
pub fn collect<T>(
    search: impl FnOnce(&mut dyn FnMut(T) -> ControlFlow<()>) -> ControlFlow<()>,
) -> PyResult<Vec<T>> {
    let mut items = Vec::new();
    let flow = search(&mut |item| {
        if items.try_reserve(1).is_err() {
            return ControlFlow::Break(());
        }
        items.push(item);
        ControlFlow::Continue(())
    });
    match flow {
        ControlFlow::Continue(()) => Ok(items),
        ControlFlow::Break(()) => Err(PyMemoryError::new_err(())),
    }
}
