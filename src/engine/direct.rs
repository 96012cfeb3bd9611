//! The direct path: up to four anchors and no set-up, for short texts and ragged edges.
//!
//! Its two loops keep no state and take their arguments in registers, so a search that ends in
//! one of them costs a few dozen instructions.

use super::survey::spread;
use crate::kernels::anchors::Anchors;
use crate::kernels::needle::Letters;
use crate::simd::{Isa, Simd, with_simd};
use std::ops::ControlFlow::{Break, Continue};

/// The longest pattern whose candidates are all matches.
pub(crate) const EXACT: usize = 4;

/// The most starts that are taken directly. On more, setting up the pipeline pays.
pub(crate) const STARTS: usize = 2048;

/// Calls `$function` for this instruction set, case rule and pattern length.
macro_rules! specialised {
    ($function:ident($isa:expr, $letters:expr, $text:expr)) => {
        with_simd!($isa, simd => match ($letters.folds(), $letters.bytes.len()) {
            (false, ..=2) => $function::<_, false, 2>(simd, $letters, $text),
            (false, _) => $function::<_, false, EXACT>(simd, $letters, $text),
            (true, ..=2) => $function::<_, true, 2>(simd, $letters, $text),
            (true, _) => $function::<_, true, EXACT>(simd, $letters, $text),
        })
    };
}

/// The number of candidates in `text`.
#[inline(always)]
pub(crate) fn count(isa: Isa, letters: Letters, text: &[u8]) -> usize {
    specialised!(count_by(isa, letters, text))
}

/// The first start and the mask of the first vector with candidates. Without any, the mask is 0.
#[inline(always)]
pub(super) fn first(isa: Isa, letters: Letters, text: &[u8]) -> (usize, u64) {
    specialised!(first_by(isa, letters, text))
}

/// What the head of a text tells before any state is set up.
pub(crate) enum Glance {
    /// The text has no match.
    Nothing,
    /// This is the first match.
    Match(usize),
    /// There is no match before this start.
    Undecided(usize),
}

impl Glance {
    /// The first match, found if need be by `search` from the first undecided start.
    #[inline(always)]
    pub(crate) fn or_search(self, search: impl FnOnce(usize) -> Option<usize>) -> Option<usize> {
        match self {
            Self::Nothing => None,
            Self::Match(start) => Some(start),
            Self::Undecided(from) => search(from),
        }
    }
}

#[inline(always)]
pub(crate) fn glance(isa: Isa, letters: Letters, text: &[u8]) -> Glance {
    let length = letters.bytes.len();
    let (base, mask) = first(isa, letters, &text[..text.len().min(STARTS + length - 1)]);
    let candidate = base + mask.trailing_zeros() as usize;
    match mask {
        0 if text.len() < STARTS + length => Glance::Nothing,
        0 => Glance::Undecided(STARTS),
        _ if length <= EXACT => Glance::Match(candidate),
        _ => Glance::Undecided(candidate),
    }
}

#[inline(always)]
fn count_by<S: Simd, const FOLD: bool, const K: usize>(
    simd: S,
    letters: Letters,
    text: &[u8],
) -> usize {
    simd.enter_with(
        (
            text,
            letters.bytes,
            if FOLD { letters.case_bits } else { &[] },
        ),
        #[inline(always)]
        move |text, bytes, case_bits| {
            let mut count = 0;
            if (1..=text.len()).contains(&bytes.len()) {
                let letters = Letters { bytes, case_bits };
                let _ = Anchors::<S, FOLD, K>::new(simd, letters, &spread(bytes.len())).walk(
                    text,
                    #[inline(always)]
                    |_, mask| {
                        count += mask.count_ones() as usize;
                        Continue::<()>(())
                    },
                );
            }
            count
        },
    )
}

#[inline(always)]
fn first_by<S: Simd, const FOLD: bool, const K: usize>(
    simd: S,
    letters: Letters,
    text: &[u8],
) -> (usize, u64) {
    simd.enter_with(
        (
            text,
            letters.bytes,
            if FOLD { letters.case_bits } else { &[] },
        ),
        #[inline(always)]
        move |text, bytes, case_bits| {
            if !(1..=text.len()).contains(&bytes.len()) {
                return (0, 0);
            }
            let letters = Letters { bytes, case_bits };
            let found = Anchors::<S, FOLD, K>::new(simd, letters, &spread(bytes.len())).walk(
                text,
                #[inline(always)]
                |base, mask| {
                    if mask == 0 {
                        Continue(())
                    } else {
                        Break((base, mask))
                    }
                },
            );
            found.break_value().unwrap_or_default()
        },
    )
}
