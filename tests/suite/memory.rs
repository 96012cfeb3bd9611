//! The memory that patterns and sets take.

use crate::support::texts;
use epsm::{Options, Pattern, Set, SetOptions, Syntax};
use fastrand::Rng;

fn signature(source: &str) -> Pattern {
    Pattern::from_syntax(source.as_bytes(), Syntax::Hex, Options::new()).unwrap()
}

#[test]
fn a_large_list_takes_at_most_15_bytes_for_each_of_its_own() {
    let (mut rng, alphabet) = (Rng::with_seed(1), Vec::from_iter(b'A'..=b'z'));
    let keys = Vec::from_iter((0..100_000).map(|_| texts::random(&mut rng, &alphabet, 36)));
    let usage = Set::new(&keys).unwrap().memory_usage();
    assert!(usage <= 15 * 36 * keys.len(), "{usage}");
}

#[test]
fn a_signature_in_a_set_takes_at_most_1_kb() {
    let mut rng = Rng::with_seed(1);
    let one = |_| {
        let mut positions = [(); 24].map(|()| format!("{:02X} ", rng.u8(..)));
        positions[rng.usize(1..20)..][..4].fill("?? ".into());
        signature(&positions.concat())
    };
    let signatures = Vec::from_iter((0..10_000).map(one));
    for count in [1000, 2000, 5000, 10_000] {
        let set = Set::from_patterns(&signatures[..count], SetOptions::new()).unwrap();
        let each = set.memory_usage() / count;
        assert!(each <= 1000, "{each} bytes in a set of {count}");
    }
}

#[test]
fn a_wildcard_takes_two_bytes() {
    let [short, long] =
        ["4D 5A [10] 50 45", "4D 5A [1010] 50 45"].map(|source| signature(source).memory_usage());
    assert!(long <= short + 2 * 1000 + 100, "{short}, {long}");
}
