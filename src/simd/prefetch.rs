//! Asking for cache lines ahead of time.

/// The bytes that a cache holds and fetches as one.
pub(crate) const CACHE_LINE: usize = 64;

/// The smallest page of memory.
pub(crate) const PAGE: usize = 4096;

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

/// Asks for the first line of each page, which has its address translated in time. Any other line
/// would mislead the CPU's own prefetcher.
#[inline(always)]
pub(crate) fn prefetch_pages(bytes: &[u8]) {
    let gap = bytes.as_ptr().addr().wrapping_neg() % PAGE;
    for offset in (gap..bytes.len()).step_by(PAGE) {
        prefetch(&bytes[offset]);
    }
}

/// Whether hints speed up a read of consecutive lines. They gain up to a fifth on Intel's CPUs and
/// on Zen 3, and they slow Zen 4 down.
#[inline(always)]
pub(crate) fn prefetch_pays() -> bool {
    // Only AMD has SSE4a, and with AVX-512 only from Zen 4 on. Asking for the model would take
    // microseconds in a virtual machine.
    #[cfg(target_arch = "x86_64")]
    return !(is_x86_feature_detected!("sse4a") && is_x86_feature_detected!("avx512f"));
    #[cfg(not(target_arch = "x86_64"))]
    false
}
