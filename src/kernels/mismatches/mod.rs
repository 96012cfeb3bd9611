//! Search with mismatches: count the failing positions of many starts at once.
//!
//! A position that is counted is a *term* of the sum. There are only as many terms as make a
//! candidate rare, and they look at a few bits of each byte. So the sum is a lower bound, and each
//! candidate gets its exact distance. For `GATTACA` with one mismatch and the terms `G`, `A` and `T`:
//!
//! ```text
//! text       sum
//! TACTACA    2, ruled out
//! GACTATT    1, a candidate, whose distance is 3
//! GACTACA    1, a candidate and a match
//! ```
//!
//! [`nibble_sums`] adds the terms up in any text, and [`bit_planes`] does so faster in DNA.

pub(crate) mod bit_planes;
pub(crate) mod nibble_sums;
mod run;
pub(super) mod search;

use super::blocks::{BLOCK, Block, List};
use super::needle::Needle;
use super::spelling::Spelling;
use super::{Bits, count_work};
use crate::simd::LookUp;
use bit_planes::BitPlanes;
use nibble_sums::NibbleSums;
use std::ops::Range;

/// The most starts in a *run*, which is counted at a time and stays in the L1 cache.
pub(crate) const MOST_STARTS: usize = 4096;

/// All terms lie within this many positions, so a run reads few bytes more than it has starts.
pub(crate) const TERM_SPAN: usize = 64;

/// A position of the needle that is counted.
#[derive(Clone, Copy)]
pub(crate) struct Term {
    /// Counted from [`Mismatches::first_position`], and below [`TERM_SPAN`].
    pub(crate) offset: usize,
    /// A bit for each low nibble or [code](bit_planes::code_of) that the position takes.
    pub(crate) taken: u16,
    pub(crate) must_match: bool,
}

/// The offset of the farthest term.
fn reach_of(terms: &[Term]) -> usize {
    let reach = terms.iter().map(|term| term.offset).max().unwrap_or(0);
    assert!(reach < TERM_SPAN);
    reach
}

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

/// The blocks of a run, counted from its first start. They may go past its last start.
type Candidates = List<Block, { MOST_STARTS / BLOCK + 1 }>;

/// Appends the blocks of occurrences among up to [`MOST_STARTS`] `starts` of the text.
#[inline(always)]
fn list_run<S: LookUp>(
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
