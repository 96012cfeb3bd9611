//! The bytes of a Python object, and their offsets as Python counts them.

use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyBytes, PyList, PyMemoryView, PyString};
use pyo3::{ffi, intern, marker::Ungil};
use std::ffi::{c_int, c_void};
use std::ops::Range;

// `PyObject_GetBuffer` is in the stable ABI only from Python 3.11 on. This one is in every version.
#[cfg_attr(windows, link(name = "python3", kind = "raw-dylib"))]
unsafe extern "C" {
    fn PyObject_AsReadBuffer(
        object: *mut ffi::PyObject,
        first: *mut *const c_void,
        length: *mut ffi::Py_ssize_t,
    ) -> c_int;
}

/// What a pattern or a set does with a `str`.
#[derive(Clone, Copy, PartialEq)]
pub enum StrRule {
    Refuse,
    Utf8,
    /// Each character outside ASCII becomes one byte that matches nothing, so that it is one mismatch.
    OneByteEach,
    /// Mismatches need one byte for each character, and something else needs UTF-8.
    AsciiOnly,
}

/// How a pattern or a set reads its texts.
#[derive(Clone, Copy)]
pub struct Reading {
    pub str_rule: StrRule,
    /// From this length on, a search takes long enough to be worth releasing the GIL: some
    /// microseconds. Getting it back from a busy thread takes milliseconds.
    pub long_text: usize,
}

impl Reading {
    pub const LONG_FOR_A_PATTERN: usize = 256 << 10;
    pub const LONG_FOR_A_SET: usize = 32 << 10;

    /// Runs a search of so many bytes.
    #[inline(always)]
    pub fn run<T: Ungil>(self, py: Python, length: usize, search: impl Ungil + FnOnce() -> T) -> T {
        if length < self.long_text {
            search()
        } else {
            py.detach(search)
        }
    }
}

/// A text whose bytes stay in place while it lives.
pub struct Text<'py> {
    /// A `bytes`, a `str`, or a `memoryview`, which keeps its buffer from being resized or closed.
    owner: Bound<'py, PyAny>,
    bytes: *const [u8],
    /// The owner's bytes before those.
    skipped: usize,
    pub is_str: bool,
    /// Whether offsets count characters, of which some have several bytes.
    pub is_multibyte: bool,
}

impl<'py> Text<'py> {
    #[inline(always)]
    pub fn new(object: &Bound<'py, PyAny>, rule: StrRule) -> PyResult<Self> {
        if let Ok(bytes) = object.cast_exact::<PyBytes>() {
            Ok(Self::of_bytes(bytes.clone()))
        } else if let Ok(string) = object.cast::<PyString>() {
            Self::of_str(string, rule)
        } else {
            Self::of_buffer(object)
        }
    }

    #[inline(always)]
    pub fn of_bytes(bytes: Bound<'py, PyBytes>) -> Self {
        Self {
            bytes: bytes.as_bytes(),
            owner: bytes.into_any(),
            skipped: 0,
            is_str: false,
            is_multibyte: false,
        }
    }

    fn of_buffer(object: &Bound<'py, PyAny>) -> PyResult<Self> {
        let read = |object: &Bound<PyAny>| {
            let (mut first, mut length) = (std::ptr::null(), 0);
            // SAFETY: the object is alive, and the GIL is held.
            match unsafe { PyObject_AsReadBuffer(object.as_ptr(), &mut first, &mut length) } {
                0 if length == 0 => Ok(&[] as *const [u8]),
                0 => Ok(std::ptr::slice_from_raw_parts(
                    first.cast(),
                    length as usize,
                )),
                _ => Err(PyErr::fetch(object.py())),
            }
        };
        // The object's own refusal says more than that of a view, as in "ndarray is not C-contiguous".
        let explain = |error: PyErr| read(object).err().unwrap_or(error);
        let owner = match PyMemoryView::from(object) {
            Ok(view) if object.is_exact_instance_of::<PyByteArray>() || !holds_strings(&view)? => {
                view.into_any()
            }
            Err(error) if !is_a_column(object)? => return Err(explain(error)),
            _ => {
                return Err(PyTypeError::new_err(format!(
                    "expected one text, not a column of strings ({}): search its rows with mask",
                    object.get_type().name()?
                )));
            }
        };
        Ok(Self {
            bytes: read(&owner).map_err(explain)?,
            owner,
            skipped: 0,
            is_str: false,
            is_multibyte: false,
        })
    }

    fn of_str(string: &Bound<'py, PyString>, rule: StrRule) -> PyResult<Self> {
        if rule == StrRule::Refuse {
            return Err(PyTypeError::new_err(
                "this pattern searches bytes, not str: encode the text first, as by .encode(), \
                 or make the pattern from a str",
            ));
        }
        let mut text = Self::of_utf8(string)?;
        // SAFETY: this is a `str`. Its `len` would obey a subclass.
        let characters = unsafe { ffi::PyUnicode_GetLength(string.as_ptr()) } as usize;
        match rule {
            _ if characters == text.bytes().len() => {}
            StrRule::OneByteEach => text = text.with_one_byte_each(characters)?,
            StrRule::AsciiOnly => {
                return Err(PyValueError::new_err(
                    "a set with mismatches and with whole words or members outside ASCII searches \
                     a str only if that is ASCII: encode the text first",
                ));
            }
            _ => text.is_multibyte = true,
        }
        text.is_str = true;
        Ok(text)
    }

    /// The UTF-8 of a `str`, in which a lone surrogate has three bytes.
    pub fn of_utf8(string: &Bound<'py, PyString>) -> PyResult<Self> {
        let Ok(utf8) = string.to_str() else {
            let py = string.py();
            let encode = py.get_type::<PyString>().getattr(intern!(py, "encode"))?;
            return Ok(Self::of_bytes(
                encode
                    .call1((string, "utf-8", "surrogatepass"))?
                    .cast_into()?,
            ));
        };
        Ok(Self {
            bytes: utf8.as_bytes(),
            owner: string.clone().into_any(),
            skipped: 0,
            is_str: false,
            is_multibyte: false,
        })
    }

    fn with_one_byte_each(&self, characters: usize) -> PyResult<Self> {
        let first_bytes = self
            .bytes()
            .iter()
            .filter(|&&byte| begins_a_character(byte));
        let bytes = PyBytes::new_with(self.owner.py(), characters, |room| {
            (room.iter_mut().zip(first_bytes)).for_each(|(slot, &byte)| *slot = byte);
            Ok(())
        })?;
        Ok(Self::of_bytes(bytes))
    }

    #[inline(always)]
    pub fn bytes(&self) -> &[u8] {
        // SAFETY: the owner keeps the bytes in place.
        unsafe { &*self.bytes }
    }

    /// Some bytes of a text in which Python counts bytes.
    pub fn part(self, range: Range<usize>) -> Self {
        Self {
            skipped: self.skipped + range.start,
            bytes: &self.bytes()[range],
            ..self
        }
    }

    /// An offset in the bytes as Python counts it.
    #[inline(always)]
    pub fn offset(&self, counter: &mut CharacterCounter, byte: usize) -> usize {
        match self.is_multibyte {
            true => counter.before(self.bytes(), byte) as usize,
            false => byte,
        }
    }
}

/// Whether the items of a buffer are strings. Among the bytes of addresses or wide characters, a search would find
/// nothing. In several byte strings of a fixed width, it would find matches that span two of them.
fn holds_strings(view: &Bound<PyMemoryView>) -> PyResult<bool> {
    let format = view.getattr(intern!(view.py(), "format"))?;
    let format = format.cast::<PyString>()?.to_str()?;
    if let Some(Ok(width @ 2..)) = format.strip_suffix('s').map(str::parse::<usize>) {
        return Ok(view.getattr("nbytes")?.extract::<usize>()? > width);
    }
    // The name of a field stands between colons.
    let mut codes = format.split(':').step_by(2);
    Ok(codes.any(|codes| codes.contains(['O', 'w', 'u', 'z']) || codes.ends_with('Z')))
}

/// Whether an object that has no buffer is something that `mask` takes, or a list that could be.
fn is_a_column(object: &Bound<PyAny>) -> PyResult<bool> {
    let kind = object
        .getattr_opt("dtype")?
        .map(|dtype| dtype.getattr_opt("kind"))
        .transpose()?
        .flatten();
    Ok(object.is_instance_of::<PyList>()
        || object.hasattr("__arrow_c_array__")?
        || object.hasattr("__arrow_c_stream__")?
        || kind.is_some_and(|kind| matches!(kind.extract(), Ok('O' | 'T'))))
}

/// A copy that cannot change, or for a `str`, its UTF-8.
#[pyfunction]
pub fn bytes_of<'py>(source: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyAny>> {
    let py = source.py();
    if let Ok(string) = source.cast::<PyString>() {
        return py
            .get_type::<PyString>()
            .call_method1(intern!(py, "encode"), (string, "utf-8", "surrogatepass"));
    }
    if source.is_exact_instance_of::<PyBytes>() {
        return Ok(source.clone());
    }
    match PyMemoryView::from(source) {
        // Unlike a text, this may have gaps.
        Ok(view) if !holds_strings(&view)? => view.call_method0(intern!(py, "tobytes")),
        _ => Text::of_buffer(source).map(|text| PyBytes::new(py, text.bytes()).into_any()),
    }
}

/// A text between two batches of a search. A buffer is free to be closed meanwhile, while a `str` is
/// encoded only once.
pub struct KeptText {
    object: Py<PyAny>,
    /// The bytes of the object that are searched.
    range: Range<usize>,
    is_multibyte: bool,
    /// Their offset, as Python counts it.
    pub origin: usize,
}

impl KeptText {
    /// Keeps a `text` that was read from an `object`, at an `origin` in that.
    pub fn new(object: &Bound<PyAny>, (text, origin): (Text, usize)) -> Self {
        let object = if text.is_str { &text.owner } else { object };
        Self {
            object: object.clone().unbind(),
            range: text.skipped..text.skipped + text.bytes().len(),
            is_multibyte: text.is_multibyte,
            origin,
        }
    }

    pub fn borrow<'py>(&self, py: Python<'py>) -> PyResult<Text<'py>> {
        let whole = Text::new(self.object.bind(py), StrRule::Utf8)?;
        // A buffer may have shrunk.
        let [start, end] =
            [self.range.start, self.range.end].map(|offset| offset.min(whole.bytes().len()));
        Ok(Text {
            is_multibyte: self.is_multibyte,
            ..whole.part(start..end)
        })
    }
}

pub fn begins_a_character(byte: u8) -> bool {
    byte & 0xC0 != 0x80
}

pub fn characters_in(utf8: &[u8]) -> usize {
    // A sum that fits a byte is added up in vectors of bytes.
    let count = |part: &[u8]| -> u8 { part.iter().map(|&b| u8::from(begins_a_character(b))).sum() };
    utf8.chunks(192).map(|part| usize::from(count(part))).sum()
}

/// The bytes in so many characters at the front of some UTF-8.
pub fn bytes_in(utf8: &[u8], characters: usize) -> usize {
    let mut starts = (0..utf8.len()).filter(|&at| begins_a_character(utf8[at]));
    starts.nth(characters).unwrap_or(utf8.len())
}

/// Counts the characters before offsets in UTF-8, each time from the offset before.
#[derive(Default)]
pub struct CharacterCounter {
    byte: usize,
    characters: u64,
}

impl CharacterCounter {
    pub fn before(&mut self, utf8: &[u8], byte: usize) -> u64 {
        if byte >= self.byte {
            self.characters += characters_in(&utf8[self.byte..byte]) as u64;
        } else {
            self.characters -= characters_in(&utf8[byte..self.byte]) as u64;
        }
        self.byte = byte;
        self.characters
    }

    /// Takes bytes off the front of the text, whose characters still count.
    pub fn drop_front(&mut self, utf8: &mut Vec<u8>, bytes: usize) {
        self.before(utf8, bytes);
        utf8.drain(..bytes);
        self.byte = 0;
    }
}
