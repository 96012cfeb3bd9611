//! Skip by fingerprint: EPSMc for strides that are longer than a vector.
//!
//! Probe the text once a stride. Every occurrence covers a whole probe, at one of `stride`
//! offsets, so a probe that is none of the pattern's grams at those offsets rules out a stride of
//! starts unread. A bit table holds the grams' hashes. It does not say which gram hit: the anchors
//! find the start.

use super::fingerprints::Stretch;
use super::{count_work, needle::Needle, prefilter::PrefilterPass};
use crate::simd::Simd;
use std::borrow::Cow;

/// Beyond this, building the table costs more than the longer stride saves on a few megabytes.
/// A list also has room for the vectors of one stride.
pub(crate) const LONGEST_STRIDE: usize = 1968;

/// Where the probes fall.
#[derive(Clone, Copy)]
pub(crate) struct Probes {
    /// Bytes in a probe: 8 or 16.
    pub(crate) gram: usize,
    /// A multiple of `gram`, so that aligned probes never straddle cache lines.
    pub(crate) stride: usize,
    /// From the first start of a stride to its probe.
    pub(crate) lead: usize,
    /// [`Stretch::fold`] in each byte.
    fold: u64,
}

impl Probes {
    /// The probes for a stretch, if they can outrun the sieves on vectors of `lanes` bytes.
    #[inline(always)]
    pub(crate) fn new(stretch: &Stretch, lanes: usize, longest_stride: usize) -> Option<Self> {
        let length = stretch.range.len();
        // Eight bytes recur too often in prose and small alphabets once there are many grams.
        let gram = if length >= 47 { 16 } else { 8 };
        let stride = (length + 1).saturating_sub(gram).min(longest_stride) & !(gram - 1);
        // Where the two draw level on a cached text.
        let shortest = match lanes {
            8 => 16,
            16 => 64,
            32 => 128,
            _ => 160,
        };
        (stride >= shortest).then(|| Self {
            gram,
            stride,
            lead: stretch.range.start + stride - 1,
            fold: u64::from_ne_bytes([stretch.fold; 8]),
        })
    }

    /// At least 64 bits for each gram and at most 16 KiB, so that under one probe in 200 hits by chance.
    pub(crate) const fn table_words(stride: usize) -> usize {
        1 << if stride <= 1024 {
            (stride * 5).ilog2()
        } else {
            12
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
        let [head, tail] = [head, tail].map(|bytes| u64::from_le_bytes(bytes) | self.fold);
        let hash = simd.hash(head.wrapping_add(tail << 3));
        (
            (hash >> 10) as usize & (words - 1),
            1 << (hash % 32) | 1 << (hash / 32 % 32),
        )
    }

    /// Enters the needle's grams into `words`, which holds `table_words` zeros.
    pub(crate) fn fill<S: Simd>(self, simd: S, needle: &Needle, words: &mut [u32]) {
        let grams = &needle.bytes()[self.lead + 1 - self.stride..self.lead + self.gram];
        count_work(self.stride * self.gram);
        simd.enter(
            #[inline(always)]
            move || {
                let mut last = None;
                for gram in grams.windows(self.gram) {
                    // SAFETY: the window is a gram long.
                    let (word, bits) = unsafe { self.slot(simd, gram.as_ptr(), words.len()) };
                    // In a run, each store would wait for the one before.
                    if last.replace((word, bits)) != Some((word, bits)) {
                        words[word] |= bits;
                    }
                }
            },
        );
    }
}

pub(crate) struct SkipTable<'a> {
    pub(crate) probes: Probes,
    pub(crate) words: Cow<'a, [u32]>,
}

impl SkipTable<'_> {
    /// Flags the strides whose probe hits.
    #[inline(always)]
    pub(crate) fn prefilter<S: Simd>(&self, simd: S, pass: &mut PrefilterPass) -> usize {
        simd.enter_with(
            (self, pass, ()),
            #[inline(always)]
            move |table, pass, ()| {
                let (probes, words) = (table.probes, &*table.words);
                assert!(!words.is_empty());
                pass.run::<S>(
                    (probes.stride, probes.lead + probes.gram + 1 - probes.stride),
                    (probes.lead, 1),
                    #[inline(always)]
                    // SAFETY: the stride's last start reaches the end of the probe, and a slot is
                    // within the table.
                    |start| unsafe {
                        let (word, bits) = probes.slot(simd, start.add(probes.lead), words.len());
                        !words.get_unchecked(word) & bits == 0
                    },
                )
            },
        )
    }
}
