//! The parts of the members that the prefilters look for.

use crate::engine::multi::members::Members;
use crate::kernels::multi::gram_hash::{GramHash, LONGEST_GRAM};
use crate::kernels::single::fingerprints::Stretch;
use crate::model::pattern_view::PatternView;
use std::ops::Range;

/// Under Unicode's case rule, grams ignore a bit if one in this many of the sampled positions does.
const COMMONLY_IGNORED: usize = 16;
const SAMPLED_POSITIONS: usize = 1024;

/// A part of a member. Wherever the member occurs, one of its pieces does without a mismatch: it has
/// one piece more than it allows mismatches.
#[derive(Clone)]
pub(in crate::engine::multi) struct Piece {
    pub(super) rank: u32,
    /// Its offsets in the member.
    pub(super) range: Range<u16>,
    /// The part of it that grams are taken from.
    pub(super) stretch: Range<u16>,
    /// The length of the shortest stretch in the member. This picks the group, so that all its pieces are in one.
    pub(super) shortest: u16,
}

/// The offsets of a range, as they are used to index.
pub(super) fn offsets(range: &Range<u16>) -> Range<usize> {
    range.start.into()..range.end.into()
}

/// The bits that are set in each byte before it is hashed, so that one gram stands for both cases.
pub(super) fn ignored_in_grams(members: &Members) -> u8 {
    if members.ignores_unicode_case() {
        // Each script has its own bits of case. Those that few positions ignore are cheaper to spell out.
        let sample = || {
            members
                .ignored_bits
                .iter()
                .step_by((members.ignored_bits.len() / SAMPLED_POSITIONS) | 1)
        };
        let is_common = |bit: &u8| {
            sample().filter(|&bits| bits & bit != 0).count() * COMMONLY_IGNORED > sample().len()
        };
        return (0..8).map(|bit| 1 << bit).filter(is_common).sum();
    }
    let fit = |&bits: &u8| if Stretch::may_ignore(bits) { bits } else { 0 };
    (members.ignored_bits.iter().map(fit)).fold(0, |all, bits| all | bits)
}

/// The different bytes that a position has in a gram.
pub(super) fn expansions_at(
    member: &PatternView,
    offset: usize,
    ignored_in_grams: u8,
) -> impl Iterator<Item = u8> {
    let mut seen = [0u64; 4];
    let expansions = member
        .bytes_at(offset)
        .map(move |byte| byte | ignored_in_grams);
    expansions.filter(move |&byte| {
        let (word, bit) = (&mut seen[usize::from(byte / 64)], 1 << (byte % 64));
        std::mem::replace(word, *word | bit) & bit == 0
    })
}

/// Whether each of these positions has one spelling in a gram.
#[inline(always)]
pub(super) fn is_plain(member: &PatternView, range: Range<usize>, ignored_in_grams: u8) -> bool {
    let ignored_bits = member.ignored_bits.get(range).unwrap_or_default();
    ignored_bits.iter().fold(0, |all, bits| all | bits) & !ignored_in_grams == 0
}

/// Gives `visit` the hash of each way to spell the gram at an offset.
#[inline(always)]
pub(super) fn each_expansion(
    member: &PatternView,
    offset: usize,
    hash: GramHash,
    mut visit: impl FnMut(u64),
) {
    /// `done` bytes of the gram are filled in.
    fn spell(
        member: &PatternView,
        offset: usize,
        hash: GramHash,
        (gram, done): (&mut [u8], usize),
        visit: &mut dyn FnMut(u64),
    ) {
        if done == hash.gram {
            return visit(hash.at(gram, 0));
        }
        for byte in expansions_at(member, offset + done, hash.ignored_in_each_byte()) {
            gram[done] = byte;
            spell(member, offset, hash, (gram, done + 1), visit);
        }
    }
    match is_plain(
        member,
        offset..offset + hash.gram,
        hash.ignored_in_each_byte(),
    ) {
        true => visit(hash.at(member.bytes, offset)),
        false => spell(
            member,
            offset,
            hash,
            (&mut [0; LONGEST_GRAM], 0),
            &mut visit,
        ),
    }
}
