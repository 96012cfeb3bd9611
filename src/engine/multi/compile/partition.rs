//! Splits the pieces into groups, so that a few short ones do not shorten the stride of the rest.
//!
//! Each group costs a pass over the text. Of all ways to cut the pieces by length, a dynamic program takes the one
//! that is expected to be fastest. For 1,000 phrases of 24 bytes and `Qx`, one group would have to probe every byte.
//! With two groups, the phrases are probed at every 17th byte, and Teddy looks for `Qx`.

use super::context::Context;
use super::cost::{self, HIT_COST};
use super::grams::Probing;
use super::pieces::Piece;
use super::teddy;
use crate::engine::multi::plan::MOST_GROUPS;
use crate::kernels::multi::gram_hash::LONGEST_GRAM;
use crate::kernels::multi::shift_or::BUCKETS;
use crate::kernels::multi::teddy::{BANK, LONGEST_TEDDY_WINDOW, Nibbles};
use crate::model::rarity::{rarity_of, share_of};
use crate::tuning::choices::{Choice, choose};
use crate::tuning::multi::*;
use crate::util::alloc::try_with_capacity;
use crate::util::error::Error;

/// The lengths at which a group may begin. Among longer pieces, a byte more gains little.
const CUTS: [u16; MOST_GROUPS] = [1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 16, 20, 24, 32, 48];

#[derive(Clone, Copy)]
pub(super) enum FilterKind {
    Teddy,
    ShiftOr,
    Grams(Probing),
}

/// The cheapest way to group all pieces from the `first` on.
struct Grouping {
    first: usize,
    cost: f32,
    /// The filter of its first group, and the index of the grouping of the pieces after that group.
    filter: FilterKind,
    rest: usize,
}

type Parts<'a> = Vec<(&'a [Piece], FilterKind)>;

/// The groups, each as its pieces and its kind of filter. `pieces` is sorted by [`Piece::shortest`].
pub(super) fn split<'a>(cx: &Context, pieces: &'a [Piece]) -> Result<Parts<'a>, Error> {
    // `best` has an item for each cut, from the last cut to the first.
    let (mut best, filter) = (try_with_capacity(CUTS.len() + 1)?, FilterKind::Teddy);
    best.push(Grouping {
        first: pieces.len(),
        cost: 0.0,
        filter,
        rest: 0,
    });
    // A few pieces that all fill Teddy's window are fastest in one pass, so the cuts among them need no trying.
    let may_pay =
        |cut: &u16| usize::from(*cut) <= LONGEST_TEDDY_WINDOW || pieces.len() > MOST_IN_ONE_BANK;
    for cut in CUTS.into_iter().rev().filter(may_pay) {
        let first = pieces.partition_point(|piece| piece.shortest < cut);
        let groupings = best
            .iter()
            .enumerate()
            .map(|(rest, of_rest): (_, &Grouping)| {
                let (cost, filter) = cheapest(cx, &pieces[first..of_rest.first]);
                Grouping {
                    first,
                    cost: PASS_COST + cost + of_rest.cost,
                    filter,
                    rest,
                }
            });
        if first < best[best.len() - 1].first {
            best.extend(groupings.min_by(|a, b| a.cost.total_cmp(&b.cost)));
        }
    }
    let (mut groups, mut grouping) = (try_with_capacity(best.len())?, &best[best.len() - 1]);
    while grouping.first < pieces.len() {
        groups.push((
            &pieces[grouping.first..best[grouping.rest].first],
            grouping.filter,
        ));
        grouping = &best[grouping.rest];
    }
    Ok(groups)
}

/// The cheapest filter for one group, and its cost with its hits.
fn cheapest(cx: &Context, pieces: &[Piece]) -> (f32, FilterKind) {
    let (count, shortest) = (pieces.len(), usize::from(pieces[0].shortest));
    let (mut of_grams, longest) = ([0.0; LONGEST_GRAM], LONGEST_GRAM.min(shortest));
    for (cost, gram) in of_grams[..longest].iter_mut().zip(1..) {
        // The number of hits does not depend on the stride: twice the stride has half the probes, but twice the
        // grams.
        let hits = count as f32 * cx.frequencies.gram_agrees(gram);
        *cost = Probing::with_gram(gram, pieces).cost(count) + hits * (BLOOM_PROBE_COST + HIT_COST);
    }
    let best = cost::least(&of_grams[..longest]);
    let grams = FilterKind::Grams(Probing::with_gram(
        1 + choose(Choice::Gram, best, longest),
        pieces,
    ));
    let mut costs = [of_grams[best], f32::MAX, f32::MAX];
    // If even the best gram is expected to hit at every byte, the members consist mostly of one repeated byte. Teddy
    // and shift-or would then pass everywhere in a run of that byte. Only the gram filter has windows that are long
    // enough to include the bytes in which the members differ.
    let needs_grams = costs[0] > HIT_COST && shortest > LONGEST_TEDDY_WINDOW;
    if (FEWEST_IN_SHIFT_OR..=MOST_IN_SHIFT_OR).contains(&count) && !needs_grams {
        costs[1] = shift_or_cost(cx, pieces);
    }
    if count <= MOST_IN_TEDDY && !needs_grams {
        costs[2] = teddy_cost(cx, pieces);
    }
    let (kinds, least) = (
        [grams, FilterKind::ShiftOr, FilterKind::Teddy],
        cost::least(&costs),
    );
    (costs[least], kinds[choose(Choice::Filter, least, 3)])
}

fn shift_or_cost(cx: &Context, pieces: &[Piece]) -> f32 {
    let hits = over_buckets(pieces, BUCKETS, |sharing, length| {
        // A gram of three bytes passes if any window in the bucket has it. The grams overlap, but they are taken to
        // be independent, which is nearly true where many windows share a bucket.
        let passes = |bytes: usize| sharing * cx.frequencies.gram_agrees(bytes);
        passes(length).max(share_of(rarity_of(passes(3)) * length.max(2) as u32 / 2))
    });
    SHIFT_OR_COST + HIT_COST * hits
}

fn teddy_cost(cx: &Context, pieces: &[Piece]) -> f32 {
    let (of_text, banks) = (&cx.frequencies, teddy::banks(pieces.len()));
    let cost_with = |nibbles, width: usize, agrees: f32| {
        let of_hits = over_buckets(pieces, banks * BANK, |sharing, length| {
            // This is close to the chance that a byte of text agrees with one of the windows in the bucket.
            let passes = (sharing * agrees / (1.0 + (sharing - 1.0) * agrees / 2.0)).min(1.0);
            let positions = length.div_ceil(of_text.bytes_per_letter).min(width);
            (0..positions).fold(TEDDY_HIT_COST + STEP_COST * sharing, |cost, _| {
                cost * passes
            })
        });
        cost::of_teddy((nibbles, width), banks, cx.isa) + RAREST_WINDOW * of_hits
    };
    // One or two low nibbles pass too often, so pieces that are so short need the high nibbles too.
    if pieces[0].shortest <= 2 {
        return cost_with(Nibbles::Both, 3, of_text.byte_agrees * LONE_BYTE_AGREES);
    }
    let costs = [4, 6, 8].map(|width| cost_with(Nibbles::Low, width, of_text.nibble_agrees));
    costs[cost::least(&costs)]
}

/// Estimates how the pieces would be spread over this many `buckets`, and adds up `of_bucket` for all buckets.
/// `of_bucket` gets the number of windows in a bucket and their length.
#[inline(always)]
fn over_buckets(pieces: &[Piece], buckets: usize, of_bucket: impl Fn(f32, usize) -> f32) -> f32 {
    let (mut counts, mut rest) = ([0.0; LONGEST_TEDDY_WINDOW], pieces);
    for (count, length) in counts.iter_mut().zip(1..) {
        let alike = rest.partition_point(|piece| piece.shortest <= length || length == 8);
        (*count, rest) = (alike as f32, &rest[alike..]);
    }
    let indices = (0..LONGEST_TEDDY_WINDOW).filter(|&index| counts[index] > 0.0);
    let wanted: f32 = indices
        .clone()
        .map(|at| counts[at] * BUCKET_SHARE[at])
        .sum();
    let of_length = |index: usize| {
        let sharing = (wanted / buckets as f32 / BUCKET_SHARE[index]).max(1.0);
        counts[index] / sharing * of_bucket(sharing, index + 1)
    };
    indices.map(of_length).sum()
}
