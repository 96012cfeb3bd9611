//! A list on the stack that can be filled without a branch on what goes in.
//!
//! To keep the odd numbers of 4, 7 and 2, each is written after the end of the list, and the length
//! grows by 0, 1 and 0. The 7 overwrites the 4, and the 2 stays outside.

use std::mem::MaybeUninit;
use std::ops::{Deref, DerefMut};

/// Up to `N` items. Creating a list writes only its length.
pub(crate) struct List<T, const N: usize> {
    items: [MaybeUninit<T>; N],
    /// The items below this are initialised.
    length: usize,
}

impl<T: Copy, const N: usize> List<T, N> {
    #[inline(always)]
    pub(crate) fn new() -> Self {
        Self {
            items: [const { MaybeUninit::uninit() }; N],
            length: 0,
        }
    }

    #[inline(always)]
    pub(crate) fn clear(&mut self) {
        self.length = 0;
    }

    /// Empties the list and returns its storage, in which the old items remain. The caller writes to it, and then
    /// calls [`Self::set_len`].
    #[inline(always)]
    pub(super) fn room(&mut self) -> &mut [MaybeUninit<T>; N] {
        self.length = 0;
        &mut self.items
    }

    /// # Safety
    /// The first `length` items of the [room](Self::room) must have been written.
    #[inline(always)]
    pub(super) unsafe fn set_len(&mut self, length: usize) {
        self.length = length;
    }

    #[inline(always)]
    pub(crate) fn push(&mut self, item: T) {
        self.push_if(true, item);
    }

    /// There must be room for the item whether it is `wanted` or not.
    #[inline(always)]
    pub(crate) fn push_if(&mut self, wanted: bool, item: T) {
        self.items[self.length].write(item);
        self.length += usize::from(wanted);
    }

    /// Keeps the items for which `is_wanted` returns true. It may also change them.
    #[inline(always)]
    pub(crate) fn retain(&mut self, mut is_wanted: impl FnMut(&mut T) -> bool) {
        let (items, mut length) = (&mut **self, 0);
        for index in 0..items.len() {
            let mut item = items[index];
            let wanted = is_wanted(&mut item);
            // SAFETY: the length is at most the index.
            *unsafe { items.get_unchecked_mut(length) } = item;
            length += usize::from(wanted);
        }
        self.length = length;
    }

    /// Appends items, for which there must be room.
    #[inline(always)]
    pub(crate) fn extend(&mut self, items: impl ExactSizeIterator<Item = T>) {
        let mut length = self.length;
        for (room, item) in self.items[length..][..items.len()].iter_mut().zip(items) {
            room.write(item);
            length += 1;
        }
        self.length = length;
    }

    /// Appends copies of `item` until there are at least `length`.
    #[inline(always)]
    pub(crate) fn grow_to(&mut self, length: usize, item: T) {
        if length > self.length {
            self.items[self.length..length].fill(MaybeUninit::new(item));
            self.length = length;
        }
    }
}

impl<T, const N: usize> Deref for List<T, N> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        // SAFETY: these are the initialised items.
        unsafe { std::slice::from_raw_parts(self.items.as_ptr().cast(), self.length) }
    }
}

impl<T, const N: usize> DerefMut for List<T, N> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        // SAFETY: these are the initialised items.
        unsafe { std::slice::from_raw_parts_mut(self.items.as_mut_ptr().cast(), self.length) }
    }
}
