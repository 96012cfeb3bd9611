//! Runs the automaton over batches, in linear time and constant space.
//!
//! The automaton reads backward. To know its state at the end of a batch, it must first read the L bytes after the
//! batch, where L is the length of the longest occurrence. If L is at most [`DENSE_BATCH`], the batch is made at
//! least L long, and no byte is read more than twice for this.
//!
//! A batch cannot be longer than that, so for a greater L the time would be O(nL). Instead, one pass over a *span* of
//! about L starts records a *checkpoint* for each batch in the span: the state at the end of that batch.

use super::found::Found;
use crate::engine::multi::plan::SetPlan;
use crate::kernels::list::List;
use crate::kernels::multi::automaton::Automaton;
use crate::kernels::multi::trie::{ROOT, State};
use crate::model::limits::LONGEST_MEMBER;
use crate::model::unicode::case::{FILLER, fold_in_place};
use crate::model::unicode::utf8::LONGEST_CHARACTER;
use crate::tuning::multi::DENSE_BATCH;
use crate::util::work::{Work, count_work};
use std::ops::Range;

/// The batches in the longest span. An irregular case variant may have three bytes for one byte of a member.
const MOST_BATCHES: usize = 3 * LONGEST_MEMBER / DENSE_BATCH;

/// A character that straddles an end of a batch has at most this many bytes outside it.
const OVERHANG: usize = LONGEST_CHARACTER - 1;

/// The states at the ends of the batches of a span of starts.
pub(super) struct Checkpoints {
    span: Range<usize>,
    states: List<State, MOST_BATCHES>,
}

/// The automaton on one text.
pub(super) struct AutomatonRun<'a> {
    plan: &'a SetPlan,
    automaton: &'a Automaton,
    text: &'a [u8],
    /// Whether it has read a character that folds to a shorter one.
    has_read_variant: bool,
}

impl<'a> AutomatonRun<'a> {
    /// Finds the occurrences in a batch. The batch keeps the first start of `found`, but its end is chosen here, and
    /// is at most `last_end`.
    #[inline(never)]
    pub(super) fn search(
        plan: &'a SetPlan,
        (text, last_end): (&'a [u8], usize),
        checkpoints: &mut Option<Checkpoints>,
        found: &mut Found,
    ) {
        let Some(automaton) = plan.literals.as_ref().map(|literals| &literals.automaton) else {
            unreachable!("only literals have the automaton among their methods");
        };
        let (from, longest) = (found.starts.start, plan.members.longest);
        // A checkpoint does not record whether an irregular variant was read on the way to it, so one is assumed.
        let has_read_variant = longest > DENSE_BATCH && plan.members.ignores_unicode_case();
        let mut run = Self {
            plan,
            automaton,
            text,
            has_read_variant,
        };
        let (end, state) = if longest <= DENSE_BATCH {
            let end = last_end.min(from + found.starts.len().clamp(longest, DENSE_BATCH));
            (end, run.state_at(end))
        } else {
            run.next_checkpoint(from..last_end, checkpoints)
        };
        found.begin(from..end);
        found.fill(plan.isa, |ranks| {
            run.read(state, from..end, &mut |state, bytes, offset| {
                automaton.run(state, bytes, &mut ranks[offset..])
            });
        });
        found.lengths_vary = run.has_read_variant;
    }

    /// The end of the batch that contains `starts.start`, and the automaton's state there. Records new checkpoints if
    /// the known ones do not cover that start.
    fn next_checkpoint(
        &mut self,
        starts: Range<usize>,
        checkpoints: &mut Option<Checkpoints>,
    ) -> (usize, State) {
        let (from, longest) = (starts.start, self.plan.members.longest);
        checkpoints.take_if(|known| !known.span.contains(&from));
        let Checkpoints { span, states } = checkpoints.get_or_insert_with(|| {
            let span = from..starts.end.min(from + longest.next_multiple_of(DENSE_BATCH));
            let (mut states, mut state) = (List::new(), self.state_at(span.end));
            for batch in batches(span.clone()).rev() {
                states.push(state);
                state = self.pass_over(state, batch);
            }
            Checkpoints { span, states }
        });
        let index = (from - span.start) / DENSE_BATCH;
        (
            span.end.min(span.start + (index + 1) * DENSE_BATCH),
            states[states.len() - 1 - index],
        )
    }

    /// The automaton's state at `end`. To get it, this reads backward all bytes after `end` that an occurrence which
    /// starts before `end` could cover.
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

    /// Reads a batch backward from `state`, and returns the state at its first byte. `step` runs the automaton: it
    /// gets a state, the bytes to read, and their offset in the batch.
    ///
    /// Under Unicode's case rule, it reads a folded copy. There each character stays at its own offset, and one that
    /// has become shorter is followed by fillers, which the automaton passes over.
    #[inline(never)]
    fn read(
        &mut self,
        mut state: State,
        batch: Range<usize>,
        step: &mut dyn FnMut(State, &[u8], usize) -> State,
    ) -> State {
        if !self.plan.members.ignores_unicode_case() {
            return step(state, &self.text[batch], 0);
        }
        count_work(Work::Folding, batch.len());
        let first = batch.start.saturating_sub(OVERHANG);
        let mut copy = List::<u8, { DENSE_BATCH + 2 * OVERHANG }>::new();
        copy.extend(
            self.text[first..self.text.len().min(batch.end + OVERHANG)]
                .iter()
                .copied(),
        );
        let has_fillers = self.plan.isa.enter_scalar(
            (&mut copy[..], (), ()),
            #[inline(always)]
            |copy, (), ()| fold_in_place(copy),
        );
        let mut folded = &copy[batch.start - first..][..batch.len()];
        self.has_read_variant |= has_fillers;
        while has_fillers && let Some(filler) = folded.iter().rposition(|&byte| byte == FILLER) {
            state = step(state, &folded[filler + 1..], filler + 1);
            folded = &folded[..filler];
        }
        step(state, folded, 0)
    }
}

fn batches(span: Range<usize>) -> impl DoubleEndedIterator<Item = Range<usize>> {
    let end = span.end;
    span.step_by(DENSE_BATCH)
        .map(move |from| from..end.min(from + DENSE_BATCH))
}
