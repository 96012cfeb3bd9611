//! Keeps a thread from being cancelled while its searches call back.
//!
//! glibc cancels a thread by unwinding it, for example from a `printf` in a callback, and aborts the
//! process when that meets the boundary that catches panics. So a search disables cancellation.
//!
//! Coroutines let the searches of one thread end in any order, so a search cannot simply restore
//! the state that it found. The last one to end must restore what the first one found.
//!
//! A search is *counted* if it finds cancellation disabled, or another counted search running. If a
//! search that is not counted ends first, the enabling is *owed* by the last counted one:
//!
//! | event | counted searches | enabling is owed | state afterwards |
//! | --- | --- | --- | --- |
//! | A begins, and finds it enabled | 0 | no | disabled |
//! | B begins, and finds it disabled | 1 | no | disabled |
//! | A ends | 1 | yes | disabled |
//! | B ends | 0 | no | enabled |
//!
//! A search such as A is not counted, so the usual search stores nothing for its thread.

use std::sync::atomic::{AtomicU32, Ordering::AcqRel, Ordering::Acquire};
use std::{ffi::c_int, ptr::without_provenance};

const ENABLE: c_int = 0;
const DISABLE: c_int = 1;

unsafe extern "C" {
    safe fn pthread_setcancelstate(state: c_int, before: Option<&mut c_int>) -> c_int;
}

/// A thread's record is `SEARCH` for each counted search, plus `OWED` if the last of them must enable.
const OWED: usize = 1;
const SEARCH: usize = 2;

/// The key of the records, which is created when a search is first counted. In a library that was
/// loaded by `dlopen`, a `thread_local!` would allocate for each thread, and abort if that failed.
static KEY: AtomicU32 = AtomicU32::new(NO_KEY);
const NO_KEY: u32 = u32::MAX;

/// Cancellation stays disabled while a thread has any of these.
pub(super) struct Disabled {
    is_counted: bool,
}

impl Default for Disabled {
    #[cold]
    fn default() -> Self {
        let mut before = DISABLE;
        pthread_setcancelstate(DISABLE, Some(&mut before));
        let record = record();
        let is_counted = before != ENABLE || record != 0;
        if is_counted {
            set_record(record + SEARCH);
        }
        Self { is_counted }
    }
}

impl Drop for Disabled {
    #[inline(always)]
    fn drop(&mut self) {
        end_search(self.is_counted);
    }
}

#[cold]
fn end_search(is_counted: bool) {
    let (record, state) = match (is_counted, record()) {
        (false, 0) => {
            pthread_setcancelstate(ENABLE, None);
            return;
        }
        // The record could not be stored. The search that disabled cancellation enables it.
        (true, 0) => return,
        (false, record) => (record | OWED, DISABLE),
        (true, record) if record == SEARCH + OWED => (0, ENABLE),
        (true, record) => (record - SEARCH, DISABLE),
    };
    set_record(record);
    // Disabling again undoes what a callback may have done to the state.
    pthread_setcancelstate(state, None);
}

fn record() -> usize {
    match KEY.load(Acquire) {
        NO_KEY => 0,
        // SAFETY: a key that was stored is never deleted.
        key => unsafe { libc::pthread_getspecific(key) }.addr(),
    }
}

#[cold]
fn set_record(record: usize) {
    let mut key = NO_KEY;
    // SAFETY: only a key that no other thread has seen is deleted. glibc refuses `NO_KEY`.
    unsafe {
        if KEY.load(Acquire) == NO_KEY
            && libc::pthread_key_create(&mut key, None) == 0
            && KEY.compare_exchange(NO_KEY, key, AcqRel, Acquire).is_err()
        {
            libc::pthread_key_delete(key);
        }
        libc::pthread_setspecific(KEY.load(Acquire), without_provenance(record));
    }
}
