//! The members of a group, each with the kernel that it would have on its own.

use crate::engine::searcher::Searcher;
use crate::kernels::mismatch::bit_planes::SharedPlanes;
use crate::util::alloc::heap_bytes;

pub(super) struct OneByOne {
    /// The members that are DNA, by their ranks. Making the planes is much of their work.
    pub(super) planes: SharedPlanes,
    /// The others, and their ranks.
    pub(super) searchers: Vec<(u32, Searcher)>,
}

impl OneByOne {
    pub(super) fn heap_bytes(&self) -> usize {
        let of_searchers = self
            .searchers
            .iter()
            .map(|(_, searcher)| searcher.heap_bytes());
        self.planes.heap_bytes() + heap_bytes(&self.searchers) + of_searchers.sum::<usize>()
    }
}
