//! A set against the naive search.
#![no_main]

libfuzzer_sys::fuzz_target!(|case: epsm_fuzz::SetCase| {
    case.run();
});
