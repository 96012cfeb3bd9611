//! Unicode's simple case folding.
//!
//! The characters that match each other are the *case variants* of one *folded* character, which is never longer than
//! any of them. The *usual* variants are as long as it is and differ in few bits, so a mask over their bytes passes
//! them all. The few others are *irregular*:
//!
//! | folded | usual | ignored bits | irregular |
//! | --- | --- | --- | --- |
//! | `k`, `6B` | `K`, `4B` | `20` | the Kelvin sign, `E2 84 AA` |
//! | `р`, `D1 80` | `Р`, `D0 A0` | `01 20` | |
//! | `μ`, `CE BC` | `Μ`, `CE 9C` | `00 20` | the micro sign, `C2 B5`, which would spoil the mask |

use super::tables::{FOLDS, IRREGULAR_VARIANTS};
use super::utf8::{LONGEST_CHARACTER, first_character, leads_in};
use crate::simd::word_at;
use crate::util::bits::Bits;

/// What [`fold_in_place`] puts after a folded character that is shorter than the original. UTF-8 has no such byte.
pub(crate) const FILLER: u8 = 0xFF;

/// The code points in a page of the table.
const PAGE: usize = 64;

/// The pages up to the last character that has a case, and those of them that have any.
const PAGES: usize = 0x1E980 / PAGE;
const USED_PAGES: usize = 72;

/// No character folds to one of another plane, so the bits by which two differ fit in 16.
#[derive(Clone, Copy)]
struct Case {
    /// The bits by which the folded character differs.
    to_folded: u16,
    /// For a folded character, the bits by which its usual variants differ from it.
    usual_bits: u16,
    /// For a folded character, the bytes in its longest irregular variant, or 0.
    longest_irregular: u8,
}

struct Table {
    /// Where each page is among the used ones. The first of those has no cases.
    places: [u8; PAGES],
    pages: [[Case; PAGE]; USED_PAGES],
}

static TABLE: Table = Table::new();

impl Table {
    const fn new() -> Self {
        let none = Case {
            to_folded: 0,
            usual_bits: 0,
            longest_irregular: 0,
        };
        let mut table = Self {
            places: [0; _],
            pages: [[none; _]; _],
        };
        let (mut run, mut irregular, mut used) = (0, 0, 0);
        while run < FOLDS.len() {
            let (mut point, last, step, mut folded) = FOLDS[run];
            while point <= last {
                table.case_of(point, &mut used).to_folded = (point ^ folded) as u16;
                let case = table.case_of(folded, &mut used);
                // Both lists ascend, and a later variant is never a shorter one.
                if irregular < IRREGULAR_VARIANTS.len()
                    && IRREGULAR_VARIANTS[irregular] as u32 == point
                {
                    case.longest_irregular = IRREGULAR_VARIANTS[irregular].len_utf8() as u8;
                    irregular += 1;
                } else {
                    case.usual_bits |= (point ^ folded) as u16;
                }
                (point, folded) = (point + step, folded + step);
            }
            run += 1;
        }
        table
    }

    const fn case_of(&mut self, point: u32, used: &mut u8) -> &mut Case {
        let place = &mut self.places[point as usize / PAGE];
        if *place == 0 {
            *used += 1;
            *place = *used;
        }
        &mut self.pages[*place as usize][point as usize % PAGE]
    }
}

#[inline(always)]
fn case_of(character: char) -> &'static Case {
    let place = TABLE
        .places
        .get(character as usize / PAGE)
        .map_or(0, |&place| place.into());
    &TABLE.pages[place][character as usize % PAGE]
}

#[inline(always)]
pub(crate) fn fold(character: char) -> char {
    char::from_u32(u32::from(character) ^ u32::from(case_of(character).to_folded))
        .unwrap_or(character)
}

/// For each byte of a folded character, the bits by which its usual variants differ.
#[inline(always)]
pub(crate) fn ignored_bits(folded: char) -> impl Iterator<Item = u8> {
    let bits = u32::from(case_of(folded).usual_bits);
    // Each byte but the first holds six bits, and ASCII's cases differ within those too.
    (0..folded.len_utf8())
        .rev()
        .map(move |later| (bits >> (6 * later)) as u8 & 0x3F)
}

/// The bytes in the longest irregular variant of a folded character, if it has any.
#[inline(always)]
pub(crate) fn longest_irregular_variant(folded: char) -> Option<usize> {
    Some(case_of(folded).longest_irregular.into()).filter(|&bytes| bytes > 0)
}

/// All irregular case variants, in ascending order.
pub(crate) fn irregular_variants() -> &'static [char] {
    IRREGULAR_VARIANTS
}

/// Whether an irregular variant begins at an offset of the text.
pub(crate) fn is_irregular_variant_at(text: &[u8], offset: usize) -> bool {
    first_character(&text[offset..])
        .is_some_and(|character| IRREGULAR_VARIANTS.binary_search(&character).is_ok())
}

/// The characters that fold to others, and whose UTF-8 begins with these bytes.
pub(crate) fn unfolded_with_prefix(prefix: &[u8]) -> impl Iterator<Item = char> {
    let points = FOLDS
        .iter()
        .flat_map(|&(first, last, step, _)| (first..=last).step_by(step as usize));
    let has_prefix = move |character: &char| {
        character
            .encode_utf8(&mut [0; LONGEST_CHARACTER])
            .bytes()
            .zip(prefix)
            .all(|(a, &b)| a == b)
    };
    points.filter_map(char::from_u32).filter(has_prefix)
}

/// Whether each character of `text` beyond ASCII folds to the one at the same offset of `folded`.
#[inline(never)]
pub(crate) fn folds_to(text: &[u8], folded: &[u8]) -> bool {
    let agrees =
        |at: usize| first_character(&text[at..]).map(fold) == first_character(&folded[at..]);
    let leads =
        |first: usize| Bits(leads_in(word_at(folded, first))).map(move |index| first + index);
    // Most words of a text are in lower case, as folded ones are.
    text == folded || (0..folded.len()).step_by(8).flat_map(leads).all(agrees)
}

/// Folds the characters beyond ASCII, and returns whether any has left [`FILLER`]s. Stray bytes stay stray.
#[inline(always)]
pub(crate) fn fold_in_place(text: &mut [u8]) -> bool {
    let mut has_fillers = false;
    // The blocks go backward, so that no filler is taken for a stray byte of a later one.
    // With a loop for each 64 bytes, the branch predictor guesses wrong an eighth as often as with one for each word.
    for base in (0..text.len().div_ceil(64)).rev().map(|block| 64 * block) {
        let leads = (0..8).fold(0, |leads, word| {
            leads | leads_in(word_at(text, base + 8 * word)) << (8 * word)
        });
        for at in Bits(leads).map(|index| base + index) {
            match first_character(&text[at..]) {
                Some(character) if case_of(character).to_folded != 0 => {
                    let bytes = &mut text[at..at + character.len_utf8()];
                    bytes.fill(FILLER);
                    has_fillers |= fold(character).encode_utf8(bytes).len() < character.len_utf8();
                }
                Some(_) => {}
                None => text[at] = FILLER - 1,
            }
        }
    }
    has_fillers
}
