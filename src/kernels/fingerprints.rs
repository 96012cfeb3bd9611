//! Look up fingerprints: EPSMc on whole vectors.
//!
//! Probe the text every 4 or 8 bytes. Wherever an occurrence starts, a probe falls on one of the
//! first 4 or 8 offsets of a window in the pattern, and then reads one of that many *grams*. So
//! hash every probe to a 16-bit *print*, and look a vector of prints up at once in a table of the
//! grams' prints, which is itself a register. A print's top bits are its slot, and the hash's
//! weights are chosen so that each slot is wanted by one print at most.

use super::blocks::BLOCK;
use super::needle::Needle;
use super::prefilter::{PrefilterPass, segment_length};
use crate::simd::Packed;
use std::{array::from_fn, ops::Range};

/// Sets of weights to try. Eight grams find a slot each among 16 at one try in eight, so this
/// fails for one pattern in 4,000, which then goes without this sieve.
const TRIES: u64 = 64;

/// The most 32-bit words in a probe.
const MOST_WORDS: usize = 3;

/// Where the probes fall and what they read.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Shape {
    /// Up to 8 bytes in every 8, by one aligned load for each vector of text.
    Sparse,
    /// Every 4 bytes, this many words, by as many loads.
    Dense(usize),
}

impl Shape {
    #[inline(always)]
    fn stride(self) -> usize {
        if self == Self::Sparse { 8 } else { 4 }
    }

    #[inline(always)]
    fn words(self) -> usize {
        match self {
            Self::Sparse => 2,
            Self::Dense(words) => words,
        }
    }

    /// Bytes in a gram, for a literal stretch of `length` bytes.
    #[inline(always)]
    pub(crate) fn gram(self, length: usize) -> usize {
        (length + 1)
            .saturating_sub(self.stride())
            .min(4 * self.words())
    }
}

/// A stretch of the needle in which no bits are free but `fold`.
pub(crate) struct Stretch {
    pub(crate) range: Range<usize>,
    /// Setting these in every byte, letter or not, merely lets a few more chunks through.
    pub(crate) fold: u8,
}

pub(crate) struct Fingerprints {
    slots: [u16; 32],
    /// Two 16-bit weights for each word of a probe.
    weights: [u32; MOST_WORDS],
    pub(crate) shape: Shape,
    /// From the first start of a chunk to its first probe.
    pub(crate) lead: usize,
    /// Bytes from one word of a dense probe to the next.
    spacing: usize,
    fold: u8,
}

impl Fingerprints {
    /// The sieve for a stretch that has a gram of at least three bytes, and of five if the shape
    /// has several loads, unless no weights are found.
    #[inline(always)]
    pub(crate) fn new(
        slot_bits: u32,
        shape: Shape,
        needle: &Needle,
        Stretch { range, fold }: &Stretch,
    ) -> Option<Self> {
        let (stride, gram) = (shape.stride(), shape.gram(range.len()));
        // If there is room, every gram holds the rarest byte.
        let from = (needle.anchors()[0].saturating_sub((stride + gram) / 2 - 1))
            .clamp(range.start, range.end + 1 - stride - gram);
        let window = little_endian(&needle.bytes()[from..][..stride + gram - 1])
            | u128::from_ne_bytes([*fold; 16]);
        let spacing = match shape {
            Shape::Dense(2) => gram - 4,
            Shape::Dense(3) => (gram - 4) / 2,
            _ => 4,
        };
        // The weights' usable bits. A weight of 0 leaves out both bytes of a half-word, and a
        // multiple of 256 the second.
        let whole = gram / 2 * 16;
        let usable = match shape {
            Shape::Dense(2..) => u128::MAX,
            _ => ((1 << whole) - 1) | (0xFF00 * (gram as u128 % 2)) << whole,
        };
        let mut fingerprints = Self {
            slots: [0; 32],
            weights: [0; MOST_WORDS],
            shape,
            lead: from + stride - 1,
            spacing,
            fold: *fold,
        };
        let fit = match shape {
            Shape::Sparse => Self::fit::<8, 2>,
            Shape::Dense(1) => Self::fit::<4, 1>,
            Shape::Dense(2) => Self::fit::<4, 2>,
            Shape::Dense(_) => Self::fit::<4, 3>,
        };
        fit(&mut fingerprints, window, usable, 16 - slot_bits).then_some(fingerprints)
    }

    /// Tries weights until the grams of `window` have a slot each, and says whether they do.
    fn fit<const GRAMS: usize, const WORDS: usize>(
        &mut self,
        window: u128,
        usable: u128,
        shift: u32,
    ) -> bool {
        let words: [u128; WORDS] = from_fn(|word| window >> (8 * word * self.spacing));
        (0..TRIES).any(|attempt| {
            // An odd factor loses no bit.
            let weights = (scramble(attempt) | u128::from_ne_bytes([1; 16])) & usable;
            let fingerprints: [u16; GRAMS] = from_fn(|gram| {
                (0..2 * WORDS).fold(0u16, |fingerprint, half| {
                    let pair = (words[half / 2] >> (8 * gram + half % 2 * 16)) as u16;
                    fingerprint.wrapping_add(pair.wrapping_mul((weights >> (16 * half)) as u16))
                })
            });
            let slot = |fingerprint: u16| usize::from(fingerprint >> shift) % 32;
            self.weights = from_fn(|word| (weights >> (32 * word)) as u32);
            // A spare slot holds a print that belongs in another, and so is never looked up there.
            self.slots = [fingerprints[0]; 32];
            for fingerprint in fingerprints {
                self.slots[slot(fingerprint)] = fingerprint;
            }
            fingerprints.iter().fold(0, |lost, &fingerprint| {
                lost | (self.slots[slot(fingerprint)] ^ fingerprint)
            }) == 0
        })
    }

    /// Flags the chunks in which some probe has the print of a gram.
    #[inline(always)]
    pub(crate) fn prefilter<S: Packed>(&self, simd: S, pass: &mut PrefilterPass) -> usize {
        macro_rules! by {
            ($stride:literal, $loads:literal) => {
                match self.fold {
                    0 => self.prefilter_by::<S, false, $stride, $loads>(simd, pass),
                    _ => self.prefilter_by::<S, true, $stride, $loads>(simd, pass),
                }
            };
        }
        match self.shape {
            Shape::Sparse => by!(8, 1),
            Shape::Dense(1) => by!(4, 1),
            Shape::Dense(2) => by!(4, 2),
            Shape::Dense(_) => by!(4, 3),
        }
    }

    #[inline(always)]
    fn prefilter_by<S: Packed, const FOLD: bool, const STRIDE: usize, const LOADS: usize>(
        &self,
        simd: S,
        pass: &mut PrefilterPass,
    ) -> usize {
        simd.enter_with(
            (self, pass, ()),
            #[inline(always)]
            move |prefilter, pass, ()| {
                let Self { lead, spacing, .. } = *prefilter;
                let (table, fold) = (simd.table(&prefilter.slots), simd.splat(prefilter.fold));
                let mut weights = [fold; LOADS];
                for (load, weights) in weights.iter_mut().enumerate() {
                    // The two words of a sparse probe lie side by side.
                    let (even, odd) = (
                        prefilter.weights[load],
                        prefilter.weights[load + STRIDE / 8],
                    );
                    *weights = simd.splat_eight(u64::from(odd) << 32 | u64::from(even));
                }
                // A print for each word of two vectors.
                let fingerprints = std::convert::identity(
                    #[inline(always)]
                    |probe: *const u8| {
                        let mut sums = [simd.splat(0); 2];
                        for (vector, sum) in sums.iter_mut().enumerate() {
                            for (load, &weights) in weights.iter().enumerate() {
                                // SAFETY: each lane is within `reach` of a start of the chunk.
                                let words = unsafe {
                                    simd.load(probe.add(vector * S::LANES + load * spacing))
                                };
                                let words = if FOLD { simd.or(words, fold) } else { words };
                                *sum = simd.weigh(*sum, words, weights);
                            }
                        }
                        simd.pack(sums[0], sums[1])
                    },
                );
                // A vector of prints stands for `span` bytes.
                let (unit, span) = (segment_length(S::LANES), S::LANES * STRIDE / 2);
                let reach = lead + 1 + (LOADS - 1) * spacing;
                pass.run::<S>(
                    (unit, reach),
                    (lead, unit / BLOCK),
                    #[inline(always)]
                    |start| {
                        simd.any_listed(
                            table,
                            unit / span,
                            #[inline(always)]
                            |index| {
                                let probe = start.wrapping_add(lead + index * span);
                                match STRIDE {
                                    4 => fingerprints(probe),
                                    _ => simd.add_pairs(
                                        fingerprints(probe),
                                        fingerprints(probe.wrapping_add(span / 2)),
                                    ),
                                }
                            },
                        )
                    },
                )
            },
        )
    }
}

/// The number that 4 to 16 bytes spell. Copying them to an array and reading that would stall.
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

/// Bits with no pattern to them, and the same in every run.
#[inline(always)]
fn scramble(seed: u64) -> u128 {
    let product = u128::from(seed + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15_F39C_C060_5CED_C835);
    product ^ product >> 37
}
