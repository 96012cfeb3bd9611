//! Picks the prefilters of a pattern, and builds their tables.
//!
//! The list depends on the pattern's length and on the [hint](super::hint) at the text. These are typical:
//!
//! | pattern | prefilters, the fastest first |
//! | --- | --- |
//! | a word | two anchors, three anchors |
//! | a phrase | sparse fingerprints, three anchors |
//! | a page | skip, sparse fingerprints, three anchors |
//! | 20 bases | sparse fingerprints, dense fingerprints, three anchors |
//! | zeros but for one byte | one anchor, two anchors, three anchors |

use super::ALWAYS_COMPARED;
use super::anchors::Choice;
use super::hint::TextHint;
use crate::engine::single::prefilter::{Kernel, Prefilter, Prefilters};
use crate::kernels::single::anchor_list::MOST_ANCHORS;
use crate::kernels::single::fingerprints::{Fingerprints, ProbeShape, Stretch};
use crate::kernels::single::skip::{LONGEST_STRIDE, Probes, SkipTable};
use crate::kernels::single::table::Room;
use crate::model::needle::Needle;
use crate::model::rarity::RARITY;
use crate::simd::{Isa, Packed, with_simd};
use crate::tuning::single::{
    RATE_BEFORE_FUSED, RATE_BEFORE_TWICE_THE_LOADS, RATE_OF_DENSE_FINGERPRINTS,
};
use crate::util::alloc::{try_collect, try_filled};
use crate::util::error::Error;

/// Anchors whose rarities add up to less than this, 11.5 bits, are expected in too many segments to beat
/// comparing all of a very short pattern everywhere.
const RARE_ENOUGH: usize = 92;

/// The shortest stretch that has dense fingerprints, and the shortest that has sparse ones.
const DENSE_FROM: usize = 8;
const SPARSE_FROM: usize = 12;

/// The most prefilters of a pattern.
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
        prefilters.add(
            Prefilter::new(Kernel::Skip(table), RATE_BEFORE_TWICE_THE_LOADS),
            true,
        );
    }
    let pair_comes_first = *hint == TextHint::Varied && positions >= 2 && pair_beats_grams(needle);
    if pair_comes_first {
        prefilters.add(anchors(2), is_promising(choice, 2));
    }
    // The grams of a run would be found in every run of the text, while its other bytes are not.
    let has_grams = positions >= DENSE_FROM && *hint != TextHint::Run;
    let has_sparse = has_grams && add_fingerprints(choice, isa, pair_comes_first, &mut prefilters);
    if positions >= 2 && !has_sparse && !pair_comes_first {
        prefilters.add(anchors(2), is_promising(choice, 2));
    }
    if positions >= 3 {
        prefilters.add(anchors(3), is_promising(choice, 3));
    }
    Prefilters {
        first_level: prefilters.first_level,
        levels: levels.finish(),
    }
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

/// Adds the fingerprints that suit the pattern, and says whether sparse ones are among them.
#[inline(never)]
fn add_fingerprints(
    Choice {
        needle,
        anchors,
        hint,
    }: &Choice,
    isa: Isa,
    before_fused: bool,
    prefilters: &mut Chosen,
) -> bool {
    fn slot_bits<S: Packed>(_: S) -> u32 {
        S::SLOT_BITS
    }
    let slot_bits = with_simd!(isa, simd => slot_bits(simd), _ => return false);
    let (stretch, small_alphabet) = (longest_stretch(needle), *hint == TextHint::SmallAlphabet);
    let length = stretch.range.len();
    let mut add = |shape, rate, is_promising| {
        let table = Fingerprints::new(slot_bits, shape, needle.bytes(), anchors[0], &stretch);
        table
            .map(|table| {
                prefilters.add(
                    Prefilter::new(Kernel::Fingerprints(table), rate),
                    is_promising,
                )
            })
            .is_some()
    };
    let rate = if before_fused {
        RATE_BEFORE_FUSED
    } else {
        RATE_BEFORE_TWICE_THE_LOADS
    };
    // At the shortest length there are eight grams of five bytes, and most segments of DNA have one of them.
    let has_sparse = length >= SPARSE_FROM
        && add(
            ProbeShape::Sparse,
            rate,
            !small_alphabet || length > SPARSE_FROM,
        );
    if length >= DENSE_FROM && (small_alphabet || !has_sparse) {
        add(
            ProbeShape::Dense(if length <= 12 { 2 } else { 3 }),
            RATE_OF_DENSE_FINGERPRINTS,
            true,
        );
    }
    has_sparse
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
