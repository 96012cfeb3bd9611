//! What is behind `epsm.Set`.

use crate::column::{self, ArrowColumn, Marks};
use crate::compiled::{CompiledPattern, CompiledSet};
use crate::error::{invalid_argument, of_member};
use crate::finder::LONGEST_SPELLING;
use crate::flags::{self, IGNORE_ASCII_CASE, IGNORE_CASE, WHOLE_WORDS, WORD_BOUNDARIES};
use crate::matches::{Matches, counted, new_match};
use crate::replace::Replacer;
use crate::saved;
use crate::span::{Limit, Side, Span};
use crate::stream::OpenStream;
use crate::text::{KeptText, StrRule, Text};
use crate::wanted::Wanted;
use epsm::Set;
use pyo3::prelude::*;
use pyo3::types::PyBytes;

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
        let mut longest = (literals.iter().map(|literal| literal.len()).max()).unwrap_or(0);
        if flags & IGNORE_CASE != 0 {
            longest *= LONGEST_SPELLING;
        }
        let set = py.detach(|| Set::compile(&literals, options));
        Ok(Self::new(set.map_err(of_member)?, str_rule, longest))
    }

    #[staticmethod]
    fn of_patterns(py: Python, members: Vec<Py<CompiledPattern>>, flags: i64) -> PyResult<Self> {
        if flags & (IGNORE_ASCII_CASE | IGNORE_CASE) != 0 {
            return Err(invalid_argument(
                "invalid argument: a Pattern keeps its own case rule in a Set, so give \
                 IGNORE_ASCII_CASE to each Pattern instead; IGNORE_CASE is for a Set of strings"
                    .into(),
            ));
        }
        let options = flags::of_set(flags)?;
        let members = Vec::from_iter(members.iter().map(Py::get));
        let any_has = |rule| members.iter().any(|member| member.reading.str_rule == rule);
        let needs_utf8 = flags & (WHOLE_WORDS | WORD_BOUNDARIES) != 0
            || members.iter().any(|member| !member.is_ascii);
        let str_rule = match any_has(StrRule::OneByteEach) {
            _ if any_has(StrRule::Refuse) => StrRule::Refuse,
            true if needs_utf8 => StrRule::AsciiOnly,
            true => StrRule::OneByteEach,
            false => StrRule::Utf8,
        };
        let patterns = members.iter().map(|member| member.without_unicode_case());
        let patterns: Vec<_> = patterns.collect::<PyResult<_>>()?;
        let longest = (patterns.iter().map(|pattern| pattern.len()).max()).unwrap_or(0);
        let set = py.detach(|| Set::compile_patterns(&patterns, options));
        Ok(Self::new(set.map_err(of_member)?, str_rule, longest))
    }

    #[staticmethod]
    fn load<'a>(py: Python, data: &'a [u8], name: &str) -> PyResult<(Self, Option<&'a [u8]>)> {
        py.detach(|| saved::load(data, name))
    }

    fn save<'py>(&self, py: Python<'py>, recipe: &[u8]) -> PyResult<Bound<'py, PyBytes>> {
        let data = py.detach(|| saved::save(self, recipe))?;
        // Unlike `PyBytes::new`, this raises `MemoryError`.
        PyBytes::new_with(py, data.len(), |room| {
            room.copy_from_slice(&data);
            Ok(())
        })
    }

    fn __len__(&self) -> usize {
        self.set.len()
    }

    fn with_delimiters(&self, before: Option<&[u8]>, after: Option<&[u8]>) -> Self {
        Self {
            set: self.set.with_delimiters(before, after),
            ..*self
        }
    }

    fn count<'py>(
        &self,
        text: &Bound<'py, PyAny>,
        start: Limit<'_, 'py>,
        end: Limit<'_, 'py>,
    ) -> PyResult<u64> {
        let (py, (text, _)) = (
            text.py(),
            Span { text, start, end }.read(self.reading.str_rule)?,
        );
        let bytes = text.bytes();
        Ok(self.reading.run(py, bytes.len(), || self.set.count(bytes)))
    }

    fn find<'py>(
        &self,
        text: &Bound<'py, PyAny>,
        start: Limit<'_, 'py>,
        end: Limit<'_, 'py>,
    ) -> PyResult<Option<Bound<'py, PyAny>>> {
        let (py, span) = (text.py(), Span { text, start, end });
        let found = span.find(
            self.reading.str_rule,
            (Side::Front, self.longest),
            |text, origin, certain| {
                let bytes = text.bytes();
                let found = self.reading.run(py, bytes.len(), || self.set.find(bytes))?;
                Some(counted((text, origin), &mut Default::default(), found))
                    .filter(|found| found.start < certain)
            },
        )?;
        found.map(|found| new_match(py, found)).transpose()
    }

    fn find_all<'py>(
        this: &Bound<Self>,
        text: &Bound<'py, PyAny>,
        start: Limit<'_, 'py>,
        end: Limit<'_, 'py>,
    ) -> PyResult<Matches> {
        let text = KeptText::new(
            text,
            Span { text, start, end }.read(this.get().reading.str_rule)?,
        );
        Ok(Matches::new(this.clone().unbind(), text))
    }

    fn stream(&self) -> PyResult<OpenStream> {
        OpenStream::of_set(self)
    }

    fn replace<'py>(
        &self,
        text: &Bound<'py, PyAny>,
        function: Bound<'py, PyAny>,
        takes_matches: bool,
    ) -> PyResult<Bound<'py, PyAny>> {
        Replacer::new(function, takes_matches).replace(Wanted::Set(self), text)
    }

    fn mark_rows(&self, rows: &Bound<PyAny>) -> PyResult<Option<Marks>> {
        column::mark(Wanted::Set(self), rows)
    }

    fn replace_rows<'py>(
        &self,
        rows: &Bound<'py, PyAny>,
        function: Bound<'py, PyAny>,
        takes_matches: bool,
    ) -> PyResult<Option<Bound<'py, PyAny>>> {
        column::replace(
            Wanted::Set(self),
            rows,
            &mut Replacer::new(function, takes_matches),
        )
    }

    fn redact<'py>(
        &self,
        text: &Bound<'py, PyAny>,
        function: Bound<'py, PyAny>,
        takes_matches: bool,
    ) -> PyResult<Bound<'py, PyAny>> {
        Replacer::new(function, takes_matches).replace(Wanted::Runs(self), text)
    }

    fn redact_rows<'py>(
        &self,
        rows: &Bound<'py, PyAny>,
        function: Bound<'py, PyAny>,
        takes_matches: bool,
    ) -> PyResult<Option<Bound<'py, PyAny>>> {
        let mut replacer = Replacer::new(function, takes_matches);
        column::replace(Wanted::Runs(self), rows, &mut replacer)
    }

    /// The rows, indices, starts and ends of all matches in a column.
    fn search_rows(&self, rows: &Bound<PyAny>) -> PyResult<Option<[ArrowColumn; 4]>> {
        column::matches(self, rows)
    }
}
