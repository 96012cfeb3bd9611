//! Counts the terms by either kernel, and gives each candidate its exact distance.

use super::bit_planes::BitPlanes;
use super::nibble_sums::NibbleSums;
use super::terms::Candidates;
use crate::kernels::blocks::Block;
use crate::kernels::list::List;
use crate::model::needle::Needle;
use crate::model::spelling::Spelling;
use crate::simd::LookUp;
use crate::util::bits::Bits;
use crate::util::work::count_work;
use std::ops::Range;

/// The kernel that adds up a needle's terms.
pub(crate) enum Counter {
    NibbleSums(NibbleSums),
    BitPlanes(BitPlanes),
}

/// How far a match may be from its needle.
pub(crate) struct Mismatches {
    /// From 1 to the needle's length.
    pub(crate) most: usize,
    /// As in a [`Spelling`].
    pub(crate) must_match: Vec<u8>,
    /// The first position that a term may have.
    pub(crate) first_position: usize,
    pub(crate) counter: Counter,
}

/// Appends the blocks of occurrences among up to [`MOST_STARTS`] `starts` of the text.
#[inline(always)]
pub(super) fn list_run<S: LookUp>(
    simd: S,
    needle: &Needle,
    text: &[u8],
    starts: Range<usize>,
    found: &mut List<Block>,
) {
    simd.enter_with(
        (needle, text, (starts, found)),
        #[inline(always)]
        move |needle, text, (starts, found)| {
            let Some(mismatches) = needle.mismatches() else {
                return;
            };
            count_work(starts.len());
            let (mut candidates, text) = (Candidates::new(), &text[starts.start..]);
            let counted = &text[mismatches.first_position..];
            match &mismatches.counter {
                Counter::NibbleSums(sums) => {
                    sums.list(simd, counted, starts.len(), &mut candidates)
                }
                Counter::BitPlanes(planes) => {
                    planes.list(simd, counted, starts.len(), &mut candidates)
                }
            }
            let spelling = Spelling::of_needle(needle);
            for &Block { base, mask } in candidates.iter() {
                let mut matches = 0;
                for bit in Bits(mask).take_while(|bit| base + bit < starts.len()) {
                    let window = &text[base + bit..][..needle.len()];
                    matches |= u64::from(spelling.allowed_distance(window).is_some()) << bit;
                }
                if matches != 0 {
                    found.push(Block {
                        base: starts.start + base,
                        mask: matches,
                    });
                }
            }
        },
    );
}
