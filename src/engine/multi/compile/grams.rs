//! Settles the gram and the stride of a group, and takes each piece's grams from its rarest factor.
//!
//! For 1,000 links that begin with `https://www.example.org/wiki/` and end in a word, the lengths
//! alone would allow a stride of 30. But then each link would have grams of the prefix, and each
//! link in the text would try them all. With a stride of 4, every factor fits in the word.

use super::entries::{Slots, entry, slot_bits};
use super::frequencies::{Frequencies, rarity_in_context, sample};
use super::gram_counts::GramCounts;
use super::partition::Probing;
use super::pieces::{Piece, each_expansion, expansions_at, is_plain, offsets};
use crate::engine::multi::cost::{DISTANCE_COST, ENTRY_COST, HIT_COST};
use crate::engine::multi::group::{Filter, GramSlots, Group};
use crate::engine::multi::members::Members;
use crate::engine::multi::search::batch::FARTHEST_PROBE;
use crate::kernels::multi::gram_filter::GramFilter;
use crate::kernels::multi::gram_hash::{GramHash, LONGEST_GRAM};
use crate::model::pattern_view::PatternView;
use crate::model::rarity::share_of;
use crate::simd::Isa;
use crate::util::alloc::try_with_capacity;
use crate::util::error::Error;
use std::cmp::Ordering;

/// The pieces on which a probing is tried out.
const SAMPLED_PIECES: usize = 128;

/// The grams that are tried after the one that the lengths suggest.
const LONGER_GRAMS: [usize; 8] = [3, 4, 5, 6, 8, 10, 12, LONGEST_GRAM];

/// A probing is taken without trying others if its hits cost less than this share of its probes.
const GOOD_ENOUGH: f32 = 0.25;

/// A probing with more probes must promise to save this share, since its gain is a guess.
const CLEARLY_BETTER: f32 = 0.1;

/// A gram with a larger share than this is taken for part of a common prefix or suffix.
const COMMON: f32 = 1e-3;

/// What the grams of a group are chosen from.
pub(super) struct GramChooser<'a> {
    members: &'a Members,
    pieces: &'a [Piece],
    frequencies: &'a Frequencies,
    ignored_bits: u8,
    isa: Isa,
}

/// The grams of one length, and how common they are.
struct Census {
    hash: GramHash,
    counts: GramCounts,
}

impl<'a> GramChooser<'a> {
    pub(super) fn new(
        members: &'a Members,
        pieces: &'a [Piece],
        frequencies: &'a Frequencies,
        ignored_bits: u8,
        isa: Isa,
    ) -> Self {
        Self {
            members,
            pieces,
            frequencies,
            ignored_bits,
            isa,
        }
    }

    /// The group with the `suggested` probing, or with a longer gram or a shorter stride if the
    /// members have so much in common that this is faster.
    pub(super) fn best_group(&self, suggested: Probing) -> Result<Group, Error> {
        let mut census = self.census(suggested.gram)?;
        let (mut cost, mut probing) = self.best_stride(&census)?;
        let (shortest, count) = (self.pieces[0].shortest.into(), self.pieces.len());
        let fits = |gram: &usize| (suggested.gram + 1..=shortest).contains(gram);
        for gram in LONGER_GRAMS.into_iter().filter(fits) {
            let least_cost = Probing::with_gram(gram, self.pieces).cost_of_probes(count);
            if cost > (1.0 + GOOD_ENOUGH) * least_cost {
                let other = self.census(gram)?;
                let (other_cost, other_shape) = self.best_stride(&other)?;
                if (1.0 + CLEARLY_BETTER) * other_cost < cost {
                    (census, cost, probing) = (other, other_cost, other_shape);
                }
            }
        }
        self.build(&census, probing)
    }

    /// The group with this probing, which must fit the pieces.
    pub(super) fn group(&self, probing: Probing) -> Result<Group, Error> {
        self.build(&self.census(probing.gram)?, probing)
    }

    fn census(&self, gram: usize) -> Result<Census, Error> {
        let hash = GramHash::new(gram, self.ignored_bits);
        let counts = GramCounts::new(self.members, self.pieces, hash)?;
        Ok(Census { hash, counts })
    }

    /// The cheapest probing with the gram of a census, and its cost.
    fn best_stride(&self, census: &Census) -> Result<(f32, Probing), Error> {
        let sampled = || sample(self.pieces, SAMPLED_PIECES);
        let mut shares = try_with_capacity(sampled().map(|piece| piece.stretch.len()).sum())?;
        sampled().for_each(|piece| self.append_shares(census, piece, &mut shares));
        let weight = self.pieces.len() as f32 / sampled().len() as f32 * (HIT_COST + ENTRY_COST);

        let mut probing = Probing::with_gram(census.hash.gram, self.pieces);
        let mut best = (f32::INFINITY, probing);
        while probing.stride > 0 {
            let probes = probing.cost_of_probes(self.pieces.len());
            if best.0 <= (1.0 + GOOD_ENOUGH) * probes {
                break;
            }
            let (mut hits, mut rest) = (0.0, &shares[..]);
            for piece in sampled() {
                let own;
                (own, rest) = rest.split_at(piece.stretch.len() + 1 - probing.gram);
                hits += self.rarest_factor(own, probing.stride).1;
            }
            if (1.0 + CLEARLY_BETTER) * (probes + weight * hits) < best.0 {
                best = (probes + weight * hits, probing);
            }
            probing.stride = probing.stride * 3 / 4;
        }
        Ok(best)
    }

    /// Appends the share of the text that each gram of a piece is expected to have.
    fn append_shares(&self, census: &Census, piece: &Piece, shares: &mut Vec<f32>) {
        let (member, stretch) = (self.members.view(piece.rank), offsets(&piece.stretch));
        let (gram, of_byte) = (census.hash.gram, &self.frequencies.of_byte);
        // These are the rarities of the latest positions, by their offsets, and their sum.
        let (mut latest, mut rarity) = ([0; LONGEST_GRAM + 1], 0);
        for (seen, offset) in (1..).zip(stretch) {
            let share = match is_plain(&member, offset..offset + 1, self.ignored_bits) {
                true => of_byte[usize::from(member.bytes[offset] | self.ignored_bits)],
                false => (expansions_at(&member, offset, self.ignored_bits))
                    .map(|byte| of_byte[usize::from(byte)])
                    .sum(),
            };
            latest[offset % LONGEST_GRAM] = rarity_in_context(share);
            rarity += latest[offset % LONGEST_GRAM];
            if seen >= gram {
                let first = offset + 1 - gram;
                let hash = census.hash.at(member.bytes, first);
                shares.push(share_of(rarity) + census.counts.share(hash));
                rarity -= latest[first % LONGEST_GRAM];
            }
        }
    }

    /// The first of the `stride` consecutive grams that are expected to have the fewest hits, and
    /// their hits for each byte of text.
    fn rarest_factor(&self, shares: &[f32], stride: usize) -> (usize, f32) {
        // A piece bears its part of what a far probe costs the group.
        let step = DISTANCE_COST / (HIT_COST + ENTRY_COST) / self.pieces.len() as f32;
        let step = f64::from(step) * stride as f64;
        // Shares differ so much that single precision would lose the small ones in a running sum.
        let mut sum: f64 = shares[..stride].iter().copied().map(f64::from).sum();
        let (mut best, mut least) = (0, sum);
        for (first, (&leaving, &entering)) in (1..).zip(shares.iter().zip(&shares[stride..])) {
            sum += f64::from(entering) - f64::from(leaving) + step;
            if sum < least {
                (best, least) = (first, sum);
            }
        }
        (best, least as f32 / stride as f32)
    }

    fn build(&self, census: &Census, probing: Probing) -> Result<Group, Error> {
        let Probing { gram, stride } = probing;
        let mut factors = try_with_capacity(self.pieces.len())?;
        let (mut shares, mut entries) = (try_with_capacity(FARTHEST_PROBE)?, 0usize);
        for piece in self.pieces {
            let mut first = usize::from(piece.stretch.start);
            if piece.stretch.len() >= gram + stride {
                shares.clear();
                self.append_shares(census, piece, &mut shares);
                first += self.rarest_factor(&shares, stride).0;
            }
            factors.push(first as u16);
            self.each_gram(census.hash, piece, first, stride, |_, _, _| {
                entries = entries.saturating_add(1)
            });
        }
        // The entries are numbered in 32 bits. So many would take 48 GiB.
        if entries > i32::MAX as usize {
            return Err(Error::NoMemory);
        }

        let place = GramSlots {
            hash: census.hash,
            stride,
            shift: u64::BITS - slot_bits(entries),
        };
        let mut filter = GramFilter::new(census.hash, stride, entries, self.isa)?;
        let slot = |hash: u64| (hash >> place.shift) as usize;
        let mut slots = Slots::new(1 << slot_bits(entries))?;
        for (piece, &first) in self.pieces.iter().zip(&factors) {
            self.each_gram(census.hash, piece, first.into(), stride, |_, _, hash| {
                slots.count(slot(hash));
                filter.insert(hash);
            });
        }
        slots.make_room()?;
        for (piece, &first) in self.pieces.iter().zip(&factors) {
            let front_to_back = self.compare_ends(census, piece);
            self.each_gram(
                census.hash,
                piece,
                first.into(),
                stride,
                |member, at, hash| {
                    slots.put(
                        slot(hash),
                        entry(member, piece, at..at + gram, front_to_back),
                    );
                },
            );
        }
        let cost = probing.cost_of_probes(self.pieces.len());
        Ok(slots.finish(Filter::Grams(filter, place), gram, cost, self.members))
    }

    /// How common a piece's first gram is beside its last, if either is common at all.
    fn compare_ends(&self, Census { hash, counts }: &Census, piece: &Piece) -> Ordering {
        let (bytes, stretch) = (self.members.view(piece.rank).bytes, offsets(&piece.stretch));
        let is_common = |offset| counts.share(hash.at(bytes, offset)) > COMMON;
        is_common(stretch.start).cmp(&is_common(stretch.end - hash.gram))
    }

    /// Gives `visit` the member, the offset and the hash of each spelling of each gram in a factor.
    #[inline(always)]
    fn each_gram(
        &self,
        hash: GramHash,
        piece: &Piece,
        first: usize,
        stride: usize,
        mut visit: impl FnMut(&PatternView, usize, u64),
    ) {
        let member = self.members.view(piece.rank);
        for offset in first..first + stride {
            each_expansion(&member, offset, hash, |hash| visit(&member, offset, hash));
        }
    }
}
