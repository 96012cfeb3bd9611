//! What is behind `epsm.Set`.

use crate::column::{self, Marks, Wanted};
use crate::compiled::{CompiledPattern, CompiledSet};
use crate::error::{invalid_argument, of_library, with_cause};
use crate::flags::{self, IGNORE_ASCII_CASE, WHOLE_WORDS};
use crate::matches::{Matches, counted, new_match};
use crate::stream::OpenStream;
use crate::text::{KeptText, Reading, StrRule, Text};
use epsm::{Error, Set};
use pyo3::prelude::*;
use pyo3::types::{PyCapsule, PyList};

#[pymethods]
impl CompiledSet {
    /// Each member is a `bytes` or a `str`.
    #[staticmethod]
    fn of_literals(py: Python, members: Vec<Bound<PyAny>>, flags: i64) -> PyResult<Self> {
        let options = flags::of_set(flags)?;
        let texts = members
            .iter()
            .map(|member| Text::new(member, StrRule::Utf8));
        let texts: Vec<_> = texts.collect::<PyResult<_>>()?;
        let str_rule = match texts.iter().all(|text| text.is_str) {
            true => StrRule::Utf8,
            false => StrRule::Refuse,
        };
        let literals = Vec::from_iter(texts.iter().map(Text::bytes));
        let longest = longest_of(literals.iter().map(|literal| literal.len()))?;
        Self::new(
            py.detach(|| Set::with_options(&literals, options)),
            str_rule,
            longest,
        )
    }

    #[staticmethod]
    fn of_patterns(py: Python, members: Vec<Py<CompiledPattern>>, flags: i64) -> PyResult<Self> {
        if flags & IGNORE_ASCII_CASE != 0 {
            return Err(invalid_argument(
                "invalid argument: a Pattern keeps its own case rule in a Set, so give \
                 IGNORE_ASCII_CASE to each Pattern instead"
                    .into(),
            ));
        }
        let options = flags::of_set(flags)?;
        let members = Vec::from_iter(members.iter().map(Py::get));
        let any_has = |rule| members.iter().any(|member| member.reading.str_rule == rule);
        let needs_utf8 = flags & WHOLE_WORDS != 0 || members.iter().any(|member| !member.is_ascii);
        let str_rule = match any_has(StrRule::OneByteEach) {
            _ if any_has(StrRule::Refuse) => StrRule::Refuse,
            true if needs_utf8 => StrRule::AsciiOnly,
            true => StrRule::OneByteEach,
            false => StrRule::Utf8,
        };
        let patterns = Vec::from_iter(members.iter().map(|member| &member.pattern));
        let longest = longest_of(patterns.iter().map(|pattern| pattern.len()))?;
        Self::new(
            py.detach(|| Set::from_patterns(&patterns, options)),
            str_rule,
            longest,
        )
    }

    fn count(&self, text: &Bound<PyAny>) -> PyResult<u64> {
        let (py, text) = (text.py(), Text::new(text, self.reading.str_rule)?);
        let bytes = text.bytes();
        Ok(self.reading.run(py, bytes.len(), || self.set.count(bytes)))
    }

    fn find<'py>(&self, text: &Bound<'py, PyAny>) -> PyResult<Option<Bound<'py, PyAny>>> {
        let (py, text) = (text.py(), Text::new(text, self.reading.str_rule)?);
        let bytes = text.bytes();
        let found = self.reading.run(py, bytes.len(), || self.set.find(bytes));
        let counted = found.map(|found| counted(&text, &mut Default::default(), found));
        counted.map(|found| new_match(py, found)).transpose()
    }

    fn find_all(this: &Bound<Self>, text: &Bound<PyAny>) -> PyResult<Matches> {
        let text = KeptText::new(text, this.get().reading.str_rule)?;
        Ok(Matches::new(this.clone().unbind(), text))
    }

    fn stream(&self) -> PyResult<OpenStream> {
        OpenStream::of_set(self)
    }

    fn mark_array(
        &self,
        schema: &Bound<PyCapsule>,
        array: &Bound<PyCapsule>,
    ) -> PyResult<Option<Marks>> {
        column::mark_array(Wanted::Set(self), schema, array)
    }

    fn mark_stream(&self, stream: &Bound<PyCapsule>) -> PyResult<Option<Marks>> {
        column::mark_stream(Wanted::Set(self), stream)
    }

    fn mark_objects(&self, rows: &Bound<PyList>) -> PyResult<Marks> {
        column::mark_objects(Wanted::Set(self), rows)
    }
}

impl CompiledSet {
    fn new(set: Result<Set, Error>, str_rule: StrRule, longest: usize) -> PyResult<Self> {
        let long_text = Reading::LONG_FOR_A_SET;
        Ok(Self {
            set: set.map_err(of_library)?,
            reading: Reading {
                str_rule,
                long_text,
            },
            longest,
        })
    }
}

/// The greatest of the members' lengths. The library would refuse a bad one without saying which.
fn longest_of(lengths: impl Iterator<Item = usize>) -> PyResult<usize> {
    lengths.enumerate().try_fold(0, |longest, (index, length)| {
        let error = match length {
            0 => Error::EmptyPattern,
            1..=Set::MAX_PATTERN_LENGTH => return Ok(longest.max(length)),
            _ => Error::PatternTooLong,
        };
        Err(with_cause(error, None, format!("member {index}: {error}")))
    })
}
