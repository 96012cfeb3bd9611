//! The pattern as the kernels read it.
//!
//! A needle has a byte for each position, and may say which bits of that byte to ignore. `Ab1`
//! without regard to case has the bytes `61 62 31` and the ignored bits `20 20 00`: a byte of text
//! passes if it equals the needle's once the ignored bits are set in it. Where that cannot spell
//! a position exactly, the needle also has [`Class`]es, which have the last word.

use super::alphabet::Alphabet;
use super::ascii_case::{fold_ascii_case, with_both_cases};
use super::class::{ByteSet, Class};
use super::pattern_view::PatternView;
use crate::util::alloc::{heap_bytes, try_collect, try_copy};
use crate::util::error::Error;
use std::borrow::Cow;
use std::ops::Range;

/// At least one position to look for. A compiled pattern owns its needle; `memmem` borrows.
pub(crate) struct Needle<'a> {
    /// Text byte `t` can match at position `i` only if `t | ignored_bits[i] == bytes[i]`.
    bytes: Cow<'a, [u8]>,
    /// The bits that do not count, such as a letter's case. Empty if all bits count.
    ignored_bits: Vec<u8>,
    /// Empty for a literal. Otherwise all positions but the wildcards, in ascending order.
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
            classes: Vec::new(),
        })
    }

    /// The needle that takes one of the `sets` at each position. It is a literal if they spell one.
    pub(crate) fn of_classes(sets: &[ByteSet], ignore_case: bool) -> Result<Self, Error> {
        let class = |(offset, &set)| match ignore_case {
            true => Class::new(offset, &with_both_cases(set)),
            false => Class::new(offset, &set),
        };
        let mut classes = try_collect(sets.iter().enumerate().map(class))?;
        let bytes = try_collect(classes.iter().map(|class| class.byte))?.into();
        let mut ignored_bits = try_collect(classes.iter().map(|class| class.ignored_bits))?;
        if form_a_literal(&classes) {
            classes = Vec::new();
            if ignored_bits.iter().all(|&bits| bits == 0) {
                ignored_bits = Vec::new();
            }
        }
        classes.retain(|class| !class.is_wildcard());
        Ok(Self {
            bytes,
            ignored_bits,
            classes,
        })
    }
}

impl<'a> Needle<'a> {
    #[inline(always)]
    pub(crate) fn borrowing(bytes: &'a [u8]) -> Self {
        Self {
            bytes: bytes.into(),
            ignored_bits: Vec::new(),
            classes: Vec::new(),
        }
    }

    pub(crate) fn try_clone(&self) -> Result<Needle<'static>, Error> {
        Ok(Needle {
            bytes: try_copy(&self.bytes)?.into(),
            ignored_bits: try_copy(&self.ignored_bits)?,
            classes: try_copy(&self.classes)?,
        })
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        self.len() + heap_bytes(&self.ignored_bits) + heap_bytes(&self.classes)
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

fn form_a_literal(classes: &[Class]) -> bool {
    let mut alphabet = Alphabet::new();
    classes.iter().all(|class| {
        let is_masked_byte = class.mask_is_exact && class.contains(class.byte);
        is_masked_byte && alphabet.try_add(class.byte, class.ignored_bits)
    })
}
