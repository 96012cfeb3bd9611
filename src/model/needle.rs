//! The pattern as the kernels read it.
//!
//! A needle has a byte for each position, and may say which bits of that byte to ignore. `Ab1`
//! without regard to case has the bytes `61 62 31` and the ignored bits `20 20 00`: a byte of text
//! passes if it equals the needle's once the ignored bits are set in it. A position for which
//! that test passes too many bytes also has a [`Class`], which decides.

use super::alphabet::Alphabet;
use super::ascii_case::{fold_ascii_case, with_both_cases};
use super::class::{ByteSet, Class};
use super::pattern_view::PatternView;
use crate::util::alloc::{heap_bytes, try_copy, try_filled, try_push, try_with_capacity};
use crate::util::error::Error;
use std::borrow::Cow;
use std::ops::Range;

/// At least one position to look for. A compiled pattern owns its needle; `memmem` borrows.
pub(crate) struct Needle<'a> {
    /// Text byte `t` can match at position `i` only if `t | ignored_bits[i] == bytes[i]`.
    bytes: Cow<'a, [u8]>,
    /// The bits that do not count, such as a letter's case. Empty if all bits count.
    ignored_bits: Vec<u8>,
    /// Empty for a literal. Otherwise the offsets of all positions but the wildcards, in ascending order.
    tested: Vec<u16>,
    /// The positions for which the masked test is not exact, in ascending order.
    classes: Vec<Class>,
}

impl Needle<'static> {
    #[inline(always)]
    pub(crate) fn of_bytes(pattern: &[u8], ignore_case: bool) -> Result<Self, Error> {
        let mut bytes = try_copy(pattern)?;
        Ok(Self {
            ignored_bits: match ignore_case {
                true => fold_ascii_case(&mut bytes)?,
                false => Vec::new(),
            },
            bytes: bytes.into(),
            tested: Vec::new(),
            classes: Vec::new(),
        })
    }

    /// The needle that takes one of the `sets` at each position. It is a literal if they describe one.
    pub(crate) fn of_classes(sets: &[ByteSet], ignore_case: bool) -> Result<Self, Error> {
        let (mut bytes, mut ignored_bits) = (
            try_filled(u8::MAX, sets.len())?,
            try_filled(u8::MAX, sets.len())?,
        );
        let mut classes = Vec::new();
        for (offset, &set) in sets
            .iter()
            .enumerate()
            .filter(|(_, set)| **set != [u8::MAX; _])
        {
            let class = Class::new(
                offset,
                &if ignore_case {
                    with_both_cases(set)
                } else {
                    set
                },
            );
            (bytes[offset], ignored_bits[offset]) = (class.byte, class.ignored_bits);
            if !class.mask_is_exact {
                try_push(&mut classes, class)?;
            }
        }
        Self::of_view(&PatternView {
            ignored_bits: &ignored_bits,
            classes: &classes,
            ..PatternView::of_bytes(&bytes)
        })
    }

    /// A copy of a pattern's positions. Unless they are those of a literal, there are at most 65,536.
    pub(crate) fn of_view(view: &PatternView) -> Result<Self, Error> {
        let (mut tested, has_masks) = (Vec::new(), view.ignored_bits.iter().any(|&bits| bits != 0));
        if has_masks && !Alphabet::new().try_add(view) {
            let is_wildcard = |offset| {
                view.bytes[offset] & view.ignored_bits[offset] == u8::MAX
                    && view.class_at(offset).is_none()
            };
            let offsets = (0..view.bytes.len()).filter(|&offset| !is_wildcard(offset));
            tested = try_with_capacity(offsets.clone().count())?;
            tested.extend(offsets.map(|offset| offset as u16));
        }
        Ok(Self {
            bytes: try_copy(view.bytes)?.into(),
            ignored_bits: try_copy(if has_masks { view.ignored_bits } else { &[] })?,
            tested,
            classes: try_copy(view.classes)?,
        })
    }
}

impl<'a> Needle<'a> {
    #[inline(always)]
    pub(crate) fn borrowing(bytes: &'a [u8]) -> Self {
        Self {
            bytes: bytes.into(),
            ignored_bits: Vec::new(),
            tested: Vec::new(),
            classes: Vec::new(),
        }
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        self.len()
            + heap_bytes(&self.ignored_bits)
            + heap_bytes(&self.tested)
            + heap_bytes(&self.classes)
    }

    #[inline(always)]
    pub(crate) fn len(&self) -> usize {
        self.bytes.len()
    }

    #[inline(always)]
    pub(crate) fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    #[inline(always)]
    pub(crate) fn ignored_bits(&self) -> &[u8] {
        &self.ignored_bits
    }

    #[inline(always)]
    pub(crate) fn classes(&self) -> &[Class] {
        &self.classes
    }

    /// The positions, none of which may fail.
    #[inline(always)]
    pub(crate) fn view(&self) -> PatternView<'_> {
        PatternView {
            ignored_bits: &self.ignored_bits,
            classes: &self.classes,
            ..PatternView::of_bytes(&self.bytes)
        }
    }

    /// Whether any two positions take the same bytes or none in common, which Two-Way depends on.
    #[inline(always)]
    pub(crate) fn is_literal(&self) -> bool {
        self.tested.is_empty()
    }

    /// The offsets of the positions that are not wildcards, in a needle with classes.
    #[inline(always)]
    pub(crate) fn tested_offsets(&self) -> impl ExactSizeIterator<Item = usize> + Clone {
        self.tested.iter().map(|&offset| offset.into())
    }

    /// How many positions must be tested to be sure of a match.
    #[inline(always)]
    pub(crate) fn tested_positions(&self) -> usize {
        if self.is_literal() {
            self.len()
        } else {
            self.tested.len()
        }
    }

    /// Whether the position at an `offset` takes this byte of text.
    #[inline(always)]
    pub(crate) fn takes(&self, offset: usize, byte: u8) -> bool {
        let view = self.view();
        byte | view.ignored_at(offset) == self.bytes[offset]
            && view
                .class_at(offset)
                .is_none_or(|class| class.contains(byte))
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
