//! Which prefilters a pattern gets, and their tables.

use super::ALWAYS_COMPARED;
use super::anchors::Choice;
use super::hint::TextHint;
use crate::engine::single::prefilter::{Prefilter, Prefilters};
use crate::kernels::single::anchor_list::MOST_ANCHORS;
use crate::kernels::single::fingerprints::{Fingerprints, ProbeShape, Stretch};
use crate::kernels::single::skip::{LONGEST_STRIDE, Probes, SkipTable};
use crate::kernels::single::table::Room;
use crate::model::needle::Needle;
use crate::model::rarity::RARITY;
use crate::simd::{Isa, Packed, with_simd};
use crate::util::alloc::{try_collect, try_filled};
use crate::util::error::Error;

/// Anchors whose rarities add up to less than this, 11.5 bits, are expected in too many segments to beat
/// comparing all of a very short pattern everywhere.
const RARE_ENOUGH: usize = 92;

/// The shortest stretch that has fingerprints: four grams of three bytes.
const FINGERPRINTS_FROM: usize = 6;

/// The shortest stretch whose fingerprints probe every eighth byte.
const SPARSE_FROM: usize = 12;

/// The anchors of the last prefilter for a small alphabet.
const ANCHORS_FOR_SMALL_ALPHABETS: usize = 6;

/// The most prefilters of a pattern: a skip table, two kinds of fingerprints, and anchors.
const MOST_PREFILTERS: usize = 4;

/// The longest stride of a skip table on the stack, where it then takes 4 KiB.
const LONGEST_STRIDE_ON_STACK: usize = 256;

/// Room on the stack for a list of prefilters.
pub(in crate::engine::single) type Levels<'a> = [Option<Prefilter<'a>>; MOST_PREFILTERS];

/// Room on the stack for a skip table. It is cleared only if there is to be one.
pub(in crate::engine::single) type SkipWords =
    Option<[u32; Probes::table_words(LONGEST_STRIDE_ON_STACK)]>;

/// The prefilters of a compiled pattern.
#[inline(always)]
pub(super) fn on_heap(choice: &Choice, isa: Isa) -> Result<Prefilters<'static>, Error> {
    let skip = match skip_probes(choice, isa, LONGEST_STRIDE) {
        Some(probes) => Some((probes, try_filled(0, Probes::table_words(probes.stride))?)),
        None => None,
    };
    // Only a long pattern on real vectors can have them all, and a short one is to stay under 1 KiB.
    let may_have_all = skip.is_some() && !matches!(isa, Isa::Portable(_));
    let most = MOST_PREFILTERS - usize::from(!may_have_all);
    let levels = try_collect((0..most).map(|_| None))?;
    Ok(choose(choice, isa, levels, skip))
}

/// The prefilters for a single search, made without allocating.
#[inline(always)]
pub(in crate::engine::single) fn on_stack<'a>(
    choice: &Choice,
    isa: Isa,
    levels: &'a mut Levels<'a>,
    skip_words: &'a mut SkipWords,
) -> Prefilters<'a> {
    let probes = skip_probes(choice, isa, LONGEST_STRIDE_ON_STACK);
    let skip = probes.map(|probes| (probes, &mut skip_words.insert([0; _])[..]));
    choose(choice, isa, &mut levels[..], skip)
}

/// The probes of a skip table, if one suits the pattern.
#[inline(always)]
fn skip_probes(
    Choice { needle, hint, .. }: &Choice,
    isa: Isa,
    longest_stride: usize,
) -> Option<Probes> {
    // Where a run is looked for, its grams are everywhere and the table would be built in vain.
    let suits = needle.len() > MOST_ANCHORS && *hint != TextHint::Run;
    let stretch = suits.then(|| longest_stretch(needle))?;
    Probes::new(&stretch, isa.lanes(), longest_stride)
}

/// The prefilters that have been chosen so far.
struct Chosen<'r, 'a> {
    levels: &'r mut [Option<Prefilter<'a>>],
    length: u8,
    first_level: u8,
}

impl<'a> Chosen<'_, 'a> {
    /// Appends a prefilter. A search begins with the first that is `promising`, and tries those
    /// before it only on a long text.
    #[inline(always)]
    fn add(&mut self, prefilter: Prefilter<'a>, promising: bool) {
        self.levels[usize::from(self.length)] = Some(prefilter);
        self.first_level += u8::from(self.first_level == self.length && !promising);
        self.length += 1;
    }
}

/// Lists the prefilters in `levels`, the fastest first. `skip` has the probes of the skip table if
/// there is to be one, and zeroed room for it.
#[inline(always)]
fn choose<'a>(
    choice @ Choice { needle, hint, .. }: &Choice,
    isa: Isa,
    mut levels: impl Room<'a, Option<Prefilter<'a>>>,
    skip: Option<(Probes, impl Room<'a, u32>)>,
) -> Prefilters<'a> {
    let mut prefilters = Chosen {
        levels: levels.as_mut(),
        length: 0,
        first_level: 0,
    };
    let positions = needle.tested_positions();
    let anchors = |count: usize| Prefilter::anchors(count as u8, positions);
    if *hint == TextHint::Run {
        prefilters.add(anchors(1), true);
    }
    if let Some((probes, zeros)) = skip {
        let table = with_simd!(isa, simd => SkipTable::new(simd, needle.bytes(), probes, zeros));
        prefilters.add(Prefilter::skip(table), true);
    }
    let pair_comes_first = *hint == TextHint::Varied && positions >= 2 && pair_beats_grams(needle);
    if pair_comes_first {
        prefilters.add(anchors(2), is_promising(choice, 2));
    }
    let mut has_short_grams = false;
    // A run's own grams would be found in every run of the text, and its odd bytes are not.
    if positions >= FINGERPRINTS_FROM && *hint != TextHint::Run {
        let grams = GramSource {
            bytes: needle.bytes(),
            rarest: choice.anchors[0],
            stretch: longest_stretch(needle),
            small_alphabet: *hint == TextHint::SmallAlphabet,
        };
        has_short_grams = grams.add_short(isa, pair_comes_first, &mut prefilters);
        if grams.small_alphabet || !has_short_grams {
            grams.add_long(isa, &mut prefilters);
        }
    }
    if positions >= 2 && !has_short_grams && !pair_comes_first {
        prefilters.add(anchors(2), is_promising(choice, 2));
    }
    if positions > ANCHORS_FOR_SMALL_ALPHABETS && *hint == TextHint::SmallAlphabet {
        prefilters.add(anchors(ANCHORS_FOR_SMALL_ALPHABETS), true);
    } else if positions >= 3 {
        prefilters.add(anchors(3), is_promising(choice, 3));
    }
    let first_level = prefilters.first_level;
    Prefilters::new(levels.finish(), first_level)
}

/// Whether the first `count` anchors are expected to be faster than going without them.
#[inline(always)]
fn is_promising(
    Choice {
        needle,
        anchors,
        hint,
    }: &Choice,
    count: usize,
) -> bool {
    let mut rarity = 0;
    for &offset in &anchors[..count] {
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

/// What tables of fingerprints are made from.
struct GramSource<'a> {
    bytes: &'a [u8],
    /// The offset of the first anchor.
    rarest: usize,
    stretch: Stretch,
    small_alphabet: bool,
}

impl GramSource<'_> {
    /// Adds the fastest fingerprints, and says whether there are any.
    #[inline(never)]
    fn add_short(&self, isa: Isa, before_fused: bool, prefilters: &mut Chosen) -> bool {
        let shape = match self.stretch.range.len() {
            ..FINGERPRINTS_FROM => return false,
            FINGERPRINTS_FROM..SPARSE_FROM => ProbeShape::Dense(1),
            _ => ProbeShape::Sparse,
        };
        let Some(table) = self.table(isa, shape) else {
            return false;
        };
        prefilters.add(
            Prefilter::short_grams(table, before_fused),
            self.are_promising(shape),
        );
        true
    }

    /// Adds the fingerprints with the longest grams, if those are longer than a word.
    #[inline(never)]
    fn add_long(&self, isa: Isa, prefilters: &mut Chosen) {
        let shape = match self.stretch.range.len() {
            ..8 => return,
            8..=12 => ProbeShape::Dense(2),
            _ => ProbeShape::Dense(3),
        };
        if let Some(table) = self.table(isa, shape) {
            prefilters.add(Prefilter::long_grams(table), self.are_promising(shape));
        }
    }

    #[inline(always)]
    fn table(&self, isa: Isa, shape: ProbeShape) -> Option<Fingerprints> {
        fn slot_bits<S: Packed>(_: S) -> u32 {
            S::SLOT_BITS
        }
        let slot_bits = with_simd!(isa, simd => slot_bits(simd), _ => return None);
        Fingerprints::new(slot_bits, shape, self.bytes, self.rarest, &self.stretch)
    }

    /// Four grams of under five bytes, or eight of under six, are in most segments of DNA.
    #[inline(always)]
    fn are_promising(&self, shape: ProbeShape) -> bool {
        let shortest = if shape == ProbeShape::Sparse { 6 } else { 5 };
        !self.small_alphabet || shape.gram(self.stretch.range.len()) >= shortest
    }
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
