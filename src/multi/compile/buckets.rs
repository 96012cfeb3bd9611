//! Gives each piece of a small group its window and its bucket.

use super::entries::{Slots, entry};
use super::frequencies::{Frequencies, rarity_in_context, share_of};
use super::partition::{BUCKET_HIT_COST, ENTRY_COST};
use super::pieces::{Piece, offsets};
use crate::error::{Error, try_filled, try_with_capacity};
use crate::kernels::Bits;
use crate::kernels::buckets::{BANK, Buckets, WIDEST};
use crate::multi::group::{Filter, Group};
use crate::multi::members::{Members, Spelling};

/// The positions at the front of a piece among which its window is chosen.
const CONSIDERED: usize = 64;

/// The low nibbles that pass at each position of a window, a bit for each.
type Window = [u16; WIDEST];

/// A bucket that is being filled.
#[derive(Clone, Copy, Default)]
struct Bucket {
    nibbles: Window,
    /// The share of the text that passes at each position.
    shares: [f32; WIDEST],
    pieces: usize,
    /// What its hits are expected to cost for each byte of text.
    cost: f32,
}

impl Bucket {
    /// This bucket with one more piece.
    #[inline(always)]
    fn with(mut self, window: &[u16], frequencies: &Frequencies) -> Self {
        let mut rarity = 0;
        for (position, &nibbles) in window.iter().enumerate() {
            self.shares[position] += share_with(nibbles & !self.nibbles[position], frequencies);
            self.nibbles[position] |= nibbles;
            rarity += rarity_in_context(self.shares[position]);
        }
        self.pieces += 1;
        self.cost = share_of(rarity) * (BUCKET_HIT_COST + ENTRY_COST * self.pieces as f32);
        self
    }
}

/// The share of the text that has one of these low nibbles.
#[inline(always)]
fn share_with(nibbles: u16, frequencies: &Frequencies) -> f32 {
    Bits(nibbles.into()).fold(0.0, |sum, nibble| sum + frequencies.of_low_nibble[nibble])
}

/// The offset of the rarest `width` positions of a piece, and their nibbles. All pass beyond its end.
fn rarest_window(
    member: &Spelling,
    piece: &Piece,
    frequencies: &Frequencies,
    width: usize,
) -> (usize, Window) {
    let (mut nibbles, mut rarities) = ([u16::MAX; CONSIDERED], [0; CONSIDERED]);
    let range = offsets(&piece.range);
    for (index, offset) in range.clone().take(CONSIDERED).enumerate() {
        nibbles[index] = (member.bytes_at(offset)).fold(0, |all, byte| all | 1 << (byte % 16));
        rarities[index] = rarity_in_context(share_with(nibbles[index], frequencies));
    }
    // Of windows that are as rare, this takes the first.
    let windows = rarities[..range.len().clamp(width, CONSIDERED)].windows(width);
    let rarest = (windows.enumerate().rev()).max_by_key(|(_, window)| window.iter().sum::<u32>());
    let first = rarest.map_or(0, |(first, _)| first);
    let mut window = [0; WIDEST];
    window[..width].copy_from_slice(&nibbles[first..first + width]);
    (range.start + first, window)
}

/// Puts each piece into the bucket where it adds the least cost. The shortest come first, as they
/// gain most from a bucket of their own.
pub(super) fn group(
    members: &Members,
    pieces: &[Piece],
    frequencies: &Frequencies,
    banks: usize,
    width: usize,
) -> Result<Group, Error> {
    let count = banks * BANK;
    let (mut buckets, mut slots) = (try_filled(Bucket::default(), count)?, Slots::new(count)?);
    let (mut entries, mut reach) = (try_with_capacity(pieces.len())?, width);
    for (number, piece) in pieces.iter().enumerate() {
        let member = members.spelling(piece.rank);
        let (offset, window) = rarest_window(&member, piece, frequencies, width);
        // An empty bucket cannot be bettered.
        let choices = if number < count {
            number..number + 1
        } else {
            0..count
        };
        let mut best = (f32::INFINITY, 0, Bucket::default());
        for index in choices {
            let filled = buckets[index].with(&window[..width], frequencies);
            if filled.cost - buckets[index].cost < best.0 {
                best = (filled.cost - buckets[index].cost, index, filled);
            }
        }
        let (_, index, filled) = best;
        buckets[index] = filled;
        slots.count(index);
        entries.push((index, entry(&member, piece, offset..offset + width)));
        reach = reach.min(member.bytes.len() - offset);
    }

    slots.make_room()?;
    (entries.into_iter()).for_each(|(index, entry)| slots.put(index, entry));
    let mut filter = Buckets::new(banks, width)?;
    for (index, bucket) in buckets.iter().enumerate() {
        for (position, &nibbles) in bucket.nibbles[..width].iter().enumerate() {
            filter.spare(index, position, nibbles);
        }
    }
    Ok(slots.finish(Filter::Buckets(filter), reach, members))
}
