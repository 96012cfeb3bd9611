//! Picks the *terms* of a pattern with mismatches: the positions that its kernel counts at every start.
//!
//! Each term costs time at every start, and each candidate costs a comparison of the whole pattern. So the positions
//! are sorted by how many mismatches they are expected to add, and are taken in that order until candidates are
//! expected to be rare. A position that must match comes first, since it can rule out a start on its own.

use crate::kernels::mismatch::bit_planes::{self, BitPlanes, TERMS_IN_STEP, code_of};
use crate::kernels::mismatch::counter::{Adder, Counter};
use crate::kernels::mismatch::nibble_sums::NibbleSums;
use crate::kernels::mismatch::terms::{TERM_SPAN, Term};
use crate::model::pattern_view::PatternView;
use crate::model::rarity::{by_low_nibble, expected_shares, nucleotide};
use crate::util::alloc::try_collect;
use crate::util::error::Error;
use std::cmp::Reverse;

/// With fewer candidates than this share of the starts, one more term costs more than it saves.
const RARE_ENOUGH_FOR_NIBBLES: f32 = 1.2e-4;
/// The same for bit planes. A term costs less there, so more terms pay.
const RARE_ENOUGH_FOR_PLANES: f32 = 5e-5;

/// A position that may become a term.
struct Position {
    /// Its offset counts from the pattern's first position.
    term: Term,
    /// The share of the starts that are expected to fail there.
    chance: f32,
}

/// The counter for a pattern that allows at least one mismatch.
pub(super) fn counter_of(view: &PatternView) -> Result<Counter, Error> {
    let most = view.mismatches;
    let by_planes = most <= bit_planes::MOST_MISMATCHES && is_dna(view);
    let mut positions = match by_planes {
        true => positions(view, code_of, &[0.25; 4])?,
        false => positions(view, |byte| byte % 16, &nibble_shares(view))?,
    };
    let first_position = keep_best_span(&mut positions, most);
    positions.retain(|position| position.chance > 0.0);
    positions.sort_unstable_by_key(|position| {
        let Term {
            must_match, offset, ..
        } = position.term;
        (!must_match, Reverse(position.worth(most)), offset)
    });

    let count = if by_planes {
        let needed = terms_needed(&positions, most, RARE_ENOUGH_FOR_PLANES);
        let required = positions[..needed].partition_point(|position| position.term.must_match);
        // The kernel adds a whole step of terms at a time, so filling up the last step costs nothing.
        required + (needed - required).next_multiple_of(TERMS_IN_STEP)
    } else {
        terms_needed(&positions, most, RARE_ENOUGH_FOR_NIBBLES)
    };
    let terms = try_collect(positions.iter().take(count).map(|position| Term {
        offset: position.term.offset - first_position,
        ..position.term
    }))?;
    Ok(Counter {
        first_position,
        adder: match by_planes {
            true => Adder::BitPlanes(BitPlanes::new(&terms, most)?),
            false => Adder::NibbleSums(NibbleSums::new(&terms, most)?),
        },
    })
}

/// The bit-plane kernel of a pattern, for a set whose members share their planes. Gives `None` unless the pattern is
/// DNA, suits that kernel, and is so short that the offsets of its terms count from its first position.
pub(crate) fn bit_planes_of(view: &PatternView) -> Result<Option<BitPlanes>, Error> {
    if view.bytes.len() > TERM_SPAN || !is_dna(view) {
        return Ok(None);
    }
    Ok(match counter_of(view)?.adder {
        Adder::BitPlanes(planes) => Some(planes),
        Adder::NibbleSums(_) => None,
    })
}

impl Position {
    /// The mismatches that this position is expected to add, in thousandths. A failure at a position that must match
    /// counts as `most + 1` mismatches, since it rules out the start.
    fn worth(&self, most: usize) -> usize {
        (1000.0 * self.chance) as usize * (1 + usize::from(self.term.must_match) * most)
    }
}

/// Every position of the pattern, for a kernel that sees only the `symbol` of each byte: its low nibble, or the code
/// of its base. `shares` has the expected share of the text for each symbol.
fn positions(
    view: &PatternView,
    symbol: fn(u8) -> u8,
    shares: &[f32],
) -> Result<Vec<Position>, Error> {
    try_collect((0..view.bytes.len()).map(|offset| {
        let taken = (view.bytes_at(offset)).fold(0, |taken, byte| taken | 1 << symbol(byte));
        let failing = (0..shares.len()).filter(|&symbol| taken >> symbol & 1 == 0);
        Position {
            term: Term {
                offset,
                taken,
                must_match: view.must_match_at(offset),
            },
            chance: failing.map(|symbol| shares[symbol]).sum(),
        }
    }))
}

/// Keeps the [`TERM_SPAN`] consecutive positions with the greatest total worth, and returns the offset of the first.
fn keep_best_span(positions: &mut Vec<Position>, most: usize) -> usize {
    let worth = |span: &[Position]| -> usize { span.iter().map(|each| each.worth(most)).sum() };
    let spans = positions.windows(TERM_SPAN).enumerate();
    let best = spans.min_by_key(|&(_, span)| Reverse(worth(span)));
    let first = best.map_or(0, |(first, _)| first);
    positions.drain(..first);
    positions.truncate(TERM_SPAN);
    first
}

/// How many of the first positions must be counted so that at most a `share` of the starts stay within `most`
/// mismatches. If no number is enough, this is all of them.
fn terms_needed(positions: &[Position], most: usize, share: f32) -> usize {
    // The share of the starts that have each number of mismatches so far.
    let mut shares = [0.0; TERM_SPAN + 1];
    shares[0] = 1.0;
    let allowed = &mut shares[..=most.min(TERM_SPAN)];
    for (count, Position { term, chance }) in positions.iter().enumerate() {
        if allowed.iter().sum::<f32>() <= share {
            return count;
        }
        let mut failed = 0.0;
        for starts in allowed.iter_mut() {
            let failing = *starts * chance;
            *starts += failed - failing;
            failed = if term.must_match { 0.0 } else { failing };
        }
    }
    positions.len()
}

/// A pattern is taken for DNA if most of its positions accept only bases.
fn is_dna(view: &PatternView) -> bool {
    let is_a_base = |&offset: &usize| view.bytes_at(offset).all(|byte| nucleotide(byte) != 0);
    let length = view.bytes.len();
    2 * (0..length).filter(is_a_base).count() > length
}

/// The share of the text that is expected to have each low nibble.
fn nibble_shares(view: &PatternView) -> [f32; 16] {
    // A nibble that the pattern repeats is likely to be common in the text too.
    let mut counts = [0u16; 16];
    (view.bytes.iter()).for_each(|byte| counts[usize::from(byte % 16)] += 1);
    let by_table = by_low_nibble(&expected_shares());
    let weights: [f32; 16] = std::array::from_fn(|nibble| {
        let repeats = f32::from(counts[nibble].saturating_sub(1));
        by_table[nibble] + 2.0 * repeats / view.bytes.len() as f32
    });
    let total: f32 = weights.iter().sum();
    weights.map(|weight| weight / total)
}
