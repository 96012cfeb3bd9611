//! Builds a group whose filter is [Teddy](crate::kernels::multi::teddy).
//!
//! Each position that Teddy tests costs a look-up for every vector of text, and saves the hits that it rules out. The
//! kernel comes in several *shapes*, which differ in the number of positions and in the nibbles that they test. For
//! each shape, this module takes the positions that rule out most. It then keeps the shape for which the look-ups and
//! the remaining hits cost least.

use super::buckets::{self, Window};
use super::context::Context;
use super::frequencies::rarity_in_context;
use super::pieces::Piece;
use super::{cost, entries};
use crate::engine::multi::group::{Filter, Group};
use crate::kernels::multi::teddy::*;
use crate::model::rarity::share_of;
use crate::tuning::choices::{Choice, choose};
use crate::tuning::multi::{MOST_IN_ONE_BANK, RAREST_WINDOW, STEP_COST, TEDDY_HIT_COST};
use crate::util::alloc::try_collect;
use crate::util::bits::Bits;
use crate::util::error::Error;

type ByBucket = [f32; MOST_BUCKETS];

/// Positions, each with the cost of the hits that are left after it and those before it.
type Ranked = [(Position, f32); LONGEST_TEDDY_WINDOW];

pub(super) fn banks(pieces: usize) -> usize {
    1 + usize::from(pieces > MOST_IN_ONE_BANK)
}

pub(super) fn group(cx: &Context, pieces: &[Piece]) -> Result<Group, Error> {
    let (frequencies, banks) = (&cx.frequencies, banks(pieces.len()));
    // Four bytes are enough to tell a few words apart, unless they are DNA. Other pieces get windows of up to seven
    // bytes. Seven is better than eight in a script with two bytes to a letter: the rarest window then begins and
    // ends with a letter's second byte, so those bytes are at the same positions in all windows.
    let are_words = frequencies.bytes_per_letter == 1 && frequencies.nibble_agrees < 0.2;
    let length =
        usize::from(pieces[0].shortest).clamp(4, if are_words && banks == 1 { 4 } else { 7 });
    let of_nibble = frequencies.of_nibble[0].map(|share| rarity_in_context(share) as u8);
    let of_byte = std::array::from_fn(|byte| of_nibble[byte % 16]);
    // Teddy can test classes, so a window may reach out of a short stretch.
    let pick = |piece: &Piece| {
        let last = usize::from(piece.range.end).saturating_sub(length);
        let rarest = cx.picker.rarest(piece, length, &of_byte);
        rarest.min(last).max(piece.range.start.into())
    };
    let windows = buckets::spread(cx, pieces, banks * BANK, &pick)?;

    let (positions, hit_costs) = tables(cx, &windows);
    let rank = |nibbles| rank(cx, positions, nibbles, hit_costs);
    // If all positions are ASCII, the two tests of the low nibble pass the same bytes.
    let low = match rank(Nibbles::LowOfAscii) {
        of_ascii @ [.., (_, cost)] if cost.is_finite() => [of_ascii; 2],
        of_ascii => [of_ascii, rank(Nibbles::Low)],
    };
    let ranked = [low[0], low[1], rank(Nibbles::Both)];
    let costs = SHAPES.map(|(nibbles, count)| {
        let of_hits = RAREST_WINDOW * ranked[nibbles as usize][count - 1].1;
        cost::of_teddy((nibbles, count), banks, cx.isa) + of_hits
    });
    let least = cost::least(&costs);
    let chosen = choose(Choice::TeddyShape, least, SHAPES.len());
    let shape = if costs[chosen].is_finite() {
        chosen
    } else {
        least
    };

    let positions = ranked[SHAPES[shape].0 as usize].map(|(position, _)| position);
    let filter = Filter::Teddy(Teddy::new(shape, positions, banks > 1));
    let entry = |it: &Window| {
        let entry = entries::entry(cx, it.piece, it.offset..it.offset + length);
        (it.bucket as u64, entry)
    };
    let entries = try_collect(windows.iter().map(entry))?;
    entries::group(
        filter,
        &entries,
        cost::of_teddy(SHAPES[shape], banks, cx.isa),
    )
}

/// The tables of all positions, and what a hit of each bucket costs.
fn tables(cx: &Context, windows: &[Window]) -> ([Position; LONGEST_TEDDY_WINDOW], ByBucket) {
    let (mut positions, mut hit_costs) = ([Position::default(); LONGEST_TEDDY_WINDOW], [0.0; _]);
    for window in windows {
        let (member, bucket) = (cx.members.view(window.piece.rank), window.bucket);
        hit_costs[bucket] = TEDDY_HIT_COST.max(hit_costs[bucket]) + STEP_COST;
        for (offset, position) in positions.iter_mut().enumerate() {
            position.offset = offset;
            let let_pass = |byte: u8| {
                position.buckets[0][usize::from(byte % 16)] |= 1 << bucket;
                position.buckets[1][usize::from(byte / 16)] |= 1 << bucket;
            };
            match window.offset + offset < window.piece.range.end.into() {
                true => member.bytes_at(window.offset + offset).for_each(let_pass),
                // Beyond the piece, every nibble passes.
                false => (0..=u8::MAX).step_by(0x11).for_each(let_pass),
            }
        }
    }
    (positions, hit_costs)
}

/// Orders the positions so that each rules out most of what the earlier ones leave. The cost is infinite from the
/// first position that these `nibbles` cannot test.
fn rank(cx: &Context, positions: [Position; 8], nibbles: Nibbles, mut costs: ByBucket) -> Ranked {
    let passing = |position: &Position, half: usize| {
        let mut shares = [0.0; MOST_BUCKETS];
        for (nibble, share) in cx.frequencies.of_nibble[half].into_iter().enumerate() {
            Bits(position.buckets[half][nibble].into()).for_each(|bucket| shares[bucket] += share);
        }
        shares
    };
    let mut shares = positions.map(|position| -> Option<ByBucket> {
        let high = match nibbles {
            Nibbles::LowOfAscii if position.buckets[1][8..] != [0; 8] => return None,
            Nibbles::Both => passing(&position, 1),
            _ => [1.0; _],
        };
        let low = passing(&position, 0);
        let in_context = |bucket: usize| share_of(rarity_in_context(low[bucket] * high[bucket]));
        Some(std::array::from_fn(in_context))
    });
    std::array::from_fn(|_| {
        let left_by = |shares: &ByBucket| -> ByBucket {
            std::array::from_fn(|bucket| costs[bucket] * shares[bucket])
        };
        let totals: [f32; 8] = std::array::from_fn(|at| {
            (shares[at].as_ref()).map_or(f32::INFINITY, |each| left_by(each).iter().sum())
        });
        let best = cost::least(&totals);
        costs = shares[best].take().as_ref().map_or(costs, left_by);
        (positions[best], totals[best])
    })
}
