//! Keeps the fast methods away from irregular case variants, such as the Kelvin sign for `k`.
//!
//! All methods but the automaton compare a member's bytes under a mask, and would miss such a variant. So a search
//! for one pattern looks ahead for the variants. The starts from which an occurrence could reach one are left to the
//! automaton, which reads a folded copy of the text.

use crate::engine::backoff::Backoff;
use crate::engine::multi::plan::SetPlan;
use crate::engine::sink::{Each, Flow};
use crate::model::unicode::case::is_irregular_variant_at;
use crate::tuning::multi::AFTER_IRREGULAR_VARIANT;
use std::ops::Range;

#[derive(Default)]
pub(super) struct Variants {
    /// The pause of all methods but the automaton.
    pub(super) fast_methods: Backoff,
    /// The text has no variant from the current batch up to this offset.
    pub(super) none_below: usize,
}

impl Variants {
    /// Shortens a batch so that either none of its starts can reach a variant, or the automaton takes them all. In
    /// the second case, `fast_methods` are paused.
    #[inline(always)]
    pub(super) fn cut(&mut self, plan: &SetPlan, text: &[u8], batch: Range<usize>) -> Range<usize> {
        let Some(searcher) = plan.literals.as_ref().and_then(|it| it.variants.as_ref()) else {
            return batch;
        };
        if !self.fast_methods.is_paused() {
            let longest = plan.members.longest;
            let unread = batch.start.max(self.none_below)..text.len().min(batch.end + longest);
            self.none_below = unread.end.max(unread.start);
            let mut sink = Each(|offset| {
                if !is_irregular_variant_at(text, offset) {
                    return Flow::Continue(());
                }
                self.none_below = offset;
                Flow::Break(())
            });
            if unread.is_empty() || searcher.search_among(text, unread, &mut sink).is_continue() {
                return batch;
            }
            match (self.none_below + 1).saturating_sub(longest) {
                end if end > batch.start => return batch.start..batch.end.min(end),
                _ => self.fast_methods.pause(longest + AFTER_IRREGULAR_VARIANT),
            }
        }
        batch.start..batch.end.min(batch.start + self.fast_methods.left)
    }
}
