//! The C ABI. It checks arguments, calls the safe API and holds no search logic.
//!
//! Doc comments on public items here become `epsm.h`, so they speak C. Every `unsafe fn` has the
//! contract at the top of that header: a pointer is NULL or valid for what its function says.

#![allow(non_camel_case_types)]

mod boundary;
mod callback;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod cancellation;
mod classes;
mod column;
mod compile;
mod list;
mod memmem;
mod mismatches;
mod rows;
mod search;
mod set_compile;
mod set_saved;
mod set_search;
mod set_stream;
mod status;
mod stream;

/// Other C libraries do not cancel a thread by unwinding it.
#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
mod cancellation {
    #[derive(Default)]
    pub(super) struct Disabled {}
}

// The types of C. Where there is no C library, as on bare WebAssembly, `libc` has none.
#[cfg(any(unix, windows))]
use libc as c;
#[cfg(not(any(unix, windows)))]
use std::ffi as c;
