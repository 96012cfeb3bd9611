//! Where the tables of a plan live: on the heap for a compiled pattern, and on the stack for
//! `memmem`, which must not allocate.

use crate::util::alloc::heap_bytes;
use std::ops::Deref;

/// A finished table. Unlike a `Cow`, it may hold items that borrow too.
pub(crate) enum Table<'a, T> {
    Heap(Vec<T>),
    Stack(&'a [T]),
}

impl<T> Table<'_, T> {
    pub(crate) fn heap_bytes(&self) -> usize {
        match self {
            Self::Heap(items) => heap_bytes(items),
            Self::Stack(_) => 0,
        }
    }
}

impl<T> Deref for Table<'_, T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        match self {
            Self::Heap(items) => items,
            Self::Stack(items) => items,
        }
    }
}

/// Room that is filled, and then becomes a table.
pub(crate) trait Room<'a, T>: AsMut<[T]> {
    fn finish(self) -> Table<'a, T>;
}

impl<'a, T> Room<'a, T> for Vec<T> {
    #[inline(always)]
    fn finish(self) -> Table<'a, T> {
        Table::Heap(self)
    }
}

impl<'a, T> Room<'a, T> for &'a mut [T] {
    #[inline(always)]
    fn finish(self) -> Table<'a, T> {
        Table::Stack(self)
    }
}
