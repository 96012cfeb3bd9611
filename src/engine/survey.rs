//! Which bytes of the pattern serve as anchors.

use crate::kernels::{count_work, needle::Needle};

/// The most anchors that a kernel compares. Patterns up to this length need no verification.
pub(crate) const MOST_ANCHORS: usize = 8;

/// Offsets in the pattern, most telling first. A pattern of up to [`MOST_ANCHORS`] bytes has
/// each of its offsets among the first `m`.
pub(super) type Offsets = [usize; MOST_ANCHORS];

/// Bytes of text that a survey counts.
pub(super) const SAMPLE: usize = 1024;

/// The most offsets that a survey considers.
const SHORTLIST: usize = 128;

/// Anchors for a text of which nothing is known: far apart, since neighbours go together.
#[inline(always)]
pub(super) fn spread(m: usize) -> Offsets {
    let mut offsets = [0, m - 1, m / 2, m / 4, 0, 0, 0, 0];
    offsets[4..].copy_from_slice(&match m {
        ..=5 => [3, 0, 0, 0],
        6 => [4, 2, 0, 0],
        7 => [5, 4, 2, 0],
        _ => [m - m / 4, m / 2 + m / 8, m / 4 + m / 8, m / 8],
    });
    offsets
}

/// Anchors for text like `sample`: the pattern's bytes that are rarest in it.
pub(super) fn rarest(needle: &Needle, sample: &[u8]) -> Offsets {
    count_work(sample.len());
    let mut counts = [0u16; 256];
    for &byte in sample {
        counts[usize::from(byte)] += 1;
    }

    let step = needle.len().div_ceil(SHORTLIST);
    let mut scores = [0u32; SHORTLIST];
    let scores = &mut scores[..needle.len().div_ceil(step)];
    for (index, score) in scores.iter_mut().enumerate() {
        let byte = needle.bytes[index * step];
        *score = 1 + u32::from(counts[usize::from(byte)]);
        if needle.folds() && byte.is_ascii_lowercase() {
            *score += u32::from(counts[usize::from(byte.to_ascii_uppercase())]);
        }
    }

    let mut offsets = [0; MOST_ANCHORS];
    for offset in offsets.iter_mut().take(scores.len()) {
        let best = (0..scores.len())
            .min_by_key(|&index| scores[index])
            .unwrap_or(0);
        *offset = best * step;
        // A byte next to an anchor tells less than its own rarity suggests.
        for score in scores
            .iter_mut()
            .take(best + 2)
            .skip(best.saturating_sub(1))
        {
            *score = score.saturating_mul(3);
        }
        scores[best] = u32::MAX;
    }
    offsets
}
