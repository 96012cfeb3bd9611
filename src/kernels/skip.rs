//! Skip by fingerprint: EPSMc.
//!
//! Probe the text once a stride. Every occurrence covers a whole probe, at one of its first
//! `stride` offsets, so a probe that is none of the pattern's grams at those offsets rules out a
//! stride of starts unread. A bit table holds the grams' fingerprints. It does not say which gram
//! hit: the anchors find the start.

use super::batch::{BLOCK, Batch};
use super::count_work;
use super::needle::{CASE_BIT, Needle};
use crate::simd::{Simd, prefetch};
use std::{borrow::Cow, ops::Range};

/// Beyond this, building the table costs more than the longer stride saves on a few megabytes.
pub(crate) const LONGEST_STRIDE: usize = 1008;

/// 128 bits of table for each gram, so under 1% of probes hit by chance.
pub(crate) const WORDS_PER_GRAM: usize = 4;

/// Probes to prefetch ahead. The CPU's own prefetcher gives up at each page boundary.
const PREFETCH_PROBES: usize = 32;

/// Where the probes fall.
#[derive(Clone, Copy)]
pub(crate) struct Spacing {
    /// Bytes in a probe: 8 or 16.
    gram: usize,
    /// A multiple of `gram`, so that aligned probes never straddle cache lines.
    pub(crate) stride: usize,
}

impl Spacing {
    /// The spacing for a pattern of `length` bytes, if probing can outrun the vector sieves.
    #[inline(always)]
    pub(crate) fn new<S: Simd>(_: S, length: usize, longest_stride: usize) -> Option<Self> {
        // Eight bytes recur too often in prose and small alphabets once there are many grams.
        let gram = if length >= 47 { 16 } else { 8 };
        let stride = (length + 1).saturating_sub(gram).min(longest_stride) & !(gram - 1);
        (stride >= S::LANES).then_some(Self { gram, stride })
    }

    pub(crate) fn table_words(self) -> usize {
        (self.stride * WORDS_PER_GRAM).next_power_of_two()
    }

    /// The word and the bit that stand for the gram at `from` in a table of `words` words.
    ///
    /// # Safety
    /// `self.gram` bytes at `from` must be readable.
    #[inline(always)]
    unsafe fn slot<S: Simd>(
        self,
        simd: S,
        from: *const u8,
        fold: bool,
        words: usize,
    ) -> (usize, u32) {
        // Folding every byte, letter or not, merely adds a few hits.
        let case_bits = u64::from_ne_bytes([if fold { CASE_BIT } else { 0 }; 8]);
        // SAFETY: these are the first and the last eight bytes of the gram.
        let (head, tail) = unsafe { (*from.cast(), *from.add(self.gram - 8).cast()) };
        let [head, tail] = [head, tail].map(|bytes| u64::from_le_bytes(bytes) | case_bits);
        let print = simd.fingerprint(head.wrapping_add(tail << 3));
        count_work(self.gram);
        ((print >> 5) as usize & (words - 1), print % 32)
    }

    /// Enters the needle's grams into `words`, which holds `table_words` zeros.
    pub(crate) fn fill<S: Simd>(self, simd: S, needle: &Needle, words: &mut [u32]) {
        simd.enter(
            #[inline(always)]
            || {
                let fold = needle.folds();
                for gram in needle.bytes.windows(self.gram).take(self.stride) {
                    // SAFETY: the window is a gram long.
                    let (word, bit) = unsafe { self.slot(simd, gram.as_ptr(), fold, words.len()) };
                    words[word] |= 1 << bit;
                }
            },
        );
    }
}

pub(crate) struct SkipTable<'a> {
    pub(crate) spacing: Spacing,
    pub(crate) words: Cow<'a, [u32]>,
}

impl SkipTable<'_> {
    /// From the first start of a stride to its probe.
    pub(crate) fn lead(&self) -> usize {
        self.spacing.stride - 1
    }

    /// Starts in the batch that a hit flags.
    pub(crate) fn hit_span(&self) -> usize {
        self.spacing.stride.next_multiple_of(BLOCK)
    }

    /// The batch that covers the first stride whose probe hits, of the strides that begin in
    /// `starts`. Without a hit, an empty batch after those strides.
    #[inline(always)]
    pub(crate) fn sieve<S: Simd, const FOLD: bool>(
        &self,
        simd: S,
        text: &[u8],
        starts: Range<usize>,
    ) -> Batch {
        let (spacing, words) = (self.spacing, &*self.words);
        assert!(starts.end + self.lead() + spacing.gram - 1 <= text.len() && !words.is_empty());
        let probe_of = |start: usize| text.as_ptr().wrapping_add(start + self.lead());
        let (mut probe, end, mut blocks) = (probe_of(starts.start), probe_of(starts.end), 0);
        while probe < end {
            prefetch(probe.wrapping_add(PREFETCH_PROBES * spacing.stride));
            // SAFETY: the assertion covers the last probe, and a slot is within the table.
            let hit = unsafe {
                let (word, bit) = spacing.slot(simd, probe, FOLD, words.len());
                words.get_unchecked(word) >> bit & 1 != 0
            };
            if hit {
                blocks = self.hit_span() / BLOCK;
                break;
            }
            probe = probe.wrapping_add(spacing.stride);
        }
        let base = probe.addr() - probe_of(0).addr();
        Batch {
            base,
            end: base + blocks * BLOCK,
            flagged: (1 << blocks) - 1,
        }
    }
}
