//! A prefilter that looks up hashes of the text in a register: EPSMc on whole vectors.
//!
//! The text is probed every 4 or 8 bytes. Wherever an occurrence starts, a probe falls on one of the first 4 or 8
//! offsets of a *window* of the pattern, which is a few consecutive bytes, and then reads one of that many *grams*.
//! With a stride of 4, `harbour` has the grams `harb`, `arbo`, `rbou` and `bour`:
//!
//! ```text
//! text     t h e   h a r b o u r
//! probe          [  h a r]           no gram: the starts 0 to 3 are ruled out
//! probe                  [b o u r]   a gram: one of the starts 4 to 7 may be a match
//! ```
//!
//! Each probe is hashed to a 16-bit *fingerprint*, and a whole vector of those is looked up at once
//! in a table of the grams' fingerprints, which is itself a register. A fingerprint's top bits are
//! its slot, and the hash's weights are chosen so that no two grams want the same slot.

use super::prefilter::{Layout, PrefilterPass};
use crate::simd::Packed;
use crate::util::work::Work;
use std::{array::from_fn, ops::Range};

/// Sets of weights to try. Eight grams find a slot each among 16 at one try in eight, so this
/// fails for one pattern in 4,000, which then goes without this prefilter.
const TRIES: u64 = 64;

/// The most 32-bit words in a probe.
const MOST_WORDS: usize = 3;

/// Where the probes fall and what they read.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum ProbeShape {
    /// Up to 8 bytes in every 8, by one aligned load for each vector of text.
    Sparse,
    /// This many words in every 4 bytes, by as many loads for each vector of text.
    Dense(u8),
}

impl ProbeShape {
    #[inline(always)]
    fn stride(self) -> usize {
        if self == Self::Sparse { 8 } else { 4 }
    }

    #[inline(always)]
    fn words(self) -> usize {
        match self {
            Self::Sparse => 2,
            Self::Dense(words) => words.into(),
        }
    }

    /// Bytes in a gram, for a stretch of `length` bytes.
    #[inline(always)]
    fn gram(self, length: usize) -> usize {
        (length + 1)
            .saturating_sub(self.stride())
            .min(4 * self.words())
    }

    /// Bytes from one word of a probe to the next. Words that are loaded apart overlap, so that
    /// they cover just the gram.
    #[inline(always)]
    fn word_step(self, gram: usize) -> usize {
        match self {
            Self::Dense(2) => gram - 4,
            Self::Dense(3) => (gram - 4) / 2,
            _ => 4,
        }
    }

    /// The bits that the weights may have, 16 for each pair of bytes in a probe. They keep the bytes
    /// after the gram out of its fingerprint: a weight of 0 leaves out both bytes of a pair, and a
    /// multiple of 256 leaves out the second.
    #[inline(always)]
    fn usable_weight_bits(self, gram: usize) -> u128 {
        if let Self::Dense(2..) = self {
            return u128::MAX;
        }
        let of_whole_pairs = gram / 2 * 16;
        let of_odd_byte = 0xFF00 * (gram as u128 % 2);
        ((1 << of_whole_pairs) - 1) | of_odd_byte << of_whole_pairs
    }
}

/// A part of the needle that grams can be taken from, since its positions ignore few bits or none.
pub(crate) struct Stretch {
    pub(crate) range: Range<usize>,
    /// The bits that any of its positions ignores. Setting them in every byte of the text, letter or not, merely
    /// flags a few more segments.
    pub(crate) ignored_bits: u8,
}

impl Stretch {
    /// Whether a position may ignore these bits and still be part of a gram. Only two do little
    /// harm when they are set in every byte: case, and the bit by which T differs from U.
    #[inline(always)]
    pub(crate) fn may_ignore(bits: u8) -> bool {
        bits & !0x21 == 0
    }
}

pub(crate) struct Fingerprints {
    slots: [u16; 32],
    /// Two 16-bit weights for each word of a probe.
    weights: [u32; MOST_WORDS],
    pub(crate) shape: ProbeShape,
    /// The distance from the first start of a segment to its first probe.
    lead: usize,
    /// [`ProbeShape::word_step`].
    word_step: u8,
    /// [`Stretch::ignored_bits`].
    ignored_bits: u8,
}

impl Fingerprints {
    /// The table for a stretch that has a gram of at least three bytes, and of five if the shape has several
    /// loads. There is none if no weights are found.
    ///
    /// For `the harbour master` with `Dense(2)`, the stride is 4 and a gram has 8 bytes, so the window has 11. It is
    /// centred on the offset `rarest`, here the `b`: `e harbour m`. Each of the grams `e harbou`, ` harbour`,
    /// `harbour ` and `arbour m` then holds the rarest byte. The last of them begins at offset 5, which is the lead.
    #[inline(always)]
    pub(crate) fn new(
        slot_bits: u32,
        shape: ProbeShape,
        bytes: &[u8],
        rarest: usize,
        stretch: &Stretch,
    ) -> Option<Self> {
        let (stride, gram) = (shape.stride(), shape.gram(stretch.range.len()));
        let window_length = stride + gram - 1;
        let centred = rarest.saturating_sub((window_length - 1) / 2);
        let from = centred.clamp(stretch.range.start, stretch.range.end - window_length);
        let window = little_endian(&bytes[from..][..window_length])
            | u128::from_ne_bytes([stretch.ignored_bits; 16]);
        let mut table = Self {
            slots: [0; 32],
            weights: [0; MOST_WORDS],
            shape,
            lead: from + stride - 1,
            word_step: shape.word_step(gram) as u8,
            ignored_bits: stretch.ignored_bits,
        };
        let find_weights = match shape {
            ProbeShape::Sparse => Self::find_weights::<8, 2>,
            ProbeShape::Dense(1) => Self::find_weights::<4, 1>,
            ProbeShape::Dense(2) => Self::find_weights::<4, 2>,
            ProbeShape::Dense(_) => Self::find_weights::<4, 3>,
        };
        let usable = shape.usable_weight_bits(gram);
        find_weights(&mut table, window, usable, 16 - slot_bits).then_some(table)
    }

    /// Tries weights until the grams of `window` have a slot each, and says whether they do.
    fn find_weights<const GRAMS: usize, const WORDS: usize>(
        &mut self,
        window: u128,
        usable: u128,
        slot_shift: u32,
    ) -> bool {
        let words: [u128; WORDS] =
            from_fn(|word| window >> (8 * word * usize::from(self.word_step)));
        (0..TRIES).any(|attempt| {
            // The weights are odd, since a product with an odd multiplier loses no bit.
            let weights = (scramble(attempt) | u128::from_ne_bytes([1; 16])) & usable;
            let fingerprints: [u16; GRAMS] = from_fn(|gram| {
                (0..2 * WORDS).fold(0u16, |sum, pair| {
                    let bytes = (words[pair / 2] >> (8 * gram + pair % 2 * 16)) as u16;
                    sum.wrapping_add(bytes.wrapping_mul((weights >> (16 * pair)) as u16))
                })
            });
            let slot = |fingerprint: u16| usize::from(fingerprint >> slot_shift) % 32;
            self.weights = from_fn(|word| (weights >> (32 * word)) as u32);
            // An unused slot holds a fingerprint that belongs in another slot, so no look-up can match it.
            self.slots = [fingerprints[0]; 32];
            for fingerprint in fingerprints {
                self.slots[slot(fingerprint)] = fingerprint;
            }
            let overwritten = fingerprints.iter().fold(0, |differences, &fingerprint| {
                differences | (self.slots[slot(fingerprint)] ^ fingerprint)
            });
            overwritten == 0
        })
    }

    #[inline(always)]
    pub(crate) fn layout(&self, lanes: usize) -> Layout {
        Layout::of_vectors(lanes, self.lead)
    }

    /// Flags the segments in which some probe has the fingerprint of a gram, and returns how many starts it has
    /// covered.
    #[inline(always)]
    pub(crate) fn prefilter<S: Packed>(&self, simd: S, pass: &mut PrefilterPass) -> usize {
        match self.shape {
            ProbeShape::Sparse => self.prefilter_with_shape::<S, 8, 1>(simd, pass),
            ProbeShape::Dense(1) => self.prefilter_with_shape::<S, 4, 1>(simd, pass),
            ProbeShape::Dense(2) => self.prefilter_with_shape::<S, 4, 2>(simd, pass),
            ProbeShape::Dense(_) => self.prefilter_with_shape::<S, 4, 3>(simd, pass),
        }
    }

    #[inline(always)]
    fn prefilter_with_shape<S: Packed, const STRIDE: usize, const LOADS: usize>(
        &self,
        simd: S,
        pass: &mut PrefilterPass,
    ) -> usize {
        match self.ignored_bits {
            0 => Hasher::<S, false, STRIDE, LOADS>::prefilter(simd, self, pass),
            _ => Hasher::<S, true, STRIDE, LOADS>::prefilter(simd, self, pass),
        }
    }
}

/// The hash of one shape, in registers. It makes `LOADS` loads for each vector of text.
struct Hasher<S: Packed, const MASKED: bool, const STRIDE: usize, const LOADS: usize> {
    simd: S,
    weights: [S::Vector; LOADS],
    word_step: usize,
    ignored_bits: S::Vector,
}

impl<S: Packed, const MASKED: bool, const STRIDE: usize, const LOADS: usize>
    Hasher<S, MASKED, STRIDE, LOADS>
{
    /// The bytes of text that one vector of fingerprints stands for.
    const SPAN: usize = S::LANES / 2 * STRIDE;

    #[inline(always)]
    fn prefilter(simd: S, fingerprints: &Fingerprints, pass: &mut PrefilterPass) -> usize {
        simd.enter_with(
            (fingerprints, pass, ()),
            #[inline(always)]
            move |fingerprints, pass, ()| {
                let hasher = Self::new(simd, fingerprints);
                let table = simd.table(&fingerprints.slots);
                let layout = fingerprints.layout(S::LANES);
                let reach = layout.lead + 1 + (LOADS - 1) * hasher.word_step;
                pass.run::<S>(
                    Work::Fingerprints,
                    layout,
                    reach,
                    #[inline(always)]
                    |start| {
                        simd.any_listed(
                            table,
                            layout.segment / Self::SPAN,
                            #[inline(always)]
                            // SAFETY: each byte is within `reach` of a start of the segment.
                            |index| unsafe {
                                hasher.fingerprints(start.add(layout.lead + index * Self::SPAN))
                            },
                        )
                    },
                )
            },
        )
    }

    #[inline(always)]
    fn new(simd: S, fingerprints: &Fingerprints) -> Self {
        let mut weights = [simd.splat(0); LOADS];
        for (load, weights) in weights.iter_mut().enumerate() {
            // The two words of a sparse probe lie side by side, and so must their weights.
            let even = fingerprints.weights[load];
            let odd = fingerprints.weights[load + STRIDE / 8];
            *weights = simd.splat_eight(u64::from(odd) << 32 | u64::from(even));
        }
        Self {
            simd,
            weights,
            word_step: fingerprints.word_step.into(),
            ignored_bits: simd.splat(fingerprints.ignored_bits),
        }
    }

    /// The fingerprints of the probes in [`Self::SPAN`] bytes.
    ///
    /// # Safety
    /// That many bytes at `from` must be readable, and a word step more for each load but the first.
    #[inline(always)]
    unsafe fn fingerprints(&self, from: *const u8) -> S::Vector {
        // SAFETY: the span is two vectors at a stride of 4, and four vectors at a stride of 8.
        unsafe {
            let first_half = self.of_words(from);
            match STRIDE {
                4 => first_half,
                _ => (self.simd).add_pairs(first_half, self.of_words(from.add(2 * S::LANES))),
            }
        }
    }

    /// A fingerprint for each word of two vectors.
    ///
    /// # Safety
    /// Two vectors at `from` must be readable, and a word step more for each load but the first.
    #[inline(always)]
    unsafe fn of_words(&self, from: *const u8) -> S::Vector {
        let simd = self.simd;
        let mut sums = [simd.splat(0); 2];
        for (vector, sum) in sums.iter_mut().enumerate() {
            for (load, &weights) in self.weights.iter().enumerate() {
                let at = vector * S::LANES + load * self.word_step;
                // SAFETY: the caller vouches for these bytes.
                let mut words = unsafe { simd.load(from.add(at)) };
                if MASKED {
                    words = simd.or(words, self.ignored_bits);
                }
                *sum = simd.weigh(*sum, words, weights);
            }
        }
        simd.pack(sums[0], sums[1])
    }
}

/// Reads 4 to 16 bytes as a little-endian number. Copying them to an array and reading that would stall the load
/// until the smaller stores are done.
#[inline(always)]
fn little_endian(bytes: &[u8]) -> u128 {
    let last = bytes.len() - 4;
    [0, 4, 8, 12].into_iter().fold(0, |number, at| {
        let word = bytes[last.min(at)..]
            .first_chunk()
            .map_or(0, |word| u32::from_le_bytes(*word));
        number | u128::from(word.unbounded_shr(8 * at.saturating_sub(last) as u32)) << (8 * at)
    })
}

/// Bits that look random, and are the same in every run.
#[inline(always)]
fn scramble(seed: u64) -> u128 {
    let product = u128::from(seed + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15_F39C_C060_5CED_C835);
    product ^ product >> 37
}
