//! An Aho-Corasick automaton of the *reversed* members, which runs backward over the text.
//!
//! A forward automaton finds members by their ends. This one has read the text from a start on when
//! it gets there, so its state names the longest member that begins at that start. That gives the
//! order of the matches, and leftmost matching in linear time. For `ab`, `abc` and `bc`:
//!
//! ```text
//! text, read from the right    a      b      c
//! state                        cba    cb     c
//! longest member               abc    bc     none
//! ```
//!
//! The states are numbered level by level, so a state's children are consecutive, and it takes 13
//! bytes. That is slower than a table of transitions, but it only has to bound the worst case.

use super::members::NO_RANK;
use crate::util::alloc::heap_bytes;
use crate::util::work::{Work, count_work};

pub(super) type State = u32;

pub(super) const ROOT: State = 0;

/// Up to this many children are looked through one by one.
const FEW_CHILDREN: usize = 8;

#[derive(Clone, Copy)]
pub(super) struct Node {
    /// The state's children go from this to the next state's first.
    pub(super) first_child: State,
    /// The state of the longest proper suffix of this one's bytes.
    pub(super) failure: State,
    /// The rank of the longest member that begins where this state is reached.
    pub(super) longest: u32,
}

impl Node {
    pub(super) const NEW: Self = Self {
        first_child: ROOT,
        failure: ROOT,
        longest: NO_RANK,
    };
}

pub(super) struct Automaton {
    /// A node for each state, and one more that ends the children of the last.
    pub(super) nodes: Vec<Node>,
    /// The byte that leads to each state from its parent. Those of siblings ascend.
    pub(super) labels: Vec<u8>,
    /// For each byte of text, the byte that the members spell it with: a letter in lower case, say.
    pub(super) spelt_as: [u8; 256],
    /// The child of the root for each label, or the root.
    pub(super) from_root: [State; 256],
}

impl Automaton {
    pub(super) fn heap_bytes(&self) -> usize {
        heap_bytes(&self.nodes) + heap_bytes(&self.labels)
    }

    #[inline(always)]
    pub(super) fn step(&self, mut state: State, label: u8) -> State {
        while state != ROOT {
            count_work(Work::Automaton, 1);
            let [node, next] = self.nodes[state as usize..][..2] else {
                unreachable!("the slice has two nodes");
            };
            let labels = &self.labels[node.first_child as usize..next.first_child as usize];
            let child = match labels.len() {
                ..=FEW_CHILDREN => labels.iter().position(|&known| known == label),
                _ => labels.binary_search(&label).ok(),
            };
            if let Some(child) = child {
                return node.first_child + child as State;
            }
            state = node.failure;
        }
        self.from_root[usize::from(label)]
    }

    /// Reads `text` from its end on, and returns the state at its front. `found` gets each offset at
    /// which a member begins, and the rank of the longest.
    #[inline(always)]
    pub(super) fn run(
        &self,
        mut state: State,
        text: &[u8],
        mut found: impl FnMut(usize, u32),
    ) -> State {
        count_work(Work::Automaton, text.len());
        for (offset, &byte) in text.iter().enumerate().rev() {
            state = self.step(state, self.spelt_as[usize::from(byte)]);
            match self.nodes[state as usize].longest {
                NO_RANK => {}
                rank => found(offset, rank),
            }
        }
        state
    }
}
