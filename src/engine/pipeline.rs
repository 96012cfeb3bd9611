//! The candidates of a long text, a batch at a time: a sieve flags chunks, and up to eight anchors
//! locate the candidates in those. Each kernel is entered on its own, which keeps its loop's values
//! in registers.

use super::ladder::{Ladder, Sieve, Sieved};
use super::plan::Plan;
use crate::kernels::anchors::{Anchors, Rows};
use crate::kernels::blocks::{BLOCK, Block, List};
use crate::kernels::needle::Needle;
use crate::kernels::position::{Test, with_test};
use crate::kernels::sweep::{Sweep, chunk};
use crate::simd::{Simd, prefetch_pays, with_simd};
use std::ops::Range;

/// Up to this many starts are not worth aligning and sieving.
const RAGGED: usize = 320;

/// The sizes of the L1 and the L2 cache, roughly.
const NEAR: usize = 48 << 10;
const FAR: usize = 512 << 10;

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
        let (room, row) = (left.end - left.start, unit.div_ceil(BLOCK));
        let first_load = text.as_ptr().addr() + lead + if BACKWARD { left.end } else { left.start };
        let gap = if BACKWARD {
            first_load
        } else {
            first_load.wrapping_neg()
        } & (alignment - 1);
        let whole = left.clone();
        let mut take = |count: usize| {
            let from = if BACKWARD {
                left.end - count
            } else {
                left.start
            };
            *left = if BACKWARD {
                left.start..from
            } else {
                from + count..left.end
            };
            from
        };

        let ragged = room <= RAGGED.max(gap + row * BLOCK);
        if ragged || gap > 0 {
            let count = if ragged { room } else { gap };
            let from = take(count);
            let edge = &text[..from + count + plan.needle.len() - 1];
            plan.short.list(&plan.needle, edge, from, &mut self.blocks);
            return plan.light.exact;
        }

        let prefetches = match sieve {
            // No CPU's own prefetcher follows a stride across pages.
            Some(Sieve::Skip) => text.len() > FAR,
            _ => text.len() > NEAR && prefetch_pays(),
        };
        let blocks;
        if let Some(sieve) = sieve {
            // A 64-bit division takes Skylake 90 cycles.
            let (units, appetite) = (
                (room.min(ladder.span()) as u32 / unit as u32) as usize,
                1.max(ladder.appetite(Some(sieve)) >> row.ilog2()),
            );
            let from = if BACKWARD {
                whole.end - units * unit
            } else {
                whole.start
            };
            let flagged = &mut self.flagged;
            let mut sweep = Sweep {
                text,
                from,
                units,
                backward: BACKWARD,
                prefetches,
                appetite,
                flagged,
            };
            let starts = plan.sieve(sieve, &mut sweep);
            take(starts);
            let sieved = Sieved {
                flagged: flagged.len(),
                size: row * BLOCK,
                bearable: sieve.bearable(plan.full.anchors),
                full: flagged.len() == appetite,
            };
            ladder.record(starts, Some(sieved));
            if BACKWARD {
                flagged.reverse();
            }
            blocks = row;
        } else {
            blocks = ladder.appetite(None).min(room / BLOCK);
            self.flagged.clear();
            self.flagged.push(take(blocks * BLOCK));
            ladder.record(blocks * BLOCK, None);
        }
        if !self.flagged.is_empty() {
            let ahead =
                (prefetches && !BACKWARD && !matches!(sieve, Some(Sieve::Skip))).then(|| {
                    if sieve.is_some() {
                        left.start
                    } else {
                        whole.start
                    }
                });
            let rows = &Rows {
                text,
                firsts: &self.flagged,
                blocks,
                ahead,
            };
            plan.locate(rows, &mut self.blocks, tally.filter(|_| plan.full.exact));
        }
        plan.full.exact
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
    fn locate(&self, rows: &Rows, found: &mut List<Block>, tally: Option<&mut usize>) {
        let needle = &self.needle;
        with_test!(
            self.isa,
            self.full.test,
            |simd, T| match self.full.anchors {
                1 => locate_by::<_, T, { T::anchors(1) }>(simd, needle, rows, found, tally),
                2 => locate_by::<_, T, { T::anchors(2) }>(simd, needle, rows, found, tally),
                3 => locate_by::<_, T, 3>(simd, needle, rows, found, tally),
                4 => locate_by::<_, T, { T::anchors(4) }>(simd, needle, rows, found, tally),
                6 => locate_by::<_, T, 6>(simd, needle, rows, found, tally),
                _ => locate_by::<_, T, 8>(simd, needle, rows, found, tally),
            }
        )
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
    rows: &Rows,
    found: &mut List<Block>,
    tally: Option<&mut usize>,
) {
    simd.enter_with(
        (needle, rows, (found, tally)),
        #[inline(always)]
        move |needle, rows, (found, tally)| {
            let anchors = Anchors::<S, T, K>::new(simd, needle);
            match tally {
                // Beside many loads, listing the blocks costs nothing.
                Some(tally) if S::LANES >= 32 && K <= 4 => *tally += anchors.count(rows),
                _ => anchors.locate(rows, found),
            }
        },
    )
}
