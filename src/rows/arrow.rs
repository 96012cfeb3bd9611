//! Arrays of Apache Arrow's C data interface, whose pointers are turned into slices here.

use super::column::{Column, Offset};
use super::views::{Validity, Views};
use super::wanted::{Wanted, Zeros, zeros_in};
use crate::pattern::Pattern;
use crate::set::Set;
use crate::util::error::Error;
use std::ffi::{CStr, c_char, c_void};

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
}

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
    buffers: &'a [*const c_void],
    /// The rows of the buffers that come before the array's.
    skipped: usize,
    rows: usize,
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
    if schema.release.is_none() || array.release.is_none() || schema.format.is_null() {
        return Err(Error::InvalidRows);
    }
    // SAFETY: the caller vouches for the format.
    let layout = Format::of(unsafe { CStr::from_ptr(schema.format) }).ok_or(Error::Unsupported)?;
    let (skipped, rows) = (size(array.offset)?, size(array.length)?);
    if rows == 0 {
        return Ok(());
    }
    // With this, neither the sum of the two nor one more than that can overflow.
    size(array.offset.saturating_add(array.length))?;
    let has_nulls = array.null_count != 0;
    // SAFETY: the caller vouches for the list of buffers, and for each in it.
    let buffers = unsafe { slice(array.buffers, size(array.n_buffers)?) }?;
    let array = Array {
        buffers,
        skipped,
        rows,
    };
    let validity = array.validity(has_nulls)?;
    let marks = match layout {
        Format::Offsets32 => array.mark_with_offsets::<[u8; 4]>(wanted, zeros),
        Format::Offsets64 => array.mark_with_offsets::<[u8; 8]>(wanted, zeros),
        Format::Views => array.mark_views(wanted, validity, zeros),
        Format::Fixed { width } => array.mark_fixed(wanted, width, zeros),
    }?;
    validity.clear_nulls(marks);
    Ok(())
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

    fn validity(&self, may_have_nulls: bool) -> Result<Validity<'a>, Error> {
        let is_present = may_have_nulls && self.buffers.first().is_some_and(|bits| !bits.is_null());
        Ok(Validity {
            // SAFETY: the first buffer has a bit for each row.
            bits: unsafe { self.items(0, usize::from(is_present) * self.end().div_ceil(8)) }?,
            first: self.skipped,
        })
    }

    fn mark_with_offsets<'b, O: Offset>(
        &self,
        wanted: Wanted,
        zeros: impl Zeros<'b>,
    ) -> Result<&'b mut [u8], Error> {
        // SAFETY: there is one offset more than there are rows, and the data reaches to the last.
        let (offsets, data) = unsafe {
            let offsets = &self.items::<O>(1, self.end() + 1)?[self.skipped..];
            (offsets, self.items(2, size(offsets[self.rows].value())?)?)
        };
        let column = Column::new(wanted.isa(), data, offsets)?;
        let bitmap = zeros(self.rows.div_ceil(8))?;
        wanted.mark_rows(&column, bitmap);
        Ok(bitmap)
    }

    fn mark_views<'b>(
        &self,
        wanted: Wanted,
        validity: Validity,
        zeros: impl Zeros<'b>,
    ) -> Result<&'b mut [u8], Error> {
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
        let views = Views::new(&views[self.skipped..], validity, &buffer)?;
        let bitmap = zeros(self.rows.div_ceil(8))?;
        views.mark_rows(wanted, bitmap);
        Ok(bitmap)
    }

    fn mark_fixed<'b>(
        &self,
        wanted: Wanted,
        width: usize,
        zeros: impl Zeros<'b>,
    ) -> Result<&'b mut [u8], Error> {
        // SAFETY: each row has `width` bytes.
        let data = unsafe { self.items(1, self.end().saturating_mul(width)) }?;
        let bitmap = zeros(self.rows.div_ceil(8))?;
        wanted.mark_rows_of_width(&data[self.skipped * width..], width, bitmap);
        Ok(bitmap)
    }
}
