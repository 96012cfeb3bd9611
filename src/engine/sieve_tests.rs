//! Each sieve on its own, and the ladder's choice among them.

use super::ladder::{Ladder, RUNGS, Sieve};
use super::search::Search;
use crate::kernels::sink::{Count, Each, Flow};
use crate::test_support::guard::{Guarded, Side};
use crate::test_support::{Setup, backends, oracle, texts};
use crate::{Backend, Options, Pattern, simd::Isa};
use fastrand::Rng;

#[test]
fn every_sieve_on_every_backend_agrees_with_the_naive_search() {
    let (mut rng, mut guarded) = (Rng::with_seed(1), Guarded::new(20_000));
    let mut runs = [0; RUNGS.len()];
    for round in 0..400 {
        let m = [
            1 + round / 4 % 20,
            rng.usize(1..80),
            rng.usize(1..80),
            rng.usize(1..1200),
        ][round % 4];
        let n = m + rng.usize(2100..12_000);
        let (bytes, text) = texts::patchwork(&mut rng, m, n);
        let text = guarded.place(&text, if rng.bool() { Side::Front } else { Side::Back });
        let occurrences = [false, true].map(|fold| oracle::naive(&bytes, text, fold));
        for setup in Setup::engines() {
            let pattern = Pattern::with_options(&bytes, setup.options()).unwrap();
            let expected = oracle::reported(&occurrences[usize::from(setup.ignore_case)], m, setup);
            let (isa, needle) = (Isa::detect(setup.backend).unwrap(), &pattern.needle);
            let lanes = Search { isa, needle, text }.lanes();
            for sieve in RUNGS {
                let (mut scan, mut found) = (pattern.scan(0), Vec::new());
                scan.ladder = Ladder::pinned(&pattern.needle, lanes, sieve);
                if scan.ladder.is_none() {
                    continue;
                }
                let mut sink = Each(|start| {
                    found.push(start);
                    Flow::Continue(())
                });
                let _ = pattern.resume(&mut scan, text, &mut sink);
                assert!(found == expected, "round {round}, {sieve:?}, {setup:?}");
                assert_eq!(scan.ladder.unwrap().sieve(), sieve);
                runs[sieve as usize] += 1;
            }
        }
    }
    let only_portable = backends() == [Backend::Portable];
    for (sieve, count) in RUNGS.into_iter().zip(runs) {
        let absent = only_portable && matches!(sieve, Sieve::TwoQuads | Sieve::FourQuads);
        assert_eq!(count > 100, !absent, "{sieve:?} ran {count} times");
    }
}

#[test]
fn the_ladder_steps_up_on_dna_and_down_again_on_prose() {
    let mut rng = Rng::with_seed(1);
    let dna = texts::random(&mut rng, b"ACGT", 200_000);
    let text = [dna.clone(), texts::random(&mut rng, b"some prose", 4 << 20)].concat();
    for backend in backends() {
        let pattern = Pattern::with_options(&dna[..12], Options::new().backend(backend)).unwrap();
        let mut scan = pattern.scan(0);
        let mut sieve_after = |text| {
            let _ = pattern.resume(&mut scan, text, &mut Count(0));
            scan.ladder.as_ref().unwrap().sieve()
        };
        // Which of the two is cheaper depends on the backend.
        let strong = sieve_after(&dna);
        assert!(
            matches!(strong, Sieve::ThreePairs | Sieve::TwoQuads),
            "{strong:?}, {backend:?}"
        );
        assert_eq!(sieve_after(&text), Sieve::TwoAnchors, "{backend:?}");
    }
}
