//! The backward search of a long text.
//!
//! The prefilters run backward, but Two-Way does not. So from each candidate down, a *window* of
//! starts is searched forward. The windows hold at least m starts and share none, which keeps the
//! time linear.

use super::batch::{Batch, Listed};
use super::prefilter_state::{PrefilterState, Stops};
use super::scan::scan;
use super::verifier::Verifier;
use crate::engine::single::plan::Plan;
use crate::engine::sink::{Each, Flow};
use std::ops::Range;

/// The starts in a window. They double, so that the time follows the distance to the match.
const FIRST_WINDOW: usize = 128;
const LARGEST_WINDOW: usize = 64 << 10;

impl Plan<'_> {
    /// The last occurrence that starts before `end`.
    #[inline(never)]
    pub(in crate::engine::single) fn rfind_by_scan(
        &self,
        text: &[u8],
        end: usize,
    ) -> Option<usize> {
        let mut batch = Batch::<true>::new(self, text);
        let mut state = PrefilterState::new(self, Stops::AtFirst);
        // The starts from `searched` on are in no later window.
        let (mut left, mut searched, mut window) = (0..end, end, FIRST_WINDOW);
        while !left.is_empty() {
            let listed = batch.fill(&mut left, &mut state, None);
            for block in batch.blocks.iter().rev() {
                if listed == Listed::Occurrences {
                    return Some(block.last());
                }
                if block.first() >= searched {
                    continue;
                }
                let end = searched.min(block.last() + 1);
                searched = end.saturating_sub(window.max(self.needle.len()));
                if let Some(last) = self.last_in_window(text, searched..end, &mut state) {
                    return Some(last);
                }
                window = LARGEST_WINDOW.min(2 * window);
            }
            left.end = left.end.min(searched);
        }
        None
    }

    #[inline(always)]
    fn last_in_window(
        &self,
        text: &[u8],
        window: Range<usize>,
        state: &mut PrefilterState,
    ) -> Option<usize> {
        let mut last = None;
        let mut keep = Each(|start| {
            last = Some(start);
            Flow::Continue(())
        });
        let text = self.needle.cut(text, 0..window.end);
        let _ = scan(
            self,
            text,
            &mut Verifier::new(window.start, 1),
            state,
            &mut keep,
        );
        last
    }
}
