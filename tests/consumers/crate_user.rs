//! An outside Rust program.

fn main() -> Result<(), epsm::Error> {
    let offsets = Vec::from_iter(epsm::Pattern::new(b"ana")?.find_iter(b"bananas"));
    assert_eq!(offsets, [1, 3]);
    Ok(())
}
