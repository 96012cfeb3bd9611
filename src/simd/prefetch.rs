//! Asks for cache lines before a kernel reads them.
//!
//! A text in the L2 or L3 cache is prefetched a little ahead of the loads. That is not enough for a text in main
//! memory, because one sequential stream gets only about two thirds of the bandwidth that a core can have. There the
//! search still goes in order, but it prefetches the *next* window of 256 KiB as eight streams, in turns:
//!
//! ```text
//! the search reads, in this window    0      256     512    ...   1792     2048   2304    ...
//! and prefetches, in the next         0      32 K    64 K   ...   224 K    256    32 K + 256
//! ```

use crate::tuning::choices::{Choice, choose};
use crate::tuning::{CACHED_TEXT, FAR_PREFETCH_FROM, UNCACHED_TEXT};
use crate::util::hints::cold_path;

/// The bytes that a cache holds and fetches as one.
pub(crate) const CACHE_LINE: usize = 64;

/// The smallest page of memory.
pub(crate) const PAGE: usize = 4096;

/// How many bytes ahead of its loads a kernel prefetches in a cached text.
pub(crate) const NEAR: usize = 32 * CACHE_LINE;

/// The streams of a window, the bytes in each, and the bytes that each gets in its turn.
const STREAMS: usize = 8;
const STREAM: usize = 32 << 10;
const TURN: usize = 256;

/// How a kernel that reads all of the text prefetches.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Prefetch {
    Off,
    Near,
    Streams,
}

impl Prefetch {
    /// The policy for a text of this `length`, of which the search has `passed` so many bytes.
    #[inline(always)]
    pub(crate) fn of(length: usize, passed: usize) -> Self {
        let usual = if length > UNCACHED_TEXT && passed >= FAR_PREFETCH_FROM {
            Self::Streams
        } else if length > CACHED_TEXT && near_prefetch_pays() {
            Self::Near
        } else {
            Self::Off
        };
        [Self::Off, Self::Near, Self::Streams][choose(Choice::Prefetch, usual as usize, 3)]
    }

    /// Prefetches as many `lines` as the kernel is about to read at an `address`. `near` is the distance for
    /// [`Self::Near`], which is negative in a backward search.
    #[inline(always)]
    pub(crate) fn ahead_of(self, address: *const u8, lines: usize, near: isize) {
        if self == Self::Near {
            (0..lines).for_each(|line| {
                prefetch(
                    address
                        .wrapping_offset(near)
                        .wrapping_add(line * CACHE_LINE),
                )
            });
        } else if self == Self::Streams {
            cold_path();
            const WINDOW: usize = STREAMS * STREAM;
            let (at, window) = (address.addr(), near.signum() * WINDOW as isize);
            for (line, at) in (0..lines).map(|line| {
                (
                    line % (TURN / CACHE_LINE),
                    at + line * CACHE_LINE / TURN * TURN,
                )
            }) {
                let (stream, round) = (at / TURN % STREAMS, at / TURN / STREAMS);
                // Each stream begins a little further in, so that they do not compete for the same cache sets.
                let target = at / WINDOW * WINDOW
                    + stream * STREAM
                    + (round + 2 * stream) * TURN % STREAM
                    + at % TURN;
                hint::<false>(
                    address
                        .with_addr(target + line * CACHE_LINE)
                        .wrapping_offset(window),
                );
            }
        }
    }
}

/// Asks for a line in the L1 cache. A hint is not a read: any address is harmless.
#[inline(always)]
pub(crate) fn prefetch(address: *const u8) {
    hint::<true>(address);
}

#[inline(always)]
fn hint<const INTO_L1: bool>(_address: *const u8) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 has the instruction, and it never faults.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _MM_HINT_T2, _mm_prefetch};
        match INTO_L1 {
            true => _mm_prefetch::<_MM_HINT_T0>(_address.cast()),
            false => _mm_prefetch::<_MM_HINT_T2>(_address.cast()),
        }
    }
}

/// Whether prefetching speeds up a read of consecutive lines from the cache. It gains up to a fifth on Intel's CPUs
/// and on Zen 3, and it slows Zen 4 down.
#[inline(always)]
fn near_prefetch_pays() -> bool {
    // Only AMD has SSE4a, and with AVX-512 only from Zen 4 on. Asking for the model would take
    // microseconds in a virtual machine.
    #[cfg(target_arch = "x86_64")]
    return !(is_x86_feature_detected!("sse4a") && is_x86_feature_detected!("avx512f"));
    #[cfg(not(target_arch = "x86_64"))]
    false
}
