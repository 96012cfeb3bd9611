//! Runs the automaton over batches, in linear time and constant space.
//!
//! To know the state at the end of a batch, the automaton must first read L bytes beyond it, for
//! a longest occurrence of L bytes. That is little if L is below the length of the batch. Otherwise one
//! pass over a span of L starts notes the state at the end of each batch in it.

use super::batch::STARTS_IN_BATCH;
use super::found::Longest;
use crate::engine::multi::plan::SetPlan;
use crate::kernels::list::List;
use crate::kernels::multi::automaton::Automaton;
use crate::kernels::multi::trie::{ROOT, State};
use crate::model::limits::LONGEST_MEMBER;
use crate::model::unicode::case::{FILLER, fold_in_place};
use crate::model::unicode::utf8::LONGEST_CHARACTER;
use crate::util::work::{Work, count_work};
use std::ops::Range;

/// The batches in the longest span. An odd spelling may have three bytes for one of a member.
const MOST_BATCHES: usize = 3 * LONGEST_MEMBER / STARTS_IN_BATCH;

/// The bytes of a character that may lie outside a batch which has some of it.
const OVERHANG: usize = LONGEST_CHARACTER - 1;

/// The states at the ends of the batches of a span.
pub(super) struct Checkpoints {
    span: Range<usize>,
    states: [State; MOST_BATCHES],
}

/// The automaton on one text.
pub(super) struct AutomatonRun<'a> {
    plan: &'a SetPlan,
    automaton: &'a Automaton,
    text: &'a [u8],
    /// Whether an occurrence that it has found may have more bytes than its member.
    pub(super) lengths_vary: bool,
}

impl<'a> AutomatonRun<'a> {
    pub(super) fn new(plan: &'a SetPlan, automaton: &'a Automaton, text: &'a [u8]) -> Self {
        Self {
            plan,
            automaton,
            text,
            lengths_vary: false,
        }
    }

    /// Finds the occurrences in a batch at the front of `starts`, and returns where that ends. The
    /// batch is about `wanted` starts long.
    #[inline(never)]
    pub(super) fn search(
        &mut self,
        starts: Range<usize>,
        wanted: usize,
        checkpoints: &mut Option<Checkpoints>,
        found: &mut Longest,
    ) -> usize {
        let (from, longest, isa) = (starts.start, self.plan.members.longest, self.plan.isa);
        let (end, state) = if longest <= STARTS_IN_BATCH {
            let end = (starts.end).min(from + wanted.max(longest));
            (end, self.state_at(end))
        } else {
            self.next_checkpoint(starts, checkpoints)
        };
        found.begin(from..end);
        let automaton = self.automaton;
        found.fill(isa, |ranks| {
            self.read(state, from..end, &mut |state, bytes, offset| {
                automaton.run(state, bytes, &mut ranks[offset..])
            })
        });
        end
    }

    /// The end of the batch that the first of `starts` is in, and the state there.
    fn next_checkpoint(
        &mut self,
        starts: Range<usize>,
        checkpoints: &mut Option<Checkpoints>,
    ) -> (usize, State) {
        let (from, members) = (starts.start, &self.plan.members);
        self.lengths_vary = members.ignores_unicode_case();
        checkpoints.take_if(|known| !known.span.contains(&from));
        let Checkpoints { span, states } = checkpoints.get_or_insert_with(|| {
            let span =
                from..(starts.end).min(from + members.longest.next_multiple_of(STARTS_IN_BATCH));
            let (mut states, mut state) = ([ROOT; _], self.state_at(span.end));
            for (index, batch) in batches(span.clone()).enumerate().rev() {
                states[index] = state;
                state = self.pass_over(state, batch);
            }
            Checkpoints { span, states }
        });
        let index = (from - span.start) / STARTS_IN_BATCH;
        (
            span.end.min(span.start + (index + 1) * STARTS_IN_BATCH),
            states[index],
        )
    }

    /// The state before the start below `end` is read, from all that a member there can reach.
    fn state_at(&mut self, end: usize) -> State {
        let beyond = end..self
            .text
            .len()
            .min(end + self.plan.members.longest.max(1) - 1);
        batches(beyond).rfold(ROOT, |state, batch| self.pass_over(state, batch))
    }

    fn pass_over(&mut self, state: State, batch: Range<usize>) -> State {
        let automaton = self.automaton;
        self.read(state, batch, &mut |state, bytes, _| {
            automaton.read(state, bytes)
        })
    }

    /// Leads a state through a batch from its end on. `step` gets the bytes to read and their offset in the batch.
    #[inline(always)]
    fn read(
        &mut self,
        state: State,
        batch: Range<usize>,
        step: &mut dyn FnMut(State, &[u8], usize) -> State,
    ) -> State {
        match self.plan.members.ignores_unicode_case() {
            true => self.read_folded(state, batch, step),
            false => step(state, &self.text[batch], 0),
        }
    }

    /// The folded copy has each character at its own offset, and the automaton passes over the fillers.
    #[inline(never)]
    fn read_folded(
        &mut self,
        mut state: State,
        batch: Range<usize>,
        step: &mut dyn FnMut(State, &[u8], usize) -> State,
    ) -> State {
        count_work(Work::Folding, batch.len());
        let first = batch.start.saturating_sub(OVERHANG);
        let mut copy = List::<u8, { STARTS_IN_BATCH + 2 * OVERHANG }>::new();
        copy.copy_from(&self.text[first..self.text.len().min(batch.end + OVERHANG)]);
        let has_fillers = (self.plan.isa).enter_scalar(
            (&mut copy[..], (), ()),
            #[inline(always)]
            |copy, (), ()| fold_in_place(copy),
        );
        let mut folded = &copy[batch.start - first..][..batch.len()];
        self.lengths_vary |= has_fillers;
        while has_fillers && let Some(filler) = folded.iter().rposition(|&byte| byte == FILLER) {
            state = step(state, &folded[filler + 1..], filler + 1);
            folded = &folded[..filler];
        }
        step(state, folded, 0)
    }
}

fn batches(
    span: Range<usize>,
) -> impl DoubleEndedIterator<Item = Range<usize>> + ExactSizeIterator {
    let end = span.end;
    span.step_by(STARTS_IN_BATCH)
        .map(move |from| from..end.min(from + STARTS_IN_BATCH))
}
