//! The direct path: up to four anchors and no set-up, for short texts and ragged edges.
//!
//! Its two loops keep no state and take their arguments in registers, so a search that ends in
//! one of them costs a few dozen instructions.

use super::{Search, Verifier, survey::spread};
use crate::kernels::anchors::Anchors;
use crate::kernels::needle::Letters;
use crate::kernels::sink::{Flow, Sink};
use crate::simd::{Isa, Simd, with_simd};
use std::ops::ControlFlow::{self, Break, Continue};
use std::ops::Range;

/// The longest pattern whose candidates are all matches.
pub(crate) const EXACT: usize = 4;

/// The most starts that are taken directly. On more, setting up the pipeline pays.
pub(crate) const STARTS: usize = 2048;

/// Calls `$function` for this instruction set, case rule and pattern length.
macro_rules! by_length {
    ($function:ident($isa:expr, $letters:expr, $text:expr)) => {
        with_simd!($isa, simd => match ($letters.folds(), $letters.bytes.len()) {
            (false, ..=2) => $function::<_, false, 2>(simd, $letters, $text),
            (false, _) => $function::<_, false, EXACT>(simd, $letters, $text),
            (true, _) => $function::<_, true, EXACT>(simd, $letters, $text),
        })
    };
}

impl Search<'_> {
    /// Decides some starts by the direct path.
    pub(super) fn direct(
        &self,
        starts: Range<usize>,
        verifier: &mut Verifier,
        sink: &mut dyn Sink,
    ) -> Flow {
        let (letters, mut at) = (self.needle.letters(), starts.start.max(verifier.next()));
        while at < starts.end {
            let (offset, mask) = first(self.isa, letters, self.text_of(at..starts.end));
            if mask == 0 {
                break;
            }
            let base = at + offset;
            if self.needle.len() <= EXACT {
                sink.mask(base, verifier.space_out(base, mask))?;
            } else {
                verifier.check(self, (base, 1), &[mask], sink)?;
            }
            at = verifier.next().max(base + self.lanes());
        }
        Continue(())
    }
}

/// The number of candidates in `text`.
#[inline(always)]
pub(crate) fn count(isa: Isa, letters: Letters, text: &[u8]) -> usize {
    by_length!(count_by(isa, letters, text))
}

/// The first start and the mask of the first vector with candidates. Without any, the mask is 0.
#[inline(always)]
fn first(isa: Isa, letters: Letters, text: &[u8]) -> (usize, u64) {
    by_length!(first_by(isa, letters, text))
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
    /// What [`first`] found in the head of `text`.
    #[inline(always)]
    fn new(letters: Letters, text: &[u8], (base, mask): (usize, u64)) -> Self {
        let (length, candidate) = (letters.bytes.len(), base + mask.trailing_zeros() as usize);
        match mask {
            0 if text.len() < STARTS + length => Self::Nothing,
            0 => Self::Undecided(STARTS),
            _ if length <= EXACT => Self::Match(candidate),
            _ => Self::Undecided(candidate),
        }
    }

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

/// Looks at the first [`STARTS`] starts.
#[inline(always)]
pub(crate) fn glance(isa: Isa, letters: Letters, text: &[u8]) -> Glance {
    Glance::new(letters, text, first(isa, letters, head(letters, text)))
}

/// [`glance`] for a caller that has entered `simd` already and respects case.
#[inline(always)]
pub(crate) fn glance_within<S: Simd>(simd: S, bytes: &[u8], text: &[u8]) -> Glance {
    let letters = Letters {
        bytes,
        case_bits: &[],
    };
    let found = match bytes.len() {
        ..=2 => first_within::<S, false, 2>(simd, letters, head(letters, text)),
        _ => first_within::<S, false, EXACT>(simd, letters, head(letters, text)),
    };
    Glance::new(letters, text, found)
}

#[inline(always)]
fn head<'t>(letters: Letters, text: &'t [u8]) -> &'t [u8] {
    &text[..text.len().min(STARTS + letters.bytes.len() - 1)]
}

#[inline(always)]
fn count_by<S: Simd, const FOLD: bool, const K: usize>(
    simd: S,
    letters: Letters,
    text: &[u8],
) -> usize {
    simd.enter_with(
        (text, letters.bytes, letters.case_bits),
        #[inline(always)]
        move |text, bytes, case_bits| {
            let mut count = 0;
            let _ = walk::<S, FOLD, K, ()>(
                simd,
                Letters { bytes, case_bits },
                text,
                #[inline(always)]
                |_, mask| {
                    count += mask.count_ones() as usize;
                    Continue(())
                },
            );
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
        (text, letters.bytes, letters.case_bits),
        #[inline(always)]
        move |text, bytes, case_bits| {
            first_within::<S, FOLD, K>(simd, Letters { bytes, case_bits }, text)
        },
    )
}

#[inline(always)]
fn first_within<S: Simd, const FOLD: bool, const K: usize>(
    simd: S,
    letters: Letters,
    text: &[u8],
) -> (usize, u64) {
    let found = walk::<S, FOLD, K, _>(
        simd,
        letters,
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
}

#[inline(always)]
fn walk<S: Simd, const FOLD: bool, const K: usize, B>(
    simd: S,
    letters: Letters,
    text: &[u8],
    visit: impl FnMut(usize, u64) -> ControlFlow<B>,
) -> ControlFlow<B> {
    let length = letters.bytes.len();
    if length == 0 || length > text.len() {
        return Continue(());
    }
    Anchors::<S, FOLD, K>::new(simd, letters, &spread(length)).walk(text, visit)
}
