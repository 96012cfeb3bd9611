//! Another Rust static library, which allocates and unwinds with its own copy of `std`.

#[unsafe(no_mangle)]
pub extern "C" fn other_catches_its_panic() -> bool {
    std::panic::catch_unwind(|| std::panic::resume_unwind(Box::new(vec![1; 100]))).is_err()
}
