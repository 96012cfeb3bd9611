//! Columns of strings.

use super::boundary::{guard, required};
use super::c::c_void;
use super::callback::{Callback, epsm_set_row_match_fn};
use super::column::{RawColumn, with_column};
use super::compile::epsm_pattern;
use super::set_compile::epsm_set;
use super::status::*;
use crate::rows::{self, Wanted, Zeros};
use crate::{ArrowArray, ArrowSchema};

/// Finds the rows that have a match in a column of strings, laid out as in
/// Apache Arrow. `offsets` holds `rows` + 1 signed integers of `offset_size`
/// bytes, 4 or 8, and row i is the data from offsets[i] up to offsets[i + 1].
///
/// Sets bit i % 8 of bitmap[i / 8] if row i has a match, and clears every other
/// bit of those (rows + 7) / 8 bytes. An offset that is negative, descending or
/// above `length` gives EPSM_ERROR_INVALID_ARGUMENT, and nothing is written.
/// With no rows, `offsets` and `bitmap` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epsm_match_rows(
    pattern: Option<&epsm_pattern>,
    data: *const c_void,
    length: usize,
    offsets: *const c_void,
    offset_size: usize,
    rows: usize,
    bitmap: *mut u8,
) -> epsm_status {
    // SAFETY: the caller vouches for the data, the offsets and the bitmap.
    guard(|| unsafe {
        let pattern = Wanted::Pattern(&required(pattern)?.0);
        let column = RawColumn::new(data, length, offsets, offset_size, rows);
        match_rows(pattern, column, rows, bitmap)
    })
}

/// Like epsm_match_rows, for the rows in which any member of a set matches. The
/// ends of a row are the ends of words.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epsm_set_match_rows(
    set: Option<&epsm_set>,
    data: *const c_void,
    length: usize,
    offsets: *const c_void,
    offset_size: usize,
    rows: usize,
    bitmap: *mut u8,
) -> epsm_status {
    // SAFETY: the caller vouches for the data, the offsets and the bitmap.
    guard(|| unsafe {
        let set = Wanted::Set(&required(set)?.0);
        let column = RawColumn::new(data, length, offsets, offset_size, rows);
        match_rows(set, column, rows, bitmap)
    })
}

/// Like epsm_match_rows, for an array of Arrow's C data interface with the format
/// u, U, z, Z, vu, vz or w:N. It is read in place and never released. A null row
/// has no match, and its view is not read.
///
/// Any other format gives EPSM_ERROR_UNSUPPORTED. A released array, or a view
/// outside its buffer, gives EPSM_ERROR_INVALID_ARGUMENT.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epsm_match_arrow(
    pattern: Option<&epsm_pattern>,
    schema: Option<&ArrowSchema>,
    array: Option<&ArrowArray>,
    bitmap: *mut u8,
) -> epsm_status {
    // SAFETY: the caller vouches for the array and the bitmap.
    guard(|| unsafe {
        let pattern = Wanted::Pattern(&required(pattern)?.0);
        match_arrow(pattern, schema, array, bitmap)
    })
}

/// Like epsm_match_arrow, for the rows in which any member of a set matches.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epsm_set_match_arrow(
    set: Option<&epsm_set>,
    schema: Option<&ArrowSchema>,
    array: Option<&ArrowArray>,
    bitmap: *mut u8,
) -> epsm_status {
    // SAFETY: the caller vouches for the array and the bitmap.
    guard(|| unsafe { match_arrow(Wanted::Set(&required(set)?.0), schema, array, bitmap) })
}

/// Reports what epsm_set_search would in each row, row after row, with offsets
/// from the row's start. The column is as for epsm_match_rows, and is scanned in
/// one pass. If its offsets are bad, nothing is reported.
///
/// Returns EPSM_OK, or EPSM_STOPPED if the callback asked to stop.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epsm_set_search_rows(
    set: Option<&epsm_set>,
    data: *const c_void,
    length: usize,
    offsets: *const c_void,
    offset_size: usize,
    rows: usize,
    on_match: epsm_set_row_match_fn,
    context: *mut c_void,
) -> epsm_status {
    // SAFETY: the caller vouches for the data, the offsets and the callback.
    guard(|| unsafe {
        let set = &required(set)?.0;
        let on_match = &mut Callback::new(on_match, context)?.for_rows();
        let column = RawColumn::new(data, length, offsets, offset_size, rows)?;
        let flow = with_column!(column, data, ends => rows::search_rows(set, data, ends, on_match));
        of_flow(flow.map_err(of_error)?)
    })
}

/// Like epsm_set_search_rows, for an array as epsm_match_arrow takes it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epsm_set_search_arrow(
    set: Option<&epsm_set>,
    schema: Option<&ArrowSchema>,
    array: Option<&ArrowArray>,
    on_match: epsm_set_row_match_fn,
    context: *mut c_void,
) -> epsm_status {
    // SAFETY: the caller vouches for the array and the callback.
    guard(|| unsafe {
        let (set, schema, array) = (&required(set)?.0, required(schema)?, required(array)?);
        let on_match = Callback::new(on_match, context)?.for_rows();
        let flow = set.search_arrow(schema, array, on_match);
        of_flow(flow.map_err(of_error)?)
    })
}

/// # Safety
/// The arguments must be as [`epsm_match_arrow`] says.
unsafe fn match_arrow(
    wanted: Wanted,
    schema: Option<&ArrowSchema>,
    array: Option<&ArrowArray>,
    bitmap: *mut u8,
) -> StatusResult {
    let (schema, array) = (required(schema)?, required(array)?);
    required((array.length <= 0 || !bitmap.is_null()).then_some(()))?;
    // SAFETY: the caller vouches for the array, and for a bit for each of its rows.
    unsafe { rows::match_arrow(wanted, schema, array, zeros_at(bitmap)) }.map_err(of_error)?;
    Ok(EPSM_OK)
}

/// A NULL bitmap is reported before any error of the column.
///
/// # Safety
/// `bitmap` must be NULL or have a bit for each row.
unsafe fn match_rows(
    wanted: Wanted,
    column: Result<RawColumn, epsm_status>,
    rows: usize,
    bitmap: *mut u8,
) -> StatusResult {
    required((rows == 0 || !bitmap.is_null()).then_some(()))?;
    // SAFETY: the caller vouches for the bitmap.
    let zeros = unsafe { zeros_at(bitmap) };
    let marked = with_column!(column?, data, ends => wanted.match_rows(data, ends, zeros));
    marked.map(|()| EPSM_OK).map_err(of_error)
}

/// # Safety
/// `bitmap` must have room for as many bytes as the result is asked for.
unsafe fn zeros_at<'a>(bitmap: *mut u8) -> impl Zeros<'a> {
    move |length| match length {
        0 => Ok(&mut [][..]),
        // SAFETY: the caller vouches for the room, which is initialised before it becomes a slice.
        _ => unsafe {
            bitmap.write_bytes(0, length);
            Ok(std::slice::from_raw_parts_mut(bitmap, length))
        },
    }
}
