//! Takes the occurrences of a batch in any order, and gives them to a [`Reporter`] by start and rank.
//!
//! A batch of up to [`DENSE_BATCH`] starts has an *array* with the lowest rank at each start, which needs no sorting.
//! For literals that rank is enough, since the other members at the start are in its chain. All other occurrences go
//! to a *list* that is sorted at the end. Those are the further members at a start, if they are not literals, and all
//! occurrences of a longer batch.

use super::offset_map::OffsetMap;
use crate::engine::sink::{Flow, break_if};
use crate::kernels::blocks::BLOCK;
use crate::kernels::list::List;
use crate::kernels::multi::automaton::starts_with_ranks;
use crate::kernels::multi::trie::NO_RANK;
use crate::simd::Isa;
use crate::tuning::multi::*;
use crate::util::bits::Bits;
use std::ops::{ControlFlow, Range};

/// Takes occurrences by ascending start and rank. For a set of literals it gets only the longest
/// member at each start, and the others there are in that member's chain.
pub(crate) trait Reporter {
    /// There is an `offset_map` if the occurrence may have more bytes than its member.
    fn report(&mut self, start: usize, rank: u32, offset_map: Option<&mut OffsetMap>) -> Flow;

    /// The first start that is still of interest. Earlier ones may be reported all the same.
    fn first_wanted(&self) -> usize;

    /// Reports a whole batch, all of whose occurrences are in the array and are as long as their members.
    fn report_batch(&mut self, found: &mut Found) -> Flow;
}

pub(crate) struct Found {
    pub(super) starts: Range<usize>,
    /// Whether the members are literals, of which only the lowest rank at each start is wanted.
    has_chains: bool,
    /// Whether an occurrence may have more bytes than its member.
    pub(super) lengths_vary: bool,
    /// The array. It is initialized only when the first occurrence is added, so a short text without any does not pay
    /// for that.
    ranks: List<u32, DENSE_BATCH>,
    /// The starts that have a rank in the array, a mask for each block. `used_masks` has a bit for each mask that is
    /// not 0.
    masks: List<u64, { DENSE_BATCH / BLOCK }>,
    used_masks: u64,
    /// The list. An item has the distance from the first start in its high half, and the rank in its low half.
    others: List<u64, MOST_SORTED>,
}

impl Found {
    #[inline(always)]
    pub(super) fn new(has_chains: bool) -> Self {
        Self {
            starts: 0..0,
            has_chains,
            lengths_vary: false,
            ranks: List::new(),
            masks: List::new(),
            used_masks: 0,
            others: List::new(),
        }
    }

    /// Forgets what was found, and begins a batch.
    #[inline(always)]
    pub(super) fn begin(&mut self, starts: Range<usize>) {
        if self.used_masks != 0 {
            self.ranks.clear();
            self.masks.clear();
            self.used_masks = 0;
        }
        self.others.clear();
        (self.starts, self.lengths_vary) = (starts, false);
    }

    /// Whether the list has run out of room.
    #[inline(always)]
    pub(super) fn is_full(&self) -> bool {
        self.others.len() == MOST_SORTED
    }

    /// The length for a next batch of about `wanted` occurrences, if they stay as dense as in this one. Many `steps`
    /// spent on hits also shorten it, so that little work is lost if the method then gives up.
    #[inline(always)]
    pub(super) fn next_batch(&self, wanted: usize, steps: usize) -> usize {
        let with_room_for = |wanted: usize, found: usize| {
            ((self.starts.len() * wanted) as u32 / (found as u32 + 1)) as usize
        };
        // Counting the occurrences in the array would slow a list of keywords by 4%, so its blocks are counted. The array
        // has only 48 blocks, so with a larger `wanted`, even a full array would lead to a longer batch.
        let in_array = self.used_masks.count_ones();
        let wanted = match in_array {
            0 => wanted,
            _ => OCCURRENCES_IN_LONG_BATCH,
        };
        let long = with_room_for(
            wanted,
            self.others.len() + in_array as usize + steps / STEPS_PER_OCCURRENCE,
        );
        let fitting = with_room_for(MOST_SORTED / 2, self.others.len()).max(1);
        long.clamp(DENSE_BATCH, LONGEST_BATCH).min(fitting)
    }

    #[cold]
    fn make_array(&mut self) {
        self.ranks
            .grow_to(self.starts.len().next_multiple_of(BLOCK), NO_RANK);
        self.masks.grow_to(self.starts.len().div_ceil(BLOCK), 0);
    }

    /// Adds an occurrence, which may have been added before. Breaks if the list is now full.
    #[inline(always)]
    pub(super) fn add(&mut self, start: usize, mut rank: u32) -> Flow {
        let number = start - self.starts.start;
        if self.starts.len() <= DENSE_BATCH {
            if number >= self.ranks.len() {
                self.make_array();
            }
            self.masks[number / BLOCK] |= 1 << (number % BLOCK);
            self.used_masks |= 1 << (number / BLOCK);
            let known = self.ranks[number];
            self.ranks[number] = rank.min(known);
            if self.has_chains || known == NO_RANK || known == rank {
                return Flow::Continue(());
            }
            rank = rank.max(known);
        }
        self.others.push((number as u64) << 32 | u64::from(rank));
        break_if(self.is_full())
    }

    /// Lets `write` give a rank or [`NO_RANK`] to every start of a short batch.
    #[inline(always)]
    pub(super) fn fill(&mut self, isa: Isa, write: impl FnOnce(&mut [u32])) {
        self.make_array();
        write(&mut self.ranks[..self.starts.len()]);
        let blocks = &self.ranks.as_chunks().0[..self.starts.len().div_ceil(BLOCK)];
        self.used_masks = starts_with_ranks(isa, blocks, &mut self.masks);
    }

    /// Gives all occurrences to a reporter.
    #[inline(always)]
    pub(super) fn report(&mut self, reporter: &mut dyn Reporter) -> Flow {
        match (self.used_masks, self.others.len(), self.lengths_vary) {
            (0, 0, _) => Flow::Continue(()),
            (_, 0, false) => reporter.report_batch(self),
            _ => self.report_each(reporter),
        }
    }

    /// Reports one occurrence after another, and merges the list with the array.
    #[inline(never)]
    pub(crate) fn report_each(&mut self, reporter: &mut dyn Reporter) -> Flow {
        let mut offset_map = self.lengths_vary.then(OffsetMap::default);
        let mut others = List::<u64, MOST_SORTED>::new();
        others.extend(self.others.iter().copied());
        others.sort_unstable();
        let (first, ignored) = (self.starts.start, if self.has_chains { 32 } else { 0 });
        let distinct = others.chunk_by(|a, b| a >> ignored == b >> ignored);
        let mut others = distinct
            .map(|alike| (first + (alike[0] >> 32) as usize, alike[0] as u32))
            .peekable();
        self.drain(|start, rank| {
            while let Some((start, rank)) = others.next_if(|other| other.0 < start) {
                reporter.report(start, rank, None)?;
            }
            reporter.report(start, rank, offset_map.as_mut())?;
            ControlFlow::Continue(reporter.first_wanted())
        })?;
        others.try_for_each(|(start, rank)| reporter.report(start, rank, None))
    }

    /// Gives `take` each start of the array that has a rank, in ascending order. `take` answers with the first start
    /// that it still wants, and any earlier ones are passed over. After a `Break`, this `Found` must not be used again.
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
