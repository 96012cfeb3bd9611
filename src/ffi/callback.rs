//! Calling back into C.

use super::boundary::{StatusResult, required};
use super::c::{c_int, c_void};
use super::status;
use crate::{Error, SetMatch};
use std::ops::ControlFlow;

/// Receives the offset at which a match starts, and the caller's `context`.
/// Returns 0 to go on; after any other value it is not called again.
///
/// It may call the library, with the same pattern too, but must not free that
/// pattern. It must return: no longjmp, pthread_exit or C++ exception may leave
/// it. With glibc, a deferred pthread_cancel waits until the search has returned.
/// Asynchronous cancellation is not safe.
pub type epsm_match_fn = Option<unsafe extern "C" fn(offset: u64, context: *mut c_void) -> c_int>;

/// Receives the index of a member of a set, the offsets at which its match starts
/// and ends, and the caller's `context`. The rules of epsm_match_fn hold here too.
pub type epsm_set_match_fn =
    Option<unsafe extern "C" fn(index: usize, start: u64, end: u64, context: *mut c_void) -> c_int>;

/// Receives a row of a column, the index of a member of a set, the offsets in
/// that row at which its match starts and ends, and the caller's `context`. The
/// rules of epsm_match_fn hold here too.
pub type epsm_set_row_match_fn = Option<
    unsafe extern "C" fn(
        row: usize,
        index: usize,
        start: usize,
        end: usize,
        context: *mut c_void,
    ) -> c_int,
>;

pub(super) struct Callback<F> {
    on_match: F,
    context: *mut c_void,
    /// The thread's state of cancellation, once it has been disabled.
    cancellation: Option<c_int>,
}

impl<F> Callback<F> {
    /// Runs a `search` that reports to `on_match`, and gives its status.
    ///
    /// # Safety
    /// `on_match` must be safe to call with `context`.
    #[inline(always)]
    pub(super) unsafe fn during(
        on_match: Option<F>,
        context: *mut c_void,
        search: impl FnOnce(Self) -> ControlFlow<()>,
    ) -> StatusResult {
        // SAFETY: the contract is the same.
        unsafe { Self::try_during(on_match, context, |callback| Ok(search(callback))) }
    }

    /// [`Self::during`] for a search that can fail.
    ///
    /// # Safety
    /// `on_match` must be safe to call with `context`.
    #[inline(always)]
    pub(super) unsafe fn try_during(
        on_match: Option<F>,
        context: *mut c_void,
        search: impl FnOnce(Self) -> Result<ControlFlow<()>, Error>,
    ) -> StatusResult {
        let callback = Self {
            on_match: required(on_match)?,
            context,
            cancellation: None,
        };
        search(callback)
            .map(status::of_flow)
            .map_err(status::of_error)
    }

    /// Makes a `call` into C with cancellation disabled, and reads its result.
    #[inline(always)]
    fn enter(&mut self, call: impl FnOnce(&Self) -> c_int) -> ControlFlow<()> {
        if self.cancellation.is_none() {
            self.cancellation = Some(set_cancellation(DISABLED));
        }
        match call(self) {
            0 => ControlFlow::Continue(()),
            _ => ControlFlow::Break(()),
        }
    }
}

impl Callback<unsafe extern "C" fn(u64, *mut c_void) -> c_int> {
    #[inline(always)]
    pub(super) fn call(&mut self, offset: u64) -> ControlFlow<()> {
        // SAFETY: the caller of `during` vouches for the pair.
        self.enter(|this| unsafe { (this.on_match)(offset, this.context) })
    }
}

impl Callback<unsafe extern "C" fn(usize, u64, u64, *mut c_void) -> c_int> {
    #[inline(always)]
    pub(super) fn call_with_member(
        &mut self,
        index: usize,
        start: u64,
        end: u64,
    ) -> ControlFlow<()> {
        // SAFETY: the caller of `during` vouches for the pair.
        self.enter(|this| unsafe { (this.on_match)(index, start, end, this.context) })
    }
}

impl Callback<unsafe extern "C" fn(usize, usize, usize, usize, *mut c_void) -> c_int> {
    #[inline(always)]
    pub(super) fn call_with_row(&mut self, row: usize, found: SetMatch) -> ControlFlow<()> {
        // SAFETY: the caller of `during` vouches for the pair.
        self.enter(|this| unsafe {
            (this.on_match)(row, found.index, found.start, found.end, this.context)
        })
    }
}

impl<F> Drop for Callback<F> {
    #[inline(always)]
    fn drop(&mut self) {
        if let Some(state) = self.cancellation {
            set_cancellation(state);
        }
    }
}

const DISABLED: c_int = 1;

/// glibc cancels a thread by unwinding it, for example from a `printf` in a callback, and aborts
/// the process when that meets the boundary that catches panics. Returns the state before.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[cold]
fn set_cancellation(state: c_int) -> c_int {
    unsafe extern "C" {
        safe fn pthread_setcancelstate(state: c_int, before: &mut c_int) -> c_int;
    }
    let mut before = DISABLED;
    pthread_setcancelstate(state, &mut before);
    before
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
fn set_cancellation(state: c_int) -> c_int {
    state
}
