//! From bytes or classes to a needle with anchors.

use crate::Error;
use crate::error::{try_collect, try_copy};
use crate::kernels::class::{ByteSet, Class, members};
use crate::kernels::needle::{MOST_ANCHORS, Needle};
use crate::single::compile::anchors::{TextHint, choose, choose_classes};
use crate::single::compile::rarity::nucleotide;
use std::borrow::Cow;

/// The bit by which an ASCII letter's two cases differ.
const CASE_BIT: u8 = 0x20;

pub(crate) struct Prepared<'a> {
    pub(in crate::single) needle: Needle<'a>,
    pub(in crate::single) hint: TextHint,
}

impl<'a> Prepared<'a> {
    /// Any two positions must take the same bytes or none in common, as Two-Way needs.
    #[inline(always)]
    pub(in crate::single) fn literal(bytes: Cow<'a, [u8]>, ignored_bits: Vec<u8>) -> Self {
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
            for (byte, ignored_bits) in bytes.iter_mut().zip(&mut ignored_bits) {
                *ignored_bits = CASE_BIT * u8::from(byte.is_ascii_alphabetic());
                *byte |= *ignored_bits;
            }
        }
        Ok(Self::literal(bytes.into(), ignored_bits))
    }

    /// At least one position, each with its set.
    pub(crate) fn classes(sets: &[ByteSet], ignore_case: bool) -> Result<Self, Error> {
        let fold = |set: &ByteSet| {
            if ignore_case {
                with_both_cases(*set)
            } else {
                *set
            }
        };
        let sets = try_collect(sets.iter().map(fold))?;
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

        classes.retain(|class| sets[class.offset] != [u8::MAX; 32]);
        let narrow =
            (classes.iter()).all(|class| members(&sets[class.offset]).all(|b| nucleotide(b) != 0));
        let anchors = choose_classes(&classes, &sets, narrow)?;
        let rank = |class: &Class| anchors.iter().position(|&anchor| anchor == class.offset);
        classes.sort_unstable_by_key(|class| rank(class).unwrap_or(MOST_ANCHORS + class.offset));
        Ok(Self {
            needle: Needle::new(bytes, ignored_bits, classes, anchors),
            hint: if narrow {
                TextHint::SmallAlphabet
            } else {
                TextHint::Varied
            },
        })
    }

    pub(in crate::single) fn try_clone(needle: &Needle, hint: TextHint) -> Result<Self, Error> {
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
    let (mut free_of, mut taken) = ([None; 256], [0; 32]);
    classes.iter().zip(sets).all(|(class, set)| {
        let fits = match free_of[usize::from(class.byte)].replace(class.ignored_bits) {
            Some(ignored_bits) => ignored_bits == class.ignored_bits,
            None => set
                .iter()
                .zip(taken)
                .all(|(&bits, taken)| bits & taken == 0),
        };
        taken = std::array::from_fn(|index| taken[index] | set[index]);
        fits && class.mask_is_exact && *set != [0; 32]
    })
}
