//! Allocation that reports failure.

use super::error::Error;

/// An empty vector with room for `capacity` items. Where `Vec::with_capacity` would abort the
/// process, this returns an error.
#[inline(always)]
pub(crate) fn try_with_capacity<T>(capacity: usize) -> Result<Vec<T>, Error> {
    let mut items = Vec::new();
    items
        .try_reserve_exact(capacity)
        .map_err(|_| Error::NoMemory)?;
    Ok(items)
}

/// `collect` by way of [`try_with_capacity`].
#[inline(always)]
pub(crate) fn try_collect<T>(source: impl ExactSizeIterator<Item = T>) -> Result<Vec<T>, Error> {
    let mut items = try_with_capacity(source.len())?;
    items.extend(source);
    Ok(items)
}

/// `vec![item; length]` by way of [`try_with_capacity`].
#[inline(always)]
pub(crate) fn try_filled<T: Clone>(item: T, length: usize) -> Result<Vec<T>, Error> {
    try_collect(std::iter::repeat_n(item, length))
}

/// `to_vec` by way of [`try_with_capacity`].
#[inline(always)]
pub(crate) fn try_copy<T: Copy>(source: &[T]) -> Result<Vec<T>, Error> {
    let mut items = try_with_capacity(source.len())?;
    items.extend_from_slice(source);
    Ok(items)
}

/// `push` that reports failure.
pub(crate) fn try_push<T>(items: &mut Vec<T>, item: T) -> Result<(), Error> {
    items.try_reserve(1).map_err(|_| Error::NoMemory)?;
    items.push(item);
    Ok(())
}

/// The bytes that a vector has allocated.
pub(crate) fn heap_bytes<T>(items: &Vec<T>) -> usize {
    items.capacity() * size_of::<T>()
}
