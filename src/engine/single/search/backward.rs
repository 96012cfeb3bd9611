//! The backward search of a long text.
//!
//! The prefilters can run backward, but Two-Way cannot. So where a candidate cannot be verified with its whole batch,
//! the *span* of starts that ends with that candidate is searched forward, and its last match is taken. A forward
//! search may cost O(m) however few starts it has. The spans hold at least m starts and do not overlap, which keeps
//! the total time linear.

use super::batch::Batch;
use super::policy::{Policy, Review};
use super::scan::scan;
use super::verifier::Verifier;
use super::verify_blocks::try_verify_blocks;
use crate::engine::single::plan::Plan;
use crate::engine::sink::{Each, Flow};
use crate::tuning::single::{FIRST_BACKWARD_SPAN, LONGEST_BACKWARD_SPAN};
use std::ops::Range;

impl Plan<'_> {
    /// The last occurrence that starts before `end`.
    #[inline(never)]
    pub(super) fn rfind_by_scan(
        &self,
        text: &[u8],
        end: usize,
        mut policy: Policy,
    ) -> Option<usize> {
        let mut batch = Batch::<true>::new(self, text);
        // The starts from `searched` on are decided, so the next span ends at or before it.
        let (mut left, mut searched, mut span) = (0..end, end, FIRST_BACKWARD_SPAN);
        while !left.is_empty() {
            let pass = batch.fill(&left, &policy.stages(self), None);
            if policy.review(self, text, &pass) == Review::Repeat {
                continue;
            }
            left.end = pass.taken.start;
            if pass.lists_occurrences
                || batch.blocks.is_empty()
                || try_verify_blocks(self, text, &mut batch.blocks)
            {
                // The blocks of the skip prefilter may overlap, so the last block need not have the last start.
                let lasts = batch
                    .blocks
                    .iter()
                    .filter(|block| block.mask != 0)
                    .map(|block| block.last());
                match lasts.max() {
                    None => continue,
                    last => return last,
                }
            }
            for block in batch.blocks.iter().rev() {
                if block.first() >= searched {
                    continue;
                }
                let end = searched.min(block.last() + 1);
                searched = end.saturating_sub(span.max(self.needle.len()));
                if let Some(last) = self.last_in_span(text, searched..end, &mut policy) {
                    return Some(last);
                }
                span = LONGEST_BACKWARD_SPAN.min(2 * span);
            }
            left.end = left.end.min(searched);
        }
        None
    }

    #[inline(always)]
    fn last_in_span(&self, text: &[u8], span: Range<usize>, policy: &mut Policy) -> Option<usize> {
        let mut last = None;
        let mut keep = Each(|start| {
            last = Some(start);
            Flow::Continue(())
        });
        let text = self.needle.cut(text, 0..span.end);
        let _ = scan(
            self,
            text,
            &mut Verifier::new(span.start, 1),
            policy,
            &mut keep,
        );
        last
    }
}
