//! Runs the automaton over batches, in linear time and constant space.
//!
//! To know the state at the end of a batch, the automaton must first read L bytes beyond it, for
//! a longest member of L bytes. That is little if L is below the length of the batch. Otherwise one
//! pass over a span of L starts notes the state at the end of each batch in it.

use super::batch::STARTS_IN_BATCH;
use super::found::{Longest, Occurrences};
use crate::engine::multi::automaton::{Automaton, ROOT, State};
use crate::model::limits::LONGEST_MEMBER;
use std::ops::Range;

/// The starts between two checkpoints. Members up to this long need none.
const SECTION: usize = 1024;

const MOST_SECTIONS: usize = LONGEST_MEMBER / SECTION;

/// The longest turn of starts after which the prefilters get another try.
const LONGEST_TURN: usize = 256 << 10;

/// Each failed try makes the next turn this many times as long.
const BACKOFF: usize = 4;

/// The states at the ends of the sections of a span.
struct Checkpoints {
    span: Range<usize>,
    states: [State; MOST_SECTIONS],
}

/// What a scan remembers of its use of the automaton.
pub(super) struct Fallback {
    /// The starts below this are the automaton's.
    until: usize,
    /// The length of the latest turn, or 0 if the prefilters have done well since.
    turn: usize,
    checkpoints: Option<Checkpoints>,
}

impl Fallback {
    #[inline(always)]
    pub(super) fn new() -> Self {
        Self {
            until: 0,
            turn: 0,
            checkpoints: None,
        }
    }

    #[inline(always)]
    pub(super) fn has_start(&self, start: usize) -> bool {
        start < self.until
    }

    #[inline(always)]
    pub(super) fn record_success(&mut self) {
        self.turn = 0;
    }

    /// Takes over from the prefilters, which have gone over budget on these `starts`. It keeps at
    /// least `longest` starts, which pays for reading as far beyond them.
    pub(super) fn take_over(&mut self, starts: &Range<usize>, longest: usize) {
        let longer = LONGEST_TURN.min(BACKOFF * self.turn);
        self.turn = longer.max(starts.len()).max(longest);
        self.until = starts.start.saturating_add(self.turn);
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
        let (end, state) = if longest <= SECTION {
            let end = starts
                .end
                .min(from + wanted.clamp(longest, STARTS_IN_BATCH));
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

    /// The end of the section that the first of `starts` is in, and the state there.
    fn next_checkpoint(
        &mut self,
        automaton: &Automaton,
        longest: usize,
        text: &[u8],
        starts: Range<usize>,
    ) -> (usize, State) {
        let from = starts.start;
        (self.checkpoints).take_if(|known| !known.span.contains(&from));
        let Checkpoints { span, states } = self.checkpoints.get_or_insert_with(|| {
            let span = from..starts.end.min(from + longest.next_multiple_of(SECTION));
            let mut states = [ROOT; MOST_SECTIONS];
            let mut state = state_at(automaton, longest, text, span.end);
            for (index, section) in text[span.clone()].chunks(SECTION).enumerate().rev() {
                states[index] = state;
                state = automaton.run(state, section, |_, _| ());
            }
            Checkpoints { span, states }
        });
        let index = (from - span.start) / SECTION;
        let end = span.end.min(span.start + (index + 1) * SECTION);
        (end, states[index])
    }
}

/// The state before the start below `end` is read, from all that a member there can reach.
fn state_at(automaton: &Automaton, longest: usize, text: &[u8], end: usize) -> State {
    let beyond = &text[end..text.len().min(end + longest - 1)];
    automaton.run(ROOT, beyond, |_, _| ())
}
