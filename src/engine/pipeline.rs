//! The candidates of a long text, a batch at a time: a sieve flags chunks, and up to eight anchors
//! locate the candidates in those. Each kernel is entered on its own, which keeps its loop's values
//! in registers.

use super::filter::Filter;
use super::ladder::{Ladder, Sieve, Sieved};
use super::plan::Plan;
use crate::kernels::anchors::{Anchors, Strips};
use crate::kernels::blocks::{BLOCK, Block, List};
use crate::kernels::needle::Needle;
use crate::kernels::position::{Test, with_test};
use crate::kernels::sweep::{PREFETCH_LINES, Sweep, chunk};
use crate::simd::{Simd, prefetch_pages, prefetch_pays, with_simd};
use std::ops::Range;

/// Up to this many starts are not worth aligning and sieving.
const RAGGED: usize = 320;

/// A text that fits the L1 cache gains nothing from prefetching.
const CACHED: usize = 48 << 10;

/// Where lines are not prefetched, a text that outgrows the L3 cache has its pages asked for this
/// far ahead, beyond any batch. That gains Zen 4 up to a fifth; in the cache it would lose 4%.
const UNCACHED: usize = 32 << 20;
const PAGES_AHEAD: usize = 512 << 10;

pub(super) struct Batch {
    flagged: List<usize>,
    /// The blocks with candidates, in ascending order. Only those of the skip sieve may overlap.
    pub(super) blocks: List<Block>,
}

impl Batch {
    #[inline(always)]
    pub(super) fn new() -> Self {
        Self {
            flagged: List::new(),
            blocks: List::new(),
        }
    }

    /// Takes some starts off the front of `left`, or going `BACKWARD`, off its back, and lists their
    /// candidates. Returns whether those are the occurrences, which may then go to `tally` instead.
    #[inline(always)]
    pub(super) fn fill<const BACKWARD: bool>(
        &mut self,
        plan: &Plan,
        text: &[u8],
        left: &mut Range<usize>,
        ladder: &mut Ladder,
        tally: Option<&mut usize>,
    ) -> bool {
        self.blocks.clear();
        let sieve = plan.rungs.get(ladder.rung);
        let (unit, lead, alignment) = plan.layout(sieve);
        let (room, mut strip) = (left.len(), unit.div_ceil(BLOCK));
        let load_at = |start: usize| text.as_ptr().addr() + start + lead;
        let gap = match BACKWARD {
            false => load_at(left.start).wrapping_neg() & (alignment - 1),
            true => load_at(left.end) & (alignment - 1),
        };
        let ragged = room <= RAGGED.max(gap + strip * BLOCK);
        if ragged || gap > 0 {
            let edge = take::<BACKWARD>(left, if ragged { room } else { gap });
            let text = &text[..edge.end + plan.needle.len() - 1];
            (plan.short).list(&plan.needle, text, edge.start, &mut self.blocks);
            return plan.light.exact;
        }

        let skips = matches!(sieve, Some(Sieve::Skip));
        // No CPU's own prefetcher follows a stride across pages.
        let prefetches = text.len() > CACHED && (skips || prefetch_pays());
        let (flagged, from) = (&mut self.flagged, left.start);
        // The first prints serve only while matches are few, and then so are light candidates.
        let filter = match sieve {
            Some(Sieve::Prints(0)) => plan.light,
            _ => plan.full,
        };
        if let Some(sieve) = sieve {
            // A 64-bit division takes Skylake 90 cycles.
            let units = (room.min(ladder.span()) as u32 / unit as u32) as usize;
            let appetite = 1.max(ladder.appetite(Some(sieve)) >> strip.ilog2());
            let mut sweep = Sweep {
                text,
                from: take::<BACKWARD>(&mut left.clone(), units * unit).start,
                units,
                backward: BACKWARD,
                prefetches,
                appetite,
                flagged,
            };
            let swept = take::<BACKWARD>(left, plan.sieve(sieve, &mut sweep));
            let sieved = Sieved {
                flagged: flagged.len(),
                size: strip * BLOCK,
                bearable: sieve.bearable(),
                full: flagged.len() == appetite,
            };
            ladder.record(swept.len(), Some(sieved));
            if BACKWARD {
                flagged.reverse();
            }
        } else {
            strip = ladder.appetite(None).min(room / BLOCK);
            flagged.clear();
            flagged.push(take::<BACKWARD>(left, strip * BLOCK).start);
            ladder.record(strip * BLOCK, None);
        }
        if !BACKWARD && !prefetches && text.len() > UNCACHED {
            let passed = from..left.start;
            prefetch_pages(text[PAGES_AHEAD..].get(passed).unwrap_or_default());
        }
        if !flagged.is_empty() {
            // Locating would leave memory idle, so it goes on from where the sieve last asked.
            let ahead = match sieve {
                _ if BACKWARD || skips || text.len() <= CACHED => None,
                None => prefetches.then_some(from + PREFETCH_LINES * BLOCK),
                Some(_) if prefetches => Some(left.start + PREFETCH_LINES * BLOCK),
                Some(_) => Some(left.start),
            };
            let strips = &Strips {
                text,
                firsts: flagged,
                blocks: strip,
                ahead,
            };
            let tally = tally.filter(|_| filter.exact);
            plan.locate(filter, strips, &mut self.blocks, tally);
        }
        filter.exact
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
    fn layout(&self, sieve: Option<Sieve>) -> (usize, usize, usize) {
        let (lanes, anchor) = (self.isa.lanes(), self.needle.anchors()[0]);
        match (sieve, &self.skip) {
            (None, _) => (BLOCK, anchor, lanes),
            (Some(Sieve::Skip), Some(table)) => {
                (table.probes.stride, table.probes.lead, table.probes.gram)
            }
            (Some(Sieve::Prints(index)), _) => (
                chunk(lanes),
                self.prints[usize::from(index)]
                    .as_ref()
                    .map_or(0, |prints| prints.lead),
                lanes,
            ),
            _ => (chunk(lanes), anchor, lanes),
        }
    }

    #[inline(always)]
    fn sieve(&self, sieve: Sieve, sweep: &mut Sweep) -> usize {
        const LISTED: &str = "a rung has its table";
        match sieve {
            Sieve::Skip => {
                with_simd!(self.isa, simd => self.skip.as_ref().expect(LISTED).sieve(simd, sweep))
            }
            Sieve::Prints(index) => {
                let prints = self.prints[usize::from(index)].as_ref().expect(LISTED);
                with_simd!(self.isa, simd => prints.sieve(simd, sweep), _ => unreachable!("{LISTED}"))
            }
            Sieve::Anchors(filter) => {
                with_test!(self.isa, filter.test, |simd, T| match filter.anchors {
                    1 => sieve_by::<_, T, { T::anchors(1) }>(simd, &self.needle, sweep),
                    2 => sieve_by::<_, T, { T::anchors(2) }>(simd, &self.needle, sweep),
                    3 => sieve_by::<_, T, 3>(simd, &self.needle, sweep),
                    _ => sieve_by::<_, T, 6>(simd, &self.needle, sweep),
                })
            }
        }
    }

    #[inline(never)]
    fn locate(
        &self,
        filter: Filter,
        strips: &Strips,
        found: &mut List<Block>,
        tally: Option<&mut usize>,
    ) {
        let needle = &self.needle;
        with_test!(self.isa, filter.test, |simd, T| match filter.anchors {
            1 => locate_by::<_, T, { T::anchors(1) }>(simd, needle, strips, found, tally),
            2 => locate_by::<_, T, { T::anchors(2) }>(simd, needle, strips, found, tally),
            3 => locate_by::<_, T, 3>(simd, needle, strips, found, tally),
            4 => locate_by::<_, T, { T::anchors(4) }>(simd, needle, strips, found, tally),
            6 => locate_by::<_, T, 6>(simd, needle, strips, found, tally),
            _ => locate_by::<_, T, 8>(simd, needle, strips, found, tally),
        })
    }
}

#[inline(always)]
fn sieve_by<S: Simd, T: Test<S>, const K: usize>(
    simd: S,
    needle: &Needle,
    sweep: &mut Sweep,
) -> usize {
    simd.enter_with(
        (needle, sweep, ()),
        #[inline(always)]
        move |needle, sweep, ()| Anchors::<S, T, K>::new(simd, needle).sieve(sweep),
    )
}

#[inline(always)]
fn locate_by<S: Simd, T: Test<S>, const K: usize>(
    simd: S,
    needle: &Needle,
    strips: &Strips,
    found: &mut List<Block>,
    tally: Option<&mut usize>,
) {
    simd.enter_with(
        (needle, strips, (found, tally)),
        #[inline(always)]
        move |needle, strips, (found, tally)| {
            let anchors = Anchors::<S, T, K>::new(simd, needle);
            match tally {
                // Beside the many loads of narrow vectors, listing the blocks costs little.
                Some(tally) if S::LANES >= 32 => *tally += anchors.count(strips),
                _ => anchors.locate(strips, found),
            }
        },
    )
}
