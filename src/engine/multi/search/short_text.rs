//! Searches a short text for literals without a batch, whose set-up would take as long as the search.
//!
//! Most short texts have no match of a few members, and one pass of Teddy shows that. Only a text with a hit goes on to
//! the batches.
//!
//! A *tiny* text, of a few vectors, never does. If most of its states have a row in its table, the automaton reads such
//! a text in less time than the filters need to confirm one hit. If the set has a Teddy for all of its members, the
//! automaton reads only the part from the first hit to the last.

use super::found::Reporter;
use crate::engine::multi::group::{Filter, Group, only_group};
use crate::engine::multi::plan::SetPlan;
use crate::engine::sink::Flow;
use crate::kernels::blocks::BLOCK;
use crate::kernels::multi::automaton::{Automaton, starts_with_ranks};
use crate::kernels::multi::hits::Hits;
use crate::kernels::multi::trie::{NO_RANK, ROOT};
use crate::simd::{Prefetch, with_simd};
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
            return self
                .teddy_rules_out(only_group(&self.groups)?, rest)
                .then_some(Flow::Continue(()));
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
            return None;
        }
        Some(if starts.is_empty() {
            Flow::Continue(())
        } else {
            self.run_automaton(&literals.automaton, text, starts, reporter)
        })
    }

    /// Whether the filter of a group is Teddy, and has no hit in the text.
    #[inline(never)]
    fn teddy_rules_out(&self, group: &Group, text: &[u8]) -> bool {
        let (Filter::Teddy(teddy), hits) = (&group.filter, &mut Hits::new()) else {
            return false;
        };
        with_simd!(self.isa, simd => teddy.filter(simd, text, text.len(), Prefetch::Off, hits));
        hits.is_empty()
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
