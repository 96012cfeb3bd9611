//! Reads an Arrow array of strings, and looks through what encodes them: dictionaries and runs.

use super::bits::Bits;
use crate::error::{invalid_argument, of_library};
use crate::wanted::Wanted;
use epsm::{ArrowArray, ArrowSchema};
use pyo3::prelude::*;
use std::ffi::CStr;
use std::ops::Range;

/// The bytes of a view, and of the longest row that lies in it.
const VIEW: usize = 16;
const INLINE: usize = 12;

/// # Safety
/// The schema must be valid.
unsafe fn format_of(schema: &ArrowSchema) -> &[u8] {
    // SAFETY: the caller vouches for the format.
    unsafe { CStr::from_ptr(schema.format) }.to_bytes()
}

/// What the rows are, if they are strings or binary.
///
/// # Safety
/// The schema must be valid.
pub unsafe fn kind_of(schema: &ArrowSchema) -> Option<Kind> {
    // SAFETY: the caller vouches for the schema, and the second child of runs has their values.
    unsafe {
        match (schema.dictionary.as_ref(), format_of(schema)) {
            (Some(values), _) => kind_of(values),
            (_, b"+r") => kind_of(&**schema.children.add(1)),
            (_, b"n" | b"u" | b"U" | b"vu") => Some(Kind::Str),
            (_, b"z" | b"Z" | b"vz" | [b'w', b':', ..]) => Some(Kind::Bytes),
            _ => None,
        }
    }
}

/// What a row is.
#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Str,
    Bytes,
}

/// Some rows of a valid array.
#[derive(Clone, Copy)]
pub struct Array<'a> {
    schema: &'a ArrowSchema,
    array: &'a ArrowArray,
    /// The first row in the buffers.
    pub offset: usize,
    pub rows: usize,
}

// SAFETY: an array is only read, and any thread may do so.
unsafe impl Send for Array<'_> {}
// SAFETY: as for `Send`.
unsafe impl Sync for Array<'_> {}

impl<'a> Array<'a> {
    /// # Safety
    /// The array must be valid, and have this schema.
    pub unsafe fn new(schema: &'a ArrowSchema, array: &'a ArrowArray) -> Self {
        let (offset, rows) = (array.offset as usize, array.length as usize);
        Self {
            schema,
            array,
            offset,
            rows,
        }
    }

    pub fn format(self) -> &'a [u8] {
        // SAFETY: the schema is valid.
        unsafe { format_of(self.schema) }
    }

    pub fn dictionary(self) -> Option<Self> {
        // SAFETY: the dictionary of a valid array is valid.
        unsafe {
            Some(Self::new(
                self.schema.dictionary.as_ref()?,
                self.array.dictionary.as_ref()?,
            ))
        }
    }

    pub fn child(self, index: usize) -> Option<Self> {
        // SAFETY: the children of a valid array are valid.
        let child = || unsafe {
            Self::new(
                &**self.schema.children.add(index),
                &**self.array.children.add(index),
            )
        };
        ((index as i64) < self.array.n_children).then(child)
    }

    pub fn slice(self, rows: Range<usize>) -> Self {
        assert!(rows.end <= self.rows);
        Self {
            offset: self.offset + rows.start,
            rows: rows.len(),
            ..self
        }
    }

    fn buffers(self) -> &'a [*const u8] {
        match self.array.n_buffers as usize {
            0 => &[],
            // SAFETY: the array is valid.
            count => unsafe { std::slice::from_raw_parts(self.array.buffers.cast(), count) },
        }
    }

    pub fn present(self) -> PyResult<Bits> {
        let mut all = Bits::default();
        match self.buffers().first() {
            Some(bits) if !bits.is_null() && self.array.null_count != 0 => {
                let length = (self.offset + self.rows).div_ceil(8);
                // SAFETY: the first buffer has a bit for each row.
                Bits::copy_of(
                    unsafe { std::slice::from_raw_parts(*bits, length) },
                    self.offset,
                    self.rows,
                )
            }
            _ => all.repeat(true, self.rows).map(|()| all),
        }
    }

    /// A function that gives each row of an array of integers. No index or end of a run is negative.
    pub fn integers(self) -> PyResult<impl Fn(usize) -> usize> {
        let width = match self.format() {
            b"c" | b"C" => 1,
            b"s" | b"S" => 2,
            b"i" | b"I" => 4,
            b"l" | b"L" => 8,
            _ => return Err(broken()),
        };
        let buffer = self.buffers()[1];
        Ok(move |row: usize| {
            assert!(row < self.rows);
            // SAFETY: the second buffer has an integer for each row.
            unsafe { integer_at(buffer, width, self.offset + row) }
        })
    }

    /// The run that a row of the buffers is in, for an array of the `ends` of runs.
    pub fn run_of(self, row: usize) -> PyResult<usize> {
        let (end_of, mut low, mut high) = (self.integers()?, 0, self.rows);
        while low < high {
            let middle = low.midpoint(high);
            (low, high) = if end_of(middle) <= row {
                (middle + 1, high)
            } else {
                (low, middle)
            };
        }
        (low < self.rows).then_some(low).ok_or_else(broken)
    }

    /// The array that has the strings which this one encodes.
    pub fn values(self) -> Option<Self> {
        self.dictionary().or(self.child(1))
    }

    /// About how many bytes a search has to read. The count may stop once it has reached `enough`.
    pub fn bytes(self, enough: usize) -> usize {
        let lengths = |array: Self| {
            (0..array.rows).map(move |row| array.row(row).ok().flatten().map_or(0, <[u8]>::len))
        };
        let mut total = self.rows.saturating_mul(size_of::<u32>());
        if let Some(values) = self.values() {
            return total.saturating_add(values.bytes(enough));
        }
        for length in lengths(self) {
            if total >= enough {
                break;
            }
            total += length;
        }
        total
    }

    /// Whether the array's own bitmap says that a row is null. The value that a row encodes may be null too.
    #[inline]
    pub fn is_null(self, row: usize) -> PyResult<bool> {
        if row >= self.rows {
            return Err(broken());
        }
        let at = self.offset + row;
        // SAFETY: the first buffer has a bit for each row.
        let has_bit = |bits: *const u8| unsafe { *bits.add(at / 8) } >> (at % 8) & 1 != 0;
        let is_null =
            |&bits: &*const u8| self.array.null_count != 0 && !bits.is_null() && !has_bit(bits);
        Ok(self.buffers().first().is_some_and(is_null))
    }

    /// The row of [`Self::values`] that a row encodes, which must not be null.
    #[inline]
    pub fn value_of(self, row: usize) -> PyResult<usize> {
        match self.child(0) {
            Some(ends) => ends.run_of(self.offset + row),
            None => Ok(self.integers()?(row)),
        }
    }

    /// The bytes of a row, unless it is null.
    #[inline]
    pub fn row(self, row: usize) -> PyResult<Option<&'a [u8]>> {
        let (buffers, at) = (self.buffers(), self.offset + row);
        if self.is_null(row)? {
            return Ok(None);
        }
        if let Some(values) = self.values() {
            return values.row(self.value_of(row)?);
        }
        // SAFETY: the array is valid, so its buffers are as its format says, and each row lies in its own.
        unsafe {
            let between = |width| {
                (
                    integer_at(buffers[1], width, at),
                    integer_at(buffers[1], width, at + 1),
                )
            };
            let (buffer, (start, end)) = match self.format() {
                b"n" => return Ok(None),
                b"u" | b"z" => (2, between(4)),
                b"U" | b"Z" => (2, between(8)),
                b"vu" | b"vz" => {
                    match [0, 2, 3].map(|field| integer_at(buffers[1], 4, 4 * at + field)) {
                        [length @ ..=INLINE, ..] => (1, (VIEW * at + 4, VIEW * at + 4 + length)),
                        [length, buffer, start] => (2 + buffer, (start, start + length)),
                    }
                }
                format => {
                    let width: usize = str::from_utf8(&format[2..])
                        .ok()
                        .and_then(|digits| digits.parse().ok())
                        .ok_or_else(broken)?;
                    (1, (width * at, width * (at + 1)))
                }
            };
            Ok(Some(match end.checked_sub(start).ok_or_else(broken)? {
                0 => &[],
                length => std::slice::from_raw_parts(
                    buffers.get(buffer).ok_or_else(broken)?.add(start),
                    length,
                ),
            }))
        }
    }

    /// Arrays of strings with the same identity have the same rows, while both are alive.
    pub fn identity(self) -> Option<Vec<usize>> {
        let is_encoded = self.dictionary().is_some() || self.child(0).is_some();
        // The last buffer of views has the sizes of the others, and is made anew for each export.
        let count = self
            .buffers()
            .len()
            .saturating_sub(self.format().starts_with(b"v").into());
        let addresses = self.buffers()[..count].iter().map(|buffer| buffer.addr());
        (!is_encoded).then(|| addresses.chain([self.offset, self.rows]).collect())
    }

    pub fn match_rows(self, wanted: Wanted, bitmap: &mut [u8]) -> PyResult<()> {
        let array = ArrowArray {
            offset: self.offset as i64,
            length: self.rows as i64,
            ..*self.array
        };
        // SAFETY: these are rows of a valid array, and the copy is not released.
        unsafe { wanted.match_arrow(self.schema, &array, bitmap) }.map_err(of_library)
    }
}

/// # Safety
/// The buffer must have an integer of this width at the index.
#[inline(always)]
unsafe fn integer_at(buffer: *const u8, width: usize, index: usize) -> usize {
    // SAFETY: the caller vouches for the integer.
    unsafe {
        match width {
            1 => buffer.add(index).read().into(),
            2 => buffer.cast::<u16>().add(index).read_unaligned().into(),
            4 => buffer.cast::<u32>().add(index).read_unaligned() as usize,
            _ => buffer.cast::<u64>().add(index).read_unaligned() as usize,
        }
    }
}

pub fn broken() -> PyErr {
    invalid_argument("invalid argument: the Arrow array is not valid".into())
}
