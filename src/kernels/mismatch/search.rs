//! The short search's four calls for a needle with mismatches. They take a text of any length, in
//! runs of starts, and each candidate that they give is an occurrence.

use super::counter::list_run;
use super::terms::MOST_STARTS;
use crate::kernels::blocks::{Block, total};
use crate::kernels::list::List;
use crate::kernels::single::short::ShortResult;
use crate::model::needle::Needle;
use crate::simd::LookUp;
use crate::util::bits::low_bits;

/// The starts in the first run of a search for one match. The runs double from there, so the time
/// follows the distance to the match.
const FIRST_RUN: usize = 256;

/// The nearest occurrence from one end of the text. Going forward, it comes with those of the next
/// `S::LANES` starts.
#[inline(always)]
pub(crate) fn find_nearest<S: LookUp, const BACKWARD: bool>(
    simd: S,
    needle: &Needle,
    text: &[u8],
) -> ShortResult {
    let (starts, mut found) = (needle.starts_in(text), List::new());
    let (mut done, mut run) = (0, FIRST_RUN);
    while done < starts && found.is_empty() {
        let end = starts.min(done + run);
        let next = if BACKWARD {
            starts - end..starts - done
        } else {
            done..end
        };
        list_run(simd, needle, text, next, &mut found);
        (done, run) = (end, MOST_STARTS.min(2 * run));
    }
    match found[..] {
        [] => ShortResult::NO_MATCH,
        [.., last] if BACKWARD => ShortResult::matches(last),
        [Block { base, mask }, ..] => {
            // The caller goes on a vector after the base, so this is the first vector that has any.
            let skipped = mask.trailing_zeros() as usize / S::LANES * S::LANES;
            ShortResult::matches(Block {
                base: base + skipped,
                mask: mask >> skipped & low_bits(S::LANES),
            })
        }
    }
}

/// Lists the occurrences from a start on, which must lie in no more blocks than a list has room for.
#[inline(always)]
pub(crate) fn list<S: LookUp>(
    simd: S,
    needle: &Needle,
    text: &[u8],
    from: usize,
    found: &mut List<Block>,
) {
    found.clear();
    let starts = needle.starts_in(text);
    for first in (from..starts).step_by(MOST_STARTS) {
        list_run(
            simd,
            needle,
            text,
            first..starts.min(first + MOST_STARTS),
            found,
        );
    }
}

/// The number of occurrences in a text that [`list`] can take.
#[inline(always)]
pub(crate) fn count<S: LookUp>(simd: S, needle: &Needle, text: &[u8]) -> usize {
    let mut found = List::new();
    list(simd, needle, text, 0, &mut found);
    total(&found)
}
