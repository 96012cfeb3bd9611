//! The structs of Arrow's C data interface, released when they are dropped.

use epsm::{ArrowArray, ArrowSchema};

/// A struct of the interface, for which all zeros mean that it has been released.
pub trait Releasable: Sized {
    fn release(&self) -> Option<unsafe extern "C" fn(*mut Self)>;
}

impl Releasable for ArrowSchema {
    fn release(&self) -> Option<unsafe extern "C" fn(*mut Self)> {
        self.release
    }
}

impl Releasable for ArrowArray {
    fn release(&self) -> Option<unsafe extern "C" fn(*mut Self)> {
        self.release
    }
}

/// Releases its struct, unless a consumer has taken that.
#[repr(transparent)]
pub struct Owned<T: Releasable>(pub T);

// SAFETY: the interface lets any thread read and release a struct.
unsafe impl<T: Releasable> Send for Owned<T> {}

impl<T: Releasable> Drop for Owned<T> {
    fn drop(&mut self) {
        if let Some(release) = self.0.release() {
            // SAFETY: the struct is ours, and has not been released.
            unsafe { release(&mut self.0) };
        }
    }
}
