//! Picks the bytes of the rare-byte prefilter: one from each member, and as few as possible in all.
//!
//! If every member has one of a few bytes, a search for that one class is faster than any filter, and the filters
//! then have to run only around its hits. For `@id`, `#tag` and `a#b`, the class is `@` and `#`. The members are
//! taken in turn, and one that has no byte of the class yet adds its rarest byte.
//!
//! Whether a byte is rare depends on the text: one log is full of hyphens, and the next has none. A try that fails
//! costs little, so any set that can be covered by a few bytes gets this method.

use super::context::Context;
use super::cost::{self, Costed};
use super::pieces::Piece;
use crate::engine::multi::plan::SetMethod;
use crate::engine::searcher::Searcher;
use crate::model::class::{ByteSet, Class, bytes_in, contains, set_of};
use crate::model::rarity::{RARITY, share_of};
use crate::tuning::multi::*;
use crate::util::error::Error;

/// A member's byte is chosen among this many of its first positions.
const CONSIDERED: usize = 32;

/// A text may be about a name or full of numbers, so no letter or digit is taken to be rarer than 1 in 64.
const RAREST_ALPHANUMERIC: u8 = 48;

/// The rarity that is added to a byte which all members have. It covers the set by itself, so it is preferred to a
/// byte that is up to four times as rare.
const IN_ALL_BONUS: u32 = 16;

/// A class with this share of an ordinary text is likely to fail, and is tried only on whole batches.
const LIKELY_TO_FAIL: f32 = 0.01;

/// Unless all members are single bytes, a class that is likely to fail is tried only if it would be this many times
/// as fast as the next method.
const MUCH_CHEAPER: f32 = 6.0;

fn rarity(byte: u8) -> u32 {
    match RARITY[usize::from(byte)] {
        rarity if byte.is_ascii_alphanumeric() => rarity.min(RAREST_ALPHANUMERIC).into(),
        rarity => rarity.into(),
    }
}

/// The method, if the members have few enough bytes for it. The cheapest other method has the cost `rival`.
pub(super) fn of(cx: &Context, pieces: &[Piece], rival: f32) -> Result<Option<Costed>, Error> {
    let prefix = |piece: &Piece| cx.members.view(piece.rank).prefix(CONSIDERED);
    if pieces.len() < 2 {
        return Ok(None);
    }
    let mut in_all: ByteSet = [u8::MAX; _];
    for member in pieces.iter().take(CONSIDERED).map(prefix) {
        let bytes = member.bytes.iter().copied();
        in_all = set_of(bytes.filter(|&byte| contains(&in_all, byte)));
    }
    let (mut class, mut nearest, mut farthest) = ([0; _], usize::MAX, 0);
    // The shortest members have the least choice, and they come first.
    for member in pieces.iter().map(prefix) {
        let (offsets, is_in) = (0..member.bytes.len(), |byte| contains(&class, byte));
        let is_known = |&at: &usize| is_in(member.bytes[at]) && member.bytes_at(at).all(is_in);
        let worth = |&at: &usize| {
            let bonus = IN_ALL_BONUS * u32::from(contains(&in_all, member.bytes[at]));
            bonus + member.bytes_at(at).map(rarity).min().unwrap_or(0)
        };
        let known = offsets.clone().find(is_known);
        let offset = known
            .or_else(|| offsets.rev().max_by_key(worth))
            .unwrap_or(0);
        if known.is_none() {
            class = set_of(bytes_in(&class).chain(member.bytes_at(offset)));
            if bytes_in(&class).count() > MOST_RARE_BYTES {
                return Ok(None);
            }
        }
        (nearest, farthest) = (nearest.min(offset), farthest.max(offset));
    }
    // The kernel's test by nibble may pass more bytes than the class has. The class is widened to all of them, so
    // that each byte that passes is reported as a hit and charged to the budget.
    let tested = Class::new(0, &class);
    let passes =
        |byte: &u8| byte | tested.nibble_ignored_bits == tested.by_nibble[usize::from(byte % 16)];
    let class = set_of((0..=u8::MAX).filter(passes));
    let share: f32 = bytes_in(&class).map(|byte| share_of(rarity(byte))).sum();
    let cost = cost::per_vector(RARE_BYTES_OPERATIONS, cx.isa);
    // A common class, such as one of letters, is nearly always in a text that is searched for words. So it is tried
    // only if the possible gain is large.
    if share > LIKELY_TO_FAIL && rival < MUCH_CHEAPER * cost && cx.members.longest > 1 {
        return Ok(None);
    }
    let searcher = Searcher::of_rare_classes(&[class], cx.isa)?;
    let method = SetMethod::RareBytes(searcher, nearest..=farthest);
    let batch = (DENSE_BATCH as f32 * share / LIKELY_TO_FAIL) as usize;
    let shortest_batch = batch.clamp(SHORTEST_BATCH_TO_SCAN, DENSE_BATCH);
    Ok(Some((method, cost, shortest_batch)))
}
