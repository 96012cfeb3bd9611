//! The skip prefilter, which reads only a few bytes in each stride: EPSMc for strides that are longer than a vector.
//!
//! The text is probed once in each stride. Every occurrence covers a whole probe, at one of `stride`
//! offsets, so a probe that is none of the pattern's *grams* at those offsets rules out a stride of
//! starts unread. `the quick brown fox jumps` has a stride of 16, and these grams of 8 bytes:
//!
//! ```text
//! offset 0   "the quic"
//! offset 1   "he quick"
//! ...
//! offset 15  " fox jum"
//! ```
//!
//! The starts 0 to 15 share the probe `text[15..23]`. If that reads `lazy dog`, none of them is a
//! match. If it reads `he quick`, they are flagged.
//!
//! A Bloom filter holds the grams. It does not say which one was hit: the anchors find the start.

use super::fingerprints::Stretch;
use super::prefilter::{Layout, PrefilterPass};
use crate::simd::{Prefetch, Simd};
use crate::util::work::{Work, count_work};
use std::borrow::Cow;

/// A stretch of this length has a stride of 32 with grams of 16 bytes, and gets those. Grams of 8
/// recur too often in prose and in small alphabets once there are many of them.
const LONG_GRAMS_FROM: usize = 47;

/// The words of the largest table, which takes 16 KiB and so leaves half of the L1 cache to the text.
const MOST_WORDS: usize = 4096;

/// Where the probes fall.
#[derive(Clone, Copy)]
pub(crate) struct Probes {
    /// Bytes in a probe: 8 or 16.
    gram: usize,
    /// A multiple of `gram`, so that aligned probes never straddle cache lines.
    pub(crate) stride: usize,
    /// The distance from the first start of a stride to its probe.
    lead: usize,
    /// [`Stretch::ignored_bits`] in each byte.
    ignored_bits: u64,
}

impl Probes {
    /// The probes for a stretch, if they can outrun the prefilters on vectors of `lanes` bytes.
    #[inline(always)]
    pub(crate) fn new(stretch: &Stretch, lanes: usize, longest_stride: usize) -> Option<Self> {
        let length = stretch.range.len();
        let gram = if length >= LONG_GRAMS_FROM { 16 } else { 8 };
        let stride = (length + 1).saturating_sub(gram).min(longest_stride) & !(gram - 1);
        // At these strides, skipping draws level with fingerprints on a cached text.
        let shortest_stride = match lanes {
            8 => 16,
            16 => 64,
            32 => 128,
            _ => 160,
        };
        (stride >= shortest_stride).then(|| Self {
            gram,
            stride,
            lead: stretch.range.start + stride - 1,
            ignored_bits: u64::from_ne_bytes([stretch.ignored_bits; 8]),
        })
    }

    /// The size of the table: a power of two that gives each gram at least 64 bits, so that under
    /// one probe in 200 hits by chance.
    pub(crate) const fn table_words(stride: usize) -> usize {
        match 1 << (stride * 5).ilog2() {
            words @ ..MOST_WORDS => words,
            _ => MOST_WORDS,
        }
    }

    /// The word and the two bits that stand for the gram at `from` in a table of `words` words.
    ///
    /// # Safety
    /// `self.gram` bytes at `from` must be readable.
    #[inline(always)]
    unsafe fn slot<S: Simd>(self, simd: S, from: *const u8, words: usize) -> (usize, u32) {
        // SAFETY: these are the first and the last eight bytes of the gram.
        let (head, tail) = unsafe { (*from.cast(), *from.add(self.gram - 8).cast()) };
        let word = |bytes| u64::from_le_bytes(bytes) | self.ignored_bits;
        let hash = simd.hash(word(head).wrapping_add(word(tail) << 3));
        // Five bits of the hash pick each bit, and the rest picks the word.
        let bits = 1 << (hash % 32) | 1 << (hash / 32 % 32);
        ((hash >> 10) as usize & (words - 1), bits)
    }
}

pub(crate) struct SkipTable<'a> {
    pub(crate) probes: Probes,
    /// A compiled pattern owns them. `memmem`, which must not allocate, has them on the stack.
    pub(crate) words: Cow<'a, [u32]>,
}

impl SkipTable<'_> {
    /// Enters the grams of a needle's `bytes` into `words`, which are zeros and at least [`Probes::table_words`] many.
    pub(crate) fn fill<S: Simd>(simd: S, bytes: &[u8], probes: Probes, words: &mut [u32]) {
        let first = probes.lead + 1 - probes.stride;
        let grams = &bytes[first..probes.lead + probes.gram];
        count_work(Work::Compiling, probes.stride * probes.gram);
        simd.enter(
            #[inline(always)]
            move || {
                let mut last = None;
                for gram in grams.windows(probes.gram) {
                    // SAFETY: the window is a gram long.
                    let (word, bits) = unsafe { probes.slot(simd, gram.as_ptr(), words.len()) };
                    // In a run of one byte, each store would wait for the one before.
                    if last.replace((word, bits)) != Some((word, bits)) {
                        words[word] |= bits;
                    }
                }
            },
        );
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        size_of_val(&*self.words)
    }

    #[inline(always)]
    pub(crate) fn layout(&self) -> Layout {
        Layout {
            segment: self.probes.stride,
            lead: self.probes.lead,
            alignment: self.probes.gram,
            lines: 1,
        }
    }

    /// Flags the strides whose probe hits, and returns how many starts it has covered.
    #[inline(always)]
    pub(crate) fn prefilter<S: Simd>(&self, simd: S, pass: &mut PrefilterPass) -> usize {
        simd.enter_with(
            (self, pass, ()),
            #[inline(always)]
            move |table, pass, ()| {
                let (probes, words) = (table.probes, &*table.words);
                assert!(!words.is_empty());
                let reach = probes.lead + probes.gram + 1 - probes.stride;
                // This reads one line in each stride, which no CPU's own prefetcher follows across pages.
                pass.prefetch = Prefetch::Ahead(1);
                pass.run::<S>(
                    Work::Skipping,
                    table.layout(),
                    reach,
                    #[inline(always)]
                    // SAFETY: the probe ends `reach` bytes from the stride's last start, and a slot
                    // is within the table.
                    |start| unsafe {
                        let (word, bits) = probes.slot(simd, start.add(probes.lead), words.len());
                        !words.get_unchecked(word) & bits == 0
                    },
                )
            },
        )
    }
}
