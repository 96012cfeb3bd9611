//! Settles how a set of literals searches a text of a few vectors.

use super::automaton::has_short_member;
use crate::engine::multi::cost::teddy_cost;
use crate::engine::multi::members::Members;
use crate::engine::multi::plan::TinyText;
use crate::kernels::blocks::BLOCK;
use crate::kernels::multi::automaton::Automaton;
use crate::kernels::multi::teddy::{BANK, Factor, LONGEST_TINY_TEXT, MOST_BANKS, Teddy};
use crate::simd::Isa;
use crate::util::error::Error;

const FRONTS_IN_BANK: usize = 2 * BANK;

/// Takes the ranks in the order of their bytes, and what the groups cost in `probing` each byte.
pub(super) fn of(
    automaton: &Automaton,
    members: &Members,
    sorted: &[u32],
    probing: f32,
    isa: Isa,
) -> Result<TinyText, Error> {
    if !has_short_member(members) || automaton.share_in_table() < 0.5 {
        return Ok(TinyText {
            longest: 0,
            fronts: None,
        });
    }
    let banks = sorted.len().div_ceil(FRONTS_IN_BANK);
    if banks > MOST_BANKS || matches!(isa, Isa::Portable(_)) {
        return Ok(TinyText {
            longest: LONGEST_TINY_TEXT,
            fronts: None,
        });
    }
    let mut buckets = Teddy::new(banks, Factor::OF_FRONTS)?;
    for (place, &rank) in sorted.iter().enumerate() {
        let member = members.view(rank);
        let nibbles = |offset| {
            member
                .bytes_at(offset)
                .fold(0, |nibbles, byte| nibbles | 1 << (byte % 16))
        };
        for offset in 0..Factor::OF_FRONTS.bytes {
            // Neighbours in the order begin alike, so they pass for few mixes of their bytes.
            buckets.let_pass(
                place * banks * BANK / sorted.len(),
                offset,
                if offset < member.bytes.len() {
                    nibbles(offset)
                } else {
                    u16::MAX
                },
            );
        }
    }
    // A few buckets of the rarest bytes are ahead once the text fills a block.
    let longest = if probing <= teddy_cost(2, 6, isa) {
        BLOCK - 1
    } else {
        LONGEST_TINY_TEXT
    };
    Ok(TinyText {
        longest,
        fronts: Some(buckets),
    })
}
