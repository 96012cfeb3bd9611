//! What a pattern takes at each position, and how far a window of text is from that.
//!
//! The distance is counted a word at a time. `GATTACAT` and `GACTACTT` differ in two bytes, so their
//! exclusive or has two bytes that are not 0, and each of those gives one bit to count.

use super::class::{Class, bytes_under_mask};
use crate::simd::{Portable, Simd, word_at};
use crate::util::work::{Work, count_work};

/// The positions of a needle, or of a member of a set.
#[derive(Clone, Copy)]
pub(crate) struct PatternView<'a> {
    pub(crate) bytes: &'a [u8],
    /// Empty if all bits count.
    pub(crate) ignored_bits: &'a [u8],
    /// The positions for which the test with ignored bits is not exact, in ascending order.
    pub(crate) classes: &'a [Class],
    /// How many positions may fail.
    pub(crate) mismatches: usize,
    /// `0xFF` for each position that may not fail, and 0 for the others. It may be empty if all may.
    pub(crate) must_match: &'a [u8],
}

impl<'a> PatternView<'a> {
    pub(crate) fn of_bytes(bytes: &'a [u8]) -> Self {
        Self {
            bytes,
            ignored_bits: &[],
            classes: &[],
            mismatches: 0,
            must_match: &[],
        }
    }

    /// Whether the bytes and their ignored bits alone decide what matches.
    pub(crate) fn has_only_masks(&self) -> bool {
        self.classes.is_empty() && self.mismatches == 0
    }

    #[inline(always)]
    pub(crate) fn ignored_at(&self, offset: usize) -> u8 {
        self.ignored_bits.get(offset).copied().unwrap_or(0)
    }

    #[inline(always)]
    pub(crate) fn must_match_at(&self, offset: usize) -> bool {
        self.must_match.get(offset).is_some_and(|&flag| flag != 0)
    }

    #[inline(always)]
    pub(crate) fn class_at(&self, offset: usize) -> Option<&'a Class> {
        let index = self
            .classes
            .binary_search_by_key(&offset, |class| class.offset);
        index.ok().map(|index| &self.classes[index])
    }

    /// The bytes that a position takes.
    pub(crate) fn bytes_at(&self, offset: usize) -> impl Iterator<Item = u8> + use<'a> {
        let (byte, ignored, class) = (
            self.bytes[offset],
            self.ignored_at(offset),
            self.class_at(offset),
        );
        bytes_under_mask(byte, ignored)
            .filter(move |&taken| class.is_none_or(|class| class.contains(taken)))
    }

    /// The first `length` positions, with all the mismatches.
    pub(crate) fn prefix(&self, length: usize) -> Self {
        let cut = |of: &'a [u8]| &of[..length.min(of.len())];
        Self {
            bytes: cut(self.bytes),
            ignored_bits: cut(self.ignored_bits),
            classes: &self.classes[..self.classes.partition_point(|class| class.offset < length)],
            mismatches: self.mismatches,
            must_match: cut(self.must_match),
        }
    }

    /// The number of positions that `window` fails. It is as long as the pattern.
    pub(crate) fn distance(&self, window: &[u8]) -> usize {
        let tolerant = Self {
            mismatches: usize::MAX,
            must_match: &[],
            ..*self
        };
        tolerant.allowed_distance(window).unwrap_or(usize::MAX)
    }

    /// [`Self::distance`], if that is allowed and no position fails that must match.
    #[inline(always)]
    pub(crate) fn allowed_distance(&self, window: &[u8]) -> Option<usize> {
        let (length, mut distance) = (window.len(), 0);
        for offset in (0..length).step_by(8) {
            count_work(Work::Distances, 8);
            // The last word is moved back to end with the window, and the bytes that were counted already are masked
            // out.
            let at = offset.min(length.saturating_sub(8));
            let word = |of: &[u8]| if of.is_empty() { 0 } else { word_at(of, at) };
            let differing = (word(window) | word(self.ignored_bits)) ^ word(self.bytes);
            let failed = Portable.mask(differing >> (8 * (offset - at))) ^ 0xFF;
            distance += failed.count_ones() as usize;
            if distance > self.mismatches || differing & word(self.must_match) != 0 {
                return None;
            }
        }
        // A byte that has passed the masked test may still be outside the class.
        for class in self.classes {
            let byte = window[class.offset];
            let fails = (byte | class.ignored_bits == class.byte) & !class.contains(byte);
            distance += usize::from(fails);
            if fails & self.must_match_at(class.offset) {
                return None;
            }
        }
        (distance <= self.mismatches).then_some(distance)
    }
}
