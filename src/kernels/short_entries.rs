//! Pointers straight into the short loop. On a short text, a choice among instruction sets at each
//! call, or even one more jump, takes a tenth of the time.

use super::blocks::{Block, List};
use super::short::{self, ShortResult, find_nearest, limit};
use super::{byte_test::ByteTest, needle::Needle};
use crate::simd::Simd;
use std::mem::transmute;

// Each is a `Simd::entry`, with `()` in place of its closure. The types differ in lifetimes, which
// the closures take any of, and in that argument: all without size are passed alike.
type Look<R> = unsafe fn(&Needle, &[u8], (), ()) -> R;
type Lister = unsafe fn(&Needle, &[u8], (usize, &mut List<Block>), ());
type Find = unsafe fn(&[u8], &[u8], (), ()) -> Option<usize>;

#[inline(always)]
fn entry<S: Simd, A, B, C, R, F: FnOnce(A, B, C) -> R + Copy>(simd: S, _: F) -> *const () {
    const { assert!(size_of::<F>() == 0 && align_of::<F>() == 1) };
    simd.entry::<_, _, _, _, F>() as *const ()
}

/// The short loop for one instruction set, test and number of anchors.
#[derive(Clone, Copy)]
pub(crate) struct ShortKernels {
    first: Look<ShortResult>,
    last: Look<ShortResult>,
    count: Look<usize>,
    list: Lister,
    /// The most starts that `first` and `last` look at, and that are worth this loop.
    pub(crate) limit: usize,
}

impl ShortKernels {
    /// Unless they are to `CONFIRM`, `first` and `last` take candidates for matches.
    #[inline(always)]
    pub(crate) fn new<S: Simd, T: ByteTest<S>, const K: usize, const CONFIRM: bool>(
        simd: S,
    ) -> Self {
        let (count, list) = for_candidates::<S, T, K>(simd);
        Self {
            first: look::<S, T, K, false, CONFIRM>(simd),
            last: look::<S, T, K, true, CONFIRM>(simd),
            count,
            list,
            limit: limit(S::LANES, K),
        }
    }

    #[inline(always)]
    pub(crate) fn first(&self, needle: &Needle, text: &[u8]) -> ShortResult {
        // SAFETY: `new` was given the proof that the CPU has the instructions.
        unsafe { (self.first)(needle, text, (), ()) }
    }

    #[inline(always)]
    pub(crate) fn last(&self, needle: &Needle, text: &[u8]) -> ShortResult {
        // SAFETY: as above.
        unsafe { (self.last)(needle, text, (), ()) }
    }

    #[inline(always)]
    pub(crate) fn count(&self, needle: &Needle, text: &[u8]) -> usize {
        // SAFETY: as above.
        unsafe { (self.count)(needle, text, (), ()) }
    }

    #[inline(always)]
    pub(crate) fn list(&self, needle: &Needle, text: &[u8], from: usize, found: &mut List<Block>) {
        // SAFETY: as above.
        unsafe { (self.list)(needle, text, (from, found), ()) }
    }
}

#[inline(always)]
fn look<S: Simd, T: ByteTest<S>, const K: usize, const BACKWARD: bool, const CONFIRM: bool>(
    simd: S,
) -> Look<ShortResult> {
    let look = entry(
        simd,
        #[inline(always)]
        move |needle, text, ()| {
            find_nearest::<S, T, K, BACKWARD, CONFIRM>(simd, needle, text, limit(S::LANES, K))
        },
    );
    // SAFETY: see the types.
    unsafe { transmute(look) }
}

#[inline(always)]
fn for_candidates<S: Simd, T: ByteTest<S>, const K: usize>(simd: S) -> (Look<usize>, Lister) {
    let count = entry(
        simd,
        #[inline(always)]
        move |needle, text, ()| short::count::<S, T, K>(simd, needle, text),
    );
    let list = entry(
        simd,
        #[inline(always)]
        move |needle, text, to| short::list::<S, T, K>(simd, needle, text, to),
    );
    // SAFETY: see the types.
    unsafe {
        (
            transmute::<*const (), Look<usize>>(count),
            transmute::<*const (), Lister>(list),
        )
    }
}

/// A search of a text for bytes that were not compiled.
pub(crate) struct MemmemKernel(Find);

impl MemmemKernel {
    /// `find` captures nothing but `simd`.
    pub(crate) fn new(
        simd: impl Simd,
        find: impl FnOnce(&[u8], &[u8], ()) -> Option<usize> + Copy,
    ) -> Self {
        // SAFETY: see the types.
        Self(unsafe { transmute::<*const (), Find>(entry(simd, find)) })
    }

    #[inline(always)]
    pub(crate) fn find(&self, text: &[u8], bytes: &[u8]) -> Option<usize> {
        // SAFETY: `new` was given the proof that the CPU has the instructions.
        unsafe { self.0(text, bytes, (), ()) }
    }
}
