//! A value with several owners. It is an `Arc` whose allocation can fail without aborting.

use super::boundary::boxed;
use super::status::epsm_status;
use std::borrow::Borrow;
use std::ptr::NonNull;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::{AcqRel, Relaxed};

struct Counted<T> {
    /// Each owner takes memory of its own, so this cannot overflow.
    owners: AtomicUsize,
    value: T,
}

pub(super) struct Shared<T: Send + Sync>(NonNull<Counted<T>>);

impl<T: Send + Sync> Shared<T> {
    pub(super) fn new(make: impl FnOnce() -> Result<T, epsm_status>) -> Result<Self, epsm_status> {
        let owners = AtomicUsize::new(1);
        let counted = boxed(
            || make().map(|value| Counted { owners, value }),
            |status| status,
        )?;
        Ok(Self(NonNull::from(Box::leak(counted))))
    }

    #[inline(always)]
    fn counted(&self) -> &Counted<T> {
        // SAFETY: the box lives as long as it has an owner.
        unsafe { self.0.as_ref() }
    }
}

impl<T: Send + Sync> Borrow<T> for Shared<T> {
    #[inline(always)]
    fn borrow(&self) -> &T {
        &self.counted().value
    }
}

impl<T: Send + Sync> Clone for Shared<T> {
    fn clone(&self) -> Self {
        self.counted().owners.fetch_add(1, Relaxed);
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
