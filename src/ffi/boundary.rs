//! Crossing from C: panics, pointers and handles.

use super::status::*;
use libc::c_void;
use std::alloc::{Layout, alloc};
use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};

/// A status either way; `Err` lets `?` return early.
pub(super) type Outcome = Result<epsm_status, epsm_status>;

/// Runs the body of a C function, so that no panic unwinds into the caller.
#[inline(always)]
pub(super) fn contain<T>(body: impl FnOnce() -> T) -> Option<T> {
    #[cold]
    #[inline(never)]
    fn discard(_payload: Box<dyn Any + Send>) {}
    catch_unwind(AssertUnwindSafe(body)).map_err(discard).ok()
}

/// [`contain`] for a function that returns a status.
#[inline(always)]
pub(super) fn guard(body: impl FnOnce() -> Outcome) -> epsm_status {
    contain(body).map_or(EPSM_ERROR_INTERNAL, |(Ok(status) | Err(status))| status)
}

#[inline(always)]
pub(super) fn required<T>(argument: Option<T>) -> Result<T, epsm_status> {
    argument.ok_or(EPSM_ERROR_NULL)
}

/// # Safety
/// Unless it is NULL or the length is refused, `data` must point to `length` bytes that stay
/// unchanged for `'a`.
#[inline(always)]
pub(super) unsafe fn bytes<'a>(
    data: *const c_void,
    length: usize,
) -> Result<&'a [u8], epsm_status> {
    if data.is_null() {
        return required((length == 0).then_some(&[]));
    }
    if length > isize::MAX as usize {
        return Err(EPSM_ERROR_INVALID_ARGUMENT);
    }
    // SAFETY: the caller vouches for the bytes.
    Ok(unsafe { std::slice::from_raw_parts(data.cast(), length) })
}

/// Stores a handle to what `make` returns in `out`, or NULL if anything fails.
#[inline(always)]
pub(super) fn new_handle<T>(
    out: Option<&mut *mut T>,
    make: impl FnOnce() -> Result<T, epsm_status>,
) -> epsm_status {
    const { assert!(size_of::<T>() > 0) };
    guard(|| {
        let out = required(out)?;
        *out = std::ptr::null_mut();
        let value = make()?;
        // SAFETY: `T` is not empty. `Box::new` would abort the process where this returns NULL.
        let handle = unsafe { alloc(Layout::new::<T>()) }.cast::<T>();
        if handle.is_null() {
            return Err(EPSM_ERROR_NO_MEMORY);
        }
        // SAFETY: the allocation is fresh and has the layout of `T`.
        unsafe { handle.write(value) };
        *out = handle;
        Ok(EPSM_OK)
    })
}

/// # Safety
/// `handle` must be NULL, or come from [`new_handle`] and not be used again.
pub(super) unsafe fn free_handle<T>(handle: *mut T) {
    if !handle.is_null() {
        // SAFETY: `new_handle` allocates as a `Box` does.
        contain(|| drop(unsafe { Box::from_raw(handle) }));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_a_status() {
        assert_eq!(guard(|| panic!("on purpose")), EPSM_ERROR_INTERNAL);
    }
}
