//! Hints that shape the compiled code of hot paths.

/// Tells the compiler that a branch is rarely taken, so that it lays the other one out straight.
#[cold]
#[inline(always)]
pub(crate) fn cold_path() {}

/// `array::map` for hot paths. The standard library's is not inlined into another codegen unit.
#[inline(always)]
pub(crate) fn map_array<T: Copy, U, const N: usize>(items: [T; N], map: impl Fn(T) -> U) -> [U; N] {
    std::array::from_fn(|index| map(items[index]))
}
