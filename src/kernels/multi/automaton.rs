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
//! The shallow states, or all of them, have a row in a table of transitions. The others go by the
//! [`Trie`]. Either way each step waits for a load of the one before. So a batch is cut into eight
//! *stripes* that are read side by side, each as if the text ended with it. That is wrong only for the
//! few starts whose members reach into the next stripe, and those are read again.

use super::trie::{NO_RANK, ROOT, State, Trie};
use crate::kernels::blocks::BLOCK;
use crate::simd::{Isa, Simd, with_simd};
use crate::util::alloc::{heap_bytes, try_filled};
use crate::util::error::Error;
use crate::util::work::{Work, count_work};

const STRIPES: usize = 8;

/// The bytes in a stripe. Since it is a constant, one register can address all stripes.
const STRIPE: usize = 512;

/// Fewer bytes than fill those are read as stripes of any length, which overlap by the longest member. These are the
/// starts that make two of them pay, and four.
const FOR_TWO_STRIPES: usize = 8;
const FOR_FOUR_STRIPES: usize = 96;

pub(crate) struct Automaton {
    trie: Trie,
    /// For each byte of text, the byte that the members spell it with: a letter in lower case, say.
    byte_classes: [u8; 256],
    /// The length of the longest member.
    depth: usize,
    /// The states below this have a row.
    rows: usize,
    /// The next state of each, one column after another, so that a step needs no multiplication.
    table: Vec<u16>,
    /// Where the column of each byte of text begins. The first is for the bytes that no member has.
    columns: [u32; 256],
}

impl Automaton {
    /// The automaton of a trie of some `depth`, with a table of at most about so many bytes.
    pub(crate) fn new(
        trie: Trie,
        byte_classes: [u8; 256],
        depth: usize,
        table_bytes: usize,
    ) -> Result<Self, Error> {
        let Trie { nodes, labels } = &trie;
        let (states, mut column_of, mut count) = (labels.len(), [0; 256], 1);
        assert!(
            nodes.len() == states + 1 && nodes.iter().is_sorted_by_key(|node| node.first_child)
        );
        assert_eq!(nodes[states].first_child as usize, states);
        labels[1..]
            .iter()
            .for_each(|&label| column_of[usize::from(label)] = 1);
        for column in column_of.iter_mut().filter(|column| **column != 0) {
            (*column, count) = (count, count + 1);
        }
        // The children of a state that has a row must have numbers of 16 bits.
        let fitting = nodes[1..].partition_point(|next| next.first_child <= 1 << u16::BITS);
        let rows = (table_bytes / size_of::<u16>() / count).clamp(1, fitting);

        let mut table = try_filled(ROOT as u16, count * rows)?;
        for (state, pair) in nodes[..=rows].windows(2).enumerate() {
            for child in pair[0].first_child..pair[1].first_child {
                table[column_of[usize::from(labels[child as usize])] * rows + state] = child as u16;
            }
        }
        // A failure lies on an earlier level, so its entry is there already, and is below any child of the state.
        for column in table.chunks_mut(rows).skip(1) {
            for (state, node) in nodes[..rows].iter().enumerate() {
                let inherited = column[node.failure as usize];
                column[state] = column[state].max(inherited);
            }
        }
        Ok(Self {
            columns: byte_classes.map(|label| (column_of[usize::from(label)] * rows) as u32),
            trie,
            byte_classes,
            depth,
            rows,
            table,
        })
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        self.trie.heap_bytes() + self.table_bytes()
    }

    pub(crate) fn table_bytes(&self) -> usize {
        heap_bytes(&self.table)
    }

    /// The share of the states that have a row.
    pub(crate) fn share_in_table(&self) -> f32 {
        self.rows as f32 / self.trie.labels.len() as f32
    }

    #[inline(always)]
    pub(crate) fn byte_classes(&self, byte: u8) -> u8 {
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
        while state as usize >= self.rows {
            count_work(Work::Automaton, 1);
            match self.trie.child(state, self.byte_classes(byte)) {
                Ok(child) => return child,
                Err(failure) => state = failure,
            }
        }
        // SAFETY: the loop has ended at a state that has a row.
        unsafe { self.step_by_table(state, byte) }
    }

    /// Reads `text` from its end on, and returns the state at its front.
    #[inline(never)]
    pub(crate) fn read(&self, state: State, text: &[u8]) -> State {
        count_work(Work::Automaton, text.len());
        text.iter()
            .rfold(state, |state, &byte| self.step(state, byte))
    }

    /// [`Self::read`], which also gives each byte of text the rank of the longest member that begins there.
    #[inline(never)]
    pub(crate) fn run(&self, mut state: State, text: &[u8], ranks: &mut [u32]) -> State {
        if text.len() != STRIPES * STRIPE {
            return self.run_short(state, text, ranks).0;
        }
        let (Some(stripes), Some(ranks)) = (
            text.as_chunks().0.first_chunk(),
            ranks.as_chunks_mut().0.first_chunk_mut(),
        ) else {
            unreachable!("each byte of text has a rank");
        };
        // SAFETY: the parameter is true only if every state has a row.
        let fronts = unsafe {
            match self.has_all_rows() {
                true => self.side_by_side::<true>(stripes, ranks),
                false => self.side_by_side::<false>(stripes, ranks),
            }
        };
        for stripe in (0..STRIPES).rev() {
            state = (self.correct(state, &stripes[stripe], &mut ranks[stripe]))
                .unwrap_or(fronts[stripe]);
        }
        state
    }

    /// [`Self::run`] for a text of any length, which also says whether a member begins anywhere.
    #[inline(always)]
    pub(crate) fn run_short(&self, state: State, text: &[u8], ranks: &mut [u32]) -> (State, bool) {
        let starts = (text.len() + 1).saturating_sub(self.depth.max(1));
        // SAFETY: the parameter is true only if every state has a row.
        unsafe {
            match (self.has_all_rows(), starts) {
                (true, ..FOR_TWO_STRIPES) => {
                    self.overlapping::<true, 1>(state, text, starts, ranks)
                }
                (true, ..FOR_FOUR_STRIPES) => {
                    self.overlapping::<true, 2>(state, text, starts / 2, ranks)
                }
                (true, _) => self.overlapping::<true, 4>(state, text, starts / 4, ranks),
                (false, ..FOR_FOUR_STRIPES) => {
                    self.overlapping::<false, 1>(state, text, starts, ranks)
                }
                (false, _) => self.overlapping::<false, 4>(state, text, starts / 4, ranks),
            }
        }
    }

    #[inline(always)]
    fn has_all_rows(&self) -> bool {
        self.rows == self.trie.labels.len()
    }

    /// Takes a step, and returns the rank of the longest member that begins with this byte.
    ///
    /// # Safety
    /// With `ALL_ROWS`, every state must have a row, and `state` must be one of them.
    #[inline(always)]
    unsafe fn advance<const ALL_ROWS: bool>(&self, state: &mut State, byte: u8) -> u32 {
        // SAFETY: the caller vouches for the row. A step leads to a child or to the root, and `new` has checked that
        // those are states.
        unsafe {
            *state = if ALL_ROWS {
                self.step_by_table(*state, byte)
            } else {
                self.step(*state, byte)
            };
            self.trie.nodes.get_unchecked(*state as usize).longest
        }
    }

    /// Reads each stripe from the root, and returns the states at their fronts.
    ///
    /// # Safety
    /// With `ALL_ROWS`, every state must have a row.
    #[inline(never)]
    unsafe fn side_by_side<const ALL_ROWS: bool>(
        &self,
        stripes: &[[u8; STRIPE]; STRIPES],
        ranks: &mut [[u32; STRIPE]; STRIPES],
    ) -> [State; STRIPES] {
        count_work(Work::Automaton, STRIPES * STRIPE);
        let mut states = [ROOT; STRIPES];
        for at in (0..STRIPE).rev() {
            for (stripe, state) in states.iter_mut().enumerate() {
                // SAFETY: the caller vouches for the rows.
                ranks[stripe][at] = unsafe { self.advance::<ALL_ROWS>(state, stripes[stripe][at]) };
            }
        }
        states
    }

    /// Reads `N` stripes that begin a `distance` apart, and the last of which ends with the text. The others have
    /// wrong ranks near their ends, but the stripe that is nearest its own front is the last to write each.
    ///
    /// # Safety
    /// With `ALL_ROWS`, every state must have a row.
    #[inline(never)]
    unsafe fn overlapping<const ALL_ROWS: bool, const N: usize>(
        &self,
        state: State,
        text: &[u8],
        distance: usize,
        ranks: &mut [u32],
    ) -> (State, bool) {
        assert!(
            ranks.len() >= text.len()
                && distance <= text.len() / N
                && (state as usize) < self.trie.labels.len()
        );
        let (length, mut states, mut common_bits) =
            (text.len() - (N - 1) * distance, [ROOT; N], NO_RANK);
        count_work(Work::Automaton, N * length);
        states[N - 1] = state;
        for at in (0..length).rev() {
            for (stripe, state) in states.iter_mut().enumerate() {
                // SAFETY: the caller vouches for the rows, and no stripe passes the end of the text.
                unsafe {
                    let rank = self
                        .advance::<ALL_ROWS>(state, *text.get_unchecked(stripe * distance + at));
                    *ranks.get_unchecked_mut(stripe * distance + at) = rank;
                    common_bits &= rank;
                }
            }
        }
        (states[0], common_bits != NO_RANK)
    }

    /// Reads the end of a stripe again from its true `state`, until that is the one which the root has led
    /// to. Returns the state at the front if it never is.
    #[inline(never)]
    fn correct(&self, mut state: State, stripe: &[u8], ranks: &mut [u32]) -> Option<State> {
        let mut from_root = ROOT;
        for (&byte, rank) in stripe.iter().zip(ranks).rev() {
            if state == from_root {
                return None;
            }
            count_work(Work::Automaton, 2);
            (state, from_root) = (self.step(state, byte), self.step(from_root, byte));
            *rank = self.trie.nodes[state as usize].longest;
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
