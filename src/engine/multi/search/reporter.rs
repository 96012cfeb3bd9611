//! Where the occurrences of a set go.

use super::found::Longest;
use super::offset_map::OffsetMap;
use crate::engine::sink::Flow;
use std::ops::ControlFlow;

/// Takes occurrences by ascending start and rank. For a set of literals it gets only the longest
/// member at each start, and the others are that one's chain.
pub(crate) trait Reporter {
    /// There is a `offset_map` if the occurrence may have more bytes than its member.
    fn report(&mut self, start: usize, rank: u32, offset_map: Option<&mut OffsetMap>) -> Flow;

    /// The first start that is still of interest. Earlier ones may be reported all the same.
    fn first_wanted(&self) -> usize;

    /// Whether an occurrence is of interest that overlaps the one before.
    fn needs_overlaps(&self) -> bool;

    /// Reports a whole batch.
    fn report_batch(&mut self, found: &mut Longest) -> Flow;
}

/// Reports a batch one occurrence after another.
#[inline(never)]
pub(crate) fn report_each(
    reporter: &mut dyn Reporter,
    found: &mut Longest,
    mut offset_map: Option<&mut OffsetMap>,
) -> Flow {
    found.drain(|start, rank| {
        reporter.report(start, rank, offset_map.as_deref_mut())?;
        ControlFlow::Continue(reporter.first_wanted())
    })
}
