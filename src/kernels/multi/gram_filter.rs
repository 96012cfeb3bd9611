//! The gram filter, which probes the text at a stride for many patterns: EPSMc with one table for the grams of them
//! all.
//!
//! The text is probed once in each stride. A window has a gram at each of `stride` consecutive offsets, so wherever
//! it occurs, exactly one probe reads one of them. With grams of 4 bytes and a stride of 3:
//!
//! ```text
//! window     grams at the offsets 0, 1 and 2
//! harbou     harb  arbo  rbou
//! master     mast  aste  ster
//!
//! text       o u r   m a s t e r
//! probes         [2      ]             "r ma" is no gram
//!                      [5      ]       "aste" is one, at offset 1: a window may begin at 4
//! ```
//!
//! The table is a Bloom filter of pairs of a gram and its offset. A gram's hash picks one word and three rotations,
//! and the pair sets bit `offset` under each rotation. So one load tests a probe for all offsets at once, and a gram
//! that many patterns share takes no more room than any other.
//!
//! Most probes are dropped before that by a cheaper [`Screen`].

use super::gram_hash::{GramHash, MULTIPLIERS, place_of};
use super::hits::{Hits, MOST_HITS, append_masks};
use crate::kernels::blocks::BLOCK;
use crate::kernels::list::List;
use crate::kernels::single::compare::in_class;
use crate::model::class::Class;
use crate::simd::{CACHE_LINE, Isa, NEAR, Packed, Prefetch, prefetch, with_simd, word_at};
use crate::util::alloc::{heap_bytes, try_filled};
use crate::util::bits::{Bits, low_bits};
use crate::util::error::Error;
use crate::util::work::{Work, count_work};
use std::ops::ControlFlow::{self, Break, Continue};

/// The longest stride, and the longest with [`Screen::Alphabet`].
pub(crate) const LONGEST_STRIDE: usize = 48;
pub(crate) const LONGEST_STRIDE_BY_ALPHABET: usize = 16;

/// The probes that go through the screen together, and those that go through the Bloom filter together.
const PROBES: usize = 1024;
const LOOK_UPS: usize = 512;

/// The probes between two branches.
const ROUND: usize = 16;

/// The numbers of the probes that have passed the screen.
type Passed = List<u16, { PROBES + BLOCK }>;

/// A first test, which drops probes before they touch the Bloom filter.
pub(crate) enum Screen {
    /// A flag for each value of a gram's hash, which is set if there is such a gram. Testing a flag takes a third of
    /// the instructions of the Bloom filter, but pays only while the table stays in the cache.
    Flags(Flags),
    /// The bytes that occur in any gram. A probe with any other byte is dropped before it can miss the cache. In a
    /// log that is searched for keys, that is nearly every probe.
    Alphabet(Class),
}

/// The table has a byte for each flag, which is the fastest to test, unless it is *packed* into an eighth of the memory.
/// Then the hash picks a byte, and the gram's first byte picks one of the 32 bits from there on.
pub(crate) struct Flags {
    /// Its length is a power of two, plus three bytes of padding for the 32-bit load of a packed table.
    bytes: Vec<u8>,
    pub(crate) is_packed: bool,
}

impl Flags {
    /// A table of `count` clear flags, which must be a power of two: at least 2, or 16 if the table is packed.
    pub(crate) fn new(count: usize, is_packed: bool) -> Result<Self, Error> {
        let bytes = try_filled(0, if is_packed { count / 8 } else { count } + 3)?;
        Ok(Self { bytes, is_packed })
    }

    /// Shifting a hash right by this gives its byte.
    fn shift(&self) -> u32 {
        u64::BITS - (self.bytes.len() - 3).ilog2()
    }
}

pub(crate) struct GramFilter {
    pub(crate) hash: GramHash,
    pub(crate) stride: usize,
    pub(crate) screen: Screen,
    /// The Bloom filter, which has at least one word.
    pub(crate) words: Vec<u64>,
}

/// The three rotations of a gram. The hash is mixed again, since its high bits have picked the word.
#[inline(always)]
fn rotations(hash: u64) -> [u32; 3] {
    let mixed = (hash >> 32).wrapping_mul(MULTIPLIERS[1]);
    [
        (mixed >> 58) as u32,
        (mixed >> 52) as u32,
        (mixed >> 46) as u32,
    ]
}

impl GramFilter {
    pub(crate) fn heap_bytes(&self) -> usize {
        heap_bytes(&self.words)
            + if let Screen::Flags(flags) = &self.screen {
                heap_bytes(&flags.bytes)
            } else {
                0
            }
    }

    /// Enters the grams of the window with which these bytes begin.
    #[inline(always)]
    pub(crate) fn insert(&mut self, window: &[u8]) {
        for offset in 0..self.stride {
            let hash = self.hash.at(window, offset);
            // The offsets are reversed, so that the bits ascend with the place of the window in the text.
            let (bit, place) = (
                1u64 << (self.stride - 1 - offset),
                place_of(hash, self.words.len()),
            );
            self.words[place] |= rotations(hash)
                .into_iter()
                .fold(0, |bits, by| bits | bit.rotate_left(by));
            if let Screen::Flags(flags) = &mut self.screen {
                let bit = (window[offset] | self.hash.ignored_bits as u8) % 32
                    * u8::from(flags.is_packed);
                let place = (hash >> flags.shift()) as usize + usize::from(bit / 8);
                flags.bytes[place] |= 1 << (bit % 8);
            }
        }
    }

    /// Lists the hits among the first `count` offsets of the text, which counts as followed by zeros. Returns how many
    /// offsets it has covered. That may be fewer, or up to a stride more.
    #[inline(never)]
    pub(crate) fn filter(
        &self,
        isa: Isa,
        text: &[u8],
        count: usize,
        prefetch: Prefetch,
        hits: &mut Hits,
    ) -> usize {
        // A 64-bit division takes Skylake 90 cycles.
        let strides_in =
            |length: usize| length.min(PROBES * self.stride) as u32 / self.stride as u32;
        let (text, mut passed) = (
            text.get(self.stride - 1..).unwrap_or_default(),
            Passed::new(),
        );
        let probes = strides_in(count + self.stride - 1) as usize;
        count_work(Work::Grams, probes);
        // The screen takes whole rounds that are clear of the text's end. The other probes all pass.
        let mut rounds =
            probes.min(strides_in(text.len().saturating_sub(BLOCK + 16)) as usize) / ROUND;
        match &self.screen {
            _ if rounds == 0 => {}
            Screen::Flags(flags) => {
                let by_flags = match (
                    self.hash.length > 8,
                    self.hash.ignored_bits != 0,
                    flags.is_packed,
                ) {
                    (false, false, false) => Self::by_flags::<false, false, false>,
                    (false, true, false) => Self::by_flags::<false, true, false>,
                    (false, _, true) => Self::by_flags::<false, true, true>,
                    (true, false, false) => Self::by_flags::<true, false, false>,
                    (true, true, false) => Self::by_flags::<true, true, false>,
                    (true, _, true) => Self::by_flags::<true, true, true>,
                };
                by_flags(self, isa, (flags, prefetch), (text, rounds), &mut passed)
            }
            Screen::Alphabet(alphabet) => {
                // The portable backend cannot test a class quickly, and screens nothing.
                rounds = with_simd!(isa, simd => self.by_alphabet(simd, (alphabet, prefetch), (text, rounds), &mut passed), _ => 0)
            }
        }
        passed.extend((rounds * ROUND..probes).map(|probe| probe as u16));
        // With a stride of 1, a probe can belong to only one window. Once it has passed the flags, the Bloom filter
        // would add little.
        if passed.is_empty() || (self.stride == 1 && matches!(self.screen, Screen::Flags(_))) {
            hits.extend(passed.iter().copied());
            return probes * self.stride;
        }
        let looked_up = isa.enter_scalar(
            (self, text, (&passed, hits)),
            #[inline(always)]
            |filter, text, (passed, hits)| {
                for some in passed.chunks(LOOK_UPS) {
                    filter.look_up(text, some, hits)?;
                }
                Continue(())
            },
        );
        looked_up.break_value().unwrap_or(probes) * self.stride
    }

    #[inline(always)]
    fn lines_in_round(&self) -> usize {
        (ROUND * self.stride).div_ceil(CACHE_LINE)
    }

    /// Lists the probes in the first `rounds` rounds for which `passes` holds. It gets the offset of a probe.
    #[inline(always)]
    fn screen(
        &self,
        rounds: usize,
        passed: &mut Passed,
        before_round: impl Fn(usize),
        passes: impl Fn(usize) -> u16,
    ) {
        let mut verdicts = [[0u16; BLOCK / ROUND]; PROBES / BLOCK];
        for (round, verdicts) in verdicts.as_flattened_mut()[..rounds].iter_mut().enumerate() {
            before_round(round * ROUND * self.stride);
            // The round goes backward, so that the first verdict is the last to be shifted in.
            let (mut offset, mut bits) = ((round + 1) * ROUND * self.stride, 0);
            for _ in 0..ROUND {
                offset -= self.stride;
                bits = 2 * bits + u32::from(passes(offset));
            }
            *verdicts = bits as u16;
        }
        let mask_of = |block: usize| {
            verdicts[block]
                .iter()
                .rfold(0, |mask, &round| mask << ROUND | u64::from(round))
        };
        append_masks(passed, 0, rounds.div_ceil(BLOCK / ROUND), mask_of);
    }

    /// A probe takes only about six instructions, so the const parameters remove those that this filter does not need.
    fn by_flags<const TWO_WORDS: bool, const MASKED: bool, const PACKED: bool>(
        &self,
        isa: Isa,
        flags: (&Flags, Prefetch),
        text: (&[u8], usize),
        passed: &mut Passed,
    ) {
        isa.enter_scalar(
            ((self, flags), text, passed),
            #[inline(always)]
            |(filter, (flags, prefetch)), (text, rounds), passed| {
                let (mut hash, shift) = (filter.hash, flags.shift());
                if !MASKED {
                    hash.ignored_bits = 0;
                }
                assert!(
                    rounds * ROUND * filter.stride + hash.length.max(8) <= text.len() && shift < 64
                );
                let (bytes, lines) = (flags.bytes.as_ptr(), filter.lines_in_round());
                filter.screen(
                    rounds,
                    passed,
                    #[inline(always)]
                    |offset| {
                        prefetch.ahead_of(text.as_ptr().wrapping_add(offset), lines, NEAR as isize)
                    },
                    #[inline(always)]
                    // SAFETY: each probe of the rounds lies in the text, and four bytes of the table lie at any index that the
                    // shift leaves.
                    |offset| unsafe {
                        let word = |at| u64::from_le_bytes(*text.as_ptr().add(offset + at).cast());
                        let flag = bytes.add((hash.of_ends(TWO_WORDS, word) >> shift) as usize);
                        match PACKED {
                            true => {
                                (u32::from_le_bytes(*flag.cast())
                                    .wrapping_shr((word(0) | hash.ignored_bits) as u32)
                                    & 1) as u16
                            }
                            false => (*flag).into(),
                        }
                    },
                );
            },
        );
    }

    /// Returns how many rounds it has screened. That is 0 if all their bytes are in the alphabet, as in plain DNA. The
    /// caller then passes all probes. Their look-ups are far slower than memory, so the text needs no prefetching.
    #[inline(always)]
    fn by_alphabet<S: Packed>(
        &self,
        simd: S,
        (alphabet, prefetch): (&Class, Prefetch),
        (text, rounds): (&[u8], usize),
        passed: &mut Passed,
    ) -> usize {
        simd.enter(
            #[inline(always)]
            move || {
                // A bit for each byte of text that no gram has.
                let mut foreign = [[0; 8]; PROBES * LONGEST_STRIDE_BY_ALPHABET / BLOCK + 2];
                let blocks = (rounds * ROUND * self.stride + self.hash.length).div_ceil(BLOCK);
                for (mask, block) in foreign[..blocks]
                    .iter_mut()
                    .zip(text.as_chunks::<BLOCK>().0)
                {
                    // SAFETY: the vector lies within the block.
                    let known = simd.block_mask(
                        #[inline(always)]
                        |at| in_class(simd, alphabet, unsafe { simd.load(block.as_ptr().add(at)) }),
                    );
                    *mask = (!known).to_le_bytes();
                }
                let rounds = rounds * usize::from(foreign[..blocks].iter().any(|&it| it != [0; 8]));
                let (foreign, gram) = (foreign.as_flattened(), low_bits(self.hash.length));
                self.screen(
                    rounds,
                    passed,
                    // The loop above has loaded the text of this call already, so this prefetches that of the next.
                    #[inline(always)]
                    |offset| {
                        prefetch.ahead_of(
                            text.as_ptr().wrapping_add(offset),
                            self.lines_in_round(),
                            2 * NEAR as isize,
                        )
                    },
                    #[inline(always)]
                    |offset| ((word_at(foreign, offset / 8) >> (offset % 8)) & gram == 0).into(),
                );
                rounds
            },
        )
    }

    /// Lists the windows that the Bloom filter has for the `passed` probes. If the list fills up, breaks with the first
    /// probe that it has left out.
    #[inline(always)]
    fn look_up(&self, text: &[u8], passed: &[u16], hits: &mut Hits) -> ControlFlow<usize> {
        // In a large set, each word of the Bloom filter misses the cache. They are prefetched in a separate loop, so
        // that the misses overlap.
        let (words, mut hashes) = (&self.words[..], List::<u32, LOOK_UPS>::new());
        hashes.extend(passed.iter().map(
            #[inline(always)]
            |&probe| {
                let hash = self.hash.of_ends(self.hash.length > 8, |at| {
                    word_at(text, usize::from(probe) * self.stride + at)
                });
                prefetch(
                    words
                        .as_ptr()
                        .wrapping_add(place_of(hash, words.len()))
                        .cast(),
                );
                (hash >> 32) as u32
            },
        ));
        let all_windows = low_bits(self.stride);
        for (probes, hashes) in passed.chunks(64).zip(hashes.chunks(64)) {
            // For each probe, a bit for each window of its stride that passes. They are stored at fixed places, so that
            // no load has to wait for the address of a store.
            let (mut windows, mut with_hits) = ([0; 64], 0);
            for (index, (windows, &hash)) in windows.iter_mut().zip(hashes).enumerate() {
                let hash = u64::from(hash) << 32;
                let word = words[place_of(hash, words.len())];
                *windows = (rotations(hash).into_iter())
                    .fold(all_windows, |all, by| all & word.rotate_right(by));
                with_hits |= u64::from(*windows != 0) << index;
            }
            for index in Bits(with_hits) {
                let probe = usize::from(probes[index]);
                if hits.len() > MOST_HITS {
                    return Break(probe);
                }
                Bits(windows[index])
                    .for_each(|window| hits.push((probe * self.stride + window) as u16));
            }
        }
        Continue(())
    }
}
