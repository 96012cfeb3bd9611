//! Finds the occurrences in a batch: one of the two kernels counts the terms, and each candidate that it leaves is
//! then compared with the whole pattern.

use super::bit_planes::BitPlanes;
use super::nibble_sums::NibbleSums;
use super::terms::BatchBlocks;
use crate::kernels::blocks::Block;
use crate::model::pattern_view::PatternView;
use crate::simd::LookUp;
use crate::util::bits::Bits;

/// The kernel that adds up a pattern's terms.
pub(crate) enum Adder {
    NibbleSums(NibbleSums),
    BitPlanes(BitPlanes),
}

pub(crate) struct Counter {
    /// The position that the offsets of the terms count from.
    pub(crate) first_position: usize,
    pub(crate) adder: Adder,
}

impl Counter {
    pub(crate) fn heap_bytes(&self) -> usize {
        match &self.adder {
            Adder::NibbleSums(sums) => sums.heap_bytes(),
            Adder::BitPlanes(planes) => planes.heap_bytes(),
        }
    }

    /// Lists the occurrences among the first `starts` of the text, which are at most
    /// [`MOST_STARTS`](super::terms::MOST_STARTS). Some of the listed blocks may be empty.
    #[inline(always)]
    pub(crate) fn list<S: LookUp>(
        &self,
        simd: S,
        view: &PatternView,
        text: &[u8],
        starts: usize,
        found: &mut BatchBlocks,
    ) {
        simd.enter_with(
            ((self, view), text, (starts, found)),
            #[inline(always)]
            move |(counter, view), text, (starts, found)| {
                found.clear();
                let counted = &text[counter.first_position..];
                match &counter.adder {
                    Adder::NibbleSums(sums) => sums.list(simd, counted, starts, found),
                    Adder::BitPlanes(planes) => planes.list(simd, counted, starts, found),
                }
                for Block { base, mask } in found.iter_mut() {
                    for bit in Bits(std::mem::take(mask)).take_while(|bit| *base + bit < starts) {
                        let window = &text[*base + bit..][..view.bytes.len()];
                        *mask |= u64::from(view.allowed_distance(window).is_some()) << bit;
                    }
                }
            },
        );
    }
}
