//! Builds a group that the gram filter looks for.
//!
//! Each piece has one entry, which is found by the hash of its whole window. So members that share most of their
//! grams, such as links with a common prefix, are still told apart in one step.

use super::cache::Cache;
use super::context::Context;
use super::entries;
use super::pieces::Piece;
use crate::engine::multi::group::{Filter, Group};
use crate::kernels::multi::gram_filter::*;
use crate::kernels::multi::gram_hash::GramHash;
use crate::model::class::{Class, set_of};
use crate::tuning::multi::*;
use crate::util::alloc::{try_collect, try_filled, try_push, try_with_capacity};
use crate::util::error::Error;

/// The length of the grams, and the distance between two probes.
#[derive(Clone, Copy)]
pub(super) struct Probing {
    pub(super) gram: usize,
    pub(super) stride: usize,
}

impl Probing {
    /// Grams of this length, at the longest stride that the shortest piece allows.
    pub(super) fn with_gram(gram: usize, pieces: &[Piece]) -> Self {
        // Each piece adds `stride` grams, which should fit the table of flags. A set too large for that is screened
        // by its alphabet, and gets the longest stride that this allows.
        let longest =
            (MOST_FLAGGED_GRAMS / pieces.len()).clamp(LONGEST_STRIDE_BY_ALPHABET, LONGEST_STRIDE);
        let stride = (usize::from(pieces[0].shortest) + 1 - gram).min(longest);
        Self { gram, stride }
    }

    /// The cost of the probes for this many windows, for each byte of text.
    pub(super) fn cost(self, windows: usize) -> f32 {
        let hashing = if self.gram <= 8 {
            SHORT_PROBE_COST
        } else {
            LONG_PROBE_COST
        };
        let of_probe = match windows * self.stride {
            // The share of the flags that are set is that of the probes which go on to the Bloom filter.
            grams @ ..=MOST_FLAGGED_GRAMS => {
                let flags = flags_for(grams) as f32;
                let of_cache = UNCACHED_FLAG_COST * (flags / UNCACHED_FLAGS).min(1.0);
                hashing + of_cache + BLOOM_PROBE_COST * grams as f32 / flags
            }
            _ => BLOOM_PROBE_COST,
        };
        of_probe / self.stride as f32
    }
}

fn flags_for(grams: usize) -> usize {
    let ample = (grams * AMPLE_FLAGS_PER_GRAM).min(CACHED_FLAGS);
    (grams * FLAGS_PER_GRAM)
        .clamp(ample, MOST_FLAGS)
        .next_power_of_two()
}

/// The offset of each piece's window, which has this `length`.
fn windows(
    cx: &Context,
    pieces: &[Piece],
    length: usize,
    cache: &mut Option<Cache>,
) -> Result<Vec<usize>, Error> {
    let Some(cache) = cache else {
        let rarest = |piece| cx.picker.rarest(piece, length, &cx.frequencies.rarities);
        return try_collect(pieces.iter().map(rarest));
    };
    let by_rank = cache.windows(cx.members.len())?;
    // The cache may be forged, so each window is kept within its piece's stretch, where the expansions are few.
    try_collect(pieces.iter().map(|Piece { rank, stretch, .. }| {
        by_rank[*rank as usize]
            .clamp(stretch.start, stretch.end - length as u16)
            .into()
    }))
}

pub(super) fn group(
    cx: &Context,
    pieces: &[Piece],
    probing: Probing,
    cache: &mut Option<Cache>,
) -> Result<Group, Error> {
    let (ignored_bits, length) = (cx.picker.ignored_bits, probing.gram + probing.stride - 1);
    let (window_hash, mut is_used) = (GramHash::new(length, ignored_bits), [false; 256]);
    let (mut entries, windows) = (
        try_with_capacity(pieces.len())?,
        windows(cx, pieces, length, cache)?,
    );
    for (piece, &offset) in pieces.iter().zip(&windows) {
        let entry = entries::entry(cx, piece, offset..offset + length);
        cx.each_expansion(piece, offset..offset + length, &mut |bytes| {
            for byte in &bytes[..length] {
                is_used[usize::from(byte | ignored_bits)] = true;
            }
            try_push(&mut entries, (window_hash.at(bytes, 0), entry))
        })?;
    }

    let grams = entries.len().saturating_mul(probing.stride).max(1);
    let screen = if grams <= MOST_FLAGGED_GRAMS || probing.stride > LONGEST_STRIDE_BY_ALPHABET {
        // A member that keeps its own searcher takes 900 bytes already, and a large table would add half as much again.
        let is_packed = flags_for(grams) > MOST_UNPACKED_FLAGS && !cx.members.searchers.is_empty();
        Screen::Flags(Flags::new(flags_for(grams), is_packed)?)
    } else {
        let alphabet = (0..=u8::MAX).filter(|byte| is_used[usize::from(byte | ignored_bits)]);
        Screen::Alphabet(Class::new(0, &set_of(alphabet)))
    };
    // A probe tests a bit for each offset of the stride, so a longer stride needs more bits for as few false hits.
    // Each gram gets 32 bits, and one more for each offset, up to 64 in all.
    let count = (1 + grams / 2 + grams / 64 * probing.stride.min(32)).min(u32::MAX as usize);
    // A filter with flags is small, and is not cached.
    let cache = cache
        .as_mut()
        .filter(|_| matches!(screen, Screen::Alphabet(_)));
    let to_insert = if cache.is_some() { &[] } else { pieces };
    let mut filter = GramFilter {
        hash: GramHash::new(probing.gram, ignored_bits),
        stride: probing.stride,
        screen,
        words: cache.map_or_else(|| try_filled(0, count), |cache| cache.words(count))?,
    };
    for (piece, offset) in to_insert.iter().zip(windows) {
        cx.each_expansion(piece, offset..offset + length, &mut |bytes| {
            filter.insert(bytes);
            Ok(())
        })?;
    }
    let cost = probing.cost(entries.len());
    entries::group(Filter::Grams(filter, window_hash), &entries, cost)
}
