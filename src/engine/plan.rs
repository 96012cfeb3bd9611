//! A needle, the tables of its sieves, and the kernels that suit it.

use super::ladder::{Rungs, Sieve};
use super::prepare::Prepared;
use super::{choice::Texture, rarity::RARITY};
use crate::Error;
use crate::error::try_collect;
use crate::kernels::entries::Short;
use crate::kernels::needle::{MOST_ANCHORS, Needle};
use crate::kernels::position::{TestKind, with_test};
use crate::kernels::prints::{Prints, Shape, Stretch};
use crate::kernels::skip::{LONGEST_STRIDE, Probes, SkipTable};
use crate::kernels::two_way::LazyFactorization;
use crate::simd::{Isa, Packed, with_simd};

/// Free bits that leave a stretch fit for fingerprints: case, and T for U.
const FOLDABLE: u8 = 0x21;

/// Anchors whose rarities add up to less than 11.5 bits are expected in too many chunks.
const RARE_ENOUGH: usize = 92;

/// The first anchors of a needle, as a kernel compares them.
#[derive(Clone, Copy)]
pub(super) struct Filter {
    pub(super) anchors: u8,
    pub(super) test: TestKind,
    /// Whether its candidates are the occurrences.
    pub(super) exact: bool,
}

impl Filter {
    #[inline(always)]
    pub(super) fn new(needle: &Needle, isa: Isa, anchors: usize) -> Self {
        let classes = &needle.classes()[..anchors.min(needle.classes().len())];
        let by_mask = classes.iter().all(|class| class.mask_is_exact);
        let test = match classes {
            [] if needle.free().is_empty() => TestKind::Exact,
            [_, ..] if classes.iter().all(|class| class.free == 0) => TestKind::Exact,
            _ if by_mask || matches!(isa, Isa::Portable(_)) => TestKind::Masked,
            _ => TestKind::ByNibble,
        };
        let by_nibbles = test == TestKind::ByNibble && classes.iter().all(|c| c.nibbles_are_exact);
        let exact = needle.telling() <= anchors && (by_mask || by_nibbles);
        Self {
            anchors: anchors as u8,
            test,
            exact,
        }
    }

    #[inline(never)]
    fn short_loop(self, isa: Isa) -> Short {
        with_test!(isa, self.test, |simd, T| match (self.anchors, self.exact) {
            (..=2, false) => Short::new::<_, T, { T::anchors(2) }, true>(simd),
            (3, false) => Short::new::<_, T, 3, true>(simd),
            (_, false) => Short::new::<_, T, 6, true>(simd),
            (..=2, _) => Short::new::<_, T, { T::anchors(2) }, false>(simd),
            (3, _) => Short::new::<_, T, 3, false>(simd),
            (4, _) => Short::new::<_, T, { T::anchors(4) }, false>(simd),
            _ => Short::new::<_, T, 6, false>(simd),
        })
    }
}

/// All that searches read of a pattern. A compiled one owns its parts; `memmem` borrows.
pub(crate) struct Plan<'a> {
    pub(super) needle: Needle<'a>,
    pub(super) isa: Isa,
    /// The least distance between reported matches: 1, or the pattern's length.
    pub(super) spacing: usize,
    pub(super) short: Short,
    /// Whether each candidate of the short loop is a match to report.
    pub(super) takes_masks: bool,
    /// The filter of the short loop, and the one that locates the candidates in flagged chunks.
    pub(super) light: Filter,
    pub(super) full: Filter,
    pub(super) rungs: Rungs,
    pub(super) prints: [Option<Prints>; 2],
    pub(super) skip: Option<SkipTable<'a>>,
    pub(super) factorization: LazyFactorization,
    texture: Texture,
}

impl<'a> Plan<'a> {
    /// A plan with no sieve yet.
    #[inline(always)]
    pub(crate) fn new(
        Prepared { needle, texture }: Prepared<'a>,
        isa: Isa,
        overlapping: bool,
    ) -> Self {
        // Each anchor costs a load. Three bytes of prose seldom match by chance; of DNA, six.
        let (light, full) = match (needle.telling(), texture) {
            (all @ ..=4, _) => (all, all),
            (all, texture) => {
                let light = match texture {
                    Texture::Run => 2,
                    Texture::Varied => 3,
                    Texture::Narrow => 6,
                };
                let wants_all = all <= MOST_ANCHORS || texture == Texture::Narrow;
                (
                    light,
                    if all <= 6 {
                        6
                    } else if wants_all {
                        MOST_ANCHORS
                    } else {
                        4
                    },
                )
            }
        };
        let mut light = Filter::new(&needle, isa, light);
        if light.test == TestKind::Exact && !needle.free().is_empty() {
            // The short loop compares the whole pattern by the same test.
            light.test = TestKind::Masked;
        }
        let spacing =
            if overlapping || needle.classes().is_empty() && !may_overlap_itself(needle.bytes()) {
                1
            } else {
                needle.len()
            };
        Self {
            isa,
            spacing,
            short: light.short_loop(isa),
            takes_masks: light.exact && spacing == 1,
            light,
            full: Filter::new(&needle, isa, full),
            rungs: Rungs::new(),
            prints: [None, None],
            skip: None,
            factorization: LazyFactorization::default(),
            texture,
            needle,
        }
    }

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

    /// The probes of a skip table, if the pattern is long enough for one.
    #[inline(always)]
    pub(super) fn probes(&self, longest_stride: usize) -> Option<Probes> {
        let stretch = (self.needle.len() > MOST_ANCHORS).then(|| longest_stretch(&self.needle))?;
        Probes::new(&stretch, self.isa.lanes(), longest_stride)
    }

    /// Lists the skip table if there is one, and the sieves that need no memory.
    #[inline(always)]
    pub(super) fn add_rungs(&mut self) {
        let telling = self.needle.telling();
        if self.texture == Texture::Run {
            self.rungs
                .add(Sieve::Anchors(Filter::new(&self.needle, self.isa, 1)), true);
        }
        if self.skip.is_some() {
            self.rungs.add(Sieve::Skip, true);
        }
        if telling >= 6 {
            self.add_prints(&longest_stretch(&self.needle));
        }
        if telling >= 2 && self.prints[0].is_none() {
            self.add_anchors(2);
        }
        if telling > 6 && self.texture == Texture::Narrow {
            self.rungs
                .add(Sieve::Anchors(Filter::new(&self.needle, self.isa, 6)), true);
        } else if telling >= 3 {
            self.add_anchors(3);
        }
    }

    #[inline(always)]
    fn add_anchors(&mut self, count: usize) {
        let (needle, mut rarity) = (&self.needle, 0);
        for &offset in &needle.anchors()[..count] {
            rarity += usize::from(RARITY[usize::from(needle.bytes()[offset])]);
        }
        let promising = self.texture != Texture::Narrow && rarity >= RARE_ENOUGH;
        self.rungs.add(
            Sieve::Anchors(Filter::new(needle, self.isa, count)),
            promising,
        );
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
            8..11 => &[Shape::Dense(1), Shape::Dense(2)],
            11..13 => &[Shape::Sparse, Shape::Dense(2)],
            _ => &[Shape::Sparse, Shape::Dense(3)],
        };
        for (index, &shape) in shapes.iter().enumerate() {
            self.prints[index] = Prints::new(slot_bits, shape, &self.needle, stretch);
            if self.prints[index].is_some() {
                // Shorter grams than these are in most chunks of DNA.
                let fit = shape.gram(length) >= if shape == Shape::Sparse { 6 } else { 5 };
                self.rungs.add(
                    Sieve::Prints(index as u8),
                    fit || self.texture != Texture::Narrow,
                );
                if self.texture != Texture::Narrow {
                    break;
                }
            }
        }
    }

    /// A copy, with no sieve yet.
    pub(crate) fn try_clone(&self) -> Result<Plan<'static>, Error> {
        Ok(Plan::new(
            Prepared::try_clone(&self.needle, self.texture)?,
            self.isa,
            self.spacing == 1,
        ))
    }

    #[inline(always)]
    pub(crate) fn needle(&self) -> &Needle<'a> {
        &self.needle
    }

    pub(crate) fn isa(&self) -> Isa {
        self.isa
    }

    pub(crate) fn spacing(&self) -> usize {
        self.spacing
    }
}

#[inline(always)]
fn longest_stretch(needle: &Needle) -> Stretch {
    if needle.free().is_empty() {
        return Stretch {
            range: 0..needle.len(),
            fold: 0,
        };
    }
    let (mut longest, mut from) = (0..0, 0);
    for run in needle.free().split(|&free| free & !FOLDABLE != 0) {
        if run.len() > longest.len() {
            longest = from..from + run.len();
        }
        from += run.len() + 1;
    }
    let fold = needle.free()[longest.clone()]
        .iter()
        .fold(0, |all, free| all | free);
    Stretch {
        range: longest,
        fold,
    }
}

/// False only if two occurrences can never overlap, so that matches need no spacing out. The test
/// is quadratic, and only short literals match often enough to gain from it.
#[inline(never)]
fn may_overlap_itself(bytes: &[u8]) -> bool {
    bytes.len() > MOST_ANCHORS || (1..bytes.len()).any(|shift| bytes.starts_with(&bytes[shift..]))
}
