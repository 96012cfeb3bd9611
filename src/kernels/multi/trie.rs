//! The compact form of the [automaton](super::automaton): a trie with failure links.
//!
//! The states are numbered level by level, so the children of a state are consecutive. Nearly all states of a large
//! set have one child and no member. [`Children`] and [`Outputs`] store next to nothing for such a state, so it takes
//! little more than the five bytes of its label and its failure.

use crate::simd::word_at;
use crate::util::alloc::{heap_bytes, try_push, try_with_capacity};
use crate::util::bits::Bits;
use crate::util::error::Error;
use std::ops::Range;

pub(crate) type State = u32;

pub(crate) const ROOT: State = 0;

/// Stands for no member. No real rank has 0xFF as its highest byte, so testing that byte is enough.
pub(crate) const NO_RANK: u32 = u32::MAX;

pub(crate) struct Trie {
    pub(crate) children: Children,
    /// The byte that leads to each state from its parent. The labels of siblings ascend.
    pub(crate) labels: Vec<u8>,
    /// For each state, the longest proper suffix of its bytes that is also a state.
    pub(crate) failures: Vec<State>,
    pub(crate) outputs: Outputs,
}

/// The children of each state, as a table of two levels.
pub(crate) struct Children {
    /// The states are taken in blocks of 32. For each block: its first child, and where its row of `offsets` begins.
    index: Vec<(State, u32)>,
    /// Rows of 33 offsets from that first child. The children of a state go from its offset to the next. The first row
    /// is 0 to 32, and is shared by all blocks whose states have one child each.
    offsets: Vec<u16>,
}

impl Children {
    /// The table for a number of `states`. Each has one child, unless `counts` gives it another number, of at most 256.
    /// The states in `counts` must ascend.
    pub(crate) fn new(states: usize, counts: &[(State, u32)]) -> Result<Self, Error> {
        let mut rows = counts.chunk_by(|a, b| a.0 / 32 == b.0 / 32).peekable();
        let mut offsets = try_with_capacity(33 * (1 + rows.clone().count()))?;
        let (mut index, mut first_child) = (try_with_capacity(states.div_ceil(32))?, ROOT + 1);
        offsets.extend(0..=32);
        for first in (0..states as State).step_by(32) {
            let mut row = 0;
            if let Some(counts) = rows.next_if(|counts| counts[0].0 < first + 32) {
                let mut all_counts = [1; 32];
                for &(state, count) in counts {
                    all_counts[(state - first) as usize] = count as u16;
                }
                row = offsets.len();
                offsets.push(0);
                let mut sum = 0;
                offsets.extend(all_counts.map(|count| {
                    sum += count;
                    sum
                }));
            }
            index.push((first_child, row as u32));
            first_child += State::from(offsets[row + 32]);
        }
        Ok(Self { index, offsets })
    }

    #[inline(always)]
    pub(crate) fn of(&self, state: State) -> Range<State> {
        let (first, row) = self.index[state as usize / 32];
        let offsets = &self.offsets[(row + state % 32) as usize..][..2];
        first + State::from(offsets[0])..first + State::from(offsets[1])
    }
}

/// For each state, the rank of the longest member that begins at a text position where the automaton is in that state.
/// Only the states that have such a member take room.
#[derive(Default)]
pub(crate) struct Outputs {
    /// For each 32 states: a bit for each that has a rank, and the number of such states before them.
    index: Vec<(u32, u32)>,
    ranks: Vec<u32>,
}

impl Outputs {
    /// Gives a rank to a state, which must come after all that have one.
    pub(crate) fn push(&mut self, state: State, rank: u32) -> Result<(), Error> {
        while self.index.len() <= state as usize / 32 {
            try_push(&mut self.index, (0, self.ranks.len() as u32))?;
        }
        self.index[state as usize / 32].0 |= 1 << (state % 32);
        try_push(&mut self.ranks, rank)
    }

    /// The states that have a rank, in ascending order, each with its rank.
    pub(crate) fn iter(&self) -> impl Iterator<Item = (State, u32)> {
        let firsts = self.index.iter().zip((0..).step_by(32));
        let states = firsts
            .flat_map(|(&(bits, _), first)| Bits(bits.into()).map(move |bit| first + bit as State));
        states.zip(self.ranks.iter().copied())
    }

    /// The rank of a state, or [`NO_RANK`].
    #[inline(always)]
    pub(crate) fn of(&self, state: State) -> u32 {
        let (&(bits, before), bit) = (
            self.index.get(state as usize / 32).unwrap_or(&(0, 0)),
            1 << (state % 32),
        );
        match bits & bit {
            0 => NO_RANK,
            _ => self.ranks[(before + (bits & (bit - 1)).count_ones()) as usize],
        }
    }
}

impl Trie {
    pub(super) fn heap_bytes(&self) -> usize {
        heap_bytes(&self.children.index)
            + heap_bytes(&self.children.offsets)
            + heap_bytes(&self.failures)
            + heap_bytes(&self.labels)
            + heap_bytes(&self.outputs.index)
            + heap_bytes(&self.outputs.ranks)
    }

    /// The child of a state that has this label, or else the state's failure.
    #[inline(always)]
    pub(crate) fn child(&self, state: State, label: u8) -> Result<State, State> {
        const ONES: u64 = 0x0101_0101_0101_0101;
        let children = self.children.of(state);
        let (first, count) = (children.start as usize, children.len());
        let index = if count <= size_of::<u64>() {
            // This finds the first zero byte of `differing`, which is the first equal label. One at or beyond `count`
            // belongs to another state, and is rejected below.
            let differing = word_at(&self.labels, first) ^ (ONES * u64::from(label));
            (differing.wrapping_sub(ONES) & !differing & ONES << 7).trailing_zeros() as usize / 8
        } else {
            self.labels[first..][..count]
                .binary_search(&label)
                .unwrap_or(count)
        };
        match index < count {
            true => Ok((first + index) as State),
            false => Err(self.failures[state as usize]),
        }
    }
}
