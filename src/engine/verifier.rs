//! Turns candidates into matches, in linear time.
//!
//! A short pattern's crowded candidates are checked all at once, at a bounded cost for each.
//! Others are compared with the whole pattern one by one until that outruns the scan. From then on
//! Two-Way compares them. Its shifts cancel candidates unseen, and while it remembers part of a
//! match it goes on alone; when it remembers nothing, the filters have the next word again.

use super::search::{Search, specialised};
use crate::kernels::Bits;
use crate::kernels::batch::BLOCK;
use crate::kernels::compare::{across_starts, common_prefix, common_prefix_apart};
use crate::kernels::needle::Needle;
use crate::kernels::sink::{Flow, Sink};
use crate::kernels::two_way::Factorization;
use crate::simd::Simd;

/// A plain comparison is paid for by this many starts, and one more for each [`BYTES_PER_START`]
/// bytes that matched.
const STARTS_PER_COMPARISON: usize = 8;
const BYTES_PER_START: usize = 8;
/// The debt in starts, beyond the pattern's length, at which Two-Way takes over. A burst of
/// candidates smaller than this costs less than the factorization would.
const CREDIT: usize = 256;

/// Checking one candidate takes as long as this many steps across a whole vector of them.
const STEPS_PER_CANDIDATE: usize = 12;

/// Bytes of a periodic run to compare before the sink gets its matches and the chance to stop.
const RUN_PIECE: usize = 256;

/// Unless the sink stopped the search, an offset in the pattern at which a comparison failed.
type Compared = std::ops::ControlFlow<(), Option<usize>>;

pub(crate) struct Verifier {
    /// Every start below this is decided.
    next: usize,
    /// Bytes known to match at `next`. Only Two-Way knows any.
    known: usize,
    /// The least distance between reported matches: 1, or the pattern's length.
    spacing: usize,
    /// The start that the scan must reach to have paid for the plain comparisons.
    paid_at: usize,
    two_way: bool,
}

impl Verifier {
    #[inline(always)]
    pub(super) fn new(from: usize, spacing: usize) -> Self {
        Self {
            next: from,
            known: 0,
            spacing,
            paid_at: 0,
            two_way: false,
        }
    }

    /// The first undecided start.
    #[inline(always)]
    pub(crate) fn next(&self) -> usize {
        self.next
    }

    /// Records that every start below `end` is decided.
    #[inline(always)]
    pub(crate) fn pass(&mut self, end: usize) {
        self.next = self.next.max(end);
    }

    /// Goes back to the first start of a text.
    pub(crate) fn restart(&mut self) {
        *self = Self::new(0, self.spacing);
    }

    /// Follows a text that loses its first `count` bytes, all of them decided starts.
    #[inline(always)]
    pub(crate) fn drop_front(&mut self, count: usize) {
        self.next -= count;
        self.paid_at = self.paid_at.saturating_sub(count);
    }

    /// Prepares to go on after the sink stopped the search at the match at `start`.
    pub(crate) fn resume_after(&mut self, needle: &Needle, start: usize) {
        (self.next, self.known) = if self.two_way && self.overlaps() {
            let factorization = needle.factorization.get(&needle.bytes);
            (start + factorization.shift, factorization.overlap)
        } else {
            (start + self.spacing, 0)
        };
    }

    #[inline(always)]
    pub(super) fn overlaps(&self) -> bool {
        self.spacing == 1
    }

    /// The starts of a mask that are undecided.
    #[inline(always)]
    pub(super) fn undecided(&self, base: usize, mask: u64) -> u64 {
        match self.next.saturating_sub(base) {
            decided @ ..BLOCK => mask & u64::MAX << decided,
            _ => 0,
        }
    }

    /// Of a mask of true matches, those to report.
    #[inline(always)]
    pub(super) fn space_out(&mut self, base: usize, mask: u64) -> u64 {
        if self.overlaps() {
            return mask;
        }
        let (mut rest, mut kept) = (self.undecided(base, mask), 0);
        while rest != 0 {
            let bit = rest.trailing_zeros();
            kept |= 1 << bit;
            self.next = base + bit as usize + self.spacing;
            rest &= u64::MAX.unbounded_shl(self.spacing as u32) << bit;
        }
        kept
    }

    /// Reports the matches among the candidates in the `flagged` blocks from `base` on.
    pub(super) fn check(
        &mut self,
        search: &Search,
        (base, flagged): (usize, u64),
        masks: &[u64],
        sink: &mut dyn Sink,
    ) -> Flow {
        specialised!(search.isa, search.needle.folds(), |simd, FOLD| simd.enter(
            #[inline(always)]
            move || {
                for block in Bits(flagged) {
                    self.check_block::<_, FOLD>(
                        simd,
                        search,
                        base + block * BLOCK,
                        masks[block],
                        sink,
                    )?;
                }
                Flow::Continue(())
            },
        ))
    }

    #[inline(always)]
    fn check_block<S: Simd, const FOLD: bool>(
        &mut self,
        simd: S,
        search: &Search,
        base: usize,
        mut mask: u64,
        sink: &mut dyn Sink,
    ) -> Flow {
        mask = self.undecided(base, mask);
        let (length, span) = (search.needle.len(), BLOCK - mask.leading_zeros() as usize);
        let vectors = span.div_ceil(S::LANES);
        // Near the end of the text, there may be no room to compare across starts.
        let room = base + vectors * S::LANES <= search.starts();
        let text = &search.text[base..];
        if room && vectors * length < STEPS_PER_CANDIDATE * mask.count_ones() as usize {
            mask &= across_starts::<S, FOLD>(simd, search.needle, 0..length, text, vectors);
            mask = self.space_out(base, mask);
            // This may have been the start that Two-Way knew something about.
            self.known = 0;
            self.pass(base + span);
            return sink.mask(base, mask);
        }
        while mask != 0 {
            self.next = base + mask.trailing_zeros() as usize;
            let mismatch = if self.two_way {
                self.compare_two_way::<S, FOLD>(simd, search, sink)?
            } else {
                self.compare_plainly::<S, FOLD>(simd, search, sink)?
            };
            mask = self.undecided(base, mask);
            // Neighbouring candidates tend to fail alike: try that byte on all at once.
            if let Some(offset) = mismatch.filter(|_| mask != 0 && room) {
                mask &= across_starts::<S, FOLD>(
                    simd,
                    search.needle,
                    offset..offset + 1,
                    text,
                    vectors,
                );
            }
        }
        Flow::Continue(())
    }

    /// Lets Two-Way go on where the end of a shorter text interrupted it.
    #[inline(always)]
    pub(super) fn catch_up(&mut self, search: &Search, sink: &mut dyn Sink) -> Flow {
        if self.known == 0 || self.next >= search.starts() {
            return Flow::Continue(());
        }
        self.check(search, (self.next, 1), &[1], sink)
    }

    #[inline(always)]
    fn compare_plainly<S: Simd, const FOLD: bool>(
        &mut self,
        simd: S,
        &Search { needle, text, .. }: &Search,
        sink: &mut dyn Sink,
    ) -> Compared {
        let (start, length) = (self.next, needle.len());
        let matched = common_prefix::<S, FOLD>(simd, needle, 0..length, &text[start..]);
        self.paid_at = self.paid_at.max(start) + STARTS_PER_COMPARISON + matched / BYTES_PER_START;
        self.two_way = self.paid_at - start > CREDIT + length;
        if matched < length {
            self.next += 1;
            return Compared::Continue(Some(matched));
        }
        self.next += self.spacing;
        sink.one(start).map_continue(|()| None)
    }

    /// Steps until nothing is known about the next start, or the text ends. Jumping to the next
    /// candidate any earlier would forget bytes and compare them again.
    #[inline(always)]
    fn compare_two_way<S: Simd, const FOLD: bool>(
        &mut self,
        simd: S,
        search: &Search,
        sink: &mut dyn Sink,
    ) -> Compared {
        let &Search { needle, text, .. } = search;
        let factorization = needle.factorization.get(&needle.bytes);
        loop {
            let start = self.next;
            let step = factorization.step::<S, FOLD>(simd, needle, &text[start..], self.known);
            let in_run = self.known > 0;
            (self.next, self.known) = (start + step.shift, step.known);
            if step.mismatch.is_none() {
                sink.one(start)?;
                if !self.overlaps() {
                    (self.next, self.known) = (start + self.spacing, 0);
                } else if in_run {
                    self.follow_run::<S, FOLD>(simd, search, factorization, sink)?;
                }
            }
            if self.known == 0 || self.next >= search.starts() {
                return Compared::Continue(step.mismatch);
            }
        }
    }

    /// After a match of a periodic pattern, each further period of text that repeats is another
    /// match. Compares many periods at once.
    #[inline(always)]
    fn follow_run<S: Simd, const FOLD: bool>(
        &mut self,
        simd: S,
        &Search { needle, text, .. }: &Search,
        Factorization { shift: period, .. }: Factorization,
        sink: &mut dyn Sink,
    ) -> Flow {
        let periods = (needle.len().min(RUN_PIECE) / period).max(1);
        let span = periods * period;
        let from = needle.len() - span;
        loop {
            let rest = &text[self.next + self.known..];
            let piece = from..from + span.min(rest.len());
            let matched = common_prefix_apart::<S, FOLD>(simd, needle, piece, rest);
            let count = if matched == span {
                periods
            } else {
                matched / period
            };
            sink.run(self.next, period, count)?;
            self.next += count * period;
            if matched < span {
                return Flow::Continue(());
            }
        }
    }
}
