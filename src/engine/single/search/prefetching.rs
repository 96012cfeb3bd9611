//! Which parts of the text a scan asks for ahead of time.

use crate::engine::single::prefilter::Prefilter;
use crate::kernels::single::prefilter::PREFETCH_LINES;
use crate::simd::{CACHE_LINE, prefetch_pages, prefetch_pays};
use std::ops::Range;

/// A text of up to this length fits the L1 cache, and gains nothing from prefetching.
const CACHED: usize = 48 << 10;

/// A longer text than this outgrows the L3 cache. Where its lines are not prefetched, asking for its
/// pages gains Zen 4 up to a fifth. On a shorter text that would lose 4%.
const UNCACHED: usize = 32 << 20;

/// How far ahead the pages are asked for: beyond the end of any batch.
const PAGES_AHEAD: usize = 512 << 10;

/// Whether the first loop over a batch asks for cache lines.
#[inline(always)]
pub(super) fn prefetches_lines(text: &[u8], prefilter: Option<&Prefilter>) -> bool {
    // No CPU's own prefetcher follows a stride across pages.
    text.len() > CACHED && (prefilter.is_some_and(Prefilter::skips) || prefetch_pays())
}

/// Where a forward scan prefetches from while it locates among the starts that are `taken`. That reads
/// lines which are in the cache already and would leave memory idle, so it goes on where the prefilter ended.
#[inline(always)]
pub(super) fn prefetch_while_locating(
    text: &[u8],
    taken: Range<usize>,
    prefilter: Option<&Prefilter>,
) -> Option<usize> {
    if text.len() <= CACHED || prefilter.is_some_and(Prefilter::skips) {
        return None;
    }
    let ahead = PREFETCH_LINES * CACHE_LINE;
    match (prefilter, prefetches_lines(text, prefilter)) {
        (Some(_), true) => Some(taken.end + ahead),
        (Some(_), false) => Some(taken.end),
        (None, true) => Some(taken.start + ahead),
        (None, false) => None,
    }
}

/// In a text that comes from main memory, asks for as many later pages as were `taken`.
#[inline(always)]
pub(super) fn prefetch_pages_after(
    text: &[u8],
    taken: Range<usize>,
    prefilter: Option<&Prefilter>,
) {
    if text.len() > UNCACHED && !prefetches_lines(text, prefilter) {
        prefetch_pages(text[PAGES_AHEAD..].get(taken).unwrap_or_default());
    }
}
