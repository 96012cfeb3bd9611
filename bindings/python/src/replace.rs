//! Replacing the matches in a text or a row.

use crate::error::append;
use crate::matches::new_text_match;
use crate::text::{CharacterCounter, StrRule, Text, begins_a_character, bytes_in};
use crate::wanted::Wanted;
use epsm::SetMatch;
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use std::collections::hash_map::{Entry, HashMap};

/// A function that gives replacements. It takes a `TextMatch`, or else the index of a member, and is then asked once for each.
pub struct Replacer<'py> {
    function: Bound<'py, PyAny>,
    takes_matches: bool,
    known: HashMap<usize, Text<'py>>,
}

impl<'py> Replacer<'py> {
    pub fn new(function: Bound<'py, PyAny>, takes_matches: bool) -> Self {
        Self {
            function,
            takes_matches,
            known: HashMap::new(),
        }
    }

    /// Appends a text to the `result` with its matches replaced, which do not overlap.
    pub fn rewrite(
        &mut self,
        (text, is_str): (&[u8], bool),
        matches: impl Iterator<Item = SetMatch>,
        result: &mut Vec<u8>,
    ) -> PyResult<()> {
        let (mut copied, mut counter) = (0, CharacterCounter::default());
        let is_between_characters = |offset: usize| {
            text.get(offset)
                .is_none_or(|&byte| begins_a_character(byte))
        };
        for found in matches {
            if is_str && !(is_between_characters(found.start) && is_between_characters(found.end)) {
                return Err(PyValueError::new_err(
                    "a match has only part of a character, so replacing it would leave no string: cast the column to binary",
                ));
            }
            let of_this_match;
            let replacement = if self.takes_matches {
                let mut offset = |byte| {
                    if is_str {
                        counter.before(text, byte) as usize
                    } else {
                        byte
                    }
                };
                let counted = SetMatch {
                    index: found.index,
                    start: offset(found.start),
                    end: offset(found.end),
                };
                let matched = object_of(self.function.py(), &text[found.range()], is_str)?;
                let argument = new_text_match(counted, matched)?;
                of_this_match = replacement_from(&self.function.call1((argument,))?)?;
                &of_this_match
            } else {
                match self.known.entry(found.index) {
                    Entry::Occupied(known) => known.into_mut(),
                    Entry::Vacant(unknown) => {
                        unknown.insert(replacement_from(&self.function.call1((found.index,))?)?)
                    }
                }
            };
            if is_str && !replacement.is_str {
                return Err(PyTypeError::new_err(
                    "a replacement in a str must be a str, not bytes",
                ));
            }
            append(result, &text[copied..found.start])?;
            append(result, replacement.bytes())?;
            copied = found.end;
        }
        append(result, &text[copied..])
    }

    /// A `str` or `bytes` with the leftmost matches of a text replaced.
    pub fn replace(
        &mut self,
        wanted: Wanted,
        object: &Bound<'py, PyAny>,
    ) -> PyResult<Bound<'py, PyAny>> {
        let (py, mut text) = (object.py(), Text::new(object, wanted.reading().str_rule)?);
        let (bytes, is_str) = (text.bytes(), text.is_str);
        let mut matches = wanted
            .reading()
            .run(py, bytes.len(), || wanted.leftmost_matches(bytes))?;
        if is_str && wanted.reading().str_rule == StrRule::OneByteEach {
            // The search has read a copy with one byte for each character.
            text = Text::new(object, StrRule::Utf8)?;
            let (mut characters, mut byte) = (0, 0);
            for offset in matches
                .iter_mut()
                .flat_map(|found| [&mut found.start, &mut found.end])
            {
                byte += bytes_in(&text.bytes()[byte..], *offset - characters);
                characters = std::mem::replace(offset, byte);
            }
        }
        let mut result = Vec::new();
        self.rewrite((text.bytes(), is_str), matches.into_iter(), &mut result)?;
        object_of(py, &result, is_str)
    }
}

fn replacement_from<'py>(object: &Bound<'py, PyAny>) -> PyResult<Text<'py>> {
    Text::new(object, StrRule::Utf8).map_err(|cause| match object.get_type().name() {
        Ok(name) if cause.is_instance_of::<PyTypeError>(object.py()) => {
            PyTypeError::new_err(format!("a replacement is a str or bytes, not {name}"))
        }
        _ => cause,
    })
}

/// A `bytes`, or a `str` whose UTF-8 may have lone surrogates.
pub fn object_of<'py>(py: Python<'py>, bytes: &[u8], is_str: bool) -> PyResult<Bound<'py, PyAny>> {
    if !is_str {
        let copy = |room: &mut [u8]| {
            room.copy_from_slice(bytes);
            Ok(())
        };
        return PyBytes::new_with(py, bytes.len(), copy).map(Bound::into_any);
    }
    // SAFETY: the pointer has that many bytes, and the function returns a new reference or NULL.
    unsafe {
        Bound::from_owned_ptr_or_err(
            py,
            pyo3::ffi::PyUnicode_DecodeUTF8(
                bytes.as_ptr().cast(),
                bytes.len() as isize,
                c"surrogatepass".as_ptr(),
            ),
        )
    }
}
