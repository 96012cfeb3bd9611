//! Holds each method of the vector traits to a scalar model, on every backend.

use super::backend::{Isa, with_simd};
use super::vector::{LookUp, Packed, Simd};
use crate::test_support::backends;
use crate::test_support::guard::{Guarded, Side};
use fastrand::Rng;
use std::array::from_fn;

const ROUNDS: usize = 500;

/// The lanes of the widest vector. A narrower one has the first of them.
type Lanes = [u8; 64];

fn isas() -> impl Iterator<Item = Isa> {
    backends().into_iter().filter_map(Isa::detect)
}

/// Half of the bytes are at the edges of the signed and unsigned ranges, so lanes are often equal.
fn random(rng: &mut Rng) -> Lanes {
    from_fn(|_| {
        if rng.bool() {
            rng.u8(..)
        } else {
            [0, 1, 0x7F, 0x80, 0xFF][rng.usize(..5)]
        }
    })
}

fn load<S: Simd>(simd: S, lanes: &Lanes) -> S::Vector {
    // SAFETY: the lanes fill the widest vector.
    unsafe { simd.load(lanes.as_ptr()) }
}

fn stored<S: Simd>(simd: S, vector: S::Vector) -> Vec<u8> {
    let mut lanes = [0xA5; 65];
    // SAFETY: the array has room for the widest vector.
    unsafe { simd.store(lanes.as_mut_ptr(), vector) };
    assert!(lanes[S::LANES..].iter().all(|&byte| byte == 0xA5));
    lanes[..S::LANES].to_vec()
}

#[track_caller]
fn assert_lanes<S: Simd>(simd: S, vector: S::Vector, model: impl Fn(usize) -> u8) {
    assert_eq!(
        stored(simd, vector),
        Vec::from_iter((0..S::LANES).map(model))
    );
}

fn mask_of(lanes: usize, is_set: impl Fn(usize) -> bool) -> u64 {
    (0..lanes).fold(0, |mask, lane| mask | u64::from(is_set(lane)) << lane)
}

/// Runs `check` on each backend, with three vectors' worth of random lanes.
macro_rules! on_every_backend {
    ($check:ident $(, $portable:pat => $otherwise:expr)?) => {
        let mut rng = Rng::with_seed(1);
        for isa in isas() {
            for _ in 0..ROUNDS {
                let inputs = from_fn(|_| random(&mut rng));
                with_simd!(isa, simd => $check(simd, inputs) $(, $portable => $otherwise)?);
            }
        }
    };
}

#[test]
fn lanes_are_combined_one_by_one() {
    fn check<S: LookUp>(simd: S, [a, b, c]: [Lanes; 3]) {
        let [x, y, z] = [a, b, c].map(|lanes| load(simd, &lanes));
        assert_lanes(simd, x, |i| a[i]);
        assert_lanes(simd, simd.splat(a[0]), |_| a[0]);
        assert_lanes(
            simd,
            simd.splat_eight(u64::from_le_bytes(from_fn(|i| a[i]))),
            |i| a[i % 8],
        );
        assert_lanes(simd, simd.or(x, y), |i| a[i] | b[i]);
        assert_lanes(simd, simd.and(x, y), |i| a[i] & b[i]);
        assert_lanes(simd, simd.xor(x, y), |i| a[i] ^ b[i]);
        assert_lanes(simd, simd.majority(x, y, z), |i| {
            a[i] & b[i] | a[i] & c[i] | b[i] & c[i]
        });
        let addend = from_fn(|i| b[i].min(255 - a[i]));
        assert_lanes(simd, simd.add(x, load(simd, &addend)), |i| a[i] + addend[i]);
        for bits in 0..8 {
            let (left, right) = (simd.shift_left(x, bits), simd.shift_right(x, bits));
            assert_lanes(simd, simd.and(left, simd.splat(0xFF << bits)), |i| {
                a[i] << bits
            });
            assert_lanes(simd, simd.and(right, simd.splat(0xFF >> bits)), |i| {
                a[i] >> bits
            });
        }
        let table = simd.look_up_table(&from_fn(|i| b[i % 16]));
        assert_lanes(simd, simd.look_up(table, x), |i| b[usize::from(a[i] % 16)]);
        let ascii = simd.and(x, simd.splat(0x7F));
        assert_lanes(simd, simd.look_up_ascii(table, ascii), |i| {
            b[usize::from(a[i] % 16)]
        });
    }
    on_every_backend!(check);
}

#[test]
fn marks_become_masks() {
    fn check<S: Simd>(simd: S, [a, b, c]: [Lanes; 3]) {
        let [x, y, z] = [a, b, c].map(|lanes| load(simd, &lanes));
        let marks = simd.equal(x, y);
        assert_eq!(simd.mask(marks), mask_of(S::LANES, |i| a[i] == b[i]));
        let all_equal = mask_of(S::LANES, |i| a[i] == b[i] && b[i] == c[i]);
        assert_eq!(simd.mask(simd.also_equal(marks, y, z)), all_equal);
        assert_eq!(
            simd.mask(simd.none_set(x, b[0])),
            mask_of(S::LANES, |i| a[i] & b[0] == 0)
        );
        let of_lane = |i| simd.unmarked(marks) >> (i * S::LANE_BITS) & ((1 << S::LANE_BITS) - 1);
        assert_eq!(mask_of(S::LANES, |i| of_lane(i) == 0), simd.mask(marks));
        assert_eq!(simd.unmarked(simd.equal(x, x)), 0);

        let from = |lanes: &Lanes, at: usize| load(simd, &from_fn(|i| lanes[(at + i) % 64]));
        let block = simd.block_mask(|at| simd.equal(from(&a, at), from(&b, at)));
        assert_eq!(block, mask_of(64, |i| a[i] == b[i]));

        // One lane of one vector is marked, and the others differ by as little as a bit.
        let (vector, lane) = (usize::from(c[0] % 4), usize::from(c[1] ^ c[2]) % S::LANES);
        let other = |v| {
            from_fn(|i| {
                a[i] ^ if (v, i) == (vector, lane) {
                    0
                } else {
                    b[i].max(1)
                }
            })
        };
        for count in 1..=4 {
            let any = simd.any_marked(count, |v| simd.equal(x, load(simd, &other(v))));
            assert_eq!(any, vector < count);
        }
    }
    on_every_backend!(check);
}

#[test]
fn a_partial_load_reads_its_bytes_and_no_others() {
    fn check<S: Simd>(simd: S, bytes: &[u8]) {
        let Some(unused @ 1..) = S::LANES.checked_sub(bytes.len()) else {
            return;
        };
        for lane in 0..=unused * usize::from(S::MASKED_LOADS) {
            // SAFETY: the bytes are fewer than a vector, and fit in it from that lane on.
            let vector = unsafe { simd.load_part(bytes.as_ptr(), bytes.len(), lane) };
            assert_lanes(simd, vector, |i| {
                *bytes.get(i.wrapping_sub(lane)).unwrap_or(&0)
            });
        }
    }
    let (mut guarded, bytes) = (Guarded::new(64), Vec::from_iter(192..=255));
    for (isa, length) in isas().flat_map(|isa| (0..64).map(move |length| (isa, length))) {
        for side in [Side::Front, Side::Back] {
            with_simd!(isa, simd => check(simd, guarded.place(&bytes[..length], side)));
        }
    }
}

#[test]
fn each_bit_of_a_word_changes_its_hash() {
    fn check<S: Simd>(simd: S, [a, ..]: [Lanes; 3]) {
        let word = u64::from_le_bytes(from_fn(|i| a[i]));
        assert!((0..64).all(|bit| (simd.hash(word) ^ simd.hash(word ^ 1 << bit)) << 8 != 0));
    }
    on_every_backend!(check);
}

#[test]
fn an_entry_passes_its_arguments_and_its_result() {
    for isa in isas() {
        assert_eq!(
            with_simd!(isa, simd => simd.enter_with((1, 2, 3), |a, b, c| [a, b, c])),
            [1, 2, 3]
        );
        assert_eq!(with_simd!(isa, simd => simd.enter(|| 4)), 4);
        assert_eq!(isa.enter_scalar((1, 2, 3), |a, b, c| [a, b, c]), [1, 2, 3]);
    }
}

fn halves(lanes: &[u8]) -> Vec<u16> {
    Vec::from_iter(
        lanes
            .as_chunks()
            .0
            .iter()
            .map(|&half| u16::from_le_bytes(half)),
    )
}

/// Fingerprints come in any order.
#[track_caller]
fn assert_fingerprints<S: Simd>(simd: S, vector: S::Vector, mut model: Vec<u16>) {
    let mut found = halves(&stored(simd, vector));
    found.sort();
    model.sort();
    assert_eq!(found, model);
}

#[test]
fn fingerprints_are_weighted_sums_of_words() {
    fn check<S: Packed>(simd: S, [a, b, c]: [Lanes; 3]) {
        let table = simd.nibble_table(&from_fn(|i| b[i]));
        assert_lanes(simd, simd.shuffle(table, load(simd, &a)), |i| {
            b[usize::from(a[i] % 16)]
        });

        let weigh = |sum, words| simd.weigh(sum, load(simd, words), load(simd, &c));
        let of = |words| weigh(simd.splat(0), words);
        let pair_sums = |terms: &[u16]| {
            Vec::from_iter(terms.chunks(2).map(|pair| pair[0].wrapping_add(pair[1])))
        };
        let model = |words: &Lanes| {
            let factors = halves(&words[..S::LANES]).into_iter().zip(halves(&c));
            pair_sums(&Vec::from_iter(
                factors.map(|(half, weight)| half.wrapping_mul(weight)),
            ))
        };
        let of_both = Vec::from_iter(
            model(&a)
                .into_iter()
                .zip(model(&b))
                .map(|(a, b)| a.wrapping_add(b)),
        );
        assert_fingerprints(
            simd,
            simd.pack(weigh(of(&a), &b), of(&c)),
            [of_both, model(&c)].concat(),
        );
        let added = simd.add_pairs(simd.pack(of(&a), of(&b)), simd.pack(of(&c), of(&a)));
        assert_fingerprints(
            simd,
            added,
            pair_sums(&[&a, &b, &c, &a].map(model).concat()),
        );
    }
    on_every_backend!(check, _ => ());
}

#[test]
fn a_fingerprint_is_listed_only_if_its_slot_has_it() {
    fn check<S: Packed>(simd: S, [a, b, c]: [Lanes; 3]) {
        let (shift, low_bits) = (16 - S::SLOT_BITS, halves(&a));
        let slots: [u16; 32] =
            from_fn(|slot| (slot as u16) << shift | low_bits[slot] >> S::SLOT_BITS);
        let slot_of = |fingerprint: u16| slots[usize::from(fingerprint >> shift)];
        // One fingerprint of one vector is listed, and the others miss theirs by one bit.
        let listed = (
            usize::from(c[0] % 3),
            usize::from(c[1] ^ c[2]) % (S::LANES / 2),
        );
        let fingerprints = |vector: usize| {
            let of = |i: usize| {
                slot_of(halves(&b)[i])
                    ^ u16::from((vector, i) != listed) << (u32::from(c[i]) % shift)
            };
            load(simd, &from_fn(|lane| of(lane / 2).to_le_bytes()[lane % 2]))
        };
        for count in 1..=3 {
            assert_eq!(
                simd.any_listed(simd.table(&slots), count, fingerprints),
                listed.0 < count
            );
        }
    }
    on_every_backend!(check, _ => ());
}
