//! Literals in a text that is too short for the ladder: one batch of the groups, or the automaton without a batch.

use super::found::Longest;
use super::literals::LiteralSearch;
use super::reporter::Reporter;
use crate::engine::sink::Flow;
use crate::kernels::blocks::BLOCK;
use crate::kernels::multi::automaton::starts_with_ranks;
use crate::kernels::multi::teddy::LONGEST_TINY_TEXT;
use crate::kernels::multi::trie::{NO_RANK, ROOT};
use crate::simd::with_simd;
use crate::util::bits::Bits;
use std::ops::ControlFlow::Continue;
use std::ops::Range;

/// The most starts that are worth [`LiteralSearch::try_short`].
const SHORT_TEXT: usize = 1024;

impl LiteralSearch<'_> {
    /// Gives `None` if the text is long, or if it needs the ladder after all.
    #[inline(always)]
    pub(super) fn try_short(
        self,
        starts: Range<usize>,
        reporter: &mut dyn Reporter,
    ) -> Option<Flow> {
        if !(1..=SHORT_TEXT).contains(&starts.len()) {
            return None;
        }
        let rest = &self.text[starts.start..];
        // The automaton itself folds the case of ASCII.
        if rest.len() > self.literals.tiny_text.longest
            || (self.plan.members.ignores_unicode_case() && !rest.is_ascii())
        {
            return self.run_short(starts, reporter);
        }
        match &self.literals.tiny_text.fronts {
            None => Some(self.run_tiny(starts, reporter)),
            Some(buckets) => {
                let hits: Option<(u8, u8)> = with_simd!(
                    self.plan.isa,
                    simd => buckets.span_of_hits(simd, rest),
                    _ => unreachable!("the portable backend gets no fronts")
                );
                Some(hits.map_or(Continue(()), |(first, last)| {
                    let offset = |hit: u8| starts.start + usize::from(hit);
                    self.run_tiny(offset(first)..starts.end.min(offset(last) + 1), reporter)
                }))
            }
        }
    }

    /// Runs the automaton without the room that a batch takes.
    #[inline(never)]
    fn run_tiny(&self, starts: Range<usize>, reporter: &mut dyn Reporter) -> Flow {
        let (mut ranks, mut masks) = ([NO_RANK; LONGEST_TINY_TEXT], [0; LONGEST_TINY_TEXT / BLOCK]);
        let reach = self
            .text
            .len()
            .min(starts.end.max(starts.start) + self.plan.members.longest - 1);
        let (_, has_occurrences) =
            (self.literals.automaton).run_short(ROOT, &self.text[starts.start..reach], &mut ranks);
        if !has_occurrences {
            return Continue(());
        }
        starts_with_ranks(
            self.plan.isa,
            &ranks.as_chunks().0[..starts.len().div_ceil(BLOCK)],
            &mut masks,
        );
        for (mask, base) in masks.into_iter().zip((0..).step_by(BLOCK)) {
            for number in Bits(mask)
                .map(|bit| base + bit)
                .take_while(|&number| number < starts.len())
            {
                reporter.report(starts.start + number, ranks[number], None)?;
            }
        }
        Continue(())
    }

    #[inline(never)]
    fn run_short(&self, starts: Range<usize>, reporter: &mut dyn Reporter) -> Option<Flow> {
        if let Some(irregular_variants) = &self.literals.irregular_variants {
            let reach = self.text.len().min(starts.end + self.plan.members.longest);
            irregular_variants
                .find(&self.text[starts.start..reach])
                .is_none()
                .then_some(())?;
        }
        self.by_groups(starts, &mut Longest::new(), reporter)
    }
}
