//! The compact form of the [automaton](super::automaton): a trie with failure links.
//!
//! The states are numbered level by level, so a state's children are consecutive, and it takes 13 bytes.

use crate::simd::word_at;
use crate::util::alloc::heap_bytes;

pub(crate) type State = u32;

pub(crate) const ROOT: State = 0;

/// No member has this rank, nor any other with the same highest byte.
pub(crate) const NO_RANK: u32 = u32::MAX;

#[derive(Clone, Copy)]
pub(crate) struct Node {
    /// The state's children go from this to the next state's first.
    pub(crate) first_child: State,
    /// The state of the longest proper suffix of this one's bytes.
    pub(crate) failure: State,
    /// The rank of the longest member that begins where this state is reached.
    pub(crate) longest: u32,
}

impl Node {
    pub(crate) const NEW: Self = Self {
        first_child: ROOT,
        failure: ROOT,
        longest: NO_RANK,
    };
}

pub(crate) struct Trie {
    /// A node for each state, and one more that ends the children of the last.
    pub(crate) nodes: Vec<Node>,
    /// The byte that leads to each state from its parent. Those of siblings ascend.
    pub(crate) labels: Vec<u8>,
}

impl Trie {
    pub(super) fn heap_bytes(&self) -> usize {
        heap_bytes(&self.nodes) + heap_bytes(&self.labels)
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
