//! A value with several owners. It is an `Arc` whose allocation can fail without aborting.

use crate::util::alloc::try_collect;
use crate::util::error::Error;
use std::ops::Deref;
use std::ptr::NonNull;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::{AcqRel, Relaxed};

struct Counted<T> {
    owners: AtomicUsize,
    value: T,
}

/// The value is in an array of one, because stable Rust can allocate a box without aborting only by way of a `Vec`.
pub(crate) struct Shared<T: Send + Sync>(NonNull<[Counted<T>; 1]>);

// SAFETY: the owners only read the value, which any thread may read and drop.
unsafe impl<T: Send + Sync> Send for Shared<T> {}
// SAFETY: as for `Send`.
unsafe impl<T: Send + Sync> Sync for Shared<T> {}

impl<T: Send + Sync> Shared<T> {
    /// The size of the allocation, in bytes.
    pub(crate) const SIZE: usize = size_of::<Counted<T>>();

    pub(crate) fn new(value: T) -> Result<Self, Error> {
        let owners = AtomicUsize::new(1);
        let counted = try_collect([Counted { owners, value }].into_iter())?;
        let counted = Box::try_from(counted).map_err(|_| Error::NoMemory)?;
        Ok(Self(NonNull::from(Box::leak(counted))))
    }

    #[inline(always)]
    fn counted(&self) -> &Counted<T> {
        // SAFETY: the box lives as long as it has an owner.
        unsafe { &self.0.as_ref()[0] }
    }
}

impl<T: Send + Sync> Deref for Shared<T> {
    type Target = T;

    #[inline(always)]
    fn deref(&self) -> &T {
        &self.counted().value
    }
}

impl<T: Send + Sync> Clone for Shared<T> {
    fn clone(&self) -> Self {
        let owners = &self.counted().owners;
        if owners.fetch_add(1, Relaxed) > isize::MAX as usize {
            owners.fetch_sub(1, Relaxed);
            panic!("too many clones were leaked");
        }
        Self(self.0)
    }
}

impl<T: Send + Sync> Drop for Shared<T> {
    fn drop(&mut self) {
        if self.counted().owners.fetch_sub(1, AcqRel) == 1 {
            // SAFETY: this was the last owner, and the ordering has made the others' reads finish.
            drop(unsafe { Box::from_raw(self.0.as_ptr()) });
        }
    }
}
