//! Asking for cache lines ahead of time.

/// A hint is not a read: any address is harmless.
#[inline(always)]
pub(crate) fn prefetch(address: *const u8) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 has the instruction, and it never faults.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(address.cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = address;
}

/// Whether hints speed up a read of consecutive lines. They do on Intel's CPUs, whose own
/// prefetcher starts anew on each page, and they slow Zen 4 down.
#[cfg(target_arch = "x86_64")]
pub(crate) fn prefetch_pays() -> bool {
    use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
    // `cpuid` takes microseconds in a virtual machine. Threads that race store the same value.
    static VENDOR: AtomicU32 = AtomicU32::new(0);
    if VENDOR.load(Relaxed) == 0 {
        #[allow(unused_unsafe, reason = "older compilers need it")]
        // SAFETY: every x86-64 has the instruction.
        VENDOR.store(unsafe { std::arch::x86_64::__cpuid(0) }.ebx, Relaxed);
    }
    VENDOR.load(Relaxed).to_le_bytes() == *b"Genu"
}

#[cfg(not(target_arch = "x86_64"))]
pub(crate) fn prefetch_pays() -> bool {
    false
}
