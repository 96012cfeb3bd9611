//! Asks for cache lines before a kernel reads them.
//!
//! A text in the L2 or L3 cache is prefetched a little ahead of the loads. That is not enough for a text in main
//! memory, because on most CPUs one sequential stream gets only about two thirds of the bandwidth that a core can have.
//! There the search still goes in order, but it prefetches the *next* window of 256 KiB as eight streams, in turns:
//!
//! ```text
//! the search reads, in this window    0      128     256    ...   896      1024   1152    ...
//! and prefetches, in the next         0      32 K    64 K   ...   224 K    128    32 K + 128
//! ```
//!
//! The diagram leaves out that each stream begins 512 bytes further in than the one before.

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
const TURN: usize = 128;

/// How a kernel that reads all of the text prefetches.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Prefetch {
    Off,
    /// Into the L1 cache, by this many times [`NEAR`] bytes ahead of the loads.
    Ahead(u8),
    /// Into the L2 cache, which can wait for more lines at once.
    Streams,
}

impl Prefetch {
    /// The policy for a text of `length` bytes, of which `passed` have been searched.
    #[inline(always)]
    pub(crate) fn of(length: usize, passed: usize) -> Self {
        const POLICIES: [Prefetch; 4] = [
            Prefetch::Off,
            Prefetch::Ahead(1),
            Prefetch::Ahead(4),
            Prefetch::Streams,
        ];
        let [off, near, far, streams] = [0, 1, 2, 3];
        let usual = match length > UNCACHED_TEXT && passed >= FAR_PREFETCH_FROM {
            // Zen 5 can wait for so many lines at once that one stream, 8 KiB ahead, is a fifth faster than eight.
            true if zen_generation() >= 5 => far,
            true => streams,
            // In a cached text, prefetching gains up to a fifth on Intel's CPUs and on Zen 3, and slows Zen 4 down.
            false if length > CACHED_TEXT && zen_generation() < 4 => near,
            false => off,
        };
        POLICIES[choose(Choice::Prefetch, usual, POLICIES.len())]
    }

    /// Turns prefetching off for a cached text. This is for a kernel that reads more slowly than any cache delivers.
    #[inline(always)]
    pub(crate) fn only_from_memory(self) -> Self {
        if self == Self::Ahead(1) {
            Self::Off
        } else {
            self
        }
    }

    /// Calls `kernel` with this policy. If `wanted` is true, the kernel is inlined once for each policy, so that its
    /// loop does not branch on the policy.
    #[inline(always)]
    pub(crate) fn as_constant<R>(self, wanted: bool, kernel: impl Fn(Self) -> R) -> R {
        match self {
            any if !wanted => kernel(any),
            Self::Off => kernel(Self::Off),
            Self::Ahead(times) => kernel(Self::Ahead(times)),
            Self::Streams => kernel(Self::Streams),
        }
    }

    /// Prefetches as many `lines` as the kernel is about to read at an `address`. `near` is the distance for
    /// `Ahead(1)`, which is negative in a backward search.
    #[inline(always)]
    pub(crate) fn ahead_of(self, address: *const u8, lines: usize, near: isize) {
        const WINDOW: usize = STREAMS * STREAM;
        match self {
            Self::Off => {}
            Self::Ahead(times) => {
                let first = address.wrapping_offset(near * isize::from(times));
                (0..lines).for_each(|line| prefetch(first.wrapping_add(line * CACHE_LINE)));
            }
            Self::Streams => {
                cold_path();
                for turn in (address.addr() / TURN..).take(lines.div_ceil(2)) {
                    // Each stream begins a little further in, so that they do not compete for the same cache sets.
                    let in_stream = (turn / STREAMS + turn % STREAMS * 4) * TURN % STREAM;
                    let target =
                        turn * TURN / WINDOW * WINDOW + turn % STREAMS * STREAM + in_stream;
                    let target = address
                        .with_addr(target)
                        .wrapping_offset(near.signum() * WINDOW as isize);
                    // A turn is an aligned pair of lines. A pair that is not aligned is a third slower.
                    hint(target, false);
                    hint(target.wrapping_add(CACHE_LINE), false);
                }
            }
        }
    }
}

/// Asks for a line in the L1 cache. A hint is not a read: any address is harmless.
#[inline(always)]
pub(crate) fn prefetch(address: *const u8) {
    hint(address, true);
}

#[inline(always)]
fn hint(_address: *const u8, _into_l1: bool) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 has the instruction, and it never faults.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _MM_HINT_T2, _mm_prefetch};
        match _into_l1 {
            true => _mm_prefetch::<_MM_HINT_T0>(_address.cast()),
            false => _mm_prefetch::<_MM_HINT_T2>(_address.cast()),
        }
    }
}

/// 4 for Zen 4, 5 for Zen 5 and later, and 0 for any other CPU.
#[inline(always)]
fn zen_generation() -> u8 {
    // Only AMD has SSE4a. It has AVX-512 from Zen 4 on, and VP2INTERSECT from Zen 5 on. Asking for the model would
    // take microseconds in a virtual machine.
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("sse4a") && is_x86_feature_detected!("avx512f") {
        return 4 + u8::from(is_x86_feature_detected!("avx512vp2intersect"));
    }
    0
}
