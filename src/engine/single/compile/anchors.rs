//! Picks the positions of a pattern that serve as anchors: those that a text is least likely to match.
//!
//! The rarest byte by the [table of rarity](crate::model::rarity) comes first. Its neighbours then count as less
//! rare, since they tend to occur with it, and the next anchor is picked the same way. [`order`] has an example. A
//! pattern of more than eight bytes is first reduced to a [`shortlist`] of eight positions.

use super::hint;
use super::hint::TextHint;
use crate::kernels::list::List;
use crate::kernels::single::anchor_list::{AnchorOffsets, MOST_ANCHORS};
use crate::model::limits::MOST_CLASSES;
use crate::model::needle::Needle;
use crate::model::rarity::{self, RARITY, nucleotide};
use crate::util::work::{Work, count_work};

/// The rarity that a position loses at each distance from a chosen anchor. Neighbouring bytes go together,
/// as `q` and `u` do, so the second of them rules out little. The first entry keeps the anchor from being
/// chosen again.
const NEAR_AN_ANCHOR: [i32; 6] = [1000, 20, 14, 8, 4, 0];

/// This many anchors are ordered by rarity, since a prefilter compares no more. The order of the rest matters little.
const CAREFULLY_ORDERED: usize = 3;

/// A needle, with the anchors that were chosen for it and a guess at the text.
pub(in crate::engine::single) struct AnchorChoice<'a> {
    pub(super) needle: Needle<'a>,
    /// The offsets are distinct, unless the needle has fewer positions to test than there are anchors.
    pub(super) anchors: AnchorOffsets,
    pub(super) hint: TextHint,
}

impl<'a> AnchorChoice<'a> {
    /// Takes O(m) time.
    #[inline(always)]
    pub(in crate::engine::single) fn new(needle: Needle<'a>) -> Self {
        let (anchors, hint) = match needle.is_literal() {
            true => of_literal(needle.bytes()),
            false => of_classes(&needle),
        };
        Self {
            needle,
            anchors,
            hint,
        }
    }
}

#[inline(always)]
fn of_literal(bytes: &[u8]) -> (AnchorOffsets, TextHint) {
    count_work(Work::Compiling, bytes.len());
    if let length @ ..=2 = bytes.len() {
        return ([0, length - 1, 0, 0, 0, 0, 0, 0], TextHint::Varied);
    }
    // A pattern that is nearly a run is looked for where such runs are common. So the bytes that differ from the run
    // come first, however common they are elsewhere.
    let filler = hint::filler(bytes);
    let anchors = match filler {
        Some(filler) => {
            let mut rarity = RARITY;
            rarity[usize::from(filler)] = 0;
            rank(bytes, &rarity)
        }
        None => rank(bytes, &RARITY),
    };
    (anchors, hint::of_literal(bytes, filler, bytes[anchors[0]]))
}

/// Takes the most selective positions of a needle with classes. If there are too few, the last is repeated.
#[inline(never)]
fn of_classes(needle: &Needle) -> (AnchorOffsets, TextHint) {
    let (view, offsets) = (needle.view(), needle.tested_offsets());
    let is_dna = offsets
        .clone()
        .flat_map(|offset| view.bytes_at(offset))
        .all(|byte| nucleotide(byte) != 0);
    let rarity_of = if is_dna {
        rarity::of_nucleotides
    } else {
        rarity::of_class
    };
    let mut positions = List::<_, MOST_CLASSES>::new();
    offsets.for_each(|offset| positions.push((rarity_of(view.bytes_at(offset)), offset as u32)));
    let mut anchors = [0; MOST_ANCHORS];
    for k in 0..MOST_ANCHORS.min(positions.len()) {
        let rarest = positions.iter().max().map_or(0, |&(_, offset)| offset);
        anchors[k..].fill(rarest as usize);
        for (rarity, offset) in positions.iter_mut() {
            *rarity -= NEAR_AN_ANCHOR[offset.abs_diff(rarest).min(5) as usize];
        }
    }
    (
        anchors,
        if is_dna {
            TextHint::SmallAlphabet
        } else {
            TextHint::Varied
        },
    )
}

/// The anchors of at least three bytes. Each length has code of its own, with no loop left in it,
/// since compiling is part of the time of many a short search.
#[inline(never)]
fn rank(bytes: &[u8], rarity: &[u8; 256]) -> AnchorOffsets {
    let rarity_at = |offset: usize| rarity[usize::from(bytes[offset])];
    match bytes.len() {
        3 => order::<3>(rarity_at, |lane| lane),
        4 => order::<4>(rarity_at, |lane| lane),
        5 => order::<5>(rarity_at, |lane| lane),
        6 => order::<6>(rarity_at, |lane| lane),
        7 => order::<7>(rarity_at, |lane| lane),
        8 => order::<8>(rarity_at, |lane| lane),
        _ => {
            let listed = shortlist(bytes, rarity);
            order::<8>(
                |lane| rarity_at(listed[lane]),
                |lane| listed[lane % MOST_ANCHORS],
            )
            .map(|lane| listed[lane % MOST_ANCHORS])
        }
    }
}

/// Orders `N` positions of the pattern, which are numbered as lanes and lie at `offset(lane)`. It takes the rarest,
/// lowers the rarity of that one's neighbours, and repeats. For `backup`:
///
/// ```text
///                b    a    c    k    u    p
/// rarity         51   35   41   65   44   48     k is chosen
/// after k        43   21   21   -    24   34     b is chosen
/// after b        -    1    7    -    20   34     p is chosen
/// ```
///
/// The rest follow from left to right, so the order is 3, 0, 5, 1, 2, 4.
#[inline(always)]
fn order<const N: usize>(
    rarity: impl Fn(usize) -> u8,
    offset: impl Fn(usize) -> usize,
) -> AnchorOffsets {
    // A key has its lane in the low three bits, so that the greatest key also says where it is.
    let mut keys: [i32; N] = std::array::from_fn(|lane| 8 * i32::from(rarity(lane)) + lane as i32);
    let (mut order, mut unchosen) = ([0; MOST_ANCHORS], (1u32 << N) - 1);
    for (k, chosen) in order[..N].iter_mut().enumerate() {
        *chosen = if k < CAREFULLY_ORDERED {
            keys.iter().fold(i32::MIN, |best, &key| best.max(key)) as usize % 8
        } else {
            unchosen.trailing_zeros() as usize % 8
        };
        unchosen ^= 1 << *chosen;
        for (lane, key) in keys.iter_mut().enumerate() {
            *key -= 8 * NEAR_AN_ANCHOR[offset(lane).abs_diff(offset(*chosen)).min(5)];
        }
    }
    order
}

/// Cuts a long pattern into words of eight bytes, and gives for each of a word's eight lanes the
/// offset of the rarest byte there. On a tie each lane favours a word of its own, so that the
/// anchors are spread over the pattern.
#[inline(always)]
fn shortlist(bytes: &[u8], rarity: &[u8; 256]) -> AnchorOffsets {
    // A key has the rarity in its top byte, then this bit, and then the number of the word.
    const FAVOURED: u64 = 1 << 55;
    let key = |byte: u8, number: usize| u64::from(rarity[usize::from(byte)]) << 56 | number as u64;
    let (words, rest) = bytes.as_chunks::<MOST_ANCHORS>();
    let mut keys: [u64; MOST_ANCHORS] = std::array::from_fn(|lane| {
        let number = lane * words.len() / MOST_ANCHORS;
        key(words[number][lane], number) | FAVOURED
    });
    for (number, word) in words.iter().enumerate() {
        // A word that repeats the one before has nothing rarer, so a run goes by quickly.
        if number == 0 || *word != words[number - 1] {
            for lane in 0..MOST_ANCHORS {
                keys[lane] = keys[lane].max(key(word[lane], number));
            }
        }
    }
    for (best, &byte) in keys.iter_mut().zip(rest) {
        *best = key(byte, words.len()).max(*best);
    }
    std::array::from_fn(|lane| (keys[lane] % FAVOURED) as usize * MOST_ANCHORS + lane)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_rarest_bytes_come_first_unless_they_are_neighbours() {
        assert_eq!(of_literal(b"backup").0, [3, 0, 5, 1, 2, 4, 0, 0]);
    }

    #[test]
    fn the_differing_byte_of_a_run_is_the_first_anchor() {
        for m in (4..800).chain([4096, 100_001]) {
            for (run, other) in [(0, 7), (0xCC, 0), (b'z', b' ')] {
                for at in [0, m / 3, (m / 2) | 1, m - 1].map(|at| at % m) {
                    let mut bytes = vec![run; m];
                    bytes[at] = other;
                    let anchors = of_literal(&bytes).0;
                    assert!(anchors[0] == at, "m = {m}, {other} at {at}: {anchors:?}");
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
            let mut anchors = of_literal(&bytes).0;
            anchors[..m].sort();
            assert!(anchors[..m].iter().copied().eq(0..m), "{bytes:?}");
        }
    }
}
