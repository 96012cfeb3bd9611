//! Which sieves a pattern gets, and their tables.

use super::{choice::Texture, filter::Filter, ladder::Sieve, plan::Plan, rarity::RARITY};
use crate::Error;
use crate::error::try_collect;
use crate::kernels::needle::{MOST_ANCHORS, Needle};
use crate::kernels::prints::{Prints, Shape, Stretch};
use crate::kernels::skip::{LONGEST_STRIDE, Probes, SkipTable};
use crate::simd::{Packed, with_simd};

/// Free bits that leave a stretch fit for fingerprints: case, and T for U.
const FOLDABLE: u8 = 0x21;

/// Anchors whose rarities add up to less than 11.5 bits are expected in too many chunks.
const RARE_ENOUGH: usize = 92;

impl Plan<'_> {
    /// Adds the sieves that suit the pattern.
    #[inline(always)]
    pub(crate) fn add_sieves(&mut self) -> Result<(), Error> {
        if let Some(probes) = self.probes(LONGEST_STRIDE) {
            let mut words =
                try_collect(std::iter::repeat_n(0, Probes::table_words(probes.stride)))?;
            with_simd!(self.isa, simd => probes.fill(simd, &self.needle, &mut words));
            self.skip = Some(SkipTable {
                probes,
                words: words.into(),
            });
        }
        self.add_rungs();
        Ok(())
    }

    /// The probes of a skip table, if one suits the pattern.
    #[inline(always)]
    pub(super) fn probes(&self, longest_stride: usize) -> Option<Probes> {
        // Where a run is looked for, its grams are everywhere and the table would be built in vain.
        let suits = self.needle.len() > MOST_ANCHORS && self.texture != Texture::Run;
        let stretch = suits.then(|| longest_stretch(&self.needle))?;
        Probes::new(&stretch, self.isa.lanes(), longest_stride)
    }

    /// Lists the skip table if there is one, and the sieves that need no memory.
    #[inline(always)]
    pub(super) fn add_rungs(&mut self) {
        let telling = self.needle.telling();
        if self.texture == Texture::Run {
            self.add_anchors(1, true);
        }
        if self.skip.is_some() {
            self.rungs.add(Sieve::Skip, true);
        }
        // A run's own grams would pass prints in every run of the text, which its odd bytes do not.
        if telling >= 6 && self.texture != Texture::Run {
            self.add_prints(&longest_stretch(&self.needle));
        }
        if telling >= 2 && self.prints[0].is_none() {
            self.add_anchors(2, self.are_rare(2));
        }
        if telling > 6 && self.texture == Texture::Narrow {
            self.add_anchors(6, true);
        } else if telling >= 3 {
            self.add_anchors(3, self.are_rare(3));
        }
    }

    #[inline(always)]
    fn add_anchors(&mut self, count: usize, promising: bool) {
        let filter = Filter::new(&self.needle, self.isa, count);
        self.rungs.add(Sieve::Anchors(filter), promising);
    }

    #[inline(always)]
    fn are_rare(&self, anchors: usize) -> bool {
        let mut rarity = 0;
        for &offset in &self.needle.anchors()[..anchors] {
            rarity += usize::from(RARITY[usize::from(self.needle.bytes()[offset])]);
        }
        self.texture != Texture::Narrow && rarity >= RARE_ENOUGH
    }

    /// Adds the fastest print sieve, and one with longer grams for a small alphabet or in its place.
    #[inline(never)]
    fn add_prints(&mut self, stretch: &Stretch) {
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
            self.prints[index] = Prints::new(slot_bits, shape, &self.needle, stretch);
            if self.prints[index].is_some() {
                // Shorter grams than these are in most chunks of DNA.
                let long = shape.gram(length) >= if shape == Shape::Sparse { 6 } else { 5 };
                let varied = self.texture != Texture::Narrow;
                self.rungs.add(Sieve::Prints(index as u8), long || varied);
                if varied {
                    break;
                }
            }
        }
    }
}

#[inline(always)]
fn longest_stretch(needle: &Needle) -> Stretch {
    let fold_of = |free: &[u8]| free.iter().fold(0, |all, free| all | free);
    let fold = fold_of(needle.free());
    if fold & !FOLDABLE == 0 {
        let range = 0..needle.len();
        return Stretch { range, fold };
    }
    let (mut longest, mut from) = (0..0, 0);
    for run in needle.free().split(|&free| free & !FOLDABLE != 0) {
        if run.len() > longest.len() {
            longest = from..from + run.len();
        }
        from += run.len() + 1;
    }
    Stretch {
        fold: fold_of(&needle.free()[longest.clone()]),
        range: longest,
    }
}
