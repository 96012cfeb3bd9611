//! Which positions of a pattern serve as anchors: those that a text is least likely to match.

use crate::Error;
use crate::error::try_collect;
use crate::kernels::class::{ByteSet, Class};
use crate::kernels::{count_work, needle::MOST_ANCHORS};
use crate::single::compile::rarity::{self, RARITY, nucleotide};

/// The rarity that a position loses for an anchor 7 places before it, and so on to 7 after it, as
/// neighbours go together. The anchor itself is out.
const NEAR_AN_ANCHOR: [i32; 15] = [0, 0, 0, 4, 8, 14, 20, 1000, 20, 14, 8, 4, 0, 0, 0];

/// A first guess at the text from the looks of the pattern. A wrong one costs only speed.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::single) enum TextHint {
    Varied,
    /// From a small alphabet, so that a few anchors tell little.
    SmallAlphabet,
    /// Mostly one byte, so that the first anchor tells all there is to tell.
    Run,
}

pub(in crate::single) struct Choice {
    /// Indices of bytes. They differ as long as there are more, and the rest are 0.
    pub(in crate::single) anchors: [usize; MOST_ANCHORS],
    pub(in crate::single) hint: TextHint,
}

/// Picks from at least one byte, in O(m) time.
#[inline(always)]
pub(in crate::single) fn choose(bytes: &[u8]) -> Choice {
    count_work(bytes.len());
    if let length @ ..=2 = bytes.len() {
        return Choice {
            anchors: [0, length - 1, 0, 0, 0, 0, 0, 0],
            hint: TextHint::Varied,
        };
    }
    // A pattern that is nearly a run is looked for where such runs are common. So its odd bytes
    // come first, whatever they are.
    let filler = filler(bytes);
    let anchors = match filler {
        Some(filler) => {
            let mut rarity = RARITY;
            rarity[usize::from(filler)] = 0;
            rank(bytes, &rarity)
        }
        None => rank(bytes, &RARITY),
    };
    let (rarest, head) = (bytes[anchors[0]], &bytes[..bytes.len().min(32)]);
    let few = [bytes[0], bytes[1], bytes[bytes.len() - 1], rarest];
    let hint = match filler {
        _ if nucleotide(rarest) != 0 && head.iter().all(|&byte| nucleotide(byte) != 0) => {
            TextHint::SmallAlphabet
        }
        Some(filler) if filler != rarest => TextHint::Run,
        Some(_) => TextHint::SmallAlphabet,
        None if head.len() > MOST_ANCHORS && head.iter().all(|byte| few.contains(byte)) => {
            TextHint::SmallAlphabet
        }
        None => TextHint::Varied,
    };
    Choice { anchors, hint }
}

/// The offsets of the most selective of at least one class, and then the last of them again.
pub(in crate::single) fn choose_classes(
    classes: &[Class],
    sets: &[ByteSet],
    of_nucleotides: bool,
) -> Result<[usize; MOST_ANCHORS], Error> {
    let filler = filler(&try_collect(classes.iter().map(|class| class.byte))?);
    let mut scores = try_collect(classes.iter().map(|class| match &sets[class.offset] {
        set if of_nucleotides => rarity::of_nucleotides(set),
        set if filler == Some(class.byte) => rarity::of_set(set) - 200,
        set => rarity::of_set(set),
    }))?;
    let mut anchors = [0; MOST_ANCHORS];
    for k in 0..MOST_ANCHORS.min(classes.len()) {
        let best = (0..classes.len())
            .max_by_key(|&index| scores[index])
            .unwrap_or(0);
        anchors[k..].fill(classes[best].offset);
        for (score, class) in scores.iter_mut().zip(classes) {
            *score -= NEAR_AN_ANCHOR[7 + class.offset.abs_diff(anchors[k]).min(7)];
        }
    }
    Ok(anchors)
}

/// The byte that fills three quarters of the pattern, if two of three samples show it.
#[inline(always)]
fn filler(bytes: &[u8]) -> Option<u8> {
    let (length, middle) = (bytes.len(), bytes[bytes.len() / 2]);
    let (front, back) = (bytes[length / 6], bytes[length - 1 - length / 5]);
    let filler = if front == back {
        front
    } else {
        (middle == front || middle == back).then_some(middle)?
    };
    let share = |part: &[u8]| {
        part.iter()
            .map(|&byte| u8::from(byte == filler))
            .sum::<u8>()
    };
    let count: usize = bytes.chunks(128).map(|part| usize::from(share(part))).sum();
    (count >= length - length / 4).then_some(filler)
}

#[inline(never)]
fn rank(bytes: &[u8], rarity: &[u8; 256]) -> [usize; MOST_ANCHORS] {
    let rarity_at = |index: usize| rarity[usize::from(bytes[index])];
    match bytes.len() {
        3 => order::<3>(rarity_at),
        4 => order::<4>(rarity_at),
        5 => order::<5>(rarity_at),
        6 => order::<6>(rarity_at),
        7 => order::<7>(rarity_at),
        8 => order::<8>(rarity_at),
        _ => {
            let listed = shortlist(bytes, rarity);
            order::<8>(|slot| rarity_at(listed[slot])).map(|slot| listed[slot % MOST_ANCHORS])
        }
    }
}

/// Orders `N` neighbouring slots. Only the first three are a sieve's, so the rest need no care.
#[inline(always)]
fn order<const N: usize>(rarity: impl Fn(usize) -> u8) -> [usize; MOST_ANCHORS] {
    let mut keys: [i32; N] = std::array::from_fn(|slot| 8 * i32::from(rarity(slot)) + slot as i32);
    let (mut order, mut left) = ([0; MOST_ANCHORS], (1u32 << N) - 1);
    for (k, place) in order[..N].iter_mut().enumerate() {
        *place = match k {
            ..3 => keys.iter().fold(i32::MIN, |best, &key| best.max(key)) as usize % 8,
            _ => left.trailing_zeros() as usize % 8,
        };
        left ^= 1 << *place;
        for (slot, key) in keys.iter_mut().enumerate() {
            *key -= 8 * NEAR_AN_ANCHOR[7 - *place + slot];
        }
    }
    order
}

/// For each remainder by eight, the index of the rarest byte. Ties go to indices far apart.
#[inline(always)]
fn shortlist(bytes: &[u8], rarity: &[u8; 256]) -> [usize; MOST_ANCHORS] {
    const FAVOURED: u64 = 1 << 55;
    let key = |byte: u8, number: usize| u64::from(rarity[usize::from(byte)]) << 56 | number as u64;
    let (words, rest) = bytes.as_chunks::<MOST_ANCHORS>();
    let mut keys: [u64; MOST_ANCHORS] = std::array::from_fn(|slot| {
        let number = slot * words.len() / MOST_ANCHORS;
        key(words[number][slot], number) | FAVOURED
    });
    for (number, word) in words.iter().enumerate() {
        // This takes a run eight bytes at a step.
        if number == 0 || *word != words[number - 1] {
            for slot in 0..MOST_ANCHORS {
                keys[slot] = keys[slot].max(key(word[slot], number));
            }
        }
    }
    for (best, &byte) in keys.iter_mut().zip(rest) {
        *best = key(byte, words.len()).max(*best);
    }
    std::array::from_fn(|slot| (keys[slot] % FAVOURED) as usize * MOST_ANCHORS + slot)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_odd_byte_of_a_run_is_the_first_anchor() {
        for m in (4..800).chain([4096, 100_001]) {
            for (run, odd) in [(0, 7), (0xCC, 0), (b'z', b' ')] {
                for at in [0, m / 3, (m / 2) | 1, m - 1].map(|at| at % m) {
                    let mut bytes = vec![run; m];
                    bytes[at] = odd;
                    let anchors = choose(&bytes).anchors;
                    assert!(anchors[0] == at, "m = {m}, {odd} at {at}: {anchors:?}");
                }
            }
        }
    }

    #[test]
    fn a_short_pattern_has_every_position_as_an_anchor() {
        let mut rng = fastrand::Rng::with_seed(1);
        for round in 0..20_000 {
            let (m, letters) = (1 + round % MOST_ANCHORS, [0, 0, rng.u8(..), rng.u8(..)]);
            let bytes = crate::test_support::texts::random(&mut rng, &letters, m);
            let mut anchors = choose(&bytes).anchors;
            anchors[..m].sort();
            assert!(anchors[..m].iter().copied().eq(0..m), "{bytes:?}");
        }
    }
}
