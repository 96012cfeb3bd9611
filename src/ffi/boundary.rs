//! Crossing from C: panics, pointers and handles.

use super::c::c_void;
use super::status::*;
use crate::{Error, util::hints::cold_path};
use std::alloc::{Layout, alloc};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::{any::Any, mem::MaybeUninit, ptr::NonNull};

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
pub(super) fn guard(body: impl FnOnce() -> StatusResult) -> epsm_status {
    contain(body).map_or(EPSM_ERROR_INTERNAL, |(Ok(status) | Err(status))| status)
}

#[inline(always)]
pub(super) fn required<T>(argument: Option<T>) -> Result<T, epsm_status> {
    let Some(argument) = argument else {
        cold_path();
        return Err(EPSM_ERROR_NULL);
    };
    Ok(argument)
}

/// # Safety
/// Unless it is NULL or the length is refused, `data` must point to `length` bytes that stay
/// unchanged for `'a`.
#[inline(always)]
pub(super) unsafe fn bytes<'a>(
    data: *const c_void,
    length: usize,
) -> Result<&'a [u8], epsm_status> {
    // SAFETY: the contract is the same.
    unsafe { items(data.cast(), length) }
}

/// [`bytes`] for an array of `count` items.
///
/// # Safety
/// Unless it is NULL or the count is refused, `first` must point to that many items that stay
/// unchanged for `'a`.
#[inline(always)]
pub(super) unsafe fn items<'a, T>(first: *const T, count: usize) -> Result<&'a [T], epsm_status> {
    if first.is_null() {
        cold_path();
        return required((count == 0).then_some(&[]));
    }
    if count > isize::MAX as usize / size_of::<T>() {
        cold_path();
        return Err(EPSM_ERROR_INVALID_ARGUMENT);
    }
    // SAFETY: the caller vouches for the items.
    Ok(unsafe { std::slice::from_raw_parts(first, count) })
}

/// Stores the handle that `make` returns in `out`, or NULL if it fails.
#[inline(always)]
pub(super) fn new_handle<T>(
    out: Option<&mut MaybeUninit<*mut T>>,
    make: impl FnOnce() -> Result<Box<T>, epsm_status>,
) -> epsm_status {
    guard(|| {
        let out = required(out)?.write(std::ptr::null_mut());
        *out = Box::into_raw(make()?);
        Ok(EPSM_OK)
    })
}

/// Boxes what `make` returns. The room comes first, so that the value can be built in it.
#[inline(always)]
pub(super) fn boxed<T>(make: impl FnOnce() -> Result<T, Error>) -> Result<Box<T>, epsm_status> {
    const { assert!(size_of::<T>() > 0) };
    // SAFETY: `T` is not empty, and the room is allocated as a `Box` would. `Box::new` itself
    // aborts the process where this gives NULL.
    let room = unsafe {
        let room = NonNull::new(alloc(Layout::new::<T>())).ok_or(EPSM_ERROR_NO_MEMORY)?;
        Box::<MaybeUninit<T>>::from_raw(room.as_ptr().cast())
    };
    Ok(Box::write(room, make().map_err(of_error)?))
}

/// # Safety
/// `handle` must be NULL, or come from [`new_handle`] and not be used again.
pub(super) unsafe fn free_handle<T>(handle: *mut T) {
    if !handle.is_null() {
        // SAFETY: `new_handle` gave up a `Box`.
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
