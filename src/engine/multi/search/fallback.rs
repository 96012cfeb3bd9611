//! Runs the automaton over batches, in linear time and constant space.
//!
//! To know the state at the end of a batch, the automaton must first read L bytes beyond it, for
//! a longest member of L bytes. That is little if L is below the length of the batch. Otherwise one
//! run over a *window* of L starts notes the state at the end of each batch in it.

use super::found::{Found, Longest};
use crate::engine::multi::automaton::{Automaton, ROOT, State};
use crate::engine::multi::members::Members;
use crate::kernels::blocks::BATCH;
use std::ops::Range;

/// The starts between two checkpoints. Members up to this long need none.
const PIECE: usize = 1024;

const MOST_PIECES: usize = Members::MAX_LENGTH / PIECE;

/// The longest stretch of starts after which the prefilters get another try.
const LONGEST_STRETCH: usize = 256 << 10;

/// Each failed try makes the next stretch this many times as long.
const BACKOFF: usize = 4;

/// The states at the ends of the pieces of a window.
struct Checkpoints {
    window: Range<usize>,
    states: [State; MOST_PIECES],
}

/// What a scan remembers of its use of the automaton.
pub(super) struct Fallback {
    /// The starts below this are the automaton's.
    until: usize,
    /// The length of the latest stretch, or 0 if the prefilters have done well since.
    stretch: usize,
    checkpoints: Option<Checkpoints>,
}

impl Fallback {
    #[inline(always)]
    pub(super) fn new() -> Self {
        Self {
            until: 0,
            stretch: 0,
            checkpoints: None,
        }
    }

    #[inline(always)]
    pub(super) fn has_start(&self, start: usize) -> bool {
        start < self.until
    }

    #[inline(always)]
    pub(super) fn record_success(&mut self) {
        self.stretch = 0;
    }

    /// Takes over from the prefilters, which have gone over budget on these `starts`. It keeps at
    /// least `longest` starts, which pays for reading as far beyond them.
    pub(super) fn take_over(&mut self, starts: &Range<usize>, longest: usize) {
        let longer = LONGEST_STRETCH.min(BACKOFF * self.stretch);
        self.stretch = longer.max(starts.len()).max(longest);
        self.until = starts.start.saturating_add(self.stretch);
    }

    /// Finds the occurrences in a batch at the front of `starts`, and returns where that ends. The
    /// batch is about `wanted` starts long.
    #[inline(never)]
    pub(super) fn search(
        &mut self,
        automaton: &Automaton,
        longest: usize,
        text: &[u8],
        (starts, wanted): (Range<usize>, usize),
        found: &mut Longest,
    ) -> usize {
        let from = starts.start;
        let (end, state) = if longest <= PIECE {
            let end = starts.end.min(from + wanted.clamp(longest, BATCH));
            (end, state_at(automaton, longest, text, end))
        } else {
            self.next_checkpoint(automaton, longest, text, starts)
        };
        found.begin(from..end);
        automaton.run(state, &text[from..end], |number, rank| {
            found.add(number, rank)
        });
        end
    }

    /// The end of the piece that the first of `starts` is in, and the state there.
    fn next_checkpoint(
        &mut self,
        automaton: &Automaton,
        longest: usize,
        text: &[u8],
        starts: Range<usize>,
    ) -> (usize, State) {
        let from = starts.start;
        (self.checkpoints).take_if(|known| !known.window.contains(&from));
        let Checkpoints { window, states } = self.checkpoints.get_or_insert_with(|| {
            let window = from..starts.end.min(from + longest.next_multiple_of(PIECE));
            let mut states = [ROOT; MOST_PIECES];
            let mut state = state_at(automaton, longest, text, window.end);
            for (index, piece) in text[window.clone()].chunks(PIECE).enumerate().rev() {
                states[index] = state;
                state = automaton.run(state, piece, |_, _| ());
            }
            Checkpoints { window, states }
        });
        let index = (from - window.start) / PIECE;
        let end = window.end.min(window.start + (index + 1) * PIECE);
        (end, states[index])
    }
}

/// The state before the start below `end` is read, from all that a member there can reach.
fn state_at(automaton: &Automaton, longest: usize, text: &[u8], end: usize) -> State {
    let beyond = &text[end..text.len().min(end + longest - 1)];
    automaton.run(ROOT, beyond, |_, _| ())
}
