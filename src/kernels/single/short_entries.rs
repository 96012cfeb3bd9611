//! Function pointers straight into the short search. On a short text, choosing an instruction set
//! at each call, or even one more jump, takes a tenth of the time.
//!
//! Each pointer is a [`Simd::entry`], whose last argument is the closure that it runs. These
//! closures have no size, and all arguments without size are passed alike. So the pointer can be
//! stored under a type that has `()` in the closure's place, which is the same for every kernel.

use super::anchor_list::AnchorList;
use super::byte_test::ByteTest;
use super::short::{self, ShortResult, find_nearest, limit};
use crate::kernels::blocks::Blocks;
use crate::model::needle::Needle;
use crate::simd::Simd;
use std::mem::transmute;

type SearchFn = unsafe fn(&Needle, &[u8], &AnchorList, ()) -> ShortResult;
type CountFn = unsafe fn(&Needle, &[u8], &AnchorList, ()) -> usize;
type ListFn = unsafe fn((&Needle, &AnchorList), &[u8], (usize, &mut Blocks), ());
type MemmemFn = unsafe fn(&[u8], &[u8], (), ()) -> Option<usize>;

/// The address of the function that runs a closure on this instruction set.
#[inline(always)]
fn entry<S: Simd, A, B, C, R, F: FnOnce(A, B, C) -> R + Copy>(simd: S, _: F) -> *const () {
    const { assert!(size_of::<F>() == 0 && align_of::<F>() == 1) };
    simd.entry::<_, _, _, _, F>() as *const ()
}

/// The short search for one instruction set, test and number of anchors.
#[derive(Clone, Copy)]
pub(crate) struct ShortKernels {
    first: SearchFn,
    last: SearchFn,
    count: CountFn,
    list: ListFn,
    /// The most starts that are worth these kernels.
    pub(crate) limit: usize,
}

impl ShortKernels {
    /// Unless they are to `VERIFY`, `first` and `last` take each candidate for a match.
    #[inline(always)]
    pub(crate) fn new<S: Simd, T: ByteTest<S>, const K: usize, const VERIFY: bool>(
        simd: S,
    ) -> Self {
        let count = entry(
            simd,
            #[inline(always)]
            move |needle, text, anchors| short::count::<S, T, K>(simd, needle, anchors, text),
        );
        let list = entry(
            simd,
            #[inline(always)]
            move |(needle, anchors), text, (from, found)| {
                short::list::<S, T, K>(simd, needle, anchors, text, from, found)
            },
        );
        Self {
            first: search_fn::<S, T, K, false, VERIFY>(simd),
            last: search_fn::<S, T, K, true, VERIFY>(simd),
            // SAFETY: the closure has these arguments and this result for any lifetimes, and has no size.
            count: unsafe { transmute::<*const (), CountFn>(count) },
            // SAFETY: as for `count`.
            list: unsafe { transmute::<*const (), ListFn>(list) },
            limit: limit(S::LANES, K),
        }
    }

    /// [`find_nearest`] from the beginning of the text.
    #[inline(always)]
    pub(crate) fn first(&self, needle: &Needle, anchors: &AnchorList, text: &[u8]) -> ShortResult {
        // SAFETY: `new` was given the proof that the CPU has the instructions.
        unsafe { (self.first)(needle, text, anchors, ()) }
    }

    /// [`find_nearest`] from the end of the text.
    #[inline(always)]
    pub(crate) fn last(&self, needle: &Needle, anchors: &AnchorList, text: &[u8]) -> ShortResult {
        // SAFETY: `new` was given the proof that the CPU has the instructions.
        unsafe { (self.last)(needle, text, anchors, ()) }
    }

    /// [`short::count`].
    #[inline(always)]
    pub(crate) fn count(&self, needle: &Needle, anchors: &AnchorList, text: &[u8]) -> usize {
        // SAFETY: `new` was given the proof that the CPU has the instructions.
        unsafe { (self.count)(needle, text, anchors, ()) }
    }

    /// [`short::list`].
    #[inline(always)]
    pub(crate) fn list(
        &self,
        needle: &Needle,
        anchors: &AnchorList,
        text: &[u8],
        from: usize,
        found: &mut Blocks,
    ) {
        // SAFETY: `new` was given the proof that the CPU has the instructions.
        unsafe { (self.list)((needle, anchors), text, (from, found), ()) }
    }
}

#[inline(always)]
fn search_fn<S: Simd, T: ByteTest<S>, const K: usize, const BACKWARD: bool, const VERIFY: bool>(
    simd: S,
) -> SearchFn {
    let search = entry(
        simd,
        #[inline(always)]
        move |needle, text, anchors| {
            let limit = limit(S::LANES, K);
            find_nearest::<S, T, K, BACKWARD, VERIFY>(simd, needle, anchors, text, limit)
        },
    );
    // SAFETY: the closure has these arguments and this result for any lifetimes, and has no size.
    unsafe { transmute(search) }
}

/// A search of a text for bytes that were not compiled.
pub(crate) struct MemmemKernel(MemmemFn);

impl MemmemKernel {
    /// `find` takes the text and the bytes, and captures nothing but `simd`.
    pub(crate) fn new(
        simd: impl Simd,
        find: impl FnOnce(&[u8], &[u8], ()) -> Option<usize> + Copy,
    ) -> Self {
        // SAFETY: `find` has these arguments and this result for any lifetimes, and has no size.
        Self(unsafe { transmute::<*const (), MemmemFn>(entry(simd, find)) })
    }

    #[inline(always)]
    pub(crate) fn find(&self, text: &[u8], bytes: &[u8]) -> Option<usize> {
        // SAFETY: `new` was given the proof that the CPU has the instructions.
        unsafe { self.0(text, bytes, (), ()) }
    }
}
