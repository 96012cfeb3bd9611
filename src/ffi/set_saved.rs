//! Saving and loading sets.

use super::boundary::{boxed, guard, items, new_handle, required};
use super::c::{c_int, c_void};
use super::set_compile::epsm_set;
use super::status::*;
use crate::Set;
use std::mem::MaybeUninit;

/// Writes a set as bytes, which epsm_set_load opens in this and every later
/// release, on any CPU. Sets `*length` to their number. With a NULL `buffer` and a
/// `capacity` of 0, it does only that. A buffer that is too small is an invalid
/// argument, and is left as it was.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epsm_set_save(
    set: Option<&epsm_set>,
    buffer: *mut c_void,
    capacity: usize,
    length: Option<&mut MaybeUninit<usize>>,
) -> epsm_status {
    guard(|| {
        let (length, set) = (required(length)?.write(0), &required(set)?.0);
        *length = set.save_into(&mut [], &[]).map_err(of_error)?;
        match (buffer.is_null(), capacity) {
            (true, 0) => return Ok(EPSM_OK),
            (true, _) => return Err(EPSM_ERROR_NULL),
            _ if capacity < *length => return Err(EPSM_ERROR_INVALID_ARGUMENT),
            _ => {}
        }
        // SAFETY: the caller vouches for the buffer. It may be uninitialised, so it is cleared before it is a slice.
        let buffer = unsafe {
            buffer.write_bytes(0, *length);
            std::slice::from_raw_parts_mut(buffer.cast(), *length)
        };
        set.save_into(buffer, &[]).map_err(of_error)?;
        Ok(EPSM_OK)
    })
}

/// Opens what epsm_set_save wrote, from any alignment, and keeps no pointer to it.
/// Sets `*out` as epsm_set_compile does. Data that is cut short, damaged, of a
/// later format or not a saved set gives EPSM_ERROR_BAD_SAVED_SET.
///
/// A large set of literals is saved with its tables. If another build or backend
/// saved them, or they fail this library's checks, the set is compiled again and
/// `*recompiled` is 1, so that you may save it anew. Otherwise it is 0.
/// `recompiled` may be NULL. Any other set is compiled at each load.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn epsm_set_load(
    data: *const c_void,
    length: usize,
    out: Option<&mut MaybeUninit<*mut epsm_set>>,
    recompiled: Option<&mut MaybeUninit<c_int>>,
) -> epsm_status {
    let mut unwanted = MaybeUninit::uninit();
    let recompiled = recompiled.unwrap_or(&mut unwanted).write(0);
    new_handle(out, || {
        // SAFETY: the caller vouches for the data.
        let data = unsafe { items(data.cast(), length) }?;
        boxed(|| {
            let loaded = Set::load(data)?;
            *recompiled = loaded.recompiled.into();
            Ok(epsm_set(loaded.set))
        })
    })
}

/// The number of members in a set, or 0 for NULL.
#[unsafe(no_mangle)]
pub extern "C" fn epsm_set_length(set: Option<&epsm_set>) -> usize {
    set.map_or(0, |set| set.0.len())
}

/// The bytes of memory that a set takes, or 0 for NULL. Sets that share their
/// tables each count them.
#[unsafe(no_mangle)]
pub extern "C" fn epsm_set_memory_usage(set: Option<&epsm_set>) -> usize {
    set.map_or(0, |set| size_of::<epsm_set>() + set.0.memory_usage())
}
