//! Which positions a search with mismatches counts: as few as make a candidate rare.

use crate::error::{Error, try_collect, try_copy, try_with_capacity};
use crate::kernels::mismatches::{Key, LARGEST_SUM, Mismatches, TERM_SPAN, Term, code_of};
use crate::kernels::spelling::Spelling;
use crate::rarity::{RARITY, SUM_OF_SHARES, nucleotide, share_of};

/// With fewer candidates than this share of the starts, one more term costs more than it saves.
const RARE_ENOUGH: f32 = 4e-4;

const MOST_TERMS: usize = TERM_SPAN / 2;

/// A position as the kernel sees it.
#[derive(Clone, Copy, Default)]
struct Position {
    /// The symbols that fail there, a bit for each.
    failing: u16,
    /// What it adds to the sum if it fails.
    penalty: usize,
    /// What it is expected to add, in thousandths.
    worth: usize,
}

/// The mismatches of a pattern with this spelling, of which there is at least one.
pub(super) fn choose(spelling: &Spelling) -> Result<Mismatches, Error> {
    let (key, ruled_out) = (key_for(spelling), spelling.mismatches + 1);
    let shares = nibble_shares(key, spelling);
    let mut positions = try_collect(
        (0..spelling.bytes.len()).map(|offset| Position::new(spelling, offset, key, &shares)),
    )?;
    let span_length = TERM_SPAN.min(positions.len());
    let first_position = best_window(&positions, span_length).unwrap_or(0);
    let span = &mut positions[first_position..][..span_length];

    let (mut terms, mut sums) = (try_with_capacity(MOST_TERMS)?, Sums::new());
    // All terms together may reach the largest sum, and each later term needs two of that.
    let mut room = LARGEST_SUM;
    while terms.len() < MOST_TERMS && sums.share_up_to(spelling.mismatches) > RARE_ENOUGH {
        let Some(offset) = best_window(span, key.positions()) else {
            break;
        };
        let counted = &mut span[offset..][..key.positions()];
        let most = ruled_out.min(room - 2 * (MOST_TERMS - 1 - terms.len()));
        let entries: [u8; 16] = std::array::from_fn(|nibble| {
            let added = |(place, position): (usize, &Position)| {
                usize::from(position.failing >> key.symbol(nibble, place) & 1) * position.penalty
            };
            most.min(counted.iter().enumerate().map(added).sum()) as u8
        });
        // No other term may count these positions again.
        counted.fill(Position::default());
        room -= entries.iter().max().map_or(0, |&entry| usize::from(entry));
        sums = sums.with(&entries, &shares);
        terms.push(Term {
            entries: std::array::from_fn(|index| entries[index % 16]),
            offset,
        });
    }
    Ok(Mismatches {
        most: spelling.mismatches,
        must_match: try_copy(spelling.must_match)?,
        key,
        first_position,
        terms,
    })
}

impl Position {
    fn new(spelling: &Spelling, offset: usize, key: Key, shares: &[f32; 16]) -> Self {
        let failing = spelling.bytes_at(offset).fold(u16::MAX, |failing, byte| {
            let symbol = match key {
                Key::LowNibble => byte % 16,
                Key::TwoBases => code_of(byte),
            };
            failing & !(1 << symbol)
        });
        // Failing where it must match rules a start out at once.
        let penalty = 1 + usize::from(spelling.must_match_at(offset)) * spelling.mismatches;
        let failing_nibbles = (0..16).filter(|&nibble| failing >> key.symbol(nibble, 0) & 1 != 0);
        let chance: f32 = failing_nibbles.map(|nibble| shares[nibble]).sum();
        Self {
            failing,
            penalty,
            worth: (1000.0 * chance) as usize * penalty,
        }
    }
}

/// Where the first of the windows with the most worth begins, if any has some.
fn best_window(positions: &[Position], length: usize) -> Option<usize> {
    let worth = |window: &[Position]| -> usize { window.iter().map(|each| each.worth).sum() };
    let worths = positions.windows(length).map(worth).enumerate();
    let (offset, worth) = worths.rev().max_by_key(|&(_, worth)| worth)?;
    (worth > 0).then_some(offset)
}

/// A pattern is taken for DNA if most of its positions take nothing else.
fn key_for(spelling: &Spelling) -> Key {
    let is_a_base = |&offset: &usize| spelling.bytes_at(offset).all(|byte| nucleotide(byte) != 0);
    let length = spelling.bytes.len();
    if 2 * (0..length).filter(is_a_base).count() > length {
        Key::TwoBases
    } else {
        Key::LowNibble
    }
}

/// The share of the text that is expected to have each value of the key.
fn nibble_shares(key: Key, spelling: &Spelling) -> [f32; 16] {
    if key == Key::TwoBases {
        return [1.0 / 16.0; 16];
    }
    // A nibble that the pattern repeats is likely to be common in the text too.
    let mut counts = [0u16; 16];
    (spelling.bytes.iter()).for_each(|byte| counts[usize::from(byte % 16)] += 1);
    let weights: [f32; 16] = std::array::from_fn(|nibble| {
        let bytes = RARITY[nibble..].iter().step_by(16);
        let by_table: f32 = bytes.map(|&rarity| share_of(rarity.into())).sum();
        let repeats = f32::from(counts[nibble].saturating_sub(1));
        by_table / SUM_OF_SHARES + 2.0 * repeats / spelling.bytes.len() as f32
    });
    let total: f32 = weights.iter().sum();
    weights.map(|weight| weight / total)
}

/// The share of the starts that have each sum.
struct Sums([f32; LARGEST_SUM + 1]);

impl Sums {
    fn new() -> Self {
        Self(std::array::from_fn(|sum| f32::from(sum == 0)))
    }

    /// The sums after one more term, whose entries are looked up with these `chances`.
    fn with(&self, entries: &[u8; 16], chances: &[f32; 16]) -> Self {
        let mut sums = [0.0; _];
        for (&entry, chance) in entries.iter().zip(chances) {
            for (sum, share) in sums[entry.into()..].iter_mut().zip(self.0) {
                *sum += share * chance;
            }
        }
        Self(sums)
    }

    fn share_up_to(&self, most: usize) -> f32 {
        self.0.iter().take(most + 1).sum()
    }
}
