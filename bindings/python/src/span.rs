//! The part of a text between `start` and `end`, which are as in `str.find`.
//!
//! CPython gives the UTF-8 of a `str` only as a whole, and counting the characters in that takes as long again. So the
//! part of a `str` that is not ASCII is made a `str` of its own, and a search that may end soon tries short ones first.

use crate::text::{StrRule, Text};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyString};
use pyo3::{ffi, intern};
use std::ops::Range;

/// The characters in the first part that a search tries. A `str` of no more than the second is taken whole.
const FIRST_PART: usize = 256;
const SHORT_STR: usize = 4 * FIRST_PART;

/// Encoding is so much slower than searching that the parts end at this share of the text. Python keeps the UTF-8 of
/// the whole for the next search.
const LARGEST_SHARE: usize = 64;

/// An argument `start` or `end`.
pub type Limit<'a, 'py> = Option<&'a Bound<'py, PyAny>>;

/// A text, and where the part that is to be searched begins and ends.
#[derive(Clone, Copy)]
pub struct Span<'a, 'py> {
    pub text: &'a Bound<'py, PyAny>,
    pub start: Limit<'a, 'py>,
    pub end: Limit<'a, 'py>,
}

/// The end of a text from which a search begins.
#[derive(Clone, Copy, PartialEq)]
pub enum Side {
    Front,
    Back,
}

impl<'py> Span<'_, 'py> {
    /// The part, and its offset in the text.
    #[inline(always)]
    pub fn read(self, rule: StrRule) -> PyResult<(Text<'py>, usize)> {
        if self.start.is_none() && self.end.is_none() {
            return Ok((Text::new(self.text, rule)?, 0));
        }
        self.read_part(rule)
    }

    fn read_part(self, rule: StrRule) -> PyResult<(Text<'py>, usize)> {
        if let Ok(string) = self.text.cast::<PyString>()
            && !is_ascii(string)?
        {
            let range = self.range(length_of(string))?;
            return Ok((
                Text::new(&substring(string, range.clone())?, rule)?,
                range.start,
            ));
        }
        let text = Text::new(self.text, rule)?;
        let range = self.range(text.bytes().len())?;
        Ok((text.part(range.clone()), range.start))
    }

    /// What `find` gives for the part and its offset. It may get shorter ones from a `side` first, and then it also gets
    /// the offset below which a match must start to be certain, for matches of up to so many bytes.
    #[inline(always)]
    pub fn find<T>(
        self,
        rule: StrRule,
        reach: (Side, usize),
        mut find: impl FnMut(&Text<'py>, usize, usize) -> Option<T>,
    ) -> PyResult<Option<T>> {
        // A search of a line is so short that each step before it shows.
        if self.start.is_none()
            && self.end.is_none()
            && let Ok(bytes) = self.text.cast_exact::<PyBytes>()
        {
            return Ok(find(&Text::of_bytes(bytes.clone()), 0, usize::MAX));
        }
        self.find_by_parts(rule, reach, find)
    }

    #[inline(never)]
    fn find_by_parts<T>(
        self,
        rule: StrRule,
        (side, longest): (Side, usize),
        mut find: impl FnMut(&Text<'py>, usize, usize) -> Option<T>,
    ) -> PyResult<Option<T>> {
        if let Ok(string) = self.text.cast::<PyString>()
            && length_of(string) > SHORT_STR
            && !is_ascii(string)?
        {
            let (range, mut length) = (self.range(length_of(string))?, FIRST_PART + 2 * longest);
            while length <= SHORT_STR.max(range.len() / LARGEST_SHARE) && length < range.len() {
                let first = if side == Side::Front {
                    range.start
                } else {
                    range.end - length
                };
                // A condition on words looks at one character more.
                let certain = if side == Side::Front {
                    first + length - longest
                } else {
                    usize::MAX
                };
                if let Some(found) = find(
                    &Text::new(&substring(string, first..first + length)?, rule)?,
                    first,
                    certain,
                ) {
                    return Ok(Some(found));
                }
                length *= 4;
            }
        }
        let (text, origin) = self.read(rule)?;
        Ok(find(&text, origin, usize::MAX))
    }

    fn range(self, length: usize) -> PyResult<Range<usize>> {
        let offset = |limit: Limit, default: usize| {
            let Some(limit) = limit else {
                return Ok(default);
            };
            // SAFETY: the object is alive. Without an exception to raise, this clamps a huge number.
            match unsafe { ffi::PyNumber_AsSsize_t(limit.as_ptr(), std::ptr::null_mut()) } {
                -1 if PyErr::occurred(limit.py()) => Err(PyErr::fetch(limit.py())),
                back @ ..0 => Ok(length.saturating_add_signed(back)),
                offset => Ok(length.min(offset as usize)),
            }
        };
        let start = offset(self.start, 0)?;
        Ok(start..offset(self.end, length)?.max(start))
    }
}

fn length_of(string: &Bound<PyString>) -> usize {
    // SAFETY: this is a `str`. Its `len` would obey a subclass.
    unsafe { ffi::PyUnicode_GetLength(string.as_ptr()) as usize }
}

/// CPython knows this without a look at the characters.
fn is_ascii(string: &Bound<PyString>) -> PyResult<bool> {
    let py = string.py();
    py.get_type::<PyString>()
        .call_method1(intern!(py, "isascii"), (string,))?
        .is_truthy()
}

fn substring<'py>(
    string: &Bound<'py, PyString>,
    range: Range<usize>,
) -> PyResult<Bound<'py, PyAny>> {
    // SAFETY: this is a `str`, and the function returns a new reference or NULL.
    unsafe {
        Bound::from_owned_ptr_or_err(
            string.py(),
            ffi::PyUnicode_Substring(string.as_ptr(), range.start as isize, range.end as isize),
        )
    }
}
