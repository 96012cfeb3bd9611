//! Searches a short text for literals without the loop over batches, which would take a third of the time.
//!
//! Up to 1 KiB, the other methods cannot pay for their set-up, so the filters take the text as one batch. If they give
//! up, it goes to the loop after all.
//!
//! A *tiny* text has at most 128 bytes. If most of the automaton's states have a row in its table, it reads such a text
//! faster than the filters can confirm one hit, and there is no batch at all. If the set has a Teddy for all of its
//! members, that runs first, and the automaton reads only the part from the first hit to the last. Usually there is no
//! hit.

use super::batch::Batch;
use super::found::{Found, Reporter};
use crate::engine::multi::group::{Filter, only_group};
use crate::engine::multi::plan::{SetMethod, SetPlan};
use crate::engine::sink::Flow;
use crate::kernels::blocks::BLOCK;
use crate::kernels::multi::automaton::{Automaton, starts_with_ranks};
use crate::kernels::multi::trie::{NO_RANK, ROOT};
use crate::simd::with_simd;
use crate::tuning::choices::{Choice, decide};
use crate::tuning::multi::{SHORT_TEXT, TINY_TEXT};
use crate::util::bits::Bits;
use std::ops::Range;

impl SetPlan {
    /// Reports the occurrences at these `starts`, or gives `None` if they need the batches.
    #[inline(always)]
    pub(super) fn search_short_text(
        &self,
        text: &[u8],
        mut starts: Range<usize>,
        reporter: &mut dyn Reporter,
    ) -> Option<Flow> {
        let (literals, rest) = (self.literals.as_ref()?, text.get(starts.start..)?);
        // Beyond ASCII, Unicode's case rule needs a folded copy of the text, which only a batch makes.
        if !(1..=SHORT_TEXT).contains(&rest.len())
            || (self.members.ignores_unicode_case() && !rest.is_ascii())
        {
            return None;
        }
        if rest.len() > TINY_TEXT || !decide(Choice::TinyText, literals.takes_tiny_texts) {
            return self.run_filters(text, starts, reporter);
        }
        let all_members = literals
            .tiny_text_group
            .as_ref()
            .or(only_group(&self.groups));
        if let Some(group) = all_members
            && let Filter::Teddy(teddy) = &group.filter
        {
            let hits = with_simd!(self.isa, simd => teddy.hits_in_tiny_text(simd, rest));
            if hits == 0 {
                return Some(Flow::Continue(()));
            }
            let first =
                (hits.trailing_zeros() as usize).saturating_sub(*group.window_offsets.end());
            let end = ((u128::BITS - hits.leading_zeros()) as usize)
                .saturating_sub(*group.window_offsets.start());
            starts = starts.start + first..starts.end.min(starts.start + end);
        } else if all_members.is_some() && rest.len() > TINY_TEXT / 2 {
            // At this length, one pass of shift-or or of the gram filter is faster than the automaton.
            return self.run_filters(text, starts, reporter);
        }
        Some(if starts.is_empty() {
            Flow::Continue(())
        } else {
            self.run_automaton(&literals.automaton, text, starts, reporter)
        })
    }

    /// Gives `None` if the filters are not worth trying or give up, and then nothing has been reported.
    #[inline(never)]
    fn run_filters(
        &self,
        text: &[u8],
        starts: Range<usize>,
        reporter: &mut dyn Reporter,
    ) -> Option<Flow> {
        let filters = self.orders[0]
            .iter()
            .find(|it| matches!(it.method, SetMethod::Filters(_)));
        let (found, budget) = (&mut Found::new(true), filters?.budget(starts.len())?);
        found.begin(starts.clone());
        let mut batch = Batch {
            plan: self,
            text,
            budget,
            found,
        };
        for group in &self.groups {
            batch.by_filter(group, starts.clone()).continue_value()?;
        }
        Some(found.report(reporter))
    }

    #[inline(never)]
    fn run_automaton(
        &self,
        automaton: &Automaton,
        text: &[u8],
        starts: Range<usize>,
        reporter: &mut dyn Reporter,
    ) -> Flow {
        let (mut ranks, mut masks) = (
            [[NO_RANK; BLOCK]; TINY_TEXT / BLOCK],
            [0; TINY_TEXT / BLOCK],
        );
        let reach = text
            .len()
            .min(starts.end + self.members.longest.saturating_sub(1));
        automaton.run(ROOT, &text[starts.start..reach], ranks.as_flattened_mut());
        for block in Bits(starts_with_ranks(
            self.isa,
            &ranks[..starts.len().div_ceil(BLOCK)],
            &mut masks,
        )) {
            for bit in Bits(masks[block]).take_while(|bit| block * BLOCK + bit < starts.len()) {
                reporter.report(starts.start + block * BLOCK + bit, ranks[block][bit], None)?;
            }
        }
        Flow::Continue(())
    }
}
