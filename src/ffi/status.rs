//! Statuses and the version.

use super::c::c_char;
use crate::Error;
use std::ops::ControlFlow;

/// The result of a call: one of the EPSM_OK, EPSM_STOPPED, EPSM_NOT_FOUND and
/// EPSM_ERROR_ values. Negative means an error.
pub type epsm_status = i32;

/// Done. epsm_search and epsm_count also return this when nothing matched.
pub const EPSM_OK: epsm_status = 0;
/// The callback asked to stop, or a _find_all function filled its array.
pub const EPSM_STOPPED: epsm_status = 1;
/// epsm_find, epsm_rfind or epsm_set_find found no occurrence.
pub const EPSM_NOT_FOUND: epsm_status = 2;
/// A required pointer is NULL.
pub const EPSM_ERROR_NULL: epsm_status = -1;
/// The pattern's length is 0.
pub const EPSM_ERROR_EMPTY_PATTERN: epsm_status = -2;
/// An unknown flag, algorithm, backend or syntax, a text longer than PTRDIFF_MAX,
/// a capacity of 0, a cursor beyond the text, bad offsets of rows, a bad Arrow
/// array, a window of the wrong length, or with EPSM_IGNORE_CASE, a member that is
/// not UTF-8.
pub const EPSM_ERROR_INVALID_ARGUMENT: epsm_status = -3;
/// This CPU lacks the backend, or the algorithm cannot take this length, flag
/// or backend, or an Arrow array holds no strings.
pub const EPSM_ERROR_UNSUPPORTED: epsm_status = -4;
/// An allocation failed.
pub const EPSM_ERROR_NO_MEMORY: epsm_status = -5;
/// The pattern is longer than EPSM_MAX_PATTERN_LENGTH, or with classes or
/// mismatches, than EPSM_MAX_CLASS_PATTERN_LENGTH, or in a set, than
/// EPSM_MAX_SET_PATTERN_LENGTH.
pub const EPSM_ERROR_PATTERN_TOO_LONG: epsm_status = -6;
/// A bug in the library was caught.
pub const EPSM_ERROR_INTERNAL: epsm_status = -7;
/// The source of a pattern does not fit its syntax.
pub const EPSM_ERROR_SYNTAX: epsm_status = -8;
/// The data for epsm_set_load is cut short, damaged, of a later format or not a
/// saved set.
pub const EPSM_ERROR_BAD_SAVED_SET: epsm_status = -9;

pub(super) fn of_error(error: Error) -> epsm_status {
    match error {
        Error::EmptyPattern => EPSM_ERROR_EMPTY_PATTERN,
        Error::PatternTooLong => EPSM_ERROR_PATTERN_TOO_LONG,
        Error::Unsupported => EPSM_ERROR_UNSUPPORTED,
        Error::NoMemory => EPSM_ERROR_NO_MEMORY,
        Error::Syntax => EPSM_ERROR_SYNTAX,
        Error::BadSavedSet => EPSM_ERROR_BAD_SAVED_SET,
        Error::InvalidRows | Error::InvalidReplacements | Error::InvalidUtf8 => {
            EPSM_ERROR_INVALID_ARGUMENT
        }
    }
}

/// A status either way; `Err` lets `?` return early.
pub(super) type StatusResult = Result<epsm_status, epsm_status>;

pub(super) fn of_flow(flow: ControlFlow<()>) -> StatusResult {
    stopped_if(flow.is_break())
}

pub(super) fn stopped_if(is_stopped: bool) -> StatusResult {
    Ok(if is_stopped { EPSM_STOPPED } else { EPSM_OK })
}

/// Describes a status in English. Takes any value; the text is static and
/// never NULL.
#[unsafe(no_mangle)]
pub extern "C" fn epsm_status_message(status: epsm_status) -> *const c_char {
    let message = match status {
        EPSM_OK => c"success",
        EPSM_STOPPED => c"stopped before the end of the text",
        EPSM_NOT_FOUND => c"not found",
        EPSM_ERROR_NULL => c"a required pointer is NULL",
        EPSM_ERROR_EMPTY_PATTERN => Error::EmptyPattern.message(),
        EPSM_ERROR_INVALID_ARGUMENT => c"invalid argument",
        EPSM_ERROR_UNSUPPORTED => Error::Unsupported.message(),
        EPSM_ERROR_NO_MEMORY => Error::NoMemory.message(),
        EPSM_ERROR_PATTERN_TOO_LONG => Error::PatternTooLong.message(),
        EPSM_ERROR_INTERNAL => c"internal error in libepsm",
        EPSM_ERROR_SYNTAX => Error::Syntax.message(),
        EPSM_ERROR_BAD_SAVED_SET => Error::BadSavedSet.message(),
        _ => c"unknown status",
    };
    message.as_ptr()
}

/// The version of the library in use, as static text: "MAJOR.MINOR.PATCH".
#[unsafe(no_mangle)]
pub extern "C" fn epsm_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}
