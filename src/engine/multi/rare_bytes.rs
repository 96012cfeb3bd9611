//! One pattern that occurs wherever a member does, so that a set can go as fast as one pattern until it is found.
//!
//! For `@id`, `#tag` and `a#b`, it is the class of `@` and `#`, and a member may start at a hit or one byte before.

use crate::engine::searcher::Searcher;

pub(super) struct RareBytes {
    pub(super) searcher: Searcher,
    /// The least and the greatest offset of the pattern in a member.
    pub(super) nearest: usize,
    pub(super) farthest: usize,
    /// The starts that the scout must pass over to pay for a hit.
    pub(super) hit_price: usize,
    /// With fewer starts, a try is expected to lose more than it gains.
    pub(super) fewest_starts: usize,
}
