//! The loop that the fingerprint and skip prefilters share. Prefilters of anchors have [their own](super::fused).
//!
//! A prefilter gives one verdict for a *segment* of consecutive starts: it *flags* those that may hold a match. The
//! verdict is unpredictable, so nothing branches on it. The verdicts are shifted into a word, and listed 64 at a
//! time. With segments of 256 starts:
//!
//! ```text
//! first start   0    256   512   768   1024
//! verdict       no   yes   no    no    yes      word 0b01001, list [256, 1024]
//! ```
//!
//! Appending each verdict to the list at once would make the address of a store wait for it, which
//! costs Zen 3 up to a third of its speed.

use crate::kernels::blocks::{BLOCK, BLOCKS_IN_BATCH};
use crate::kernels::list::List;
use crate::simd::{CACHE_LINE, NEAR, Prefetch, Simd};
use crate::util::bits::Bits;
use crate::util::work::{Work, count_work};

/// How a prefilter cuts up the text, and what it reads of each segment.
#[derive(Clone, Copy)]
pub(crate) struct Layout {
    /// Starts in a segment.
    pub(crate) segment: usize,
    /// The distance from a segment's first start to its first load.
    pub(crate) lead: usize,
    /// The alignment at which that load is fastest: a power of two that divides `segment`.
    pub(crate) alignment: usize,
    /// The cache lines that are read, from that load on.
    pub(super) lines: usize,
}

impl Layout {
    /// The layout of a prefilter that reads all of the text in vectors of `lanes` bytes. A segment
    /// is long enough to pay for a verdict, and short enough that most have no candidate.
    #[inline(always)]
    pub(crate) const fn of_vectors(lanes: usize, lead: usize) -> Self {
        Self::of_segments(if lanes < 32 { 8 * lanes } else { 256 }, lanes, lead)
    }

    /// The same with segments of any whole number of blocks.
    #[inline(always)]
    pub(crate) const fn of_segments(segment: usize, lanes: usize, lead: usize) -> Self {
        Self {
            segment,
            lead,
            alignment: lanes,
            lines: segment / CACHE_LINE,
        }
    }

    /// How many blocks it takes to cover a segment.
    #[inline(always)]
    pub(crate) fn blocks(self) -> usize {
        self.segment.div_ceil(BLOCK)
    }
}

/// The first start of each flagged segment.
pub(crate) type Flagged = List<usize, BLOCKS_IN_BATCH>;

/// A pass over consecutive segments, in either direction.
pub(crate) struct PrefilterPass<'a> {
    pub(crate) text: &'a [u8],
    /// The first start of the lowest segment.
    pub(crate) from: usize,
    pub(crate) segments: usize,
    pub(crate) backward: bool,
    pub(crate) prefetch: Prefetch,
    /// The pass ends early once this many segments are flagged.
    pub(crate) max_flagged: usize,
    /// Gets the first start of each flagged segment, in the order of the pass.
    pub(crate) flagged: &'a mut Flagged,
}

impl PrefilterPass<'_> {
    /// Returns how many starts it has covered. `verdict` gets a pointer to a segment's first start, and may read
    /// `reach` bytes from each start of the segment.
    #[inline(always)]
    pub(super) fn run<S: Simd>(
        &mut self,
        kind: Work,
        layout: Layout,
        reach: usize,
        verdict: impl Fn(*const u8) -> bool,
    ) -> usize {
        let starts = (self.text.len() + 1).saturating_sub(reach.max(1));
        let wanted = self.segments.saturating_mul(layout.segment);
        assert!(wanted > 0 && wanted <= starts.saturating_sub(self.from));
        // The widest vectors get a copy of the loop without prefetching. Narrower ones make so many loads that a
        // branch on `prefetch` costs them nothing.
        let starts = match self.prefetch {
            Prefetch::Off if S::LANES >= BLOCK => self.flag(layout, Prefetch::Off, verdict),
            prefetch => self.flag(layout, prefetch, verdict),
        };
        count_work(
            kind,
            starts / layout.segment * layout.segment.min(layout.lines * CACHE_LINE),
        );
        starts
    }

    /// The loop of [`Self::run`].
    #[inline(always)]
    fn flag(
        &mut self,
        Layout {
            segment,
            lead,
            lines,
            ..
        }: Layout,
        prefetch: Prefetch,
        verdict: impl Fn(*const u8) -> bool,
    ) -> usize {
        // Going backward, the step is negative, which is why all the arithmetic wraps.
        let (first, step) = if self.backward {
            let highest = self.from + (self.segments - 1) * segment;
            (highest, segment.wrapping_neg())
        } else {
            (self.from, segment)
        };
        let distance = |from: usize, to: usize| to.wrapping_sub(from).cast_signed().unsigned_abs();
        let near = step.wrapping_mul(NEAR / CACHE_LINE / lines).cast_signed();
        let end = first.wrapping_add(self.segments.wrapping_mul(step));
        let text = self.text.as_ptr();
        let room = &mut self.flagged.room()[..self.max_flagged.clamp(1, BLOCKS_IN_BATCH)];

        let (mut at, mut length) = (first, 0);
        while at != end && length < room.len() {
            // The word has room for 64 verdicts.
            let stop = if distance(at, end) > 64 * segment {
                at.wrapping_add(step.wrapping_mul(64))
            } else {
                end
            };
            let mut verdicts = 0;
            loop {
                let start = text.wrapping_add(at);
                prefetch.ahead_of(start.wrapping_add(lead), lines, near);
                let flagged = verdict(start);
                verdicts = 2 * verdicts + u64::from(flagged);
                length += usize::from(flagged);
                at = at.wrapping_add(step);
                if at == stop || length == room.len() {
                    break;
                }
            }
            // The lowest bit is the latest verdict, so the room is filled from the back.
            for (age, item) in Bits(verdicts).zip(room[..length].iter_mut().rev()) {
                item.write(at.wrapping_sub(step.wrapping_mul(age + 1)));
            }
        }
        // SAFETY: each verdict that added to the length has written its start.
        unsafe { self.flagged.set_len(length) };
        distance(first, at)
    }
}
