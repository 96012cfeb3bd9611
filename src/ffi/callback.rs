//! Calling back into C.

use super::boundary::required;
use super::c::{c_int, c_void};
use super::cancellation::Disabled;
use super::status::epsm_status;
use crate::SetMatch;
use std::ops::ControlFlow;

/// Receives the offset at which a match starts, and the caller's `context`.
/// Returns 0 to go on; after any other value it is not called again.
///
/// It may call the library, with the same pattern too, but must not free that
/// pattern. It may switch to another coroutine, if it is resumed on the same thread.
///
/// It must return. If longjmp, pthread_exit or an exception of any language leaves
/// it, such as a Lua error(), the behaviour is undefined: expect the process to
/// abort. Catch the error inside the callback and return non-zero.
///
/// With glibc, a deferred pthread_cancel waits until the thread's searches have
/// returned, and the thread's cancellation state is then what it was before them.
/// A callback must not enable cancellation. Asynchronous cancellation is not safe.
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
    /// Set at the first call, so that a search without matches pays nothing for it.
    cancellation: Option<Disabled>,
}

impl<F: Copy> Callback<F> {
    /// # Safety
    /// `on_match` must be safe to call with `context`.
    #[inline(always)]
    pub(super) unsafe fn new(
        on_match: Option<F>,
        context: *mut c_void,
    ) -> Result<Self, epsm_status> {
        Ok(Self {
            on_match: required(on_match)?,
            context,
            cancellation: None,
        })
    }

    /// Makes a `call` into C with cancellation disabled, and reads its result.
    #[inline(always)]
    fn enter(&mut self, call: impl FnOnce(F, *mut c_void) -> c_int) -> ControlFlow<()> {
        self.cancellation.get_or_insert_default();
        match call(self.on_match, self.context) {
            0 => ControlFlow::Continue(()),
            _ => ControlFlow::Break(()),
        }
    }
}

impl Callback<unsafe extern "C" fn(u64, *mut c_void) -> c_int> {
    #[inline(always)]
    pub(super) fn call(&mut self, offset: u64) -> ControlFlow<()> {
        // SAFETY: the caller of `new` vouches for the pair.
        self.enter(|on_match, context| unsafe { on_match(offset, context) })
    }
}

impl Callback<unsafe extern "C" fn(usize, u64, u64, *mut c_void) -> c_int> {
    #[inline(always)]
    pub(super) fn call(&mut self, index: usize, start: u64, end: u64) -> ControlFlow<()> {
        // SAFETY: the caller of `new` vouches for the pair.
        self.enter(|on_match, context| unsafe { on_match(index, start, end, context) })
    }

    /// The callback as a stream takes it.
    #[inline(always)]
    pub(super) fn for_stream(mut self) -> impl FnMut(SetMatch<u64>) -> ControlFlow<()> {
        move |found| self.call(found.index, found.start, found.end)
    }
}

impl Callback<unsafe extern "C" fn(usize, usize, usize, usize, *mut c_void) -> c_int> {
    /// The callback as a search of rows takes it.
    #[inline(always)]
    pub(super) fn for_rows(mut self) -> impl FnMut(usize, SetMatch) -> ControlFlow<()> {
        move |row, SetMatch { index, start, end }| {
            // SAFETY: the caller of `new` vouches for the pair.
            self.enter(|on_match, context| unsafe { on_match(row, index, start, end, context) })
        }
    }
}
