//! Splits the members into groups, so that a few short ones do not shorten the stride of the rest.
//!
//! Each group costs a pass over the text. Of all ways to cut the members by length, this takes the
//! one that is expected to be fastest. For 1,000 phrases of 24 bytes and `Qx`, one group would probe
//! every byte for two. Two groups probe every 17th byte for eight, and take buckets for `Qx`.

use super::frequencies::Frequencies;
use super::pieces::Piece;
use crate::engine::multi::cost::{
    BUCKET_HIT_COST, BUCKET_SHARE, ENTRY_COST, HIT_COST, LONE_BYTE_AGREES, PASS_COST,
    RAREST_FACTOR, RAREST_GRAM, TAG_PASSES, look_up_cost, probe_cost,
};
use crate::kernels::multi::buckets::{BANK, Factor, MOST_BANKS, MOST_TABLES};
use crate::kernels::multi::gram_hash::LONGEST_GRAM;
use crate::simd::Isa;
use crate::util::alloc::try_with_capacity;
use crate::util::error::Error;

/// The stretches at which a group may begin. Among longer ones, a byte more gains little.
const CUTS: [usize; 15] = [1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 16, 20, 24, 32, 48];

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

/// Tags take a table of bytes. With more entries than this, it would outgrow the L2 cache.
const MOST_WITH_TAGS: usize = 16 << 10;

/// How a group is looked for.
#[derive(Clone, Copy, Debug)]
pub(in crate::engine::multi) enum Method {
    Buckets { banks: usize, factor: Factor },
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
        let shortest = pieces[0].stretch.len();
        let affordable = (ALWAYS_ALLOWED_ENTRIES / pieces.len()).max(shortest / BYTES_PER_ENTRY);
        let stride = (shortest + 1 - gram).min(affordable);
        Self {
            gram,
            stride: stride.clamp(1, LONGEST_STRIDE),
        }
    }

    /// This probing, or the nearest that the pieces have room for.
    pub(super) fn fitted_to(self, pieces: &[Piece]) -> Self {
        let most = Self::with_gram(self.gram.min(pieces[0].stretch.len()), pieces);
        Self {
            gram: most.gram,
            stride: self.stride.min(most.stride),
        }
    }

    /// Whether a filter with so many entries tests the byte after each gram too.
    pub(super) fn has_tags(self, entries: usize) -> bool {
        self.stride == 1 && self.gram <= 8 && entries <= MOST_WITH_TAGS
    }

    /// The cost of the probes for so many pieces, with the hits that they have by chance.
    pub(super) fn cost_of_probes(self, pieces: usize) -> f32 {
        let entries = pieces * self.stride;
        probe_cost(self.gram, entries, self.has_tags(entries)) / self.stride as f32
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
    let mut best = (f32::INFINITY, Method::Grams(Probing::with_gram(1, pieces)));
    let mut hits = pieces.len() as f32;
    for gram in 1..=LONGEST_GRAM.min(pieces[0].stretch.len()) {
        // A longer stride has fewer probes and as many more grams, so it does not change the hits.
        hits *= frequencies.byte_agrees;
        let probing = Probing::with_gram(gram, pieces);
        let mut passing = 1.0;
        if probing.has_tags(pieces.len()) {
            let untagged = pieces.partition_point(|piece| piece.stretch.len() == gram);
            let tagged = TAG_PASSES * RAREST_GRAM;
            passing = tagged + (1.0 - tagged) * untagged as f32 / pieces.len() as f32;
        }
        let cost = probing.cost_of_probes(pieces.len()) + hits * passing * (HIT_COST + ENTRY_COST);
        if cost < best.0 {
            best = (cost, Method::Grams(probing));
        }
    }
    let needs_long_grams = best.0 > NEARLY_ALL_HIT && pieces[0].stretch.len() > MOST_TABLES;
    if pieces.len() > MOST_IN_BUCKETS || needs_long_grams {
        return best;
    }
    let mut lengths = [0.0; MOST_TABLES];
    (pieces.iter()).for_each(|piece| lengths[piece.stretch.len().min(MOST_TABLES) - 1] += 1.0);
    // One or two low nibbles pass too often, however rare their bytes are.
    let (factors, agrees) = match pieces[0].stretch.len() {
        ..=2 => (
            &[Factor::OF_BOTH_NIBBLES][..],
            frequencies.byte_agrees * LONE_BYTE_AGREES,
        ),
        _ => (&Factor::OF_LOW_NIBBLES[..], frequencies.nibble_agrees),
    };
    for banks in 1..=MOST_BANKS.min(pieces.len().div_ceil(BANK)) {
        for &factor in factors {
            // Loading the text for a table takes as long as one look-up.
            let probes = (factor.tables * (1 + banks)) as f32 * look_up_cost(isa);
            if probes >= best.0 {
                break;
            }
            let hits = RAREST_FACTOR * bucket_hits_cost(&lengths, banks, factor.bytes, agrees);
            if probes + hits < best.0 {
                best = (probes + hits, Method::Buckets { banks, factor });
            }
        }
    }
    best
}

/// The cost of the hits of buckets that hold so many pieces of each length from 1 on.
fn bucket_hits_cost(
    lengths: &[f32; MOST_TABLES],
    banks: usize,
    width: usize,
    nibble_agrees: f32,
) -> f32 {
    let room = |index: usize| BUCKET_SHARE[index.min(width - 1)];
    let wanted: f32 = (0..MOST_TABLES)
        .map(|index| lengths[index] * room(index))
        .sum();
    let crowding = wanted / (banks * BANK) as f32;
    let mut cost = 0.0;
    for (index, &pieces) in lengths
        .iter()
        .enumerate()
        .filter(|(_, pieces)| **pieces > 0.0)
    {
        let sharing = (crowding / room(index)).max(1.0);
        // This is close to the chance that the text has the nibble of one of those that share.
        let passes = sharing * nibble_agrees / (1.0 + (sharing - 1.0) * nibble_agrees / 2.0);
        let hits = (0..width.min(index + 1)).fold(1.0, |hits, _| hits * passes.min(1.0));
        cost += pieces / sharing * hits * (BUCKET_HIT_COST + ENTRY_COST * sharing);
    }
    cost
}
