//! Which sieves a pattern gets, and their tables.

use crate::Error;
use crate::error::try_collect;
use crate::kernels::fingerprints::{Fingerprints, Shape, Stretch};
use crate::kernels::needle::{MOST_ANCHORS, Needle};
use crate::kernels::skip::{LONGEST_STRIDE, Probes, SkipTable};
use crate::simd::{Packed, with_simd};
use crate::single::anchor_set::AnchorSet;
use crate::single::compile::anchors::TextHint;
use crate::single::compile::rarity::RARITY;
use crate::single::plan::Plan;
use crate::single::search::prefilter_state::Prefilter;

/// Free bits that leave a stretch fit for fingerprints: case, and T for U.
const FOLDABLE: u8 = 0x21;

/// Anchors whose rarities add up to less than 11.5 bits are expected in too many chunks.
const RARE_ENOUGH: usize = 92;

impl Plan<'_> {
    /// Adds the sieves that suit the pattern.
    #[inline(always)]
    pub(crate) fn add_prefilters(&mut self) -> Result<(), Error> {
        if let Some(probes) = self.probes(LONGEST_STRIDE) {
            let mut words =
                try_collect(std::iter::repeat_n(0, Probes::table_words(probes.stride)))?;
            with_simd!(self.isa, simd => probes.fill(simd, &self.needle, &mut words));
            self.skip = Some(SkipTable {
                probes,
                words: words.into(),
            });
        }
        self.list_prefilters();
        Ok(())
    }

    /// The probes of a skip table, if one suits the pattern.
    #[inline(always)]
    pub(in crate::single) fn probes(&self, longest_stride: usize) -> Option<Probes> {
        // Where a run is looked for, its grams are everywhere and the table would be built in vain.
        let suits = self.needle.len() > MOST_ANCHORS && self.hint != TextHint::Run;
        let stretch = suits.then(|| longest_stretch(&self.needle))?;
        Probes::new(&stretch, self.isa.lanes(), longest_stride)
    }

    /// Lists the skip table if there is one, and the sieves that need no memory.
    #[inline(always)]
    pub(in crate::single) fn list_prefilters(&mut self) {
        let tested_positions = self.needle.tested_positions();
        if self.hint == TextHint::Run {
            self.add_anchors(1, true);
        }
        if self.skip.is_some() {
            self.prefilters.add(Prefilter::Skip, true);
        }
        // A run's own grams would pass prints in every run of the text, which its odd bytes do not.
        if tested_positions >= 6 && self.hint != TextHint::Run {
            self.add_fingerprints(&longest_stretch(&self.needle));
        }
        if tested_positions >= 2 && self.fingerprints[0].is_none() {
            self.add_anchors(2, self.are_rare(2));
        }
        if tested_positions > 6 && self.hint == TextHint::SmallAlphabet {
            self.add_anchors(6, true);
        } else if tested_positions >= 3 {
            self.add_anchors(3, self.are_rare(3));
        }
    }

    #[inline(always)]
    fn add_anchors(&mut self, count: usize, promising: bool) {
        let filter = AnchorSet::new(&self.needle, self.isa, count);
        self.prefilters.add(Prefilter::Anchors(filter), promising);
    }

    #[inline(always)]
    fn are_rare(&self, anchors: usize) -> bool {
        let mut rarity = 0;
        for &offset in &self.needle.anchors()[..anchors] {
            rarity += usize::from(RARITY[usize::from(self.needle.bytes()[offset])]);
        }
        self.hint != TextHint::SmallAlphabet && rarity >= RARE_ENOUGH
    }

    /// Adds the fastest print sieve, and one with longer grams for a small alphabet or in its place.
    #[inline(never)]
    fn add_fingerprints(&mut self, stretch: &Stretch) {
        fn slot_bits<S: Packed>(_: S) -> u32 {
            S::SLOT_BITS
        }
        let slot_bits = with_simd!(self.isa, simd => slot_bits(simd), _ => return);
        let length = stretch.range.len();
        let shapes: &[Shape] = match length {
            ..6 => &[],
            6..8 => &[Shape::Dense(1)],
            8..12 => &[Shape::Dense(1), Shape::Dense(2)],
            12 => &[Shape::Sparse, Shape::Dense(2)],
            _ => &[Shape::Sparse, Shape::Dense(3)],
        };
        for (index, &shape) in shapes.iter().enumerate() {
            self.fingerprints[index] = Fingerprints::new(slot_bits, shape, &self.needle, stretch);
            if self.fingerprints[index].is_some() {
                // Shorter grams than these are in most chunks of DNA.
                let long = shape.gram(length) >= if shape == Shape::Sparse { 6 } else { 5 };
                let varied = self.hint != TextHint::SmallAlphabet;
                self.prefilters
                    .add(Prefilter::Fingerprints(index as u8), long || varied);
                if varied {
                    break;
                }
            }
        }
    }
}

#[inline(always)]
fn longest_stretch(needle: &Needle) -> Stretch {
    let fold_of = |ignored_bits: &[u8]| {
        ignored_bits
            .iter()
            .fold(0, |all, ignored_bits| all | ignored_bits)
    };
    let fold = fold_of(needle.ignored_bits());
    if fold & !FOLDABLE == 0 {
        let range = 0..needle.len();
        return Stretch { range, fold };
    }
    let (mut longest, mut from) = (0..0, 0);
    for run in needle
        .ignored_bits()
        .split(|&ignored_bits| ignored_bits & !FOLDABLE != 0)
    {
        if run.len() > longest.len() {
            longest = from..from + run.len();
        }
        from += run.len() + 1;
    }
    Stretch {
        fold: fold_of(&needle.ignored_bits()[longest.clone()]),
        range: longest,
    }
}
