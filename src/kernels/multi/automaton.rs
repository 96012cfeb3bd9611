//! An Aho-Corasick automaton of the *reversed* members, which runs backward over the text.
//!
//! A forward automaton finds members by their ends. When this one reaches a start, it has already read everything to
//! the right of it, so its state names the longest member that begins there. That gives the order of the matches, and
//! leftmost matching in linear time. For `ab`, `abc` and `bc`:
//!
//! ```text
//! text, read from the right    a      b      c
//! state                        cba    cb     c
//! longest member               abc    bc     none
//! ```
//!
//! The shallow states, or all of them, have a row in a table of transitions. The others go by the
//! [`Trie`]. Either way each step waits for a load of the one before. So a batch is cut into up to eight
//! *stripes* that are read side by side, each as if the text ended with it. That is wrong only for the
//! few starts whose members reach into the next stripe, and those are read again.

use super::trie::{NO_RANK, ROOT, State, Trie};
use crate::kernels::blocks::BLOCK;
use crate::simd::{Isa, Simd, with_simd};
use crate::tuning::multi::{DENSE_BATCH, FOUR_STRIPES_FROM, TWO_STRIPES_FROM};
use crate::util::alloc::{heap_bytes, try_collect, try_filled};
use crate::util::error::Error;
use crate::util::work::{Work, count_work};

/// The stripes of a whole batch.
const STRIPES: usize = 8;

pub(crate) struct Automaton {
    pub(crate) trie: Trie,
    /// For each byte of text, the byte that stands for it in the members: for a capital, it may be the small letter.
    byte_classes: [u8; 256],
    /// The output of each state that has a row in the table. Those are the first states.
    outputs: Vec<u32>,
    /// The transitions of those states, stored column by column, so that a step needs no multiplication.
    table: Vec<u16>,
    /// Where the column of each byte of text begins. Column 0 is for the bytes that no member has.
    columns: [u32; 256],
}

impl Automaton {
    /// The automaton of a trie, with a table of at most about `table_bytes` bytes.
    pub(crate) fn new(
        trie: Trie,
        byte_classes: [u8; 256],
        table_bytes: usize,
    ) -> Result<Self, Error> {
        let (children, labels) = (&trie.children, &trie.labels);
        let (states, mut column_of, mut count) = (labels.len(), [0; 256], 1);
        assert_eq!(children.of(states as State - 1).end as usize, states);
        labels[1..]
            .iter()
            .for_each(|&label| column_of[usize::from(label)] = 1);
        for column in column_of.iter_mut().filter(|column| **column != 0) {
            (*column, count) = (count, count + 1);
        }
        // The children of a state that has a row must have numbers of 16 bits.
        let most_rows =
            (table_bytes / size_of::<u16>() / count).clamp(1, states.min(1 << u16::BITS));
        let fits = |&state: &State| children.of(state).end <= 1 << u16::BITS;
        let rows = 1 + (0..most_rows as State).rfind(fits).unwrap_or(ROOT) as usize;

        let mut table = try_filled(ROOT as u16, count * rows)?;
        for state in 0..rows {
            for child in children.of(state as State) {
                table[column_of[usize::from(labels[child as usize])] * rows + state] = child as u16;
            }
        }
        // A failure lies on an earlier level, so its entry is final. That entry is a smaller number than any child of the
        // state, so `max` keeps the child if there is one.
        for column in table.chunks_mut(rows).skip(1) {
            for (state, &failure) in trie.failures[..rows].iter().enumerate() {
                column[state] = column[state].max(column[failure as usize]);
            }
        }
        Ok(Self {
            columns: byte_classes.map(|label| (column_of[usize::from(label)] * rows) as u32),
            outputs: try_collect((0..rows as State).map(|state| trie.outputs.of(state)))?,
            trie,
            byte_classes,
            table,
        })
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        self.trie.heap_bytes() + heap_bytes(&self.outputs) + self.table_bytes()
    }

    pub(crate) fn table_bytes(&self) -> usize {
        heap_bytes(&self.table)
    }

    /// The share of the states that have a row.
    pub(crate) fn share_in_table(&self) -> f32 {
        self.outputs.len() as f32 / self.trie.labels.len() as f32
    }

    #[inline(always)]
    pub(crate) fn class_of(&self, byte: u8) -> u8 {
        self.byte_classes[usize::from(byte)]
    }

    /// # Safety
    /// The state must have a row.
    #[inline(always)]
    unsafe fn step_by_table(&self, state: State, byte: u8) -> State {
        // SAFETY: each column has an entry for each row.
        (*unsafe {
            self.table
                .get_unchecked(self.columns[usize::from(byte)] as usize + state as usize)
        })
        .into()
    }

    #[inline(always)]
    fn step(&self, mut state: State, byte: u8) -> State {
        while state as usize >= self.outputs.len() {
            count_work(Work::Automaton, 1);
            match self.trie.child(state, self.class_of(byte)) {
                Ok(child) => return child,
                Err(failure) => state = failure,
            }
        }
        // SAFETY: the loop has ended at a state that has a row.
        unsafe { self.step_by_table(state, byte) }
    }

    /// Reads `text` backward, and returns the state at its first byte.
    #[inline(never)]
    pub(crate) fn read(&self, state: State, text: &[u8]) -> State {
        count_work(Work::Automaton, text.len());
        text.iter()
            .rfold(state, |state, &byte| self.step(state, byte))
    }

    /// [`Self::read`], which also gives each byte of text the rank of the longest member that begins there.
    #[inline(always)]
    pub(crate) fn run(&self, state: State, text: &[u8], ranks: &mut [u32]) -> State {
        match self.outputs.len() == self.trie.labels.len() {
            // SAFETY: every state has a row.
            true => unsafe { self.run_in_stripes::<true>(state, text, &mut ranks[..text.len()]) },
            // SAFETY: without `ALL_ROWS` there is no condition.
            false => unsafe { self.run_in_stripes::<false>(state, text, &mut ranks[..text.len()]) },
        }
    }

    /// # Safety
    /// With `ALL_ROWS`, every state must have a row.
    #[inline(never)]
    unsafe fn run_in_stripes<const ALL_ROWS: bool>(
        &self,
        state: State,
        text: &[u8],
        ranks: &mut [u32],
    ) -> State {
        count_work(Work::Automaton, text.len());
        // SAFETY: the contract is the same.
        unsafe {
            match text.len() {
                // Since this length is a constant, one register can address all stripes.
                DENSE_BATCH => {
                    self.side_by_side::<ALL_ROWS, STRIPES>(state, &text[..DENSE_BATCH], ranks)
                }
                FOUR_STRIPES_FROM.. => self.side_by_side::<ALL_ROWS, 4>(state, text, ranks),
                TWO_STRIPES_FROM.. => self.side_by_side::<ALL_ROWS, 2>(state, text, ranks),
                _ => self.side_by_side::<ALL_ROWS, 1>(state, text, ranks),
            }
        }
    }

    #[inline(always)]
    fn output(&self, state: State) -> u32 {
        (self.outputs.get(state as usize).copied()).unwrap_or_else(|| self.trie.outputs.of(state))
    }

    /// Reads the text as `N` stripes. The last begins with the true `state`, and the others with the root.
    ///
    /// # Safety
    /// With `ALL_ROWS`, every state must have a row.
    #[inline(always)]
    unsafe fn side_by_side<const ALL_ROWS: bool, const N: usize>(
        &self,
        state: State,
        text: &[u8],
        ranks: &mut [u32],
    ) -> State {
        assert!(ranks.len() >= text.len() && (state as usize) < self.trie.labels.len());
        // SAFETY: each offset lies in the text. A step leads to a child or to the root, and `new` has checked that
        // those are states. The caller vouches for their rows.
        let mut advance = |state: &mut State, at: usize| unsafe {
            let byte = *text.get_unchecked(at);
            *state = if ALL_ROWS {
                self.step_by_table(*state, byte)
            } else {
                self.step(*state, byte)
            };
            *ranks.get_unchecked_mut(at) = if ALL_ROWS {
                *self.outputs.get_unchecked(*state as usize)
            } else {
                self.output(*state)
            };
        };
        let (length, mut states) = (text.len() / N, [ROOT; N]);
        states[N - 1] = state;
        for at in (N * length..text.len()).rev() {
            advance(&mut states[N - 1], at);
        }
        for at in (0..length).rev() {
            for (stripe, state) in states.iter_mut().enumerate() {
                advance(state, stripe * length + at);
            }
        }
        (0..N - 1).rfold(states[N - 1], |state, stripe| {
            let range = stripe * length..(stripe + 1) * length;
            self.correct(state, &text[range.clone()], &mut ranks[range])
                .unwrap_or(states[stripe])
        })
    }

    /// Reads the end of a stripe again from its true `state`, until that agrees with the state which the first
    /// reading had. Returns `None` once they agree, since the rest of the first reading is right. If they never do, it
    /// returns the true state at the stripe's first byte.
    #[inline(never)]
    fn correct(&self, mut state: State, stripe: &[u8], ranks: &mut [u32]) -> Option<State> {
        let mut from_root = ROOT;
        for (&byte, rank) in stripe.iter().zip(ranks).rev() {
            if state == from_root {
                return None;
            }
            count_work(Work::Automaton, 2);
            (state, from_root) = (self.step(state, byte), self.step(from_root, byte));
            *rank = self.output(state);
        }
        Some(state)
    }
}

/// Gives each block a mask of the starts that have a rank, and returns a bit for each mask that is not 0.
#[inline(never)]
pub(crate) fn starts_with_ranks(isa: Isa, blocks: &[[u32; BLOCK]], masks: &mut [u64]) -> u64 {
    with_simd!(isa, simd => simd.enter_with(
        (blocks, masks, ()),
        #[inline(always)]
        |blocks, masks, ()| {
            let (mut used_masks, none) = (0, simd.splat((NO_RANK >> 24) as u8));
            for (block, (ranks, mask)) in blocks.iter().zip(masks).enumerate() {
                let mut highest = [0u8; BLOCK];
                for (byte, rank) in highest.iter_mut().zip(ranks) {
                    *byte = (rank >> 24) as u8;
                }
                // SAFETY: the vector lies within the block.
                *mask = !simd.block_mask(#[inline(always)] |at| simd.equal(unsafe { simd.load(highest.as_ptr().add(at)) }, none));
                used_masks |= u64::from(*mask != 0) << block;
            }
            used_masks
        },
    ))
}
