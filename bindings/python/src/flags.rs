//! The flags of `epsm.h` as the library's options.

use crate::error::invalid_argument;
use epsm::{MatchKind, Options, SetOptions};
use pyo3::PyResult;

pub const IGNORE_ASCII_CASE: i64 = 1;
pub const NON_OVERLAPPING: i64 = 2;
const PREFER_FIRST: i64 = 4;
pub const WHOLE_WORDS: i64 = 8;
pub const IGNORE_CASE: i64 = 512;
pub const WORD_BOUNDARIES: i64 = 1024;

const OF_PATTERN: i64 = IGNORE_ASCII_CASE | NON_OVERLAPPING | IGNORE_CASE;

/// The options for all flags but `IGNORE_CASE`, which only sets have in the library.
pub fn of_pattern(flags: i64) -> PyResult<Options> {
    if flags & !OF_PATTERN != 0 {
        return Err(invalid_argument(format!(
            "invalid argument: the flags of a Pattern are IGNORE_CASE, IGNORE_ASCII_CASE and NON_OVERLAPPING, \
             not {flags}; PREFER_FIRST, WHOLE_WORDS and WORD_BOUNDARIES are for a Set"
        )));
    }
    Ok(Options::new()
        .ignore_ascii_case(flags & IGNORE_ASCII_CASE != 0)
        .non_overlapping(flags & NON_OVERLAPPING != 0))
}

pub fn of_set(flags: i64) -> PyResult<SetOptions> {
    if flags & !(OF_PATTERN | PREFER_FIRST | WHOLE_WORDS | WORD_BOUNDARIES) != 0 {
        return Err(invalid_argument(format!(
            "invalid argument: the flags {flags}"
        )));
    }
    let kind = match flags {
        _ if flags & PREFER_FIRST != 0 => MatchKind::LeftmostFirst,
        _ if flags & NON_OVERLAPPING != 0 => MatchKind::LeftmostLongest,
        _ => MatchKind::All,
    };
    Ok(SetOptions::new()
        .ignore_ascii_case(flags & IGNORE_ASCII_CASE != 0)
        .ignore_case(flags & IGNORE_CASE != 0)
        .word_boundaries(flags & WORD_BOUNDARIES != 0)
        .whole_words(flags & WHOLE_WORDS != 0)
        .match_kind(kind))
}
