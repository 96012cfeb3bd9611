//! Gives each piece of a small group its factor and its bucket.

use super::entries::{Slots, entry};
use super::frequencies::{Frequencies, rarity_in_context};
use super::pieces::{Piece, offsets};
use crate::engine::multi::cost::{BUCKET_HIT_COST, ENTRY_COST, teddy_cost};
use crate::engine::multi::group::{Filter, Group};
use crate::engine::multi::members::Members;
use crate::kernels::multi::teddy::{BANK, Factor, MOST_TABLES, Teddy};
use crate::model::pattern_view::PatternView;
use crate::model::rarity::share_of;
use crate::simd::Isa;
use crate::util::alloc::{try_filled, try_with_capacity};
use crate::util::bits::Bits;
use crate::util::error::Error;
use std::cmp::Ordering;

/// The positions at the front of a stretch among which its factor is chosen.
const CONSIDERED: usize = 64;

/// The nibbles that pass in each table, a bit for each.
type Nibbles = [u16; MOST_TABLES];

/// A bucket that is being filled.
#[derive(Clone, Copy, Default)]
struct Bucket {
    nibbles: Nibbles,
    /// The share of the text that passes in each table.
    shares: [f32; MOST_TABLES],
    pieces: usize,
    /// What its hits are expected to cost for each byte of text.
    cost: f32,
}

impl Bucket {
    /// This bucket with one more piece.
    #[inline(always)]
    fn with(mut self, piece: &Nibbles, factor: Factor, frequencies: &Frequencies) -> Self {
        let mut rarity = 0;
        for (table, &nibbles) in piece[..factor.tables].iter().enumerate() {
            let of_nibble = match table < factor.bytes {
                true => &frequencies.of_low_nibble,
                false => &frequencies.of_high_nibble,
            };
            self.shares[table] += share_with(nibbles & !self.nibbles[table], of_nibble);
            self.nibbles[table] |= nibbles;
            rarity += rarity_in_context(self.shares[table]);
        }
        self.pieces += 1;
        self.cost = share_of(rarity) * (BUCKET_HIT_COST + ENTRY_COST * self.pieces as f32);
        self
    }
}

/// The share of the text that has one of these nibbles.
#[inline(always)]
fn share_with(nibbles: u16, of_nibble: &[f32; 16]) -> f32 {
    Bits(nibbles.into()).fold(0.0, |sum, nibble| sum + of_nibble[nibble])
}

/// The offset of the rarest factor of a piece, and its nibbles. All pass beyond the piece's end.
fn rarest_factor(
    member: &PatternView,
    piece: &Piece,
    frequencies: &Frequencies,
    factor: Factor,
) -> (usize, Nibbles) {
    let (mut low, mut high) = ([u16::MAX; CONSIDERED], [u16::MAX; CONSIDERED]);
    // A factor lies within the stretch or has all of it, since what lies beside that may be padding.
    let (whole, stretch) = (offsets(&piece.range), offsets(&piece.stretch));
    let spare = factor.bytes.saturating_sub(stretch.len());
    let range =
        whole.start.max(stretch.start.saturating_sub(spare))..whole.end.min(stretch.end + spare);
    let mut rarities = [0; CONSIDERED];
    for (index, offset) in range.clone().take(CONSIDERED).enumerate() {
        (low[index], high[index]) = member.bytes_at(offset).fold((0, 0), |(low, high), byte| {
            (low | 1 << (byte % 16), high | 1 << (byte / 16))
        });
        rarities[index] = rarity_in_context(share_with(low[index], &frequencies.of_low_nibble));
    }
    // Of factors that are as rare, this takes the first.
    let factors = rarities[..range.len().clamp(factor.bytes, CONSIDERED)].windows(factor.bytes);
    let rarest = (factors.enumerate().rev()).max_by_key(|(_, factor)| factor.iter().sum::<u32>());
    let first = rarest.map_or(0, |(first, _)| first);
    let nibbles = std::array::from_fn(|table| match table < factor.bytes {
        true => low[first + table],
        false => high[first + table % factor.bytes],
    });
    (range.start + first, nibbles)
}

/// Puts each piece into the bucket where it adds the least cost. The shortest come first, as they
/// gain most from a bucket of their own.
pub(super) fn group(
    members: &Members,
    pieces: &[Piece],
    frequencies: &Frequencies,
    (banks, factor): (usize, Factor),
    isa: Isa,
) -> Result<Group, Error> {
    let count = banks * BANK;
    let (mut buckets, mut slots) = (try_filled(Bucket::default(), count)?, Slots::new(count)?);
    let (mut entries, mut reach) = (try_with_capacity(pieces.len())?, factor.bytes);
    for (number, piece) in pieces.iter().enumerate() {
        let member = members.view(piece.rank);
        let (offset, nibbles) = rarest_factor(&member, piece, frequencies, factor);
        // An empty bucket cannot be bettered.
        let choices = if number < count {
            number..number + 1
        } else {
            0..count
        };
        let mut best = (f32::INFINITY, 0, Bucket::default());
        for index in choices {
            let filled = buckets[index].with(&nibbles, factor, frequencies);
            if filled.cost - buckets[index].cost < best.0 {
                best = (filled.cost - buckets[index].cost, index, filled);
            }
        }
        let (_, index, filled) = best;
        buckets[index] = filled;
        slots.count(index);
        entries.push((
            index,
            entry(
                &member,
                piece,
                offset..offset + factor.bytes,
                Ordering::Equal,
            ),
        ));
        reach = reach.min(member.bytes.len() - offset);
    }

    slots.make_room()?;
    (entries.into_iter()).for_each(|(index, entry)| slots.put(index, entry));
    let mut filter = Teddy::new(banks, factor)?;
    for (index, bucket) in buckets.iter().enumerate() {
        for (table, &nibbles) in bucket.nibbles[..factor.tables].iter().enumerate() {
            filter.let_pass(index, table, nibbles);
        }
    }
    Ok(slots.finish(
        Filter::Teddy(filter),
        reach,
        teddy_cost(banks, factor.tables, isa),
        members,
    ))
}
