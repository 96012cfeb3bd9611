//! Which positions of a pattern serve as anchors: those that a text is least likely to match.

use crate::kernels::{count_work, needle::MOST_ANCHORS};

/// How rare each byte is, in eighths of a bit: -8 log2 of its greatest share in any of six kinds of
/// data, all from Debian 12. They are its licence texts, C and Python source, the executables in
/// `/usr/sbin`, the proteins in `mmseqs2-examples`, and its messages in Russian and in Chinese and
/// Japanese.
#[rustfmt::skip]
pub(super) const RARITY: [u8; 256] = [
    12, 49, 57, 62, 59, 61, 70, 67, 55, 67, 41, 71, 74, 74, 51, 48,
    58, 80, 72, 85, 74, 75, 84, 85, 62, 86, 86, 86, 79, 85, 88, 61,
    16, 85, 60, 63, 52, 53, 87, 59, 52, 52, 54, 78, 53, 57, 53, 64,
    67, 60, 72, 69, 79, 71, 79, 87, 69, 73, 61, 73, 78, 60, 76, 85,
    66, 30, 63, 48, 34, 31, 37, 31, 39, 33, 83, 32, 27, 43, 36, 65,
    35, 37, 34, 30, 34, 70, 31, 52, 78, 41, 77, 72, 73, 69, 81, 43,
    77, 35, 51, 41, 43, 28, 45, 53, 41, 32, 80, 65, 43, 47, 35, 32,
    48, 77, 34, 36, 31, 44, 57, 54, 62, 48, 77, 84, 74, 83, 86, 82,
    45, 35, 38, 37, 56, 56, 62, 56, 53, 46, 61, 52, 53, 55, 67, 55,
    58, 68, 62, 61, 60, 54, 59, 52, 65, 57, 55, 58, 57, 67, 66, 62,
    62, 56, 65, 67, 56, 63, 60, 56, 54, 66, 58, 58, 67, 56, 52, 52,
    39, 59, 48, 57, 51, 38, 63, 56, 40, 59, 50, 46, 50, 41, 38, 51,
    55, 73, 69, 66, 71, 74, 74, 67, 78, 79, 85, 90, 85, 88, 87, 89,
    14, 25, 76, 87, 87, 86, 85, 86, 77, 86, 85, 82, 87, 88, 83, 74,
    75, 83, 76, 25, 47, 36, 40, 45, 47, 53, 80, 72, 74, 80, 80, 64,
    76, 86, 81, 80, 83, 83, 71, 76, 72, 79, 77, 75, 75, 71, 65, 36,
];

/// The rarity that a position loses for an anchor 7 places before it, and so on to 7 after it, as
/// neighbours go together. The anchor itself is out.
const NEAR_AN_ANCHOR: [i32; 15] = [0, 0, 0, 4, 8, 14, 20, 1000, 20, 14, 8, 4, 0, 0, 0];

/// A first guess at the text from the looks of the pattern. A wrong one costs only speed.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Texture {
    Varied,
    /// From a small alphabet, so that a few anchors tell little.
    Narrow,
    /// Mostly one symbol, so that the first anchor tells all there is to tell.
    Run,
}

pub(super) struct Choice {
    /// Indices of symbols. They differ as long as there are more, and the rest are 0.
    pub(super) anchors: [usize; MOST_ANCHORS],
    pub(super) texture: Texture,
}

/// Picks from at least one symbol, in O(m) time. No rarity is 0.
#[inline(always)]
pub(super) fn choose(symbols: &[u8], rarity: &[u8; 256]) -> Choice {
    count_work(symbols.len());
    if let length @ ..=2 = symbols.len() {
        return Choice {
            anchors: [0, length - 1, 0, 0, 0, 0, 0, 0],
            texture: Texture::Varied,
        };
    }
    // A pattern that is nearly a run is looked for where such runs are common. So its odd bytes
    // come first, whatever they are.
    match filler(symbols) {
        Some(filler) => {
            let mut rarity = *rarity;
            rarity[usize::from(filler)] = 0;
            let anchors = rank(symbols, &rarity);
            let texture = if symbols[anchors[0]] == filler {
                Texture::Narrow
            } else {
                Texture::Run
            };
            Choice { anchors, texture }
        }
        None => {
            let anchors = rank(symbols, rarity);
            let ends = [
                symbols[0],
                symbols[1],
                symbols[symbols.len() - 1],
                symbols[anchors[0]],
            ];
            let few = symbols.len() > MOST_ANCHORS
                && symbols.iter().take(32).all(|symbol| ends.contains(symbol));
            Choice {
                anchors,
                texture: if few {
                    Texture::Narrow
                } else {
                    Texture::Varied
                },
            }
        }
    }
}

/// The symbol that fills three quarters of the pattern, if two of three samples show it.
#[inline(always)]
fn filler(symbols: &[u8]) -> Option<u8> {
    let (length, middle) = (symbols.len(), symbols[symbols.len() / 2]);
    let (front, back) = (symbols[length / 6], symbols[length - 1 - length / 5]);
    let filler = if front == back {
        front
    } else {
        (middle == front || middle == back).then_some(middle)?
    };
    let share = |part: &[u8]| {
        part.iter()
            .map(|&symbol| u8::from(symbol == filler))
            .sum::<u8>()
    };
    let count: usize = symbols
        .chunks(128)
        .map(|part| usize::from(share(part)))
        .sum();
    (count >= length - length / 4).then_some(filler)
}

#[inline(never)]
fn rank(symbols: &[u8], rarity: &[u8; 256]) -> [usize; MOST_ANCHORS] {
    let rarity_at = |index: usize| rarity[usize::from(symbols[index])];
    match symbols.len() {
        3 => order::<3>(rarity_at),
        4 => order::<4>(rarity_at),
        5 => order::<5>(rarity_at),
        6 => order::<6>(rarity_at),
        7 => order::<7>(rarity_at),
        8 => order::<8>(rarity_at),
        _ => {
            let listed = shortlist(symbols, rarity);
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

/// For each remainder by eight, the index of the rarest symbol. Ties go to indices far apart.
#[inline(always)]
fn shortlist(symbols: &[u8], rarity: &[u8; 256]) -> [usize; MOST_ANCHORS] {
    const FAVOURED: u64 = 1 << 55;
    let key =
        |symbol: u8, number: usize| u64::from(rarity[usize::from(symbol)]) << 56 | number as u64;
    let (words, rest) = symbols.as_chunks::<MOST_ANCHORS>();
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
    for (best, &symbol) in keys.iter_mut().zip(rest) {
        *best = key(symbol, words.len()).max(*best);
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
                    let anchors = choose(&bytes, &RARITY).anchors;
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
            let mut anchors = choose(&bytes, &RARITY).anchors;
            anchors[..m].sort();
            assert!(anchors[..m].iter().copied().eq(0..m), "{bytes:?}");
        }
    }
}
