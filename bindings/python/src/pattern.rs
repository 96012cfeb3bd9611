//! What is behind `epsm.Pattern`.

use crate::column::{self, Marks, Wanted};
use crate::compiled::CompiledPattern;
use crate::error::{closed_pattern, collect, invalid_argument, of_library, with_cause};
use crate::flags;
use crate::matches::Batches;
use crate::stream::OpenStream;
use crate::text::{CharacterCounter, KeptText, Reading, StrRule, Text, characters_in};
use epsm::{Pattern, Syntax};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyCapsule, PyList};
use std::sync::atomic::Ordering::Relaxed;

#[pymethods]
impl CompiledPattern {
    #[new]
    fn new(kind: &str, source: &[u8], flags: i64) -> PyResult<Self> {
        let options = flags::of_pattern(flags)?;
        let from_syntax = |syntax| {
            Pattern::from_syntax(source, syntax, options).map_err(|error| {
                let offset = error.offset().map(|byte| characters_in(&source[..byte]));
                with_cause(error.kind(), offset, error.message().into())
            })
        };
        let literal = || Pattern::with_options(source, options).map_err(of_library);
        let classes = || Pattern::from_classes(source.as_chunks().0, options).map_err(of_library);
        let (pattern, str_rule) = match kind {
            "bytes" => (literal()?, StrRule::Refuse),
            "str" => (literal()?, StrRule::Utf8),
            "classes" => (classes()?, StrRule::Refuse),
            "hex" => (from_syntax(Syntax::Hex)?, StrRule::Refuse),
            "dna" => (from_syntax(Syntax::Dna)?, StrRule::Utf8),
            "dna-reverse" => (from_syntax(Syntax::DnaReverse)?, StrRule::Utf8),
            _ => {
                return Err(PyValueError::new_err(format!(
                    "this release has no patterns of the kind {kind}"
                )));
            }
        };
        let long_text = Reading::LONG_FOR_A_PATTERN;
        Ok(Self {
            pattern,
            reading: Reading {
                str_rule,
                long_text,
            },
            is_ascii: str_rule != StrRule::Refuse && source.is_ascii(),
            is_closed: false.into(),
        })
    }

    /// This pattern must have no mismatches yet.
    fn with_mismatches(&self, mismatches: usize, must_match: Vec<usize>) -> PyResult<Self> {
        let str_rule = match self.reading.str_rule {
            StrRule::Utf8 if mismatches > 0 && self.is_ascii => StrRule::OneByteEach,
            StrRule::Utf8 if mismatches > 0 => {
                return Err(PyValueError::new_err(
                    "a mismatch is one byte, so a str with mismatches must be ASCII: \
                     make the pattern from bytes",
                ));
            }
            rule => rule,
        };
        let pattern =
            (self.pattern).with_mismatches(mismatches, |offset| must_match.contains(&offset));
        // A search with mismatches is about as slow as that of a set.
        let long_text = Reading::LONG_FOR_A_SET;
        Ok(Self {
            pattern: pattern.map_err(of_library)?,
            reading: Reading {
                str_rule,
                long_text,
            },
            is_ascii: self.is_ascii,
            is_closed: false.into(),
        })
    }

    fn length(&self) -> usize {
        self.pattern.len()
    }

    fn close(&self) {
        self.is_closed.store(true, Relaxed);
    }

    /// The number of matches.
    fn count(&self, text: &Bound<PyAny>) -> PyResult<usize> {
        let (py, text) = (text.py(), self.text(text)?);
        let bytes = text.bytes();
        Ok(self
            .reading
            .run(py, bytes.len(), || self.pattern.count(bytes)))
    }

    /// The offset of the first match, or -1.
    fn find(&self, text: &Bound<PyAny>) -> PyResult<isize> {
        self.find_by(text, Pattern::find)
    }

    /// The offset of the last match, or -1.
    fn rfind(&self, text: &Bound<PyAny>) -> PyResult<isize> {
        self.find_by(text, Pattern::rfind)
    }

    fn batches(this: &Bound<Self>, text: &Bound<PyAny>, size: isize) -> PyResult<Batches> {
        if size < 1 {
            return Err(invalid_argument(
                "invalid argument: batch must be at least 1".into(),
            ));
        }
        let text = KeptText::new(text, this.get().reading.str_rule)?;
        Ok(Batches::new(this.clone().unbind(), text, size as usize))
    }

    /// All offsets, each with `origin` added, as the bytes of 64-bit integers.
    fn offsets<'py>(&self, text: &Bound<'py, PyAny>, origin: u64) -> PyResult<Bound<'py, PyBytes>> {
        let (py, text) = (text.py(), Text::new(text, self.reading.str_rule)?);
        let (bytes, mut counter) = (text.bytes(), CharacterCounter::default());
        let search = || collect(|keep| self.pattern.search(bytes, keep));
        let starts = self.reading.run(py, bytes.len(), search)?;
        PyBytes::new_with(py, size_of::<u64>() * starts.len(), |room| {
            for (slot, &start) in room.as_chunks_mut().0.iter_mut().zip(&starts) {
                *slot = (origin + text.offset(&mut counter, start) as u64).to_ne_bytes();
            }
            Ok(())
        })
    }

    fn distance(&self, window: &Bound<PyAny>) -> PyResult<usize> {
        let rule = match self.reading.str_rule {
            StrRule::Utf8 if self.is_ascii => StrRule::OneByteEach,
            rule => rule,
        };
        let window = Text::new(window, rule)?;
        self.pattern.distance(window.bytes()).ok_or_else(|| {
            let (wanted, given) = (self.pattern.len(), window.bytes().len());
            invalid_argument(format!(
                "invalid argument: the window's length is {given}, and the pattern's is {wanted}"
            ))
        })
    }

    fn stream(&self) -> PyResult<OpenStream> {
        OpenStream::of_pattern(self)
    }

    fn mark_array(
        &self,
        schema: &Bound<PyCapsule>,
        array: &Bound<PyCapsule>,
    ) -> PyResult<Option<Marks>> {
        column::mark_array(Wanted::Pattern(self), schema, array)
    }

    fn mark_stream(&self, stream: &Bound<PyCapsule>) -> PyResult<Option<Marks>> {
        column::mark_stream(Wanted::Pattern(self), stream)
    }

    fn mark_objects(&self, rows: &Bound<PyList>) -> PyResult<Marks> {
        column::mark_objects(Wanted::Pattern(self), rows)
    }
}

impl CompiledPattern {
    #[inline(always)]
    fn text<'py>(&self, text: &Bound<'py, PyAny>) -> PyResult<Text<'py>> {
        if self.is_closed.load(Relaxed) {
            return Err(closed_pattern());
        }
        Text::new(text, self.reading.str_rule)
    }

    #[inline(always)]
    fn find_by(
        &self,
        text: &Bound<PyAny>,
        find: impl Send + FnOnce(&Pattern, &[u8]) -> Option<usize>,
    ) -> PyResult<isize> {
        let (py, text) = (text.py(), self.text(text)?);
        let bytes = text.bytes();
        let found = self
            .reading
            .run(py, bytes.len(), || find(&self.pattern, bytes));
        Ok(found.map_or(-1, |start| {
            text.offset(&mut Default::default(), start) as isize
        }))
    }
}
