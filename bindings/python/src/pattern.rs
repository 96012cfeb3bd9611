//! What is behind `epsm.Pattern`.

use crate::column::{self, Marks};
use crate::compiled::CompiledPattern;
use crate::error::{closed_pattern, collect, invalid_argument, of_library, with_cause};
use crate::finder::{Caseless, Finder};
use crate::flags::{self, IGNORE_CASE, NON_OVERLAPPING};
use crate::matches::Batches;
use crate::replace::Replacer;
use crate::span::{Limit, Side, Span};
use crate::stream::OpenStream;
use crate::text::{CharacterCounter, KeptText, Reading, StrRule, Text, characters_in};
use crate::wanted::Wanted;
use epsm::{Pattern, Syntax};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyTuple};
use std::sync::atomic::Ordering::Relaxed;

#[pymethods]
impl CompiledPattern {
    /// The `recipe` is what the other arguments come from.
    #[new]
    fn new(kind: &str, source: &[u8], flags: i64, recipe: Py<PyAny>) -> PyResult<Self> {
        let options = flags::of_pattern(flags)?;
        if flags & IGNORE_CASE != 0 {
            return Self::caseless(kind, source, flags, recipe);
        }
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
            finder: Finder::Pattern(pattern),
            recipe,
            reading: Reading {
                str_rule,
                long_text,
            },
            is_ascii: str_rule != StrRule::Refuse && source.is_ascii(),
            is_closed: false.into(),
        })
    }

    /// This pattern must have no mismatches yet.
    fn with_mismatches(
        &self,
        mismatches: usize,
        must_match: Vec<usize>,
        recipe: Py<PyAny>,
    ) -> PyResult<Self> {
        let exact = self.without_unicode_case()?;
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
        let pattern = exact.with_mismatches(mismatches, |offset| must_match.contains(&offset));
        // A search with mismatches is about as slow as that of a set.
        let long_text = Reading::LONG_FOR_A_SET;
        Ok(Self {
            finder: Finder::Pattern(pattern.map_err(of_library)?),
            recipe,
            reading: Reading {
                str_rule,
                long_text,
            },
            is_ascii: self.is_ascii,
            is_closed: false.into(),
        })
    }

    fn length(&self) -> usize {
        self.finder.len()
    }

    fn close(&self) {
        self.is_closed.store(true, Relaxed);
    }

    /// A pickle of a bound method has one of its object, and this opens as an `epsm.Pattern`.
    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        let (new, class) = (
            py.get_type::<PyAny>().getattr("__new__")?,
            py.import("epsm")?.getattr("Pattern")?,
        );
        (new, (class,), (&self.recipe, PyDict::new(py))).into_pyobject(py)
    }

    /// The number of matches in text[start:end].
    #[pyo3(signature = (text, start=None, end=None))]
    fn count<'py>(
        &self,
        text: &Bound<'py, PyAny>,
        start: Limit<'_, 'py>,
        end: Limit<'_, 'py>,
    ) -> PyResult<u64> {
        let (py, (text, _)) = (text.py(), Span { text, start, end }.read(self.str_rule()?)?);
        let bytes = text.bytes();
        Ok(self
            .reading
            .run(py, bytes.len(), || self.finder.count(bytes)))
    }

    /// The offset of the first match within text[start:end], or -1.
    #[pyo3(signature = (text, start=None, end=None))]
    fn find<'py>(
        &self,
        text: &Bound<'py, PyAny>,
        start: Limit<'_, 'py>,
        end: Limit<'_, 'py>,
    ) -> PyResult<isize> {
        self.find_by(Span { text, start, end }, Side::Front, Finder::find)
    }

    /// The offset of the last match within text[start:end], or -1.
    #[pyo3(signature = (text, start=None, end=None))]
    fn rfind<'py>(
        &self,
        text: &Bound<'py, PyAny>,
        start: Limit<'_, 'py>,
        end: Limit<'_, 'py>,
    ) -> PyResult<isize> {
        self.find_by(Span { text, start, end }, Side::Back, Finder::rfind)
    }

    fn batches<'py>(
        this: &Bound<Self>,
        text: &Bound<'py, PyAny>,
        start: Limit<'_, 'py>,
        end: Limit<'_, 'py>,
        size: isize,
    ) -> PyResult<Batches> {
        if size < 1 {
            return Err(invalid_argument(
                "invalid argument: batch must be at least 1".into(),
            ));
        }
        let text = KeptText::new(
            text,
            Span { text, start, end }.read(this.get().str_rule()?)?,
        );
        Ok(Batches::new(this.clone().unbind(), text, size as usize))
    }

    /// All offsets, each with `added` added, as the bytes of 64-bit integers.
    fn offsets<'py>(
        &self,
        text: &Bound<'py, PyAny>,
        start: Limit<'_, 'py>,
        end: Limit<'_, 'py>,
        added: u64,
    ) -> PyResult<Bound<'py, PyBytes>> {
        let (py, (text, origin)) = (text.py(), Span { text, start, end }.read(self.str_rule()?)?);
        let (bytes, mut counter) = (text.bytes(), CharacterCounter::default());
        let search = || collect(|keep| self.finder.search(bytes, keep));
        let starts = self.reading.run(py, bytes.len(), search)?;
        PyBytes::new_with(py, size_of::<u64>() * starts.len(), |room| {
            for (slot, &start) in room.as_chunks_mut().0.iter_mut().zip(&starts) {
                *slot = (added + (origin + text.offset(&mut counter, start)) as u64).to_ne_bytes();
            }
            Ok(())
        })
    }

    fn distance(&self, window: &Bound<PyAny>) -> PyResult<usize> {
        let pattern = self.without_unicode_case()?;
        let rule = match self.reading.str_rule {
            StrRule::Utf8 if self.is_ascii => StrRule::OneByteEach,
            rule => rule,
        };
        let window = Text::new(window, rule)?;
        pattern.distance(window.bytes()).ok_or_else(|| {
            let (wanted, given) = (pattern.len(), window.bytes().len());
            invalid_argument(format!(
                "invalid argument: the window's length is {given}, and the pattern's is {wanted}"
            ))
        })
    }

    fn stream(&self) -> PyResult<OpenStream> {
        OpenStream::of_pattern(self)
    }

    fn replace<'py>(
        &self,
        text: &Bound<'py, PyAny>,
        function: Bound<'py, PyAny>,
        takes_matches: bool,
    ) -> PyResult<Bound<'py, PyAny>> {
        Replacer::new(function, takes_matches).replace(Wanted::Pattern(self), text)
    }

    fn mark_rows(&self, rows: &Bound<PyAny>) -> PyResult<Option<Marks>> {
        column::mark(Wanted::Pattern(self), rows)
    }

    fn replace_rows<'py>(
        &self,
        rows: &Bound<'py, PyAny>,
        function: Bound<'py, PyAny>,
        takes_matches: bool,
    ) -> PyResult<Option<Bound<'py, PyAny>>> {
        column::replace(
            Wanted::Pattern(self),
            rows,
            &mut Replacer::new(function, takes_matches),
        )
    }
}

impl CompiledPattern {
    fn caseless(kind: &str, source: &[u8], flags: i64, recipe: Py<PyAny>) -> PyResult<Self> {
        let str_rule = match kind {
            "bytes" => StrRule::Refuse,
            "str" => StrRule::Utf8,
            _ => {
                return Err(invalid_argument(
                    "invalid argument: IGNORE_CASE is for a literal: take IGNORE_ASCII_CASE".into(),
                ));
            }
        };
        Ok(Self {
            finder: Finder::Caseless(
                Caseless::new(source, flags & NON_OVERLAPPING != 0).map_err(of_library)?,
            ),
            reading: Reading {
                str_rule,
                long_text: Reading::LONG_FOR_A_PATTERN,
            },
            is_ascii: false,
            is_closed: false.into(),
            recipe,
        })
    }

    /// The library's pattern, for what needs each match to have the same number of bytes.
    pub fn without_unicode_case(&self) -> PyResult<&Pattern> {
        match &self.finder {
            Finder::Pattern(pattern) => Ok(pattern),
            Finder::Caseless(_) => Err(invalid_argument(
                "invalid argument: a Pattern with IGNORE_CASE has no mismatches or distance, and is no member of a Set: \
                 take IGNORE_ASCII_CASE, or give IGNORE_CASE to a Set of strings".into(),
            )),
        }
    }

    #[inline(always)]
    fn str_rule(&self) -> PyResult<StrRule> {
        match self.is_closed.load(Relaxed) {
            true => Err(closed_pattern()),
            false => Ok(self.reading.str_rule),
        }
    }

    #[inline(always)]
    fn find_by(
        &self,
        span: Span,
        side: Side,
        find: impl Sync + Fn(&Finder, &[u8]) -> Option<usize>,
    ) -> PyResult<isize> {
        // All matches have as many characters, so the first that is found in a part is certain.
        let found = span.find(
            self.str_rule()?,
            (side, self.finder.len()),
            #[inline(always)]
            |text, origin, _| {
                let bytes = text.bytes();
                let start = (self.reading)
                    .run(span.text.py(), bytes.len(), || find(&self.finder, bytes))?;
                Some(origin + text.offset(&mut Default::default(), start))
            },
        )?;
        Ok(found.map_or(-1, |start| start as isize))
    }
}
