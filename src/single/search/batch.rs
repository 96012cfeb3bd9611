//! The candidates of a long text, a batch at a time: a sieve flags chunks, and up to eight anchors
//! locate the candidates in those. Each kernel is entered on its own, which keeps its loop's values
//! in registers.

use crate::kernels::anchors::{Anchors, Segments};
use crate::kernels::blocks::{BLOCK, Block, List};
use crate::kernels::byte_test::{ByteTest, with_test};
use crate::kernels::needle::Needle;
use crate::kernels::prefilter::{PREFETCH_LINES, PrefilterPass, segment_length};
use crate::simd::{Simd, prefetch_pages, prefetch_pays, with_simd};
use crate::single::anchor_set::AnchorSet;
use crate::single::plan::Plan;
use crate::single::search::prefilter_state::{Prefilter, PrefilterScore, PrefilterState};
use std::ops::Range;

/// Up to this many starts are not worth aligning and sieving.
const MIN_PREFILTERED: usize = 320;

/// A text that fits the L1 cache gains nothing from prefetching.
const CACHED: usize = 48 << 10;

/// Where lines are not prefetched, a text that outgrows the L3 cache has its pages asked for this
/// far ahead, beyond any batch. That gains Zen 4 up to a fifth; in the cache it would lose 4%.
const UNCACHED: usize = 32 << 20;
const PAGES_AHEAD: usize = 512 << 10;

pub(in crate::single) struct Batch {
    flagged: List<usize>,
    /// The blocks with candidates, in ascending order. Only those of the skip sieve may overlap.
    pub(in crate::single) blocks: List<Block>,
}

impl Batch {
    #[inline(always)]
    pub(in crate::single) fn new() -> Self {
        Self {
            flagged: List::new(),
            blocks: List::new(),
        }
    }

    /// Takes some starts off the front of `left`, or going `BACKWARD`, off its back, and lists their
    /// candidates. Returns whether those are the occurrences, which may then go to `tally` instead.
    #[inline(always)]
    pub(in crate::single) fn fill<const BACKWARD: bool>(
        &mut self,
        plan: &Plan,
        text: &[u8],
        left: &mut Range<usize>,
        prefilter_state: &mut PrefilterState,
        counter: Option<&mut usize>,
    ) -> bool {
        self.blocks.clear();
        let prefilter = plan.prefilters.get(prefilter_state.level);
        let (unit, lead, alignment) = plan.layout(prefilter);
        let (room, mut strip) = (left.len(), unit.div_ceil(BLOCK));
        let load_at = |start: usize| text.as_ptr().addr() + start + lead;
        let gap = match BACKWARD {
            false => load_at(left.start).wrapping_neg() & (alignment - 1),
            true => load_at(left.end) & (alignment - 1),
        };
        let ragged = room <= MIN_PREFILTERED.max(gap + strip * BLOCK);
        if ragged || gap > 0 {
            let edge = take::<BACKWARD>(left, if ragged { room } else { gap });
            let text = &text[..edge.end + plan.needle.len() - 1];
            (plan.short).list(&plan.needle, text, edge.start, &mut self.blocks);
            return plan.few.needs_no_verify;
        }

        let skips = matches!(prefilter, Some(Prefilter::Skip));
        // No CPU's own prefetcher follows a stride across pages.
        let prefetches = text.len() > CACHED && (skips || prefetch_pays());
        let (flagged, from) = (&mut self.flagged, left.start);
        // The first prints serve only while matches are few, and then so are light candidates.
        let filter = match prefilter {
            Some(Prefilter::Fingerprints(0)) => plan.few,
            _ => plan.many,
        };
        if let Some(prefilter) = prefilter {
            // A 64-bit division takes Skylake 90 cycles.
            let units = (room.min(prefilter_state.span()) as u32 / unit as u32) as usize;
            let max_flagged = 1.max(prefilter_state.max_flagged(Some(prefilter)) >> strip.ilog2());
            let mut pass = PrefilterPass {
                text,
                from: take::<BACKWARD>(&mut left.clone(), units * unit).start,
                units,
                backward: BACKWARD,
                prefetches,
                max_flagged,
                flagged,
            };
            let swept = take::<BACKWARD>(left, plan.prefilter(prefilter, &mut pass));
            let score = PrefilterScore {
                flagged: flagged.len(),
                size: strip * BLOCK,
                max_flag_rate: prefilter.max_flag_rate(),
                full: flagged.len() == max_flagged,
            };
            prefilter_state.record(swept.len(), Some(score));
            if BACKWARD {
                flagged.reverse();
            }
        } else {
            strip = prefilter_state.max_flagged(None).min(room / BLOCK);
            flagged.clear();
            flagged.push(take::<BACKWARD>(left, strip * BLOCK).start);
            prefilter_state.record(strip * BLOCK, None);
        }
        if !BACKWARD && !prefetches && text.len() > UNCACHED {
            let passed = from..left.start;
            prefetch_pages(text[PAGES_AHEAD..].get(passed).unwrap_or_default());
        }
        if !flagged.is_empty() {
            // Locating would leave memory idle, so it goes on from where the sieve last asked.
            let ahead = match prefilter {
                _ if BACKWARD || skips || text.len() <= CACHED => None,
                None => prefetches.then_some(from + PREFETCH_LINES * BLOCK),
                Some(_) if prefetches => Some(left.start + PREFETCH_LINES * BLOCK),
                Some(_) => Some(left.start),
            };
            let segments = &Segments {
                text,
                firsts: flagged,
                blocks: strip,
                ahead,
            };
            let counter = counter.filter(|_| filter.needs_no_verify);
            plan.locate(filter, segments, &mut self.blocks, counter);
        }
        filter.needs_no_verify
    }
}

/// Takes `count` starts off the front of `left`, or going `BACKWARD`, off its back.
#[inline(always)]
fn take<const BACKWARD: bool>(left: &mut Range<usize>, count: usize) -> Range<usize> {
    if BACKWARD {
        left.end -= count;
        left.end..left.end + count
    } else {
        left.start += count;
        left.start - count..left.start
    }
}

impl Plan<'_> {
    /// The starts in a sieve's unit, how far its first load lies from the first of them, and the
    /// alignment that this load should have.
    #[inline(always)]
    fn layout(&self, prefilter: Option<Prefilter>) -> (usize, usize, usize) {
        let (lanes, anchor) = (self.isa.lanes(), self.needle.anchors()[0]);
        match (prefilter, &self.skip) {
            (None, _) => (BLOCK, anchor, lanes),
            (Some(Prefilter::Skip), Some(table)) => {
                (table.probes.stride, table.probes.lead, table.probes.gram)
            }
            (Some(Prefilter::Fingerprints(index)), _) => (
                segment_length(lanes),
                self.fingerprints[usize::from(index)]
                    .as_ref()
                    .map_or(0, |fingerprints| fingerprints.lead),
                lanes,
            ),
            _ => (segment_length(lanes), anchor, lanes),
        }
    }

    #[inline(always)]
    fn prefilter(&self, prefilter: Prefilter, pass: &mut PrefilterPass) -> usize {
        const LISTED: &str = "a level has its table";
        match prefilter {
            Prefilter::Skip => {
                with_simd!(self.isa, simd => self.skip.as_ref().expect(LISTED).prefilter(simd, pass))
            }
            Prefilter::Fingerprints(index) => {
                let fingerprints = self.fingerprints[usize::from(index)]
                    .as_ref()
                    .expect(LISTED);
                with_simd!(self.isa, simd => fingerprints.prefilter(simd, pass), _ => unreachable!("{LISTED}"))
            }
            Prefilter::Anchors(filter) => {
                with_test!(self.isa, filter.test, |simd, T| match filter.anchors {
                    1 => prefilter_by::<_, T, { T::anchors(1) }>(simd, &self.needle, pass),
                    2 => prefilter_by::<_, T, { T::anchors(2) }>(simd, &self.needle, pass),
                    3 => prefilter_by::<_, T, 3>(simd, &self.needle, pass),
                    _ => prefilter_by::<_, T, 6>(simd, &self.needle, pass),
                })
            }
        }
    }

    #[inline(never)]
    fn locate(
        &self,
        filter: AnchorSet,
        segments: &Segments,
        found: &mut List<Block>,
        counter: Option<&mut usize>,
    ) {
        let needle = &self.needle;
        with_test!(self.isa, filter.test, |simd, T| match filter.anchors {
            1 => locate_by::<_, T, { T::anchors(1) }>(simd, needle, segments, found, counter),
            2 => locate_by::<_, T, { T::anchors(2) }>(simd, needle, segments, found, counter),
            3 => locate_by::<_, T, 3>(simd, needle, segments, found, counter),
            4 => locate_by::<_, T, { T::anchors(4) }>(simd, needle, segments, found, counter),
            6 => locate_by::<_, T, 6>(simd, needle, segments, found, counter),
            _ => locate_by::<_, T, 8>(simd, needle, segments, found, counter),
        })
    }
}

#[inline(always)]
fn prefilter_by<S: Simd, T: ByteTest<S>, const K: usize>(
    simd: S,
    needle: &Needle,
    pass: &mut PrefilterPass,
) -> usize {
    simd.enter_with(
        (needle, pass, ()),
        #[inline(always)]
        move |needle, pass, ()| Anchors::<S, T, K>::new(simd, needle).prefilter(pass),
    )
}

#[inline(always)]
fn locate_by<S: Simd, T: ByteTest<S>, const K: usize>(
    simd: S,
    needle: &Needle,
    segments: &Segments,
    found: &mut List<Block>,
    counter: Option<&mut usize>,
) {
    simd.enter_with(
        (needle, segments, (found, counter)),
        #[inline(always)]
        move |needle, segments, (found, counter)| {
            let anchors = Anchors::<S, T, K>::new(simd, needle);
            match counter {
                // Beside the many loads of narrow vectors, listing the blocks costs little.
                Some(counter) if S::LANES >= 32 => *counter += anchors.count(segments),
                _ => anchors.locate(segments, found),
            }
        },
    )
}
