//! The pattern as the kernels see it.

use super::{skip::SkipTable, two_way::LazyFactorization};
use std::borrow::Cow;

/// The bit by which an ASCII letter's two cases differ.
pub(crate) const CASE_BIT: u8 = 0x20;

/// The part of a [`Needle`] that a comparison needs.
#[derive(Clone, Copy)]
pub(crate) struct Letters<'a> {
    pub(crate) bytes: &'a [u8],
    pub(crate) case_bits: &'a [u8],
}

impl<'a> Letters<'a> {
    #[inline(always)]
    pub(crate) fn exact(bytes: &'a [u8]) -> Self {
        Self {
            bytes,
            case_bits: &[],
        }
    }

    #[inline(always)]
    pub(crate) fn folds(self) -> bool {
        !self.case_bits.is_empty()
    }
}

/// At least one byte to look for. A compiled pattern owns its needle; `memmem` borrows.
pub(crate) struct Needle<'a> {
    /// In lower case when case is ignored.
    pub(crate) bytes: Cow<'a, [u8]>,
    /// When case is ignored, [`CASE_BIT`] for each letter and 0 for each other byte, so that text
    /// byte `t` matches at `i` exactly when `t | case_bits[i] == bytes[i]`. Otherwise empty.
    pub(crate) case_bits: Cow<'a, [u8]>,
    pub(crate) skip: Option<SkipTable<'a>>,
    pub(crate) factorization: LazyFactorization,
}

impl<'a> Needle<'a> {
    /// A needle that respects case and has no skip table.
    #[inline(always)]
    pub(crate) fn plain(bytes: Cow<'a, [u8]>) -> Self {
        Self {
            bytes,
            case_bits: Cow::Borrowed(&[]),
            skip: None,
            factorization: LazyFactorization::default(),
        }
    }

    #[inline(always)]
    pub(crate) fn len(&self) -> usize {
        self.bytes.len()
    }

    #[inline(always)]
    pub(crate) fn letters(&self) -> Letters<'_> {
        Letters {
            bytes: &self.bytes,
            case_bits: &self.case_bits,
        }
    }

    #[inline(always)]
    pub(crate) fn folds(&self) -> bool {
        self.letters().folds()
    }

    /// How many starts `text` has.
    #[inline(always)]
    pub(crate) fn starts_in(&self, text: &[u8]) -> usize {
        (text.len() + 1).saturating_sub(self.len())
    }
}
