//! Which prefilters a pattern gets, and their tables.

use super::needle::Prepared;
use super::rarity::RARITY;
use crate::kernels::fingerprints::{Fingerprints, Shape, Stretch};
use crate::kernels::needle::{MOST_ANCHORS, Needle};
use crate::kernels::skip::{Probes, SkipTable, Storage};
use crate::simd::{Isa, Packed, with_simd};
use crate::single::anchor_set::AnchorSet;
use crate::single::plan::TextHint;
use crate::single::prefilter::{Prefilter, Prefilters};

/// The bits that a position may ignore and still be part of a gram: case, and the one by which T
/// differs from U.
const IGNORED_IN_GRAMS: u8 = 0x21;

/// Anchors whose rarities add up to less than this, 11.5 bits, are expected in too many segments.
const RARE_ENOUGH: usize = 92;

/// The shortest stretch that has fingerprints: four grams of three bytes.
const FINGERPRINTS_FROM: usize = 6;

/// The anchors of the last prefilter for a small alphabet.
const ANCHORS_FOR_SMALL_ALPHABETS: usize = 6;

/// The probes of a skip table, if one suits the pattern.
#[inline(always)]
pub(in crate::single) fn skip_probes(
    Prepared { needle, hint }: &Prepared,
    isa: Isa,
    longest_stride: usize,
) -> Option<Probes> {
    // Where a run is looked for, its grams are everywhere and the table would be built in vain.
    let suits = needle.len() > MOST_ANCHORS && *hint != TextHint::Run;
    let stretch = suits.then(|| longest_stretch(needle))?;
    Probes::new(&stretch, isa.lanes(), longest_stride)
}

/// Lists the prefilters, the fastest first. `skip` has the [`skip_probes`] if there are any, and
/// zeroed room for their table.
#[inline(always)]
pub(in crate::single) fn choose<'a>(
    prepared @ Prepared { needle, hint }: &Prepared,
    isa: Isa,
    skip: Option<(Probes, impl Storage<'a>)>,
) -> Prefilters<'a> {
    let (mut prefilters, positions) = (Prefilters::default(), needle.tested_positions());
    let anchors = |count| Prefilter::anchors(AnchorSet::new(needle, isa, count));
    if *hint == TextHint::Run {
        prefilters.add(anchors(1), true);
    }
    if let Some((probes, zeros)) = skip {
        let table = with_simd!(isa, simd => SkipTable::new(simd, needle, probes, zeros));
        prefilters.add(Prefilter::skip(table), true);
    }
    // A run's own grams would be found in every run of the text, and its odd bytes are not.
    let has_short_grams = positions >= FINGERPRINTS_FROM
        && *hint != TextHint::Run
        && add_fingerprints(&mut prefilters, prepared, isa);
    if positions >= 2 && !has_short_grams {
        prefilters.add(anchors(2), are_rare(prepared, 2));
    }
    if positions > ANCHORS_FOR_SMALL_ALPHABETS && *hint == TextHint::SmallAlphabet {
        prefilters.add(anchors(ANCHORS_FOR_SMALL_ALPHABETS), true);
    } else if positions >= 3 {
        prefilters.add(anchors(3), are_rare(prepared, 3));
    }
    prefilters
}

/// Whether the first `count` anchors are expected to leave most segments without a candidate.
#[inline(always)]
fn are_rare(Prepared { needle, hint }: &Prepared, count: usize) -> bool {
    let mut rarity = 0;
    for &offset in &needle.anchors()[..count] {
        rarity += usize::from(RARITY[usize::from(needle.bytes()[offset])]);
    }
    *hint != TextHint::SmallAlphabet && rarity >= RARE_ENOUGH
}

/// Adds the fastest fingerprints, and says whether there are any. A small alphabet also gets those
/// with the longest grams, and so does a pattern for whose first table no weights are found.
#[inline(never)]
fn add_fingerprints(
    prefilters: &mut Prefilters,
    Prepared { needle, hint }: &Prepared,
    isa: Isa,
) -> bool {
    fn slot_bits<S: Packed>(_: S) -> u32 {
        S::SLOT_BITS
    }
    let slot_bits = with_simd!(isa, simd => slot_bits(simd), _ => return false);
    let stretch = longest_stretch(needle);
    let length = stretch.range.len();
    let (fastest, longest) = match length {
        ..FINGERPRINTS_FROM => return false,
        FINGERPRINTS_FROM..8 => (Shape::Dense(1), None),
        8..12 => (Shape::Dense(1), Some(Shape::Dense(2))),
        12 => (Shape::Sparse, Some(Shape::Dense(2))),
        _ => (Shape::Sparse, Some(Shape::Dense(3))),
    };
    let small_alphabet = *hint == TextHint::SmallAlphabet;
    // Shorter grams than these are in most segments of DNA. The sparse shape has twice as many.
    let promising = |shape: Shape| {
        !small_alphabet || shape.gram(length) >= if shape == Shape::Sparse { 6 } else { 5 }
    };

    let mut has_short_grams = false;
    if let Some(table) = Fingerprints::new(slot_bits, fastest, needle, &stretch) {
        prefilters.add(Prefilter::short_grams(table), promising(fastest));
        has_short_grams = true;
    }
    if let Some(shape) = longest.filter(|_| small_alphabet || !has_short_grams)
        && let Some(table) = Fingerprints::new(slot_bits, shape, needle, &stretch)
    {
        prefilters.add(Prefilter::long_grams(table), promising(shape));
    }
    has_short_grams
}

/// The longest part of the needle whose positions ignore no bits but [`IGNORED_IN_GRAMS`].
#[inline(always)]
fn longest_stretch(needle: &Needle) -> Stretch {
    let union = |ignored_bits: &[u8]| ignored_bits.iter().fold(0, |all, bits| all | bits);
    let ignored_bits = union(needle.ignored_bits());
    if ignored_bits & !IGNORED_IN_GRAMS == 0 {
        return Stretch {
            range: 0..needle.len(),
            ignored_bits,
        };
    }
    let (mut longest, mut from) = (0..0, 0);
    for part in (needle.ignored_bits()).split(|&bits| bits & !IGNORED_IN_GRAMS != 0) {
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
