//! Splits the members into groups, so that a few short ones do not shorten the stride of the rest.
//!
//! Each group costs a pass over the text. Of all ways to cut the members by length, this takes the
//! one that is expected to be fastest. For 1,000 phrases of 24 bytes and `Qx`, one group would probe
//! every byte for two. Two groups probe every 17th byte for eight, and take buckets for `Qx`.

use super::frequencies::Frequencies;
use super::pieces::Piece;
use crate::engine::multi::cost::{
    BUCKET_HIT_COST, BUCKET_SHARE, ENTRY_COST, HIT_COST, LONE_BYTE_AGREES, PASS_COST,
    RAREST_FACTOR, SHIFT_OR_COST, probe_cost, shift_or_passes, teddy_cost,
};
use crate::engine::multi::search::batch::MOST_GROUPS;
use crate::kernels::multi::gram_hash::LONGEST_GRAM;
use crate::kernels::multi::shift_or::BUCKETS;
use crate::kernels::multi::teddy::{BANK, Factor, MOST_BANKS, MOST_TABLES};
use crate::simd::Isa;
use crate::util::alloc::try_with_capacity;
use crate::util::error::Error;

/// The stretches at which a group may begin. Among longer ones, a byte more gains little.
const CUTS: [u16; MOST_GROUPS] = [1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 16, 20, 24, 32, 48];

/// Beyond this stride, the text comes from the cache more slowly than it is probed.
const LONGEST_STRIDE: usize = 48;

/// A group may have this many entries, or one for this many bytes of its members if that is more.
const ALWAYS_ALLOWED_ENTRIES: usize = 128 << 10;
const BYTES_PER_ENTRY: usize = 10;

/// With more members than this, the buckets pass nearly everything.
const MOST_IN_BUCKETS: usize = 5 * BANK * MOST_BANKS;

/// Where even the best gram costs more than this, the members are nearly one run. The buckets would
/// then pass every run in the text, while grams are later taken from where the members differ.
const NEARLY_ALL_HIT: f32 = HIT_COST + ENTRY_COST;

/// With fewer pieces than the first, shift-or is not worth its table, and with more than the second, that is full.
const FEWEST_IN_SHIFT_OR: usize = 2 * BUCKETS;
const MOST_IN_SHIFT_OR: usize = 4096;

/// How a group is looked for.
#[derive(Clone, Copy, Debug)]
pub(in crate::engine::multi) enum Method {
    Teddy { banks: usize, factor: Factor },
    ShiftOr,
    Grams(Probing),
}

#[derive(Clone, Copy, Debug)]
pub(in crate::engine::multi) struct Probing {
    pub(in crate::engine::multi) gram: usize,
    pub(in crate::engine::multi) stride: usize,
}

impl Probing {
    /// The longest stride that the pieces and the limit on memory leave to a gram which fits them.
    pub(super) fn with_gram(gram: usize, pieces: &[Piece]) -> Self {
        let shortest = usize::from(pieces[0].shortest);
        let affordable = (ALWAYS_ALLOWED_ENTRIES / pieces.len()).max(shortest / BYTES_PER_ENTRY);
        let stride = (shortest + 1 - gram).min(affordable);
        Self {
            gram,
            stride: stride.clamp(1, LONGEST_STRIDE),
        }
    }

    /// This probing, or the nearest that the pieces have room for.
    pub(super) fn fitted_to(self, pieces: &[Piece]) -> Self {
        let most = Self::with_gram(self.gram.min(usize::from(pieces[0].shortest)), pieces);
        Self {
            gram: most.gram,
            stride: self.stride.min(most.stride),
        }
    }

    /// The cost of the probes for so many pieces, with the hits that they have by chance.
    pub(super) fn cost_of_probes(self, pieces: usize) -> f32 {
        let entries = pieces * self.stride;
        probe_cost(self.gram, self.stride, entries) / self.stride as f32
    }
}

/// The groups, each as its pieces and its method. `pieces` has the [`Piece::shortest`] first.
pub(super) fn split<'a>(
    pieces: &'a [Piece],
    frequencies: &Frequencies,
    isa: Isa,
) -> Result<Vec<(&'a [Piece], Method)>, Error> {
    /// The best way to search for the pieces from one cut on.
    #[derive(Clone, Copy)]
    struct Rest {
        first_piece: usize,
        cost: f32,
        /// The method of its first group, and the rest after that.
        first_group: Option<(Method, usize)>,
    }
    let mut rests = try_with_capacity(CUTS.len() + 1)?;
    rests.push(Rest {
        first_piece: pieces.len(),
        cost: 0.0,
        first_group: None,
    });
    for cut in CUTS.into_iter().rev() {
        let first_piece = pieces.partition_point(|piece| piece.shortest < cut);
        if first_piece == rests[rests.len() - 1].first_piece {
            continue;
        }
        let mut best = (f32::INFINITY, None);
        for (index, rest) in rests.iter().enumerate() {
            let (cost, method) = cheapest(&pieces[first_piece..rest.first_piece], frequencies, isa);
            if PASS_COST + cost + rest.cost < best.0 {
                best = (PASS_COST + cost + rest.cost, Some((method, index)));
            }
        }
        rests.push(Rest {
            first_piece,
            cost: best.0,
            first_group: best.1,
        });
    }

    let (mut groups, mut rest) = (try_with_capacity(rests.len())?, rests[rests.len() - 1]);
    while let Some((method, next)) = rest.first_group {
        groups.push((&pieces[rest.first_piece..rests[next].first_piece], method));
        rest = rests[next];
    }
    Ok(groups)
}

/// The cheapest method for one group, and its cost.
fn cheapest(pieces: &[Piece], frequencies: &Frequencies, isa: Isa) -> (f32, Method) {
    let mut best = (f32::INFINITY, Method::Grams(Probing::with_gram(1, pieces)));
    let mut hits = pieces.len() as f32;
    for gram in 1..=LONGEST_GRAM.min(usize::from(pieces[0].shortest)) {
        // A longer stride has fewer probes and as many more grams, so it does not change the hits.
        hits *= frequencies.byte_agrees;
        let probing = Probing::with_gram(gram, pieces);
        let cost = probing.cost_of_probes(pieces.len()) + hits * (HIT_COST + ENTRY_COST);
        if cost < best.0 {
            best = (cost, Method::Grams(probing));
        }
    }
    let needs_long_grams = best.0 > NEARLY_ALL_HIT && usize::from(pieces[0].shortest) > MOST_TABLES;
    if pieces.len() > MOST_IN_SHIFT_OR || needs_long_grams {
        return best;
    }
    let lengths: [f32; MOST_TABLES] = std::array::from_fn(|index| {
        let shorter = |length: usize| {
            pieces.partition_point(|piece| usize::from(piece.shortest).min(MOST_TABLES) < length)
        };
        (shorter(index + 2) - shorter(index + 1)) as f32
    });
    if pieces.len() >= FEWEST_IN_SHIFT_OR {
        let passes = |sharing, length| shift_or_passes(sharing, length, frequencies.byte_agrees);
        let cost = SHIFT_OR_COST
            + over_buckets(&lengths, BUCKETS, MOST_TABLES, passes) * (HIT_COST + ENTRY_COST);
        if cost < best.0 {
            best = (cost, Method::ShiftOr);
        }
    }
    if pieces.len() > MOST_IN_BUCKETS {
        return best;
    }
    // One or two low nibbles pass too often, however rare their bytes are.
    let (factors, agrees) = match usize::from(pieces[0].shortest) {
        ..=2 => (
            &[Factor::OF_BOTH_NIBBLES][..],
            frequencies.byte_agrees * LONE_BYTE_AGREES,
        ),
        _ => (&Factor::OF_LOW_NIBBLES[..], frequencies.nibble_agrees),
    };
    for banks in 1..=MOST_BANKS.min(pieces.len().div_ceil(BANK)) {
        for &factor in factors {
            let probes = teddy_cost(banks, factor.tables, isa);
            if probes >= best.0 {
                break;
            }
            let of_bucket = |sharing, length| bucket_hits_cost(sharing, length, agrees);
            let hits =
                RAREST_FACTOR * over_buckets(&lengths, banks * BANK, factor.bytes, of_bucket);
            if probes + hits < best.0 {
                best = (probes + hits, Method::Teddy { banks, factor });
            }
        }
    }
    best
}

/// Spreads so many pieces of each length from 1 on over some `buckets` whose factors have this `width`. Adds up what
/// `of_bucket` gives for each, by the pieces that share it and the length of their factors.
#[inline(always)]
fn over_buckets(
    lengths: &[f32; MOST_TABLES],
    buckets: usize,
    width: usize,
    of_bucket: impl Fn(f32, usize) -> f32,
) -> f32 {
    let room = |index: usize| BUCKET_SHARE[index.min(width - 1)];
    let wanted: f32 = (0..MOST_TABLES)
        .map(|index| lengths[index] * room(index))
        .sum();
    let of_length = |index: usize| {
        let sharing = (wanted / buckets as f32 / room(index)).max(1.0);
        lengths[index] / sharing * of_bucket(sharing, width.min(index + 1))
    };
    (0..MOST_TABLES)
        .filter(|&index| lengths[index] > 0.0)
        .map(of_length)
        .sum()
}

/// The cost of the hits of a bucket that so many factors of this length share.
fn bucket_hits_cost(sharing: f32, length: usize, nibble_agrees: f32) -> f32 {
    // This is close to the chance that the text has the nibble of one of those that share.
    let passes = sharing * nibble_agrees / (1.0 + (sharing - 1.0) * nibble_agrees / 2.0);
    (0..length).fold(BUCKET_HIT_COST + ENTRY_COST * sharing, |cost, _| {
        cost * passes.min(1.0)
    })
}
