//! The pattern as the kernels see it.

use super::class::Class;
use crate::simd::{Portable, Simd};
use std::borrow::Cow;

/// The most anchors that a kernel compares.
pub(crate) const MOST_ANCHORS: usize = 8;

/// At least one position to look for. A compiled pattern owns its needle; `memmem` borrows.
pub(crate) struct Needle<'a> {
    /// Text byte `t` can match at position `i` only if `t | free[i] == bytes[i]`.
    bytes: *const [u8],
    /// What `bytes` points into. Reading through it would have each loop compiled twice.
    _owner: Cow<'a, [u8]>,
    /// The bits that do not count, such as a letter's case. Empty if all count.
    ignored_bits: Vec<u8>,
    /// Empty for a literal. Otherwise the positions that are no wildcard, the anchors first.
    classes: Vec<Class>,
    /// Positions, the most telling first.
    anchors: [usize; MOST_ANCHORS],
    /// The byte at each anchor, eight times.
    pub(super) repeated: [u64; MOST_ANCHORS],
}

// SAFETY: `bytes` is only read, and stands for the `Cow`, which is both `Send` and `Sync`.
unsafe impl Send for Needle<'_> {}
// SAFETY: as above.
unsafe impl Sync for Needle<'_> {}

// The kernels' loads rest on the assertions here.
impl<'a> Needle<'a> {
    #[inline(always)]
    pub(crate) fn new(
        bytes: Cow<'a, [u8]>,
        ignored_bits: Vec<u8>,
        classes: Vec<Class>,
        anchors: [usize; MOST_ANCHORS],
    ) -> Self {
        assert!(ignored_bits.is_empty() || ignored_bits.len() == bytes.len());
        assert!(anchors.iter().all(|&offset| offset < bytes.len()));
        assert!(classes.iter().all(|class| class.offset < bytes.len()));
        Self {
            repeated: anchors.map(|offset| Portable.splat(bytes[offset])),
            bytes: &raw const *bytes,
            _owner: bytes,
            ignored_bits,
            classes,
            anchors,
        }
    }

    #[inline(always)]
    pub(crate) fn len(&self) -> usize {
        self.bytes.len()
    }

    #[inline(always)]
    pub(crate) fn bytes(&self) -> &[u8] {
        // SAFETY: the owner never changes, and its bytes stay in place when it moves.
        unsafe { &*self.bytes }
    }

    #[inline(always)]
    pub(crate) fn ignored_bits(&self) -> &[u8] {
        &self.ignored_bits
    }

    #[inline(always)]
    pub(crate) fn classes(&self) -> &[Class] {
        &self.classes
    }

    #[inline(always)]
    pub(crate) fn anchors(&self) -> &[usize; MOST_ANCHORS] {
        &self.anchors
    }

    /// How many positions must be tested to be sure of a match.
    #[inline(always)]
    pub(crate) fn tested_positions(&self) -> usize {
        if self.classes.is_empty() {
            self.len()
        } else {
            self.classes.len()
        }
    }

    /// How many starts `text` has.
    #[inline(always)]
    pub(crate) fn starts_in(&self, text: &[u8]) -> usize {
        (text.len() + 1).saturating_sub(self.len())
    }
}
