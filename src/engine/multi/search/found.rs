//! Puts the occurrences of a batch in order.

use super::batch::STARTS_IN_BATCH;
use crate::engine::multi::members::NO_RANK;
use crate::engine::sink::Flow;
use crate::kernels::blocks::BLOCK;
use crate::kernels::list::List;
use crate::util::bits::Bits;
use std::ops::{ControlFlow, Range};

/// Takes the occurrences of a batch in any order.
pub(super) trait Occurrences {
    /// Records that a member occurs at the start with this `number` in the batch.
    fn add(&mut self, number: usize, rank: u32);
}

/// The longest member at each start, for a set of literals. An item for each start needs no sorting.
pub(crate) struct Longest {
    starts: Range<usize>,
    /// A rank for each start, or [`NO_RANK`]. They are made when the first member is found,
    /// which spares that to a short text without any.
    ranks: List<u32, STARTS_IN_BATCH>,
    /// The starts that have a rank, a mask for each block of them.
    masks: List<u64, { STARTS_IN_BATCH / BLOCK }>,
    /// The masks that are not 0.
    used_masks: u64,
}

impl Longest {
    #[inline(always)]
    pub(super) fn new() -> Self {
        Self {
            starts: 0..0,
            ranks: List::new(),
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
    fn make_ranks(&mut self) {
        self.ranks
            .grow_to(self.starts.len().next_multiple_of(BLOCK), NO_RANK);
        self.masks.grow_to(self.starts.len().div_ceil(BLOCK), 0);
    }

    /// Gives `take` each start that has a member, in ascending order, and the rank of the longest.
    /// `take` answers with the first start that it still wants, and the earlier ones in the same
    /// block are passed over without a branch.
    #[inline(always)]
    pub(super) fn drain(
        &mut self,
        mut take: impl FnMut(usize, u32) -> ControlFlow<(), usize>,
    ) -> Flow {
        let mut wanted = 0usize;
        for block in Bits(std::mem::take(&mut self.used_masks)) {
            let (mut mask, base) = (
                std::mem::take(&mut self.masks[block]),
                self.starts.start + block * BLOCK,
            );
            let ranks = &mut self.ranks.as_chunks_mut::<BLOCK>().0[block];
            loop {
                mask &= u64::MAX.unbounded_shl(wanted.saturating_sub(base).min(BLOCK) as u32);
                if mask == 0 {
                    break;
                }
                let bit = mask.trailing_zeros() as usize;
                wanted = take(base + bit, ranks[bit])?;
                mask &= mask - 1;
            }
            ranks.fill(NO_RANK);
        }
        Flow::Continue(())
    }
}

impl Occurrences for Longest {
    #[inline(always)]
    fn add(&mut self, number: usize, rank: u32) {
        if number >= self.ranks.len() {
            self.make_ranks();
        }
        self.ranks[number] = self.ranks[number].min(rank);
        self.masks[number / BLOCK] |= 1 << (number % BLOCK);
        self.used_masks |= 1 << (number / BLOCK);
    }
}

/// The occurrences that [`Every`] has room for.
const MOST_OCCURRENCES: usize = 1024;

/// An occurrence as one number that sorts as it is reported: its start in the batch, then its rank.
type Key = u64;

fn key(number: usize, rank: u32) -> Key {
    (number as Key) << 32 | Key::from(rank)
}

fn number_and_rank(key: Key) -> (usize, u32) {
    ((key >> 32) as usize, key as u32)
}

/// Every occurrence, for members that tell nothing of each other. There is no bound on how many one
/// start has, so if room runs out, only the first are kept and the batch is cut short.
pub(super) struct Every {
    keys: List<Key, MOST_OCCURRENCES>,
    /// The occurrences that are kept.
    wanted: Range<Key>,
}

impl Every {
    #[inline(always)]
    pub(super) fn new() -> Self {
        Self {
            keys: List::new(),
            wanted: 0..0,
        }
    }

    /// Begins a batch of so many `starts`. At the first, ranks below `first_rank` are not wanted.
    #[inline(always)]
    pub(super) fn begin(&mut self, starts: usize, first_rank: u32) {
        self.keys.clear();
        self.wanted = key(0, first_rank)..key(starts, 0);
    }

    /// The number of the start at which the batch ends, and the first rank there that was not kept.
    #[inline(always)]
    pub(super) fn end(&self) -> (usize, u32) {
        number_and_rank(self.wanted.end)
    }

    /// The occurrences in order, each once, as the number of its start and its rank.
    pub(super) fn in_order(&mut self) -> impl Iterator<Item = (usize, u32)> {
        self.keys.sort_unstable();
        (self.keys.chunk_by(|a, b| a == b)).map(|same| number_and_rank(same[0]))
    }

    /// Keeps no more than half of the occurrences.
    #[cold]
    fn make_room(&mut self) {
        self.keys.sort_unstable();
        let mut last = None;
        self.keys.retain(|&mut key| last.replace(key) != Some(key));
        if let Some(&first_dropped) = self.keys.get(MOST_OCCURRENCES / 2) {
            self.wanted.end = first_dropped;
            self.keys.retain(|&mut key| key < first_dropped);
        }
    }
}

impl Occurrences for Every {
    #[inline(always)]
    fn add(&mut self, number: usize, rank: u32) {
        if self.keys.len() == MOST_OCCURRENCES {
            self.make_room();
        }
        let key = key(number, rank);
        self.keys.push_if(self.wanted.contains(&key), key);
    }
}
