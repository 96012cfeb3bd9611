//! Picks the prefilters of a pattern, and builds their tables.
//!
//! The list depends on the pattern's length and on the [hint](super::hint) at the text. These are typical:
//!
//! | pattern | prefilters, the fastest first |
//! | --- | --- |
//! | a word | two anchors, dense fingerprints, three anchors |
//! | a phrase | sparse fingerprints, three anchors |
//! | a page | skip, sparse fingerprints, three anchors |
//! | 20 bases | sparse fingerprints, long fingerprints |
//! | zeros but for one byte | one anchor, two anchors, three anchors |

use super::ALWAYS_COMPARED;
use super::anchors::AnchorChoice;
use super::hint::TextHint;
use crate::engine::single::prefilter::{Kernel, Prefilter, Prefilters};
use crate::kernels::single::anchor_list::MOST_ANCHORS;
use crate::kernels::single::fingerprints::{Fingerprints, ProbeShape, Stretch};
use crate::kernels::single::skip::{Probes, SkipTable};
use crate::model::needle::Needle;
use crate::model::rarity::RARITY;
use crate::simd::{Isa, Packed, with_simd};
use crate::tuning::single::*;
use crate::util::alloc::try_filled;
use crate::util::error::Error;

/// For a very short pattern, anchors are a promising prefilter only if their rarities add up to this, which is 11.5
/// bits. Commoner ones flag so many segments that comparing the whole pattern everywhere is faster.
const RARE_ENOUGH: usize = 92;

/// The shortest stretch for each kind of fingerprints: dense ones of one word, dense ones of two words, and sparse
/// ones.
const FINGERPRINTS_FROM: usize = 6;
const TWO_WORDS_FROM: usize = 8;
const SPARSE_FROM: usize = 12;

/// The longest stride of a skip table on the stack, where it then takes 4 KiB.
const LONGEST_STRIDE_ON_STACK: usize = 256;

/// Room on the stack for a skip table. It is cleared only if there is to be one.
pub(in crate::engine::single) type SkipWords =
    Option<[u32; Probes::table_words(LONGEST_STRIDE_ON_STACK)]>;

/// The prefilters of a compiled pattern.
#[inline(always)]
pub(super) fn on_heap(choice: &AnchorChoice, isa: Isa) -> Result<Prefilters<'static>, Error> {
    let Some(probes) = skip_probes(choice, isa, LONGEST_SKIP_STRIDE) else {
        return Ok(in_order(choice, isa, None));
    };
    let mut words = try_filled(0, Probes::table_words(probes.stride))?;
    with_simd!(isa, simd => SkipTable::fill(simd, choice.needle.bytes(), probes, &mut words));
    let words = words.into();
    Ok(in_order(choice, isa, Some(SkipTable { probes, words })))
}

/// The prefilters for a single search, made without allocating.
#[inline(always)]
pub(in crate::engine::single) fn on_stack<'a>(
    choice: &AnchorChoice,
    isa: Isa,
    room: &'a mut SkipWords,
) -> Prefilters<'a> {
    let skip = skip_probes(choice, isa, LONGEST_STRIDE_ON_STACK).map(|probes| {
        let words = room.insert([0; _]);
        with_simd!(isa, simd => SkipTable::fill(simd, choice.needle.bytes(), probes, words));
        let words = words[..].into();
        SkipTable { probes, words }
    });
    in_order(choice, isa, skip)
}

/// The probes of a skip table, if one suits the pattern.
#[inline(always)]
fn skip_probes(choice: &AnchorChoice, isa: Isa, longest_stride: usize) -> Option<Probes> {
    let AnchorChoice { needle, hint, .. } = choice;
    // Where a run is looked for, its grams are everywhere and the table would be built in vain.
    let suits = needle.len() > MOST_ANCHORS && *hint != TextHint::Run;
    let stretch = suits.then(|| longest_stretch(needle))?;
    Probes::new(&stretch, isa.lanes(), longest_stride)
}

#[inline(always)]
fn in_order<'a>(choice: &AnchorChoice, isa: Isa, skip: Option<SkipTable<'a>>) -> Prefilters<'a> {
    let (AnchorChoice { needle, hint, .. }, mut prefilters) = (choice, Prefilters::default());
    let positions = needle.tested_positions();
    let anchors = |count: usize| Prefilter::anchors(count as u8, positions);
    if *hint == TextHint::Run {
        prefilters.push(anchors(1), true);
    }
    if let Some(table) = skip {
        prefilters.push(
            Prefilter::new(Kernel::Skip(table), RATE_BEFORE_TWICE_THE_LOADS),
            true,
        );
    }
    let pair_comes_first = *hint == TextHint::Varied && positions >= 2 && pair_beats_grams(needle);
    let mut rate = RATE_BEFORE_TWICE_THE_LOADS;
    if pair_comes_first {
        prefilters.push(anchors(2), is_promising(choice, 2));
        rate = RATE_BEFORE_FUSED;
    }
    // The grams of a run would be found in every run of the text, while its other bytes are not.
    let has_grams = positions >= FINGERPRINTS_FROM
        && *hint != TextHint::Run
        && add_fingerprints(choice, isa, rate, &mut prefilters);
    if positions >= 2 && !has_grams && !pair_comes_first {
        prefilters.push(anchors(2), is_promising(choice, 2));
    }
    // In a small alphabet, three anchors flag more than any fingerprints do.
    if positions >= 3 && !(has_grams && *hint == TextHint::SmallAlphabet) {
        prefilters.push(anchors(3), is_promising(choice, 3));
    }
    prefilters
}

/// Whether the first `count` anchors are expected to be faster than going without them.
#[inline(always)]
fn is_promising(choice: &AnchorChoice, count: usize) -> bool {
    let AnchorChoice { needle, hint, .. } = choice;
    let mut rarity = 0;
    for &offset in &choice.anchors[..count] {
        rarity += usize::from(RARITY[usize::from(needle.bytes()[offset])]);
    }
    *hint != TextHint::SmallAlphabet
        && (needle.tested_positions() > ALWAYS_COMPARED || rarity >= RARE_ENOUGH)
}

/// Whether two anchors are expected to beat the fingerprints. In prose, the grams of a short pattern are
/// common syllables, and its rarest bytes are not. In protein, which is written in capitals, no byte is rare.
#[inline(always)]
fn pair_beats_grams(needle: &Needle) -> bool {
    needle.len() <= SPARSE_FROM && !needle.bytes().iter().all(u8::is_ascii_uppercase)
}

/// Adds the fingerprints that suit the pattern, and says whether there are any. `rate` is the share of the segments
/// that the fastest of them may flag.
#[inline(never)]
fn add_fingerprints(
    choice: &AnchorChoice,
    isa: Isa,
    rate: u8,
    prefilters: &mut Prefilters,
) -> bool {
    let AnchorChoice { needle, hint, .. } = choice;
    fn slot_bits<S: Packed>(_: S) -> u32 {
        S::SLOT_BITS
    }
    let slot_bits = with_simd!(isa, simd => slot_bits(simd), _ => return false);
    let (stretch, small_alphabet) = (longest_stretch(needle), *hint == TextHint::SmallAlphabet);
    let length = stretch.range.len();
    let mut add = |shape, rate, is_promising| {
        let table = Fingerprints::new(
            slot_bits,
            shape,
            needle.bytes(),
            choice.anchors[0],
            &stretch,
        );
        table
            .map(|table| {
                prefilters.push(
                    Prefilter::new(Kernel::Fingerprints(table), rate),
                    is_promising,
                )
            })
            .is_some()
    };
    let fastest = if length >= SPARSE_FROM {
        ProbeShape::Sparse
    } else {
        ProbeShape::Dense(1)
    };
    // Up to a length of `SPARSE_FROM`, these grams have at most five bytes. Most segments of DNA have one of them, so
    // they are not promising there.
    let has_fastest =
        length >= FINGERPRINTS_FROM && add(fastest, rate, !small_alphabet || length > SPARSE_FROM);
    let longest = ProbeShape::Dense(if length <= 12 { 2 } else { 3 });
    let wants_longest = length >= TWO_WORDS_FROM && (small_alphabet || !has_fastest);
    (wants_longest && add(longest, RATE_OF_LONG_GRAMS, true)) || has_fastest
}

/// The longest part of the needle that grams can be taken from.
#[inline(always)]
fn longest_stretch(needle: &Needle) -> Stretch {
    let union = |ignored_bits: &[u8]| ignored_bits.iter().fold(0, |all, bits| all | bits);
    let ignored_bits = union(needle.ignored_bits());
    if Stretch::may_ignore(ignored_bits) {
        return Stretch {
            range: 0..needle.len(),
            ignored_bits,
        };
    }
    let (mut longest, mut from) = (0..0, 0);
    for part in (needle.ignored_bits()).split(|&bits| !Stretch::may_ignore(bits)) {
        if part.len() > longest.len() {
            longest = from..from + part.len();
        }
        from += part.len() + 1;
    }
    Stretch {
        ignored_bits: union(&needle.ignored_bits()[longest.clone()]),
        range: longest,
    }
}
