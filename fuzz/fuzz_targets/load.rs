//! A saved set that is damaged: it must be refused, and with its checksum made right, it must do no harm.
#![no_main]

#[path = "../../tests/support/forgery.rs"]
mod forgery;

use epsm::Set;

/// The place of a byte from the end of the data, where the cache is, and what is added to that byte.
type Change = (u16, u8);

libfuzzer_sys::fuzz_target!(|input: ([Change; 3], u8, epsm_fuzz::SetCase)| {
    let (changes, count, case) = input;
    let mut compiled = case.compile();
    let whole = compiled.set.save().unwrap();
    let mut saved = whole.clone();
    for &(place, added) in &changes[..usize::from(count % 4)] {
        let at = whole.len() - 1 - usize::from(place) % whole.len();
        saved[at] = saved[at].wrapping_add(added);
    }
    if saved == whole {
        compiled.set = Set::load(&saved).unwrap().set;
        return case.check(compiled);
    }
    // A checksum is sure to notice only changes within one word.
    assert!(count % 4 > 1 || Set::load(&saved).is_err());
    forgery::load_and_search(saved, &Box::from(compiled.text));
});
