//! Patterns with classes.

use super::boundary::{boxed, bytes, contain, new_handle, required};
use super::c::c_char;
use super::compile::{EPSM_ALGORITHM_AUTO, EPSM_BACKEND_AUTO, epsm_pattern, options};
use super::status::{self, *};
use crate::{Pattern, Syntax};
use std::mem::MaybeUninit;

/// The most positions in a pattern with classes or mismatches.
pub const EPSM_MAX_CLASS_PATTERN_LENGTH: usize = 1024;
const _: () = assert!(EPSM_MAX_CLASS_PATTERN_LENGTH == Pattern::MAX_CLASS_LENGTH);

/// Pairs of hex digits, where ? is any nibble: "48 8B ?? 4?". A lone ? is any
/// byte. YARA's forms of fixed length work too: enclosing braces, jumps as "[4]"
/// or "[4-4]", "~00", "(8B|89)" and comments. So do ClamAV's "{4}", C's "\x48" and
/// "0x48", and commas. A source without wildcards may be as long as a literal.
pub const EPSM_SYNTAX_HEX: u32 = 1;
/// The IUPAC codes ACGTU RYSWKM BDHV N, or several in brackets: "[AT]". A cut
/// mark ^ is skipped. Case never counts, and T and U are one base. A code matches
/// bases only, so an N in the text matches nothing.
pub const EPSM_SYNTAX_DNA: u32 = 2;
/// The same, as its reverse complement, which finds the motif on the other
/// strand.
pub const EPSM_SYNTAX_DNA_REVERSE: u32 = 3;

/// Like epsm_compile, for a pattern that takes a set of bytes at each of its
/// `length` positions. Byte b matches at position i when bit b % 8 of
/// classes[32 * i + b / 8] is set. A full set is a wildcard, and an empty one
/// never matches. EPSM_IGNORE_ASCII_CASE adds each letter's other case.
///
/// Every function takes the result. A search takes O(nm) time at worst, unless
/// the classes amount to a literal.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epsm_compile_classes(
    classes: *const u8,
    length: usize,
    flags: u32,
    out: Option<&mut MaybeUninit<*mut epsm_pattern>>,
) -> epsm_status {
    new_handle(out, || {
        required((!classes.is_null() || length == 0).then_some(()))?;
        Pattern::check_length(length, Pattern::MAX_CLASS_LENGTH).map_err(status::of_error)?;
        let options = options(flags, EPSM_ALGORITHM_AUTO, EPSM_BACKEND_AUTO)?;
        // SAFETY: the caller vouches for the sets.
        let (sets, _) = unsafe { bytes(classes.cast(), 32 * length) }?.as_chunks();
        boxed(|| Pattern::from_classes(sets, options).map(epsm_pattern))
    })
}

/// Like epsm_compile_classes, for a source in one of the EPSM_SYNTAX_ forms.
/// ASCII white space between positions is skipped.
///
/// With EPSM_ERROR_SYNTAX, and only then, sets `*error_offset` to the first byte
/// that does not fit, or to `source_length` if the source ends too early.
/// `error_offset` may be NULL. epsm_syntax_message says what is wrong.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epsm_compile_syntax(
    source: *const c_char,
    source_length: usize,
    syntax: u32,
    flags: u32,
    out: Option<&mut MaybeUninit<*mut epsm_pattern>>,
    error_offset: Option<&mut MaybeUninit<usize>>,
) -> epsm_status {
    new_handle(out, || {
        // SAFETY: the caller vouches for the source.
        let source = unsafe { bytes(source.cast(), source_length) }?;
        let syntax = syntax_of(syntax).ok_or(EPSM_ERROR_INVALID_ARGUMENT)?;
        let options = options(flags, EPSM_ALGORITHM_AUTO, EPSM_BACKEND_AUTO)?;
        boxed(|| {
            let pattern = Pattern::from_syntax(source, syntax, options);
            let offset = pattern.as_ref().err().and_then(|error| error.offset());
            if let (Some(place), Some(offset)) = (error_offset, offset) {
                place.write(offset);
            }
            Ok(epsm_pattern(pattern?))
        })
    })
}

/// Says in a user's words why epsm_compile_syntax refuses a source, such as "a
/// jump must have one length". The text is static. For a source that compiles,
/// this returns NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epsm_syntax_message(
    source: *const c_char,
    source_length: usize,
    syntax: u32,
) -> *const c_char {
    let message = contain(|| {
        // SAFETY: the caller vouches for the source.
        let source = unsafe { bytes(source.cast(), source_length) };
        match (source, syntax_of(syntax)) {
            (Err(status), _) => epsm_status_message(status),
            (_, None) => c"unknown syntax".as_ptr(),
            (Ok(source), Some(syntax)) => match syntax.check(source) {
                Ok(_) => std::ptr::null(),
                Err(error) => error.c_message().as_ptr(),
            },
        }
    });
    message.unwrap_or_else(|| epsm_status_message(EPSM_ERROR_INTERNAL))
}

fn syntax_of(syntax: u32) -> Option<Syntax> {
    match syntax {
        EPSM_SYNTAX_HEX => Some(Syntax::Hex),
        EPSM_SYNTAX_DNA => Some(Syntax::Dna),
        EPSM_SYNTAX_DNA_REVERSE => Some(Syntax::DnaReverse),
        _ => None,
    }
}
