//! Making and freeing sets.

use super::boundary::{boxed, free_handle, items, new_handle, required};
use super::c::{c_char, c_void};
use super::column::{RawColumn, with_column};
use super::compile::{EPSM_IGNORE_ASCII_CASE, EPSM_NON_OVERLAPPING, epsm_pattern};
use super::status::*;
use crate::{Error, MatchKind, Set, SetOptions, rows::Column};
use std::{ffi::CStr, mem::MaybeUninit};

/// Patterns that are searched for all at once: its members. Any number of
/// threads may search with one set at once.
///
/// Every function reports the matches of a set in one order: by start, at one
/// start the longer first, and then the lower index. Without flags, each
/// occurrence of each member is a match, duplicates too.
///
/// If all members are literals under one case rule, a search takes O(n + z) time
/// for z occurrences; with EPSM_NON_OVERLAPPING or EPSM_PREFER_FIRST and no
/// condition on words or delimiters, O(n).
pub struct epsm_set(pub(super) Set);

/// The length of the longest member of a set. All together may have
/// EPSM_MAX_PATTERN_LENGTH.
pub const EPSM_MAX_SET_PATTERN_LENGTH: usize = 65536;
const _: () = assert!(EPSM_MAX_SET_PATTERN_LENGTH == Set::MAX_PATTERN_LENGTH);

/// Flag for sets: at the leftmost start take the member with the lowest index,
/// and resume after its end. EPSM_NON_OVERLAPPING alone takes the longest.
pub const EPSM_PREFER_FIRST: u32 = 4;
/// Flag for sets: an occurrence counts only if neither the character before it
/// nor the one after it is a word character. That is valid UTF-8 for a letter, a
/// mark, a decimal digit, a connector such as _, or a joiner.
pub const EPSM_WHOLE_WORDS: u32 = 8;
/// Flag for sets: two characters match if Unicode's simple case folding makes
/// them equal. The members must be UTF-8. A match has as many characters as its
/// member, but not always as many bytes.
pub const EPSM_IGNORE_CASE: u32 = 512;
/// Flag for sets: an occurrence counts unless one of its ends cuts a word. That is
/// a place between two word characters, if the second is a mark or neither is
/// unspaced. Unspaced are the scripts without spaces, such as Han, kana and Thai,
/// and the variation selectors that follow emoji. Attached endings, as in Korean,
/// are part of the word.
pub const EPSM_WORD_BOUNDARIES: u32 = 1024;

/// The options for `flags`, of which only the `allowed` may be set.
fn options(flags: u32, allowed: u32) -> Result<SetOptions, epsm_status> {
    if flags & !allowed != 0 {
        return Err(EPSM_ERROR_INVALID_ARGUMENT);
    }
    let kind = match (flags & EPSM_PREFER_FIRST, flags & EPSM_NON_OVERLAPPING) {
        (0, 0) => MatchKind::All,
        (0, _) => MatchKind::LeftmostLongest,
        _ => MatchKind::LeftmostFirst,
    };
    Ok(SetOptions::new()
        .ignore_ascii_case(flags & EPSM_IGNORE_ASCII_CASE != 0)
        .ignore_case(flags & EPSM_IGNORE_CASE != 0)
        .word_boundaries(flags & EPSM_WORD_BOUNDARIES != 0)
        .whole_words(flags & EPSM_WHOLE_WORDS != 0)
        .match_kind(kind))
}

const MATCH_RULES: u32 =
    EPSM_NON_OVERLAPPING | EPSM_PREFER_FIRST | EPSM_WHOLE_WORDS | EPSM_WORD_BOUNDARIES;
const CASE_RULES: u32 = EPSM_IGNORE_ASCII_CASE | EPSM_IGNORE_CASE;

fn handle(compile: impl FnOnce() -> Result<Set, Error>) -> Result<Box<epsm_set>, epsm_status> {
    boxed(|| compile().map(epsm_set))
}

/// Compiles copies of `count` literals, where literal i has lengths[i] bytes at
/// patterns[i]. If `lengths` is NULL, they end in NUL. `flags` is 0, or any of
/// EPSM_IGNORE_ASCII_CASE, EPSM_IGNORE_CASE, EPSM_NON_OVERLAPPING,
/// EPSM_PREFER_FIRST, EPSM_WHOLE_WORDS and EPSM_WORD_BOUNDARIES joined with |.
///
/// A set without members is valid and never matches; `patterns` may then be NULL.
/// Sets `*out` to a set that epsm_set_free releases, or to NULL on failure.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epsm_set_compile(
    patterns: *const *const c_char,
    lengths: *const usize,
    count: usize,
    flags: u32,
    out: Option<&mut MaybeUninit<*mut epsm_set>>,
) -> epsm_status {
    new_handle(out, || {
        // SAFETY: the caller vouches for the arrays.
        let (patterns, lengths) = unsafe {
            let lengths = (!lengths.is_null()).then(|| items(lengths, count));
            (items(patterns, count)?, lengths.transpose()?)
        };
        let options = options(flags, MATCH_RULES | CASE_RULES)?;
        for (index, pattern) in patterns.iter().enumerate() {
            match lengths.map(|lengths| lengths[index]) {
                Some(0) => return Err(EPSM_ERROR_EMPTY_PATTERN),
                _ if pattern.is_null() => return Err(EPSM_ERROR_NULL),
                Some(length) if length > EPSM_MAX_SET_PATTERN_LENGTH => {
                    return Err(EPSM_ERROR_PATTERN_TOO_LONG);
                }
                _ => {}
            }
        }
        // SAFETY: no pointer is NULL, and the caller vouches for the bytes.
        let literal = |index: usize| unsafe {
            match lengths {
                Some(lengths) => std::slice::from_raw_parts(patterns[index].cast(), lengths[index]),
                None => CStr::from_ptr(patterns[index]).to_bytes(),
            }
        };
        handle(|| Set::of_literals(count, &literal, options))
    })
}

/// Like epsm_set_compile, for members that are the rows of a column, laid out as
/// for epsm_match_rows. This needs no array of pointers.
///
/// If a member is empty, too long, or not UTF-8 where it must be, sets `*bad_row`
/// to the first such row, and the status is that row's. Otherwise sets it to
/// SIZE_MAX. `bad_row` may be NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epsm_set_compile_rows(
    data: *const c_void,
    length: usize,
    offsets: *const c_void,
    offset_size: usize,
    rows: usize,
    flags: u32,
    out: Option<&mut MaybeUninit<*mut epsm_set>>,
    bad_row: Option<&mut MaybeUninit<usize>>,
) -> epsm_status {
    let mut unwanted = MaybeUninit::uninit();
    let bad_row = bad_row.unwrap_or(&mut unwanted).write(usize::MAX);
    new_handle(out, || {
        // SAFETY: the caller vouches for the data and the offsets.
        let column = unsafe { RawColumn::new(data, length, offsets, offset_size, rows) }?;
        let options = options(flags, MATCH_RULES | CASE_RULES)?;
        handle(|| {
            let set = with_column!(column, data, offsets => {
                let column = Column::on_default_backend(data, offsets)?;
                Set::compile_by(rows, &|row| column.row(row), options)
            });
            Ok(set.inspect_err(|error| *bad_row = error.index().unwrap_or(usize::MAX))?)
        })
    })
}

/// Like epsm_set_compile, for compiled patterns, which may be freed afterwards.
/// They keep their case rules, classes and mismatches; their own
/// EPSM_NON_OVERLAPPING, algorithm and backend do not count.
/// The two flags that ignore case are invalid arguments here.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epsm_set_compile_patterns(
    patterns: *const *mut epsm_pattern,
    count: usize,
    flags: u32,
    out: Option<&mut MaybeUninit<*mut epsm_set>>,
) -> epsm_status {
    new_handle(out, || {
        // SAFETY: the caller vouches for the array.
        let patterns = unsafe { items(patterns, count) }?;
        let options = options(flags, MATCH_RULES)?;
        required(patterns.iter().all(|p| !p.is_null()).then_some(()))?;
        // SAFETY: no pointer is NULL, and the caller vouches for the patterns.
        let pattern = |index: usize| unsafe { &(*patterns[index]).0 };
        handle(|| Set::of_patterns(count, &pattern, options))
    })
}

/// Makes a set with the members and flags of another, in which an occurrence
/// counts only if the byte before it is in the class `before`, and the byte after
/// it in `after`. A class is 32 bytes, as for epsm_compile_classes, or NULL for any
/// byte. The ends of a text or row always pass.
///
/// The new set has no other delimiters. It shares the tables of `set`, and may
/// outlive it. Sets `*out` as epsm_set_compile does.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epsm_set_compile_delimited(
    set: Option<&epsm_set>,
    before: *const u8,
    after: *const u8,
    out: Option<&mut MaybeUninit<*mut epsm_set>>,
) -> epsm_status {
    new_handle(out, || {
        let set = &required(set)?.0;
        // SAFETY: the caller vouches for each class that is not NULL.
        let [before, after] =
            [before, after].map(|class| unsafe { class.cast::<[u8; 32]>().as_ref().copied() });
        handle(|| Ok(set.with_delimiter_classes(before, after)))
    })
}

/// Releases a set. Streams opened from it stay valid. NULL is ignored.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epsm_set_free(set: *mut epsm_set) {
    // SAFETY: the caller gives up the handle.
    unsafe { free_handle(set) }
}
