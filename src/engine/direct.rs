//! The direct path: up to four anchors and no set-up, for short texts and ragged edges.
//!
//! Its loops keep no state and take their arguments in registers, so a search of a few bytes that
//! ends in one of them costs under a hundred instructions.

use super::{Search, Verifier, survey::spread};
use crate::kernels::needle::Letters;
use crate::kernels::sink::{Flow, Sink};
use crate::kernels::{Bits, anchors::Anchors};
use crate::simd::{Isa, Simd, with_simd};
use std::ops::ControlFlow::{self, Break, Continue};
use std::ops::Range;

/// The longest pattern whose candidates are all matches.
pub(crate) const EXACT: usize = 4;

/// The most starts that are taken directly. On more, setting up the pipeline pays.
pub(crate) const STARTS: usize = 2048;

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
            let (offset, mask) = first::<true>(self.isa, letters, self.text_of(at..starts.end));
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

/// The number of candidates in `text`, respecting case.
#[inline(always)]
pub(crate) fn count(isa: Isa, bytes: &[u8], text: &[u8]) -> usize {
    with_simd!(isa, simd => match bytes.len() {
        ..=2 => count_by::<_, 2>(simd, bytes, text),
        _ => count_by::<_, EXACT>(simd, bytes, text),
    })
}

/// The first start and the mask of the first vector with candidates. Without any, the mask is 0.
///
/// A `PICKY` search passes over candidates that fail [`word_matches`], but takes longer to begin.
#[inline(always)]
fn first<const PICKY: bool>(isa: Isa, letters: Letters, text: &[u8]) -> (usize, u64) {
    with_simd!(isa, simd => match (letters.folds(), letters.bytes.len()) {
        (false, ..=2) => first_by::<_, false, 2, false>(simd, letters, text),
        (false, ..=EXACT) => first_by::<_, false, EXACT, false>(simd, letters, text),
        (false, _) => first_by::<_, false, EXACT, PICKY>(simd, letters, text),
        (true, _) => first_by::<_, true, EXACT, false>(simd, letters, text),
    })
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
    Glance::new(
        letters,
        text,
        first::<false>(isa, letters, head(letters, text)),
    )
}

/// The first occurrence of `bytes`: a [`glance`], then if need be `search(text, bytes, from)`.
/// With both inside the entered function, the caller has nothing to save across the call.
#[inline(always)]
pub(crate) fn find(
    isa: Isa,
    bytes: &[u8],
    text: &[u8],
    search: impl FnOnce(&[u8], &[u8], usize) -> Option<usize>,
) -> Option<usize> {
    with_simd!(isa, simd => match bytes.len() {
        ..=2 => find_by::<_, 2>(simd, bytes, text, search),
        _ => find_by::<_, EXACT>(simd, bytes, text, search),
    })
}

#[inline(always)]
fn find_by<S: Simd, const K: usize>(
    simd: S,
    bytes: &[u8],
    text: &[u8],
    search: impl FnOnce(&[u8], &[u8], usize) -> Option<usize>,
) -> Option<usize> {
    simd.enter_with(
        (text, bytes, search),
        #[inline(always)]
        move |text, bytes, search| {
            let letters = Letters::exact(bytes);
            let found = first_within::<S, false, K>(simd, letters, head(letters, text));
            Glance::new(letters, text, found).or_search(|from| search(text, bytes, from))
        },
    )
}

#[inline(always)]
fn head<'t>(letters: Letters, text: &'t [u8]) -> &'t [u8] {
    &text[..text.len().min(STARTS + letters.bytes.len() - 1)]
}

#[inline(always)]
fn count_by<S: Simd, const K: usize>(simd: S, bytes: &[u8], text: &[u8]) -> usize {
    simd.enter_with(
        (text, bytes, ()),
        #[inline(always)]
        move |text, bytes, ()| {
            let mut count = 0;
            let _ = walk::<S, false, K, ()>(
                simd,
                Letters::exact(bytes),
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
fn first_by<S: Simd, const FOLD: bool, const K: usize, const PICKY: bool>(
    simd: S,
    letters: Letters,
    text: &[u8],
) -> (usize, u64) {
    simd.enter_with(
        (text, letters.bytes, letters.case_bits),
        #[inline(always)]
        move |text, bytes, case_bits| {
            let (letters, mut at) = (Letters { bytes, case_bits }, 0);
            loop {
                let (base, mask) =
                    first_within::<S, FOLD, K>(simd, letters, text.get(at..).unwrap_or_default());
                at += base;
                if !PICKY
                    || mask == 0
                    || Bits(mask).any(|bit| word_matches(bytes, &text[at + bit..]))
                {
                    return (at, mask);
                }
                at += S::LANES;
            }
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

/// A second opinion on a candidate at the front of `text`, from the four bytes before its last.
/// On DNA, it saves a call of the verifier every 256 bytes.
#[inline(always)]
fn word_matches(bytes: &[u8], text: &[u8]) -> bool {
    let end = bytes.len() - 1;
    text[..end].last_chunk::<4>() == bytes[..end].last_chunk::<4>()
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
