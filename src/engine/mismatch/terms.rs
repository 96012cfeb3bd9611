//! Which positions a search with mismatches counts: as few as make a candidate rare.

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
/// A term of bit planes costs less.
const RARE_ENOUGH_FOR_PLANES: f32 = 5e-5;

/// A position that may become a term.
struct Position {
    /// Its offset counts from the front of the pattern.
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
        // The rest of the last step is free.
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

/// The bit planes of a pattern, if it is DNA and its terms count from its first position.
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
    /// The mismatches that it is expected to add, in thousandths. Failing where it must match is as
    /// good as one more than the `most` that are allowed.
    fn worth(&self, most: usize) -> usize {
        (1000.0 * self.chance) as usize * (1 + usize::from(self.term.must_match) * most)
    }
}

/// The positions as a kernel sees them that knows only a byte's `symbol`. Each symbol is expected to
/// have one of the `shares` of the text.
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

/// Keeps the first [`TERM_SPAN`] neighbours that have the most worth, and says where they begin.
fn keep_best_span(positions: &mut Vec<Position>, most: usize) -> usize {
    let worth = |span: &[Position]| -> usize { span.iter().map(|each| each.worth(most)).sum() };
    let spans = positions.windows(TERM_SPAN).enumerate();
    let best = spans.min_by_key(|&(_, span)| Reverse(worth(span)));
    let first = best.map_or(0, |(first, _)| first);
    positions.drain(..first);
    positions.truncate(TERM_SPAN);
    first
}

/// How many of the first positions leave no more than a `share` of the starts within `most`
/// mismatches, or all of them.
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

/// A pattern is taken for DNA if most of its positions take nothing else.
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
