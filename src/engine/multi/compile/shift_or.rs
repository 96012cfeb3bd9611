//! Gives each piece of a group its factor, and its bucket of shift-or.
//!
//! Pieces in one bucket also pass for mixes of their grams, and beyond the shortest of them, for anything. So they
//! are sorted by length and then by their bytes, and that list is cut where the buckets are expected to pass least.

use super::entries::{Slots, entry, slot_bits};
use super::frequencies::Frequencies;
use super::gram_counts::GramCounts;
use super::pieces::{Piece, each_expansion, offsets};
use crate::engine::multi::cost::{SHIFT_OR_COST, shift_or_passes};
use crate::engine::multi::group::{Filter, Group, KeySlots};
use crate::engine::multi::members::Members;
use crate::kernels::multi::gram_hash::GramHash;
use crate::kernels::multi::shift_or::{BUCKETS, LONGEST_FACTOR, ShiftOr};
use crate::simd::word_at;
use crate::util::alloc::{try_collect, try_with_capacity};
use crate::util::error::Error;
use std::cmp::Ordering;

const LONGEST_KEY: usize = size_of::<u64>();

/// The list may be cut at about this many places, besides those where the length changes.
const EVEN_CUTS: usize = 24;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Factor {
    /// Its length, up to that of a key.
    length: usize,
    /// Its first bytes, the first one highest.
    front: u64,
    /// Its piece, and its offset in the member.
    piece: usize,
    offset: usize,
}

pub(super) fn group(
    members: &Members,
    pieces: &[Piece],
    frequencies: &Frequencies,
    ignored_bits: u8,
) -> Result<Group, Error> {
    let mut factors = factors(members, pieces, GramHash::new(LONGEST_KEY, ignored_bits))?;
    factors.sort_unstable();
    let buckets = cut(&factors, frequencies.byte_agrees)?;
    let shortest = buckets.map(|bucket| bucket.first().map_or(LONGEST_KEY, |factor| factor.length));
    let hashes = shortest.map(|length| GramHash::new(length, ignored_bits));
    let bits = slot_bits(pieces.len());
    let slot = |hash: u64| (hash >> (u64::BITS - bits)) as usize;
    let in_buckets = || {
        (0..BUCKETS).flat_map(|bucket| {
            buckets[bucket]
                .iter()
                .map(move |factor| (bucket, factor, &pieces[factor.piece]))
        })
    };

    let (mut filter, mut slots) = (ShiftOr::new(shortest)?, Slots::new(1 << bits)?);
    for (bucket, &Factor { offset, .. }, piece) in in_buckets() {
        let member = members.view(piece.rank);
        let length = (usize::from(piece.stretch.end) - offset).min(LONGEST_FACTOR);
        let mut positions = [0; LONGEST_FACTOR];
        for (taken, offset) in positions[..length].iter_mut().zip(offset..) {
            *taken = member
                .bytes_at(offset)
                .fold(0, |taken, byte| taken | 1 << (byte % 32));
        }
        filter.let_pass(bucket, &positions[..length]);
        each_expansion(&member, offset, hashes[bucket], |hash| {
            slots.count(slot(hash))
        });
    }
    slots.make_room()?;
    for (bucket, &Factor { offset, .. }, piece) in in_buckets() {
        let member = members.view(piece.rank);
        let entry = entry(
            &member,
            piece,
            offset..offset + shortest[bucket],
            Ordering::Equal,
        );
        each_expansion(&member, offset, hashes[bucket], |hash| {
            slots.put(slot(hash), entry)
        });
    }
    let filter = Filter::ShiftOr(
        filter,
        KeySlots {
            hashes,
            shift: u64::BITS - bits,
        },
    );
    Ok(slots.finish(filter, factors[0].length, SHIFT_OR_COST, members))
}

/// The factor of each piece: the first whose key no other piece has, or else the one that the fewest have.
fn factors(members: &Members, pieces: &[Piece], hash: GramHash) -> Result<Vec<Factor>, Error> {
    let counts = GramCounts::new(members, pieces, hash)?;
    try_collect(pieces.iter().enumerate().map(|(number, piece)| {
        let (bytes, stretch) = (members.view(piece.rank).bytes, offsets(&piece.stretch));
        let choices = stretch.start..(stretch.end + 1).saturating_sub(LONGEST_KEY);
        let offset = choices
            .min_by_key(|&offset| counts.share(hash.at(bytes, offset)).to_bits())
            .unwrap_or(stretch.start);
        Factor {
            length: stretch.len().min(LONGEST_KEY),
            front: word_at(bytes, offset).swap_bytes(),
            piece: number,
            offset,
        }
    }))
}

/// Cuts sorted factors into the buckets. The last ones may be empty.
fn cut(factors: &[Factor], byte_agrees: f32) -> Result<[&[Factor]; BUCKETS], Error> {
    let step = factors.len().div_ceil(EVEN_CUTS);
    let is_place = |&at: &usize| at % step == 0 || factors[at].length != factors[at - 1].length;
    let mut places = try_with_capacity(EVEN_CUTS + LONGEST_KEY + 1)?;
    places.extend((0..factors.len()).filter(is_place).chain([factors.len()]));
    let last = places.len() - 1;

    // For each place and each number of buckets less one: the least that the factors from there on pass in
    // so many, and the place where the first of them ends.
    let mut best = [[(0.0, last); BUCKETS]; EVEN_CUTS + LONGEST_KEY + 1];
    for from in (0..last).rev() {
        let passes = |to: usize| {
            shift_or_passes(
                (places[to] - places[from]) as f32,
                factors[places[from]].length,
                byte_agrees,
            )
        };
        best[from] = [(passes(last), last); _];
        for to in from + 1..last {
            let first = passes(to);
            for others in 1..BUCKETS {
                let total = first + best[to][others - 1].0;
                if total <= best[from][others].0 {
                    best[from][others] = (total, to);
                }
            }
        }
    }
    let mut from = 0;
    Ok(std::array::from_fn(|bucket| {
        let to = best[from][BUCKETS - 1 - bucket].1;
        &factors[places[std::mem::replace(&mut from, to)]..places[to]]
    }))
}
