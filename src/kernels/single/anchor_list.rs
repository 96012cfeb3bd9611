//! The positions of a needle that serve as anchors. They are kept beside the needle, so that a search
//! can learn others.

use crate::model::class::Class;
use crate::model::needle::Needle;
use crate::simd::{Portable, Simd};
use crate::util::hints::map_array;

/// The most anchors that a kernel compares.
pub(crate) const MOST_ANCHORS: usize = 8;

/// The most selective come first. A position may be repeated.
pub(crate) type AnchorOffsets = [usize; MOST_ANCHORS];

#[derive(Clone, Copy)]
pub(crate) struct AnchorList {
    offsets: AnchorOffsets,
    /// The needle's length. The kernels' loads stay in the text because every offset is below it.
    length: usize,
    /// The byte at each anchor, eight times. A vector is filled from this by a load alone.
    pub(super) repeated: [u64; MOST_ANCHORS],
    /// The needle's ignored bits at each anchor, which a kernel reads here without a bounds check.
    pub(super) ignored_bits: [u8; MOST_ANCHORS],
    /// Where each anchor is among the needle's classes, or `u16::MAX` if it has no class.
    class_indices: [u16; MOST_ANCHORS],
}

impl AnchorList {
    /// If the needle has classes, no offset may be that of a wildcard.
    #[inline(always)]
    pub(crate) fn new(needle: &Needle, offsets: AnchorOffsets) -> Self {
        let (bytes, classes) = (needle.bytes(), needle.classes());
        let class_index = |offset| {
            classes
                .binary_search_by_key(&offset, |class| class.offset)
                .map_or(u16::MAX, |index| index as u16)
        };
        Self {
            offsets,
            length: bytes.len(),
            repeated: map_array(offsets, |offset| Portable.splat(bytes[offset])),
            ignored_bits: match needle.ignored_bits() {
                [] => [0; _],
                bits => map_array(offsets, |offset| bits[offset]),
            },
            class_indices: match classes {
                [] => [u16::MAX; _],
                _ => offsets.map(class_index),
            },
        }
    }

    #[inline(always)]
    pub(crate) fn offsets(&self) -> &AnchorOffsets {
        &self.offsets
    }

    #[inline(always)]
    pub(super) fn needle_length(&self) -> usize {
        self.length
    }

    /// The class of anchor `k`, if the masked test is not exact for it.
    #[inline(always)]
    pub(crate) fn class<'a>(&self, needle: &'a Needle, k: usize) -> Option<&'a Class> {
        needle.classes().get(usize::from(self.class_indices[k]))
    }
}
