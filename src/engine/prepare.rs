//! From bytes or classes to a needle with anchors.

use super::rarity::{RARITY, Texture, choose};
use crate::Error;
use crate::error::try_collect;
use crate::kernels::class::{ByteSet, Class, members};
use crate::kernels::needle::{MOST_ANCHORS, Needle};
use std::borrow::Cow;

/// The bit by which an ASCII letter's two cases differ.
const CASE_BIT: u8 = 0x20;

pub(crate) struct Prepared<'a> {
    pub(super) needle: Needle<'a>,
    pub(super) texture: Texture,
}

/// The base that a letter stands for, as one of four bits; 0 for any other byte.
#[inline(always)]
pub(super) fn base(byte: u8) -> u8 {
    const BASES: [u8; 256] = {
        let (mut bases, letters, mut index) = ([0; 256], b"AaCcGgTtUu", 0);
        while index < letters.len() {
            bases[letters[index] as usize] = [1, 2, 4, 8, 8][index / 2];
            index += 1;
        }
        bases
    };
    BASES[usize::from(byte)]
}

impl<'a> Prepared<'a> {
    /// Any two positions must take the same bytes or none in common, as Two-Way needs.
    #[inline(always)]
    pub(super) fn literal(bytes: Cow<'a, [u8]>, free: Vec<u8>) -> Self {
        let choice = choose(&bytes, &RARITY);
        let of_bases = bytes.len() > 2
            && base(bytes[choice.anchors[0]]) != 0
            && bytes.iter().take(32).all(|&byte| base(byte) != 0);
        let texture = if of_bases {
            Texture::Narrow
        } else {
            choice.texture
        };
        Self {
            needle: Needle::new(bytes, free, Vec::new(), choice.anchors),
            texture,
        }
    }

    /// A copy of at least one byte.
    #[inline(always)]
    pub(crate) fn bytes(pattern: &[u8], ignore_case: bool) -> Result<Self, Error> {
        let (mut bytes, mut free) = (try_collect(pattern.iter().copied())?, Vec::new());
        if ignore_case && pattern.iter().any(u8::is_ascii_alphabetic) {
            free = try_collect(
                pattern
                    .iter()
                    .map(|b| CASE_BIT * u8::from(b.is_ascii_alphabetic())),
            )?;
            bytes.make_ascii_lowercase();
        }
        Ok(Self::literal(bytes.into(), free))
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
        let mut free = try_collect(classes.iter().map(|class| class.free))?;
        if spell_a_literal(&classes, &sets) {
            if free.iter().all(|&bits| bits == 0) {
                free = Vec::new();
            }
            return Ok(Self::literal(bytes, free));
        }

        classes.retain(|class| sets[class.offset] != [u8::MAX; 32]);
        let narrow =
            (classes.iter()).all(|class| members(&sets[class.offset]).all(|b| base(b) != 0));
        let indices = most_selective(&classes, &sets, narrow)?;
        let anchors = indices.map(|index| classes[index].offset);
        let rank = |class: &Class| anchors.iter().position(|&anchor| anchor == class.offset);
        classes.sort_unstable_by_key(|class| rank(class).unwrap_or(MOST_ANCHORS + class.offset));
        Ok(Self {
            needle: Needle::new(bytes, free, classes, anchors),
            texture: if narrow {
                Texture::Narrow
            } else {
                Texture::Varied
            },
        })
    }

    pub(super) fn try_clone(needle: &Needle, texture: Texture) -> Result<Self, Error> {
        let needle = Needle::new(
            try_collect(needle.bytes().iter().copied())?.into(),
            try_collect(needle.free().iter().copied())?,
            try_collect(needle.classes().iter().copied())?,
            *needle.anchors(),
        );
        Ok(Self { needle, texture })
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
        let fits = match free_of[usize::from(class.byte)].replace(class.free) {
            Some(free) => free == class.free,
            None => set
                .iter()
                .zip(taken)
                .all(|(&bits, taken)| bits & taken == 0),
        };
        taken = std::array::from_fn(|index| taken[index] | set[index]);
        fits && class.mask_is_exact && *set != [0; 32]
    })
}

/// The indices of the classes that make the best anchors.
fn most_selective(
    classes: &[Class],
    sets: &[ByteSet],
    of_bases: bool,
) -> Result<[usize; MOST_ANCHORS], Error> {
    let rarity_of = |set: &ByteSet| {
        if of_bases {
            let bases = members(set).fold(0, |bases, byte| bases | base(byte));
            return [255, 250, 140, 70, 0][bases.count_ones() as usize];
        }
        // 2^-(r / 8) and back, with straight lines between the powers of two.
        let share = |byte| {
            (16 - u32::from(RARITY[usize::from(byte)] % 8)) << (16 - RARITY[usize::from(byte)] / 8)
        };
        match members(set).map(share).sum::<u32>() {
            0 => 255,
            sum => 160u32.saturating_sub(8 * sum.ilog2() + (sum >> (sum.ilog2() - 3)) % 8) as u8,
        }
    };
    // Equal sets get one symbol. If there are too many, the least selective share the last.
    let ranked = |(index, class): (usize, &Class)| {
        (rarity_of(&sets[class.offset]), &sets[class.offset], index)
    };
    let mut ranked = try_collect(classes.iter().enumerate().map(ranked))?;
    ranked.sort_unstable_by(|a, b| b.cmp(a));
    let mut symbols = try_collect(classes.iter().map(|_| 0))?;
    let mut rarity = [0; 256];
    for (number, twins) in ranked.chunk_by(|a, b| a.1 == b.1).enumerate() {
        let symbol = u8::try_from(number).unwrap_or(u8::MAX);
        rarity[usize::from(symbol)] = twins[0].0.max(1);
        twins
            .iter()
            .for_each(|&(.., index)| symbols[index] = symbol);
    }
    Ok(choose(&symbols, &rarity).anchors)
}
