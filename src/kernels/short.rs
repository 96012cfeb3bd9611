//! The loop for short texts and for the first starts of long ones: anchors with no set-up, in
//! either direction, and one comparison for the first candidate.
//!
//! A search of a few bytes is as slow as its instructions are many. So each function here is a
//! leaf that keeps its state in registers, and leaves a candidate that fails to its caller.

use super::anchors::Anchors;
use super::blocks::{BLOCK, Block, List};
use super::compare::{begins_with, in_classes};
use super::{byte_test::ByteTest, cold_path, count_work, needle::Needle};
use crate::simd::{PAGE, Simd, low_bits};
use std::convert::Infallible;
use std::ops::ControlFlow::{self, Break, Continue};

/// The most starts that are worth the short loop. On more, setting up the pipeline pays, and
/// the sooner, the more loads the loop makes.
pub(super) const fn limit(lanes: usize, anchors: usize) -> usize {
    if lanes >= 32 && anchors <= 4 {
        6144
    } else {
        2048
    }
}

/// Above this many starts, aligning the first anchor's loads pays for an extra vector, if vectors
/// are wide enough that many straddle cache lines.
const ALIGNED: usize = 4 * BLOCK;

/// The nearest matches, all of one vector's or just the nearest. If the mask is 0, `base` is the
/// edge of the undecided starts: the first of them, or backward, the one after the last.
pub(crate) type ShortResult = Block;

/// The edge when no start is undecided.
pub(crate) const DONE: usize = usize::MAX;

/// Looks at up to `limit` starts from one end of the text.
#[inline(always)]
pub(crate) fn find_nearest<
    S: Simd,
    T: ByteTest<S>,
    const K: usize,
    const BACKWARD: bool,
    const CONFIRM: bool,
>(
    simd: S,
    needle: &Needle,
    text: &[u8],
    limit: usize,
) -> ShortResult {
    let undecided = |base| Block { base, mask: 0 };
    let found = Anchors::<S, T, K>::new(simd, needle).walk::<BACKWARD, false, _>(
        text,
        (limit, CONFIRM && K <= 4),
        #[inline(always)]
        |block| {
            if block.mask == 0 {
                Continue(())
            } else {
                Break(block)
            }
        },
    );
    let block = match found {
        Break(block) if CONFIRM => block,
        Break(block) => return block,
        Continue(edge) => return undecided(edge),
    };
    let start = if BACKWARD {
        block.last()
    } else {
        block.first()
    };
    // SAFETY: the whole pattern fits at a start.
    let window = unsafe { text.get_unchecked(start..start + needle.len()) };
    match begins_with::<S, T>(simd, needle, window) && (!T::MASKED || in_classes(needle, window)) {
        true => Block {
            base: start,
            mask: 1,
        },
        false => undecided(start + usize::from(!BACKWARD)),
    }
}

/// The number of candidates.
#[inline(always)]
pub(super) fn count<S: Simd, T: ByteTest<S>, const K: usize>(
    simd: S,
    needle: &Needle,
    text: &[u8],
) -> usize {
    let mut count = 0;
    let _ = Anchors::<S, T, K>::new(simd, needle).walk::<false, true, Infallible>(
        text,
        (usize::MAX, false),
        #[inline(always)]
        |block| {
            count += block.mask.count_ones() as usize;
            Continue(())
        },
    );
    count
}

/// Lists the candidates from a start on, which must lie in fewer vectors than a list has room for.
#[inline(always)]
pub(super) fn list<S: Simd, T: ByteTest<S>, const K: usize>(
    simd: S,
    needle: &Needle,
    text: &[u8],
    (from, found): (usize, &mut List<Block>),
) {
    let mut length = 0;
    let _ = Anchors::<S, T, K>::new(simd, needle).walk::<false, true, Infallible>(
        &text[from..],
        (usize::MAX, false),
        #[inline(always)]
        |Block { base, mask }| {
            found.items[length].write(Block {
                base: from + base,
                mask,
            });
            length += usize::from(mask != 0);
            Continue(())
        },
    );
    found.length = length;
}

impl<S: Simd, T: ByteTest<S>, const K: usize> Anchors<S, T, K> {
    /// Gives `visit` the candidates among up to `limit` starts, a vector at a time, from the front
    /// of the text or going `BACKWARD`. Vectors may overlap unless they are to be `DISJOINT`, which
    /// is for going forward. If candidates are expected to be `sparse`, blocks without one are
    /// passed over whole, which gains a tenth. Returns the edge of the starts that remain.
    #[inline(always)]
    fn walk<const BACKWARD: bool, const DISJOINT: bool, B>(
        &self,
        text: &[u8],
        (limit, sparse): (usize, bool),
        mut visit: impl FnMut(Block) -> ControlFlow<B>,
    ) -> ControlFlow<B, usize> {
        let (simd, first) = (self.simd, text.as_ptr());
        let Some(last_start) = text.len().checked_sub(self.reach) else {
            cold_path();
            return Continue(DONE);
        };
        let Some(last) = last_start.checked_sub(S::LANES - 1) else {
            count_work(last_start + 1);
            // SAFETY: the text has this many starts.
            let mask = unsafe { self.mask_of_few(text, last_start + 1) };
            visit(Block { base: 0, mask })?;
            return Continue(DONE);
        };
        // The block of the vector that lies `distance` from the end at which the walk begins.
        let block = std::convert::identity(
            #[inline(always)]
            |distance: usize| {
                count_work(S::LANES);
                let base = if BACKWARD { last - distance } else { distance };
                let start = match first.wrapping_add(base) {
                    start if K > 2 && S::LANES > 8 => opaque(start),
                    start => start,
                };
                // SAFETY: `distance` is at most `last`, where the last whole vector begins.
                let mask = simd.mask(unsafe { self.marks_at(start) });
                Block { base, mask }
            },
        );
        let (mut distance, farthest) = (0, last.min(limit - S::LANES));
        if S::LANES >= 32 && farthest > ALIGNED {
            let address = first.addr() + self.offsets[0];
            distance = 1 + if BACKWARD {
                address + last - 1
            } else {
                !address
            } % S::LANES;
            let Block { base, mask } = block(0);
            visit(Block {
                base,
                mask: if DISJOINT {
                    mask & low_bits(distance)
                } else {
                    mask
                },
            })?;
            while sparse && S::LANES < BLOCK && distance + BLOCK <= farthest {
                let base = if BACKWARD {
                    last + S::LANES - BLOCK - distance
                } else {
                    distance
                };
                if simd.any_marked(
                    BLOCK / S::LANES,
                    #[inline(always)]
                    // SAFETY: each of these vectors lies less than `farthest` from the end.
                    |vector| unsafe { self.marks_at(first.add(base + vector * S::LANES)) },
                ) {
                    break;
                }
                count_work(BLOCK);
                distance += BLOCK;
            }
        }
        while distance < farthest {
            visit(block(distance))?;
            distance += S::LANES;
        }
        let Block { base, mask } = block(farthest);
        let overlap = if DISJOINT { distance - farthest } else { 0 };
        visit(Block {
            base: base + overlap,
            mask: mask >> overlap,
        })?;
        Continue(match farthest == last {
            true => DONE,
            false if BACKWARD => base,
            false => base + S::LANES,
        })
    }

    /// The mask of a text that does not fill a vector with starts.
    ///
    /// # Safety
    /// `text` must have `starts` starts: at least one, and fewer than `S::LANES`.
    #[inline(always)]
    unsafe fn mask_of_few(&self, text: &[u8], starts: usize) -> u64 {
        // Zeroed lanes past the last start would match a pattern of NULs.
        let (simd, first, mut mask) = (self.simd, text.as_ptr(), !(u64::MAX << starts));
        if S::MASKED_LOADS {
            let from_lane = std::convert::identity(
                #[inline(always)]
                |lane| {
                    let marks = self.marks(
                        #[inline(always)]
                        // SAFETY: one lane is read for each start, and its anchors lie in the text.
                        |offset| unsafe { simd.load_part(first.add(offset), starts, lane) },
                    );
                    simd.mask(marks) >> lane
                },
            );
            // An unread lane in an absent page does not fault, but takes 500 ns not to. Near the
            // end of a page, let the unread lanes lie in front.
            if (first.addr() + text.len() - 1) % PAGE >= PAGE - S::LANES {
                cold_path();
                return mask & from_lane(S::LANES - starts);
            }
            return mask & from_lane(0);
        }
        // A partial load is slow, so make at most one, and shift masks as the paper does.
        if let Some(last) = text.len().checked_sub(S::LANES) {
            for k in 0..K {
                let at = self.offsets[k].min(last);
                // SAFETY: a whole vector remains at `last`.
                let lanes = unsafe { simd.load(first.add(at)) };
                mask &= simd.mask(T::marks(simd, self.keys[k], lanes)) >> (self.offsets[k] - at);
            }
        } else {
            // SAFETY: this is the whole text, which is shorter than a vector.
            let lanes = unsafe { simd.load_part(first, text.len(), 0) };
            for k in 0..K {
                mask &= simd.mask(T::marks(simd, self.keys[k], lanes)) >> self.offsets[k];
            }
        }
        mask
    }
}

/// Keeps the compiler from deriving a pointer for each anchor. On x86-64, more than two take
/// registers which every call must first save, at up to a tenth of its time.
#[inline(always)]
fn opaque(start: *const u8) -> *const u8 {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: there is no instruction.
    let start = unsafe {
        let same;
        std::arch::asm!("/* {} */", inout(reg) start => same, options(pure, readonly, nostack, preserves_flags));
        same
    };
    start
}
