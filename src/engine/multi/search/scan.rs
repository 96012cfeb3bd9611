//! The one loop of a search for a set: pick a method, search a batch, report what was found.
//!
//! A method that runs over its budget is paused, and the batch is searched again by the next method. A budget is what
//! the method saves over a later one, and the pause is at least as long as the batch. So a failed try at most doubles
//! the time of a batch, and since the pauses grow, such tries soon cost next to nothing.
//!
//! Batches are long where occurrences are few, because the fastest methods take as long to set up as to search a
//! few thousand starts. Where occurrences are many, batches are short, so that they need no sorting.

use super::batch::Batch;
use super::found::{Found, Reporter};
use super::lookahead::Checkpoints;
use super::variants::Variants;
use crate::engine::backoff::Backoff;
use crate::engine::multi::plan::{MOST_GROUPS, MOST_METHODS, SetPlan};
use crate::engine::sink::Flow;
use crate::kernels::list::List;
use crate::tuning::choices::{Choice, choose, decide, trace};
use crate::tuning::multi::*;
use std::ops::ControlFlow::{self, Break, Continue};

/// The state of a search of one text. After a stop, it can resume at the reporter's first wanted start.
pub(crate) struct SetScan {
    /// Whether the next run is expected to be stopped after a few matches.
    may_stop_soon: bool,
    /// The back-off of each method, at the index `order * MOST_METHODS + method`. The list grows only when a method
    /// fails, so that a short text does not pay for filling it.
    backoffs: List<Backoff, { MOST_GROUPS * MOST_METHODS }>,
    variants: Variants,
    checkpoints: Option<Checkpoints>,
}

impl SetScan {
    #[inline(always)]
    pub(crate) fn new(may_stop_soon: bool) -> Self {
        Self {
            may_stop_soon,
            backoffs: List::new(),
            variants: Variants::default(),
            checkpoints: None,
        }
    }

    /// Prepares for another text, such as the next chunk of a stream. It is likely to be of the same kind, so the
    /// methods keep their pauses.
    pub(crate) fn change_text(&mut self) {
        (self.checkpoints, self.variants.none_below) = (None, 0);
    }

    /// Reports the occurrences from the reporter's first wanted start up to the start `end`. The
    /// bytes of `text` after that are read, but no occurrence begins there.
    #[inline(always)]
    pub(crate) fn run(
        &mut self,
        plan: &SetPlan,
        text: &[u8],
        end: usize,
        to: &mut dyn Reporter,
    ) -> Flow {
        let short = plan.search_short_text(text, to.first_wanted()..end, to);
        short.unwrap_or_else(|| self.by_batches(plan, text, end, to))
    }

    #[inline(never)]
    fn by_batches(
        &mut self,
        plan: &SetPlan,
        text: &[u8],
        end: usize,
        to: &mut dyn Reporter,
    ) -> Flow {
        let (mut size, growth) = match self.may_stop_soon {
            true => (SMALL_BATCH, SLOW_GROWTH),
            false => (plan.first_batch, FAST_GROWTH),
        };
        let (found, mut next) = (&mut Found::new(plan.literals.is_some()), to.first_wanted());
        while next < end {
            // A method that has failed before is tried on a short batch, where failing again costs little.
            let is_trial = self.backoffs.iter().any(|backoff| backoff.is_on_trial());
            let length = size.min(if is_trial { DENSE_BATCH } else { usize::MAX });
            let starts = self.variants.cut(plan, text, next..end.min(next + length));
            found.begin(starts.clone());
            let steps = match self.search_batch(plan, text, end, found) {
                Continue(steps) => steps,
                Break(_) if found.is_full() && starts.len() == 1 => {
                    // The start has more occurrences than there is room for, so each member is tried there.
                    found.begin(starts);
                    let occurs = |&rank: &u32| plan.members.compare(rank, &text[next..]).0;
                    let mut ranks = (0..plan.members.len() as u32).filter(occurs);
                    ranks.try_for_each(|rank| to.report(next, rank, None))?;
                    0
                }
                Break(_) if found.is_full() => {
                    size = starts.len().div_ceil(8);
                    continue;
                }
                Break(place) => {
                    if self.backoffs.is_empty() {
                        size = size.min(DENSE_BATCH);
                    }
                    self.backoffs.grow_to(place + 1, Backoff::default());
                    // Pause for at least the longest member's length. The automaton reads that far past each batch,
                    // and a shorter pause would not amortize it.
                    self.backoffs[place].pause(starts.len().max(plan.members.longest));
                    continue;
                }
            };
            if found.starts.end < end {
                let suitable = found
                    .next_batch(plan.occurrences_in_batch, steps)
                    .min(growth * size);
                size = 1 + choose(Choice::Batch, suitable - 1, LONGEST_BATCH);
            }
            found.report(to)?;
            if to.first_wanted() > found.starts.end + DENSE_BATCH {
                // The reporter skips long stretches, such as the rest of a row, which a long batch would read in vain.
                size = size.min(DENSE_BATCH);
            }
            let decided = found.starts.end.max(to.first_wanted()) - next;
            next += decided;
            self.variants.fast_methods.advance(decided);
            self.backoffs.iter_mut().for_each(|it| it.advance(decided));
        }
        Continue(())
    }

    /// Searches the starts of `found` by one method from each fallback order, and returns the steps that were spent
    /// on hits. If a method gives up, this breaks with its index in `backoffs`. The automaton may move the end of the
    /// batch, up to `end`.
    #[inline(always)]
    fn search_batch(
        &mut self,
        plan: &SetPlan,
        text: &[u8],
        end: usize,
        found: &mut Found,
    ) -> ControlFlow<usize, usize> {
        let (length, mut steps) = (found.starts.len(), 0);
        for (order, first_place) in plan.orders.iter().zip((0..).step_by(MOST_METHODS)) {
            let may_try = |index: usize| {
                let backoff = self.backoffs.get(first_place + index);
                let is_paused = backoff.is_some_and(|it| it.is_paused())
                    || self.variants.fast_methods.is_paused();
                Some((index, order[index].budget(length).filter(|_| !is_paused)?))
            };
            let last = order.len() - 1;
            let (index, budget) = (0..last).find_map(may_try).unwrap_or((last, usize::MAX));
            let (method, found) = (&order[index].method, &mut *found);
            let mut batch = Batch {
                plan,
                text,
                budget,
                found,
            };
            plan.names_of(method).for_each(trace);
            let flow = batch.search(method, end, &mut self.checkpoints);
            if flow.is_break() || (index < last && decide(Choice::GiveUp, false)) {
                return Break(first_place + index);
            }
            steps += budget - batch.budget;
        }
        Continue(steps)
    }
}
