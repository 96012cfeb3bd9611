//! Splits the members into groups, so that a few short ones do not shorten the stride of the rest.
//!
//! Each group costs a pass over the text. Of all ways to cut the members by length, this takes the
//! one that is expected to be fastest. For 1,000 phrases of 24 bytes and `Qx`, one group would probe
//! every byte for two. Two groups probe every 17th byte for eight, and take buckets for `Qx`.
//!
//! Costs are in cycles for each byte of text, as measured on Zen 4. Only their ratios matter.

use super::frequencies::Frequencies;
use super::pieces::Piece;
use crate::error::{Error, try_with_capacity};
use crate::kernels::buckets::{BUCKETS, WIDTHS};
use crate::kernels::gram_filter::LONGEST_GRAM;
use crate::simd::Isa;

/// The stretches at which a group may begin. Among longer ones, a byte more gains little.
const CUTS: [usize; 15] = [1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 16, 20, 24, 32, 48];

/// Beyond this stride, the text comes from the cache more slowly than it is probed.
const LONGEST_STRIDE: usize = 48;

/// A group may have this many entries, or one for this many bytes of its members if that is more.
const ALWAYS_ALLOWED_ENTRIES: usize = 128 << 10;
const BYTES_PER_ENTRY: usize = 10;

/// With more members than this, the buckets pass nearly everything.
const MOST_IN_BUCKETS: usize = 64;

/// Setting up a pass and reading the text again.
const PASS_COST: f32 = 0.03;

/// One hit of a prefilter, and one entry that is tried for it.
pub(super) const HIT_COST: f32 = 8.0;
pub(super) const ENTRY_COST: f32 = 8.0;

/// How a group is looked for.
#[derive(Clone, Copy, Debug)]
pub(in crate::multi) enum Method {
    Buckets { width: usize },
    Grams(Shape),
}

#[derive(Clone, Copy, Debug)]
pub(in crate::multi) struct Shape {
    pub(in crate::multi) gram: usize,
    pub(in crate::multi) stride: usize,
}

impl Shape {
    /// The longest stride that the pieces and the limit on memory leave to a gram which fits them.
    pub(super) fn with_gram(gram: usize, pieces: &[Piece]) -> Self {
        let shortest = pieces[0].stretch.len();
        let affordable = (ALWAYS_ALLOWED_ENTRIES / pieces.len()).max(shortest / BYTES_PER_ENTRY);
        let stride = (shortest + 1 - gram).min(affordable);
        Self {
            gram,
            stride: stride.clamp(1, LONGEST_STRIDE),
        }
    }

    /// This shape, or the nearest that the pieces have room for.
    pub(super) fn fitted_to(self, pieces: &[Piece]) -> Self {
        let most = Self::with_gram(self.gram.min(pieces[0].stretch.len()), pieces);
        Self {
            gram: most.gram,
            stride: self.stride.min(most.stride),
        }
    }

    /// The cost of the probes for so many pieces, with the hits that they have by chance.
    pub(super) fn probing_cost(self, pieces: usize) -> f32 {
        let hashing = if self.gram <= 8 { 1.5 } else { 2.2 };
        // As the table outgrows each cache, it gets fewer flags for a gram, and each takes longer.
        let look_up = match pieces * self.stride {
            ..1024 => 0.0,
            1024..8192 => 0.3,
            8192..131_072 => 1.0,
            _ => 3.0,
        };
        (hashing + look_up) / self.stride as f32
    }
}

/// The groups, each as its pieces and its method. `pieces` has the shortest stretch first.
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
        let first_piece = pieces.partition_point(|piece| piece.stretch.len() < cut);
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
    let mut best = (f32::INFINITY, Method::Buckets { width: WIDTHS[0] });
    let mut hits = pieces.len() as f32;
    for gram in 1..=LONGEST_GRAM.min(pieces[0].stretch.len()) {
        // A longer stride has fewer probes and as many more grams, so it does not change the hits.
        hits *= frequencies.byte_agrees;
        let shape = Shape::with_gram(gram, pieces);
        let cost = shape.probing_cost(pieces.len()) + hits * (HIT_COST + ENTRY_COST);
        if cost < best.0 {
            best = (cost, Method::Grams(shape));
        }
    }
    if pieces.len() <= MOST_IN_BUCKETS {
        for width in WIDTHS {
            let probing = width as f32 * position_cost(isa);
            if probing >= best.0 {
                break;
            }
            let cost = probing + bucket_hits_cost(pieces, width, frequencies.nibble_agrees);
            if cost < best.0 {
                best = (cost, Method::Buckets { width });
            }
        }
    }
    best
}

/// The cost of one position of the buckets.
fn position_cost(isa: Isa) -> f32 {
    match isa.lanes() {
        64 => 0.03,
        32 => 0.04,
        16 => 0.08,
        _ => 1.5,
    }
}

/// The cost of the hits if each bucket gets its share of the pieces, and the shortest get the fewest.
fn bucket_hits_cost(pieces: &[Piece], width: usize, nibble_agrees: f32) -> f32 {
    let (mut cost, mut rest) = (0.0, pieces);
    for buckets_left in (1..=BUCKETS.min(pieces.len())).rev() {
        let bucket;
        (bucket, rest) = rest.split_at(rest.len() / buckets_left);
        let power = |base: f32, exponent| (0..exponent).fold(1.0, |product, _| product * base);
        let position_passes = 1.0 - power(1.0 - nibble_agrees, bucket.len());
        let hits = power(position_passes, width.min(bucket[0].stretch.len()));
        cost += hits * (HIT_COST + ENTRY_COST * bucket.len() as f32);
    }
    cost
}
