//! From bytes or classes to a needle with anchors.

use super::anchors::{choose, choose_classes};
use crate::engine::single::plan::TextHint;
use crate::model::class::{ByteSet, Class, members};
use crate::model::needle::{MOST_ANCHORS, Needle, case_bit};
use crate::model::rarity::nucleotide;
use crate::util::alloc::{try_collect, try_copy};
use crate::util::error::Error;
use std::borrow::Cow;

/// The class that every byte is in.
const WILDCARD: ByteSet = [u8::MAX; 32];

/// What a plan is made from.
pub(crate) struct Prepared<'a> {
    pub(super) needle: Needle<'a>,
    pub(super) hint: TextHint,
}

impl<'a> Prepared<'a> {
    /// A literal. Any two of its positions must take the same bytes or none in common, because
    /// Two-Way compares the pattern with itself to learn about the text.
    #[inline(always)]
    pub(in crate::engine::single) fn literal(bytes: Cow<'a, [u8]>, ignored_bits: Vec<u8>) -> Self {
        let choice = choose(&bytes);
        Self {
            needle: Needle::new(bytes, ignored_bits, Vec::new(), choice.anchors),
            hint: choice.hint,
        }
    }

    /// A copy of at least one byte.
    #[inline(always)]
    pub(crate) fn bytes(pattern: &[u8], ignore_case: bool) -> Result<Self, Error> {
        let (mut bytes, mut ignored_bits) = (try_copy(pattern)?, Vec::new());
        if ignore_case && pattern.iter().any(u8::is_ascii_alphabetic) {
            ignored_bits = try_copy(pattern)?;
            for (byte, ignored) in bytes.iter_mut().zip(&mut ignored_bits) {
                *ignored = case_bit(*byte);
                *byte |= *ignored;
            }
        }
        Ok(Self::literal(bytes.into(), ignored_bits))
    }

    /// At least one position, each with the bytes that it takes.
    pub(crate) fn classes(sets: &[ByteSet], ignore_case: bool) -> Result<Self, Error> {
        let sets = try_collect(sets.iter().map(|&set| match ignore_case {
            true => with_both_cases(set),
            false => set,
        }))?;
        let mut classes =
            try_collect(sets.iter().enumerate().map(|(at, set)| Class::new(at, set)))?;
        let bytes = try_collect(classes.iter().map(|class| class.byte))?.into();
        let mut ignored_bits = try_collect(classes.iter().map(|class| class.ignored_bits))?;
        if spell_a_literal(&classes, &sets) {
            if ignored_bits.iter().all(|&bits| bits == 0) {
                ignored_bits = Vec::new();
            }
            return Ok(Self::literal(bytes, ignored_bits));
        }

        classes.retain(|class| sets[class.offset] != WILDCARD);
        let mut all_members = classes.iter().flat_map(|c| members(&sets[c.offset]));
        let of_nucleotides = all_members.all(|byte| nucleotide(byte) != 0);
        let anchors = choose_classes(&classes, &sets, of_nucleotides)?;
        let rank = |class: &Class| anchors.iter().position(|&anchor| anchor == class.offset);
        classes.sort_unstable_by_key(|class| rank(class).unwrap_or(MOST_ANCHORS + class.offset));
        Ok(Self {
            needle: Needle::new(bytes, ignored_bits, classes, anchors),
            hint: match of_nucleotides {
                true => TextHint::SmallAlphabet,
                false => TextHint::Varied,
            },
        })
    }

    pub(super) fn try_clone(needle: &Needle, hint: TextHint) -> Result<Self, Error> {
        let needle = Needle::new(
            try_copy(needle.bytes())?.into(),
            try_copy(needle.ignored_bits())?,
            try_copy(needle.classes())?,
            *needle.anchors(),
        );
        Ok(Self { needle, hint })
    }
}

fn with_both_cases(mut set: ByteSet) -> ByteSet {
    // `A` to `Z` are bits 1 to 26 of the bytes 8 to 11, and `a` to `z` of the next four.
    for (index, letters) in (8..).zip(0x07FF_FFFE_u32.to_le_bytes()) {
        let either = (set[index] | set[index + 4]) & letters;
        (set[index], set[index + 4]) = (set[index] | either, set[index + 4] | either);
    }
    set
}

/// Whether each set is a byte under a mask, and any two are the same or have nothing in common.
fn spell_a_literal(classes: &[Class], sets: &[ByteSet]) -> bool {
    // For each byte of the needle so far, these are the bits that it ignores.
    let mut ignored_bits_of = [None; 256];
    let mut taken: ByteSet = [0; 32];
    classes.iter().zip(sets).all(|(class, set)| {
        let same_or_disjoint = match ignored_bits_of[usize::from(class.byte)] {
            Some(ignored_bits) => ignored_bits == class.ignored_bits,
            None => (set.iter().zip(taken)).all(|(&bits, taken)| bits & taken == 0),
        };
        ignored_bits_of[usize::from(class.byte)] = Some(class.ignored_bits);
        taken = std::array::from_fn(|index| taken[index] | set[index]);
        same_or_disjoint && class.mask_is_exact && *set != [0; 32]
    })
}
