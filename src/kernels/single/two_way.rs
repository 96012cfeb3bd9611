//! The Two-Way algorithm of Crochemore and Perrin: linear time in constant space.
//!
//! The pattern is split at a critical position and the right part is compared first. A mismatch
//! there rules out as many starts as bytes matched. Once the right part matches, the next
//! possible start is a period away, and the bytes that the two share are not compared again.
//!
//! `abaab` is split as `ab|aab`, and has the period 3:
//!
//! | text | what is compared | next start | bytes known there |
//! | --- | --- | --- | --- |
//! | `abaaa...` | `aab` fails at its third byte | 3 | 0 |
//! | `bbaab...` | `aab` matches, and `ab` fails | 3 | 2 |
//! | `abaab...` | both parts match: an occurrence | 3 | 2 |

use super::byte_test::ByteTest;
use super::compare::first_mismatch;
use crate::model::needle::Needle;
use crate::simd::Simd;
use crate::util::work::{Work, count_work};
use std::cmp::Ordering;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

#[derive(Clone, Copy)]
pub(crate) struct Factorization {
    /// Where the right part begins.
    split: usize,
    /// The step after the right part has matched: the pattern's period, or less than it.
    pub(crate) shift: usize,
    /// Bytes known to match after that step. Non-zero only if `shift` is the period.
    pub(crate) overlap: usize,
}

/// What one comparison found out.
pub(crate) struct Step {
    /// An offset in the pattern that does not match; `None` for an occurrence.
    pub(crate) mismatch: Option<usize>,
    /// The distance to the next start that could be an occurrence.
    pub(crate) shift: usize,
    /// Bytes known to match there.
    pub(crate) known: usize,
}

impl Factorization {
    /// The naive search as a factorization: the right part is empty, so each step compares the whole pattern from
    /// left to right and moves on by one.
    pub(crate) fn naive(length: usize) -> Self {
        Self {
            split: length,
            shift: 1,
            overlap: 0,
        }
    }

    /// The factorization of the pattern, after `fold` has been applied to each byte.
    pub(crate) fn new(bytes: &[u8], fold: impl Fn(u8) -> u8 + Copy) -> Self {
        let suffix = |lesser| greatest_suffix(bytes, fold, lesser);
        let (split, period) = suffix(Ordering::Less).max(suffix(Ordering::Greater));
        let repeats = |at: usize| fold(bytes[at]) == fold(bytes[at + period]);
        let (shift, overlap) = if (0..split).all(repeats) {
            (period, bytes.len() - period)
        } else {
            (split.max(bytes.len() - split) + 1, 0)
        };
        Self {
            split,
            shift,
            overlap,
        }
    }

    /// Compares the needle with the beginning of `text`, of which `known` bytes match already.
    #[inline(always)]
    pub(crate) fn step<S: Simd, T: ByteTest<S>>(
        self,
        simd: S,
        needle: &Needle,
        text: &[u8],
        known: usize,
    ) -> Step {
        let right = first_mismatch::<S, T>(simd, needle, text, self.split.max(known)..needle.len());
        if right < needle.len() {
            return Step {
                mismatch: Some(right),
                shift: right - self.split + 1,
                known: 0,
            };
        }
        let left = first_mismatch::<S, T>(simd, needle, text, self.split.min(known)..self.split);
        Step {
            mismatch: (left < self.split).then_some(left),
            shift: self.shift,
            known: self.overlap,
        }
    }
}

/// The start and the period of the greatest suffix, where a byte is the lesser of two if it
/// compares as `lesser`.
fn greatest_suffix(bytes: &[u8], fold: impl Fn(u8) -> u8, lesser: Ordering) -> (usize, usize) {
    let (mut best, mut period) = (0, 1);
    let (mut rival, mut agreed) = (1, 0);
    while let Some(&byte) = bytes.get(rival + agreed) {
        count_work(Work::Factorizing, 1);
        let order = fold(byte).cmp(&fold(bytes[best + agreed]));
        agreed += 1;
        if order == lesser {
            (rival, agreed) = (rival + agreed, 0);
            period = rival - best;
        } else if order.is_ne() {
            (best, period) = (rival, 1);
            (rival, agreed) = (rival + 1, 0);
        } else if agreed == period {
            (rival, agreed) = (rival + period, 0);
        }
    }
    (best, period)
}

/// A factorization that is computed when a search first needs it, which most never do. Threads
/// that race to compute it store the same values, so there is no lock.
#[derive(Default)]
pub(crate) struct LazyFactorization {
    split: AtomicUsize,
    overlap: AtomicUsize,
    /// Zero until the others are stored.
    shift: AtomicUsize,
}

impl LazyFactorization {
    #[inline(always)]
    pub(crate) fn get(&self, bytes: &[u8]) -> Factorization {
        match self.shift.load(Acquire) {
            0 => self.compute(bytes),
            shift => Factorization {
                split: self.split.load(Relaxed),
                shift,
                overlap: self.overlap.load(Relaxed),
            },
        }
    }

    #[cold]
    fn compute(&self, bytes: &[u8]) -> Factorization {
        let factorization = Factorization::new(bytes, |byte| byte);
        self.split.store(factorization.split, Relaxed);
        self.overlap.store(factorization.overlap, Relaxed);
        self.shift.store(factorization.shift, Release);
        factorization
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernels::single::byte_test::Exact;
    use crate::simd::{Isa, with_simd};
    use crate::test_support::{backends, oracle::naive};

    #[test]
    fn abaab_is_split_after_two_bytes_and_has_the_period_three() {
        let found = Factorization::new(b"abaab", |byte| byte);
        assert_eq!((found.split, found.shift, found.overlap), (2, 3, 2));
    }

    #[test]
    fn stepping_alone_finds_every_short_binary_pattern() {
        for bits in 2..1u32 << 11 {
            let bytes = Vec::from_iter((0..bits.ilog2()).map(|bit| (bits >> bit) as u8 % 2));
            let m = bytes.len();
            // In this text, each prefix of the pattern is followed by each suffix somewhere.
            let joins =
                (0..m * m).map(|cut| [&bytes, &bytes[..cut / m], &bytes[cut % m..]].concat());
            let text = Vec::from_iter(joins.flatten());
            let (needle, factorization) = (
                Needle::borrowing(&bytes),
                Factorization::new(&bytes, |byte| byte),
            );
            for isa in backends().into_iter().filter_map(Isa::detect) {
                let (mut start, mut known, mut found) = (0, 0, Vec::new());
                while start < needle.starts_in(&text) {
                    let rest = &text[start..];
                    let step = with_simd!(isa, simd => factorization.step::<_, Exact>(simd, &needle, rest, known));
                    found.extend(step.mismatch.is_none().then_some(start));
                    (start, known) = (start + step.shift, step.known);
                }
                assert_eq!(found, naive(&bytes, &text, false), "{bytes:?}");
            }
        }
    }
}
