//! Arrays of Apache Arrow's C data interface, whose pointers are turned into slices here.

use super::column::{Column, Offset};
use super::set_search::{OnRowMatch, search_column, search_scattered};
use super::views::{Validity, Views};
use super::wanted::{Wanted, Zeros, zeros_in};
use crate::model::rules::SetMatch;
use crate::pattern::Pattern;
use crate::set::Set;
use crate::simd::Isa;
use crate::util::error::Error;
use std::ffi::{CStr, c_char, c_void};
use std::ops::ControlFlow;

/// The type of an array, as [Arrow's C data interface] defines it. A pointer to another crate's
/// version of it can be cast to this one.
///
/// [Arrow's C data interface]: https://arrow.apache.org/docs/format/CDataInterface.html
#[derive(Debug)]
#[repr(C)]
#[expect(missing_docs, reason = "the interface defines the fields")]
pub struct ArrowSchema {
    pub format: *const c_char,
    pub name: *const c_char,
    pub metadata: *const c_char,
    pub flags: i64,
    pub n_children: i64,
    pub children: *mut *mut ArrowSchema,
    pub dictionary: *mut ArrowSchema,
    pub release: Option<unsafe extern "C" fn(*mut ArrowSchema)>,
    pub private_data: *mut c_void,
}

/// The buffers of an array, which go with an [`ArrowSchema`].
#[derive(Debug)]
#[repr(C)]
#[expect(missing_docs, reason = "the interface defines the fields")]
pub struct ArrowArray {
    pub length: i64,
    pub null_count: i64,
    pub offset: i64,
    pub n_buffers: i64,
    pub n_children: i64,
    pub buffers: *mut *const c_void,
    pub children: *mut *mut ArrowArray,
    pub dictionary: *mut ArrowArray,
    pub release: Option<unsafe extern "C" fn(*mut ArrowArray)>,
    pub private_data: *mut c_void,
}

impl Pattern {
    /// Like [`Pattern::match_rows`], for an Arrow array of strings or binary: with offsets, views or a
    /// fixed size. It is read in place and never released. A null row has no match.
    ///
    /// # Errors
    /// Any other type gives [`Error::Unsupported`]. A released array, a view outside its buffer, or a
    /// bitmap that is too short gives [`Error::InvalidRows`].
    ///
    /// # Safety
    /// Unless they are released, the pointers of `schema` and `array` must be as the interface says.
    pub unsafe fn match_arrow(
        &self,
        schema: &ArrowSchema,
        array: &ArrowArray,
        bitmap: &mut [u8],
    ) -> Result<(), Error> {
        // SAFETY: the contract is the same.
        unsafe { match_arrow(Wanted::Pattern(self), schema, array, zeros_in(bitmap)) }
    }
}

impl Set {
    /// Like [`Pattern::match_arrow`], for the rows in which any member matches.
    ///
    /// # Errors
    /// Those of [`Pattern::match_arrow`].
    ///
    /// # Safety
    /// Unless they are released, the pointers of `schema` and `array` must be as the interface says.
    pub unsafe fn match_arrow(
        &self,
        schema: &ArrowSchema,
        array: &ArrowArray,
        bitmap: &mut [u8],
    ) -> Result<(), Error> {
        // SAFETY: the contract is the same.
        unsafe { match_arrow(Wanted::Set(self), schema, array, zeros_in(bitmap)) }
    }

    /// Like [`Set::search_rows`], for an array as [`Pattern::match_arrow`] takes it. A null row has no match.
    ///
    /// # Errors
    /// Those of [`Pattern::match_arrow`]. Nothing is reported then.
    ///
    /// # Safety
    /// Unless they are released, the pointers of `schema` and `array` must be as the interface says.
    pub unsafe fn search_arrow(
        &self,
        schema: &ArrowSchema,
        array: &ArrowArray,
        mut on_match: impl FnMut(usize, SetMatch) -> ControlFlow<()>,
    ) -> Result<ControlFlow<()>, Error> {
        // SAFETY: the contract is the same.
        unsafe { search_arrow(self, schema, array, &mut on_match) }
    }
}

#[derive(Clone, Copy)]
enum Format {
    Offsets32,
    Offsets64,
    Views,
    Fixed { width: usize },
}

impl Format {
    fn of(format: &CStr) -> Option<Self> {
        match format.to_bytes() {
            b"u" | b"z" => Some(Self::Offsets32),
            b"U" | b"Z" => Some(Self::Offsets64),
            b"vu" | b"vz" => Some(Self::Views),
            [b'w', b':', digits @ ..] => {
                let width = str::from_utf8(digits).ok()?.parse().ok()?;
                Some(Self::Fixed { width })
            }
            _ => None,
        }
    }
}

/// An array with at least one row. Making one takes the promise that its pointers are valid.
struct Array<'a> {
    format: Format,
    buffers: &'a [*const c_void],
    /// The rows of the buffers that come before the array's.
    skipped: usize,
    rows: usize,
    validity: Validity<'a>,
}

/// Marks the rows of an array. After an error, nothing has been written.
///
/// # Safety
/// Unless they are released, the pointers of `schema` and `array` must be as the interface says.
pub(crate) unsafe fn match_arrow<'b>(
    wanted: Wanted,
    schema: &ArrowSchema,
    array: &ArrowArray,
    zeros: impl Zeros<'b>,
) -> Result<(), Error> {
    // SAFETY: the contract is the same.
    let Some(array) = (unsafe { Array::new(schema, array) })? else {
        return Ok(());
    };
    let mark = |mark_rows: &dyn Fn(&mut [u8])| {
        let bitmap = zeros(array.rows.div_ceil(8))?;
        mark_rows(bitmap);
        array.validity.clear_nulls(bitmap);
        Ok(())
    };
    match array.format {
        Format::Offsets32 => array
            .column::<[u8; 4]>(wanted.isa())
            .and_then(|column| mark(&|bitmap| wanted.mark_rows(&column, bitmap))),
        Format::Offsets64 => array
            .column::<[u8; 8]>(wanted.isa())
            .and_then(|column| mark(&|bitmap| wanted.mark_rows(&column, bitmap))),
        Format::Views => {
            array.with_views(|views| mark(&|bitmap| views.mark_rows(wanted, bitmap)))?
        }
        Format::Fixed { width } => array
            .fixed(width)
            .and_then(|data| mark(&|bitmap| wanted.mark_rows_of_width(data, width, bitmap))),
    }
}

/// # Safety
/// As for [`match_arrow`].
unsafe fn search_arrow(
    set: &Set,
    schema: &ArrowSchema,
    array: &ArrowArray,
    on_match: OnRowMatch,
) -> Result<ControlFlow<()>, Error> {
    // SAFETY: the contract is the same.
    let Some(array) = (unsafe { Array::new(schema, array) })? else {
        return Ok(ControlFlow::Continue(()));
    };
    // A null row may have bytes all the same.
    let on_match = &mut |row, found| match array.validity.is_null(row) {
        true => ControlFlow::Continue(()),
        false => on_match(row, found),
    };
    Ok(match array.format {
        Format::Offsets32 => search_column(set, &array.column::<[u8; 4]>(set.plan.isa)?, on_match),
        Format::Offsets64 => search_column(set, &array.column::<[u8; 8]>(set.plan.isa)?, on_match),
        Format::Views => {
            array.with_views(|views| search_scattered(set, &mut views.rows(), on_match))?
        }
        Format::Fixed { width } => {
            search_scattered(set, &mut array.fixed(width)?.chunks(width.max(1)), on_match)
        }
    })
}

fn size(number: i64) -> Result<usize, Error> {
    let is_sensible = |&size: &usize| size < isize::MAX as usize;
    (usize::try_from(number).ok().filter(is_sensible)).ok_or(Error::InvalidRows)
}

/// # Safety
/// Unless it is NULL or the count is refused, `first` must point to that many items.
unsafe fn slice<'a, T>(first: *const T, count: usize) -> Result<&'a [T], Error> {
    match count {
        0 => Ok(&[]),
        _ if first.is_null() || count > isize::MAX as usize / size_of::<T>() => {
            Err(Error::InvalidRows)
        }
        // SAFETY: the caller vouches for the items.
        _ => Ok(unsafe { std::slice::from_raw_parts(first, count) }),
    }
}

impl<'a> Array<'a> {
    /// Gives `None` for an array without rows.
    ///
    /// # Safety
    /// Unless they are released, the pointers of `schema` and `array` must be as the interface says.
    unsafe fn new(schema: &ArrowSchema, array: &'a ArrowArray) -> Result<Option<Self>, Error> {
        if schema.release.is_none() || array.release.is_none() || schema.format.is_null() {
            return Err(Error::InvalidRows);
        }
        // SAFETY: the caller vouches for the format.
        let format =
            Format::of(unsafe { CStr::from_ptr(schema.format) }).ok_or(Error::Unsupported)?;
        let (skipped, rows) = (size(array.offset)?, size(array.length)?);
        if rows == 0 {
            return Ok(None);
        }
        // With this, neither the sum of the two nor one more than that can overflow.
        let end = size(array.offset.saturating_add(array.length))?;
        // SAFETY: the caller vouches for the list of buffers, and for each in it. The first has a bit for each row.
        let (buffers, bits) = unsafe {
            let buffers = slice(array.buffers, size(array.n_buffers)?)?;
            let bits = *buffers.first().ok_or(Error::InvalidRows)?;
            let has_nulls = array.null_count != 0 && !bits.is_null();
            (
                buffers,
                slice(bits.cast(), usize::from(has_nulls) * end.div_ceil(8))?,
            )
        };
        let validity = Validity {
            bits,
            first: skipped,
        };
        Ok(Some(Self {
            format,
            buffers,
            skipped,
            rows,
            validity,
        }))
    }

    /// The first `count` items of a buffer. They are bytes or arrays of bytes, and need no alignment.
    ///
    /// # Safety
    /// By the array's layout, the buffer must have that many.
    unsafe fn items<T>(&self, buffer: usize, count: usize) -> Result<&'a [T], Error> {
        let first = self.buffers.get(buffer).ok_or(Error::InvalidRows)?;
        // SAFETY: the caller vouches for the count.
        unsafe { slice(first.cast(), count) }
    }

    fn end(&self) -> usize {
        self.skipped + self.rows
    }

    fn column<O: Offset>(&self, isa: Isa) -> Result<Column<'a, O>, Error> {
        // SAFETY: there is one offset more than there are rows, and the data reaches to the last.
        let (offsets, data) = unsafe {
            let offsets = &self.items::<O>(1, self.end() + 1)?[self.skipped..];
            (offsets, self.items(2, size(offsets[self.rows].value())?)?)
        };
        Column::new(isa, data, offsets)
    }

    fn with_views<R>(&self, take: impl FnOnce(&Views) -> R) -> Result<R, Error> {
        // The validity and the views come first, then the data, and last the sizes of those.
        let count = (self.buffers.len().checked_sub(3)).ok_or(Error::InvalidRows)?;
        // SAFETY: there is a view for each row, and a size for each buffer of data.
        let (views, sizes) = unsafe { (self.items(1, self.end())?, self.items(2 + count, count)?) };
        let data = |index: usize| {
            let length = size(i64::from_ne_bytes(*sizes.get(index)?)).ok()?;
            // SAFETY: this is the size that the array states.
            unsafe { self.items(2 + index, length) }.ok()
        };
        let buffer = |index| data(index).unwrap_or_default();
        Ok(take(&Views::new(
            &views[self.skipped..],
            self.validity,
            &buffer,
        )?))
    }

    /// The rows of an array in which each has `width` bytes.
    fn fixed(&self, width: usize) -> Result<&'a [u8], Error> {
        // SAFETY: each row has `width` bytes.
        let data = unsafe { self.items(1, self.end().saturating_mul(width)) }?;
        Ok(&data[self.skipped * width..])
    }
}
