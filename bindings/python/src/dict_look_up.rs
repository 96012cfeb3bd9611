//! Finds a member's replacement in a dict. In Python, that would take several times as long as all other work for a
//! match.
//!
//! A member that is a Pattern is given by its *recipe*, the tuple of the arguments that it was made from. Its key in the
//! dict is any Pattern with that recipe, or else its source.

use crate::replace::object_of;
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyTuple};

/// A function from a member's index to its value in a dict. If a look-up by hash finds none, it calls `otherwise`.
#[pyclass(frozen, module = "epsm._native")]
pub struct DictLookUp {
    dict: Py<PyDict>,
    /// Each is a `str`, `bytes`, or the recipe of a Pattern.
    members: Py<PyTuple>,
    otherwise: Py<PyAny>,
}

#[pymethods]
impl DictLookUp {
    #[new]
    fn new(dict: Py<PyDict>, members: Py<PyTuple>, otherwise: Py<PyAny>) -> Self {
        Self {
            dict,
            members,
            otherwise,
        }
    }

    fn __call__<'py>(&self, py: Python<'py>, index: usize) -> PyResult<Bound<'py, PyAny>> {
        let (dict, member) = (self.dict.bind(py), self.members.bind(py).get_item(index)?);
        let found = match member.cast::<PyTuple>() {
            Err(_) => dict.get_item(&member)?,
            Ok(recipe) => match dict.get_item(AnyPatternOf(member.clone().unbind()))? {
                None => dict.get_item(source_of(recipe)?)?,
                found => found,
            },
        };
        found.map_or_else(|| self.otherwise.bind(py).call1((index,)), Ok)
    }
}

/// The `str` or `bytes` that a Pattern with this recipe was made from.
#[pyfunction]
pub fn source_of<'py>(recipe: &Bound<'py, PyTuple>) -> PyResult<Bound<'py, PyAny>> {
    let (kind, source) = (recipe.get_item(0)?, recipe.get_item(1)?);
    match kind.extract()? {
        "bytes" | "classes" => Ok(source),
        _ => object_of(recipe.py(), source.cast::<PyBytes>()?.as_bytes(), true),
    }
}

/// A key that finds any Pattern with this recipe. A Pattern has the hash of its recipe.
#[pyclass(frozen)]
struct AnyPatternOf(Py<PyAny>);

#[pymethods]
impl AnyPatternOf {
    fn __hash__(&self, py: Python) -> PyResult<isize> {
        self.0.bind(py).hash()
    }

    fn __eq__(&self, key: &Bound<PyAny>) -> PyResult<bool> {
        match key.getattr_opt(intern!(key.py(), "_recipe"))? {
            Some(recipe) => Ok(recipe.is(&self.0) || recipe.eq(&self.0)?),
            None => Ok(false),
        }
    }
}
