//! Picks the pattern that a set of literals is looked for by first.

use crate::engine::multi::cost::SCOUT_HIT_COST;
use crate::engine::multi::members::Members;
use crate::engine::multi::rare_bytes::RareBytes;
use crate::engine::searcher::Searcher;
use crate::model::class::{ByteSet, bytes_in, contains, set_of};
use crate::model::needle::Needle;
use crate::model::pattern_view::PatternView;
use crate::model::rarity::{RARITY, share_of};
use crate::simd::Isa;
use crate::util::alloc::try_collect;
use crate::util::error::Error;

/// The positions at the front of a member that a scout may look for. The starts about a hit must fit in a block.
const CONSIDERED: usize = 32;

/// Bytes that may have more than this share of some kind of text are not worth a try.
const MOST_SHARE: f32 = 1.0 / 8.0;

/// A try that fails takes about as long as the groups do for this many starts. The likelier that is, the longer the
/// text must be.
const STARTS_PER_TRY: f32 = 4096.0;
const SURE_TO_FAIL: f32 = 1.0 / 100.0;

/// The starts that the automaton reads in the time that it takes to verify a hit, beside the member's own bytes.
const VERIFYING_PRICE: usize = 16;

/// The scout of members whose groups probe at this `cost` for each byte, if they have one.
pub(super) fn of(members: &Members, cost: f32, isa: Isa) -> Result<Option<RareBytes>, Error> {
    match members.len() {
        0 => Ok(None),
        1 => of_front(&members.view(0), isa).map(Some),
        _ => of_rare_bytes(members, cost, isa),
    }
}

/// A lone member is its own scout. The engine for one pattern bounds its work on classes only by their number.
fn of_front(member: &PatternView, isa: Isa) -> Result<RareBytes, Error> {
    let classes = try_collect(
        (0..member.bytes.len().min(CONSIDERED)).map(|offset| set_of(member.bytes_at(offset))),
    )?;
    Ok(RareBytes {
        searcher: Searcher::new_out_of_line(Needle::of_classes(&classes, false)?, isa, true)?,
        nearest: 0,
        farthest: 0,
        hit_price: VERIFYING_PRICE + member.bytes.len(),
        fewest_starts: 0,
    })
}

/// The share of the text that a byte in the `front` of a member is expected to have. A text may be about a name or full
/// of numbers, so the table is trusted less for letters and digits. One that the member repeats may be a base of DNA.
fn expected_share(byte: u8, front: &[u8]) -> f32 {
    let by_table = share_of(RARITY[usize::from(byte)].into());
    if !byte.is_ascii_alphanumeric() {
        return by_table;
    }
    let repeats = front.iter().filter(|&&other| other == byte).skip(1).count();
    4.0 * by_table + repeats as f32 / front.len() as f32
}

/// One class that has a byte of each member.
fn of_rare_bytes(members: &Members, cost: f32, isa: Isa) -> Result<Option<RareBytes>, Error> {
    let (mut class, mut share): (ByteSet, f32) = ([0; _], 0.0);
    let (mut nearest, mut farthest) = (usize::MAX, 0);
    // The shortest members have the least choice, so they choose first.
    for member in (0..members.len() as u32)
        .rev()
        .map(|rank| members.view(rank))
    {
        let front = &member.bytes[..member.bytes.len().min(CONSIDERED)];
        let added_share = |offset: usize| -> f32 {
            let added = member
                .bytes_at(offset)
                .filter(|&byte| !contains(&class, byte));
            added.map(|byte| expected_share(byte, front)).sum()
        };
        let choices = 0..front.len();
        let is_known =
            |&offset: &usize| contains(&class, member.bytes[offset]) && added_share(offset) == 0.0;
        let offset = (choices.clone().find(is_known))
            .or_else(|| choices.min_by_key(|&offset| added_share(offset).to_bits()))
            .unwrap_or(0);
        let added = added_share(offset);
        if added > 0.0 {
            (class, share) = (
                set_of(bytes_in(&class).chain(member.bytes_at(offset))),
                share + added,
            );
        }
        if share > MOST_SHARE {
            return Ok(None);
        }
        (nearest, farthest) = (nearest.min(offset), farthest.max(offset));
    }
    Ok(Some(RareBytes {
        searcher: Searcher::of_rare_classes(&[class], isa)?,
        nearest,
        farthest,
        hit_price: (SCOUT_HIT_COST / cost) as usize + 2 * (farthest + 1 - nearest),
        fewest_starts: (STARTS_PER_TRY * share / SURE_TO_FAIL) as usize,
    }))
}
