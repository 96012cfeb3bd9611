//! The pattern as the kernels see it.
//!
//! A needle has a byte for each position, and may say which bits of that byte to ignore. `Ab1`
//! without regard to case has the bytes `61 62 31` and the ignored bits `20 20 00`: a byte of text
//! passes if it equals the needle's once the ignored bits are set in it. Where that cannot spell
//! a position exactly, the needle also has [`Class`]es, which have the last word.

use super::class::Class;
use crate::kernels::mismatch::counter::Mismatches;
use crate::kernels::single::byte_test::TestKind;
use crate::simd::{Portable, Simd};
use crate::util::alloc::try_collect;
use crate::util::error::Error;
use crate::util::hints::map_array;
use std::borrow::Cow;
use std::mem::ManuallyDrop;
use std::ops::{Deref, Range};

/// The most anchors that a kernel compares.
pub(crate) const MOST_ANCHORS: usize = 8;

/// The positions that serve as anchors, the most selective first. A position may be repeated.
pub(crate) type AnchorOffsets = [usize; MOST_ANCHORS];

/// The bit that a byte ignores if case does not count: the one by which a letter's cases differ.
#[inline(always)]
pub(crate) fn case_bit(byte: u8) -> u8 {
    0x20 * u8::from(byte.is_ascii_alphabetic())
}

/// At least one position to look for. A compiled pattern owns its needle; `memmem` borrows.
pub(crate) struct Needle<'a> {
    /// Text byte `t` can match at position `i` only if `t | ignored_bits[i] == bytes[i]`.
    bytes: *const [u8],
    /// What `bytes` points into. Reading through the `Cow` would have each loop compiled twice,
    /// once for each of its variants.
    _owner: Cow<'a, [u8]>,
    /// The bits that do not count, such as a letter's case. Empty if all bits count.
    ignored_bits: Vec<u8>,
    /// Empty for a literal. Otherwise all positions but the wildcards, the anchors first.
    classes: Vec<Class>,
    /// Without this, every position must match. The box keeps other needles small, and an array of
    /// one is what can be boxed without an abort when memory runs out.
    mismatches: Option<Box<[Mismatches; 1]>>,
    anchors: AnchorOffsets,
    /// The byte at each anchor, eight times. A vector is filled from this by a load alone.
    pub(crate) repeated: [u64; MOST_ANCHORS],
}

// SAFETY: `bytes` is only read, and stands for the `Cow`, which is `Send`.
unsafe impl Send for Needle<'_> {}
// SAFETY: `bytes` is only read, and stands for the `Cow`, which is `Sync`.
unsafe impl Sync for Needle<'_> {}

impl<'a> Needle<'a> {
    #[inline(always)]
    pub(crate) fn new(
        bytes: Cow<'a, [u8]>,
        ignored_bits: Vec<u8>,
        classes: Vec<Class>,
        anchors: AnchorOffsets,
    ) -> Self {
        // The kernels' loads stay within the text only because of these assertions.
        assert!(ignored_bits.is_empty() || ignored_bits.len() == bytes.len());
        assert!(anchors.iter().all(|&offset| offset < bytes.len()));
        assert!(classes.iter().all(|class| class.offset < bytes.len()));
        Self {
            repeated: map_array(anchors, |offset| Portable.splat(bytes[offset])),
            bytes: &raw const *bytes,
            _owner: bytes,
            ignored_bits,
            classes,
            mismatches: None,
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
    pub(crate) fn anchors(&self) -> &AnchorOffsets {
        &self.anchors
    }

    #[inline(always)]
    pub(crate) fn mismatches(&self) -> Option<&Mismatches> {
        self.mismatches.as_deref().map(|[mismatches]| mismatches)
    }

    pub(crate) fn allow(&mut self, mismatches: Mismatches) -> Result<(), Error> {
        self.mismatches = try_collect([mismatches].into_iter())?.try_into().ok();
        Ok(())
    }

    /// This needle with other anchors. A test by nibble still takes the needle's own, since it reads
    /// their classes.
    #[inline(always)]
    pub(crate) fn with_anchors(&self, anchors: &AnchorOffsets) -> NeedleView<'_> {
        // SAFETY: the copy is never dropped, nor does it outlive the needle whose memory it reads.
        let mut copy = ManuallyDrop::new(unsafe { std::ptr::read(self) });
        copy.repeated = map_array(*anchors, |offset| Portable.splat(self.bytes()[offset]));
        copy.anchors = *anchors;
        NeedleView(copy)
    }

    /// The cheapest test that compares a text with the bytes and heeds the ignored bits.
    #[inline(always)]
    pub(crate) fn literal_test(&self) -> TestKind {
        if self.ignored_bits.is_empty() {
            TestKind::Exact
        } else {
            TestKind::Masked
        }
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

    /// The part of `text` that has just these starts.
    #[inline(always)]
    pub(crate) fn cut<'t>(&self, text: &'t [u8], starts: Range<usize>) -> &'t [u8] {
        &text[starts.start..starts.end + self.len() - 1]
    }
}

/// A needle that borrows all but its anchors from another.
pub(crate) struct NeedleView<'a>(ManuallyDrop<Needle<'a>>);

impl<'a> Deref for NeedleView<'a> {
    type Target = Needle<'a>;

    #[inline(always)]
    fn deref(&self) -> &Needle<'a> {
        &self.0
    }
}
