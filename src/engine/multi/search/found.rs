//! Puts the occurrences of a batch in order.

use super::batch::STARTS_IN_BATCH;
use crate::engine::sink::Flow;
use crate::kernels::blocks::BLOCK;
use crate::kernels::list::List;
use crate::kernels::multi::automaton::starts_with_ranks;
use crate::kernels::multi::trie::NO_RANK;
use crate::simd::Isa;
use crate::util::bits::Bits;
use std::ops::{ControlFlow, Range};

/// A member at a start. Until it has been compared, it is a candidate.
#[derive(Clone, Copy)]
pub(super) struct Occurrence {
    /// The number of its start in the batch.
    pub(super) number: u32,
    pub(super) rank: u32,
}

/// Takes the occurrences of a batch in any order.
pub(super) trait Occurrences {
    fn add(&mut self, occurrence: Occurrence);

    /// Each implementation has its own copy of this loop, so that a list takes one indirect call.
    fn add_all(&mut self, occurrences: &[Occurrence]) {
        occurrences
            .iter()
            .for_each(|&occurrence| self.add(occurrence));
    }
}

/// What a start has if nothing was found there.
pub(crate) trait Item: Copy {
    const NONE: Self;
}

impl Item for u32 {
    const NONE: Self = NO_RANK;
}

impl Item for u16 {
    const NONE: Self = Self::MAX;
}

/// An item for each start of a batch, which needs no sorting.
pub(crate) struct ByStart<T> {
    starts: Range<usize>,
    /// They are made when the first member is found, which spares that to a short text without any.
    items: List<T, STARTS_IN_BATCH>,
    /// The starts that have an item, a mask for each block of them.
    masks: List<u64, { STARTS_IN_BATCH / BLOCK }>,
    /// The masks that are not 0.
    used_masks: u64,
}

impl<T: Item> ByStart<T> {
    #[inline(always)]
    pub(super) fn new() -> Self {
        Self {
            starts: 0..0,
            items: List::new(),
            masks: List::new(),
            used_masks: 0,
        }
    }

    /// Begins a batch, once all that was found in the one before has been drained.
    #[inline(always)]
    pub(super) fn begin(&mut self, starts: Range<usize>) {
        self.starts = starts;
    }

    /// Forgets what was found.
    pub(super) fn clear(&mut self) {
        let _ = self.drain(|_, _| ControlFlow::Continue(usize::MAX));
    }

    #[inline(always)]
    pub(super) fn first_start(&self) -> usize {
        self.starts.start
    }

    #[inline(always)]
    pub(super) fn is_empty(&self) -> bool {
        self.used_masks == 0
    }

    #[cold]
    fn make_items(&mut self) {
        self.items
            .grow_to(self.starts.len().next_multiple_of(BLOCK), T::NONE);
        self.masks.grow_to(self.starts.len().div_ceil(BLOCK), 0);
    }

    /// The item of the start with this `number`, which counts as having one from now on.
    #[inline(always)]
    fn claim(&mut self, number: usize) -> &mut T {
        if number >= self.items.len() {
            self.make_items();
        }
        self.masks[number / BLOCK] |= 1 << (number % BLOCK);
        self.used_masks |= 1 << (number / BLOCK);
        &mut self.items[number]
    }

    /// Gives `take` each start that has an item, in ascending order, and the item. `take` answers with the
    /// first start that it still wants, and the earlier ones in the same block are passed over without a branch.
    #[inline(always)]
    pub(super) fn drain(
        &mut self,
        mut take: impl FnMut(usize, T) -> ControlFlow<(), usize>,
    ) -> Flow {
        let mut wanted = 0usize;
        for block in Bits(std::mem::take(&mut self.used_masks)) {
            let (mut mask, base) = (
                std::mem::take(&mut self.masks[block]),
                self.starts.start + block * BLOCK,
            );
            let items = &mut self.items.as_chunks_mut::<BLOCK>().0[block];
            loop {
                mask &= u64::MAX.unbounded_shl(wanted.saturating_sub(base).min(BLOCK) as u32);
                if mask == 0 {
                    break;
                }
                let bit = mask.trailing_zeros() as usize;
                wanted = take(base + bit, items[bit])?;
                mask &= mask - 1;
            }
            items.fill(T::NONE);
        }
        Flow::Continue(())
    }
}

/// The rank of the longest member at each start, for a set of literals.
pub(crate) type Longest = ByStart<u32>;

impl Longest {
    /// Lets `write` give a rank or [`NO_RANK`] to every start.
    #[inline(always)]
    pub(super) fn fill<R>(&mut self, isa: Isa, write: impl FnOnce(&mut [u32]) -> R) -> R {
        self.make_items();
        let result = write(&mut self.items[..self.starts.len()]);
        let blocks = &self.items.as_chunks().0[..self.starts.len().div_ceil(BLOCK)];
        self.used_masks = starts_with_ranks(isa, blocks, &mut self.masks);
        result
    }
}

impl Occurrences for Longest {
    #[inline(always)]
    fn add(&mut self, Occurrence { number, rank }: Occurrence) {
        let longest = self.claim(number as usize);
        *longest = rank.min(*longest);
    }
}

/// [`Longest`] for a block of starts, which takes far less of the stack.
pub(super) struct LongestInBlock {
    pub(super) ranks: [u32; BLOCK],
    /// The starts that have a rank.
    pub(super) mask: u64,
}

impl LongestInBlock {
    pub(super) const EMPTY: Self = Self {
        ranks: [NO_RANK; _],
        mask: 0,
    };
}

impl Occurrences for LongestInBlock {
    fn add(&mut self, Occurrence { number, rank }: Occurrence) {
        self.ranks[number as usize] = rank.min(self.ranks[number as usize]);
        self.mask |= 1 << number;
    }
}

/// The occurrences that [`Every`] has room for.
pub(super) const MOST_OCCURRENCES: usize = 1024;

/// Every occurrence, for members that tell nothing of each other. Those at one start make a linked list. There is
/// no bound on how many there are, so room may run out.
pub(super) struct Every {
    /// The latest occurrence at each start.
    latest: ByStart<u16>,
    /// For each occurrence, its rank, and the one before it at its start.
    ranks: List<u32, MOST_OCCURRENCES>,
    earlier: List<u16, MOST_OCCURRENCES>,
}

impl Every {
    #[inline(always)]
    pub(super) fn new() -> Self {
        Self {
            latest: ByStart::new(),
            ranks: List::new(),
            earlier: List::new(),
        }
    }

    /// Forgets what was found, and begins a batch.
    pub(super) fn begin(&mut self, starts: Range<usize>) {
        self.latest.clear();
        self.latest.begin(starts);
        self.ranks.clear();
        self.earlier.clear();
    }

    #[inline(always)]
    pub(super) fn len(&self) -> usize {
        self.ranks.len()
    }

    /// Whether occurrences may have been lost.
    #[inline(always)]
    pub(super) fn is_full(&self) -> bool {
        self.len() == MOST_OCCURRENCES
    }

    /// Gives `take` each occurrence once, in order, as its start and its rank.
    #[inline(never)]
    pub(super) fn drain(&mut self, mut take: impl FnMut(usize, u32) -> Flow) -> Flow {
        let (ranks, earlier) = (&self.ranks[..], &self.earlier[..]);
        let mut at_start = List::<u32, MOST_OCCURRENCES>::new();
        self.latest.drain(|start, latest| {
            let latest = usize::from(latest);
            if earlier[latest] == u16::NONE {
                return take(start, ranks[latest]).map_continue(|()| 0);
            }
            let list = std::iter::successors(Some(latest), |&at| {
                (earlier[at] != u16::NONE).then(|| earlier[at].into())
            });
            at_start.refill(list.map(|at| (true, ranks[at])));
            at_start.sort_unstable();
            (at_start.chunk_by(|a, b| a == b)).try_for_each(|same| take(start, same[0]))?;
            ControlFlow::Continue(0)
        })
    }
}

impl Occurrences for Every {
    #[inline(always)]
    fn add(&mut self, Occurrence { number, rank }: Occurrence) {
        if !self.is_full() {
            let index = self.len() as u16;
            self.earlier
                .push(std::mem::replace(self.latest.claim(number as usize), index));
            self.ranks.push(rank);
        }
    }
}
