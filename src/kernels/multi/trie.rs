//! The compact form of the [automaton](super::automaton): a trie with failure links.
//!
//! The states are numbered level by level, so the children of a state are consecutive, and a state takes only
//! nine bytes. Nearly all states of a large set have no member, so the members are kept apart, in [`Outputs`].

use crate::simd::word_at;
use crate::util::alloc::{heap_bytes, try_push};
use crate::util::bits::Bits;
use crate::util::error::Error;

pub(crate) type State = u32;

pub(crate) const ROOT: State = 0;

/// No member has this rank, nor any other with the same highest byte.
pub(crate) const NO_RANK: u32 = u32::MAX;

#[derive(Clone, Copy, Default)]
pub(crate) struct Node {
    /// The state's children go from this to the next state's first child.
    pub(crate) first_child: State,
    /// The state of the longest proper suffix of this state's bytes.
    pub(crate) failure: State,
}

pub(crate) struct Trie {
    /// A node for each state, and one more that ends the children of the last.
    pub(crate) nodes: Vec<Node>,
    /// The byte that leads to each state from its parent. The labels of siblings ascend.
    pub(crate) labels: Vec<u8>,
    pub(crate) outputs: Outputs,
}

/// The rank of the longest member that begins where a state is reached, for the states that have one.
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
        heap_bytes(&self.nodes)
            + heap_bytes(&self.labels)
            + heap_bytes(&self.outputs.index)
            + heap_bytes(&self.outputs.ranks)
    }

    /// The child of a state that has this label, or else the state's failure.
    #[inline(always)]
    pub(crate) fn child(&self, state: State, label: u8) -> Result<State, State> {
        const ONES: u64 = 0x0101_0101_0101_0101;
        let [node, next] = self.nodes[state as usize..][..2] else {
            unreachable!("the slice has two nodes");
        };
        let (first, count) = (
            node.first_child as usize,
            (next.first_child - node.first_child) as usize,
        );
        let index = if count <= size_of::<u64>() {
            // The subtraction borrows first at the first label that agrees.
            let differing = word_at(&self.labels, first) ^ (ONES * u64::from(label));
            (differing.wrapping_sub(ONES) & !differing & ONES << 7).trailing_zeros() as usize / 8
        } else {
            self.labels[first..][..count]
                .binary_search(&label)
                .unwrap_or(count)
        };
        match index < count {
            true => Ok((first + index) as State),
            false => Err(node.failure),
        }
    }
}
