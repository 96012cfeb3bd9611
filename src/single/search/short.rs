//! The searches of a whole text. Each begins with a glance by the short loop, and most on a short
//! text end there. The rest try again a few times before they set up the pipeline.

use crate::kernels::blocks::List;
use crate::kernels::cold_path;
use crate::kernels::short::{DONE, ShortResult};
use crate::single::plan::Plan;
use crate::single::search::prefilter_state::Stops;
use crate::single::search::scan::Scan;
use crate::sink::{Count, First, Flow, Sink};
use std::ops::ControlFlow::{self, Continue};

/// Starts of a long text that get a glance, in case the sink stops at once.
const HEAD: usize = 128;

/// The longest text whose candidates are counted before they are looked for.
const FEW_VECTORS: usize = 256;

/// Whether to glance again after so many `glances` have `passed` so many starts. Each takes as long
/// as the pipeline does for a few candidates, and may compare the whole pattern.
#[inline(always)]
fn worth_another(length: usize, attempts: usize, passed: usize, limit: usize) -> bool {
    passed < limit && attempts.saturating_sub(2).saturating_mul(64 + length / 8) <= passed
}

/// Reports matches one glance at a time, from a `sighting` at the front of the text on. Returns the
/// first undecided start if they are too crowded for that, or lie past `limit`.
#[inline(always)]
pub(in crate::single) fn retry_short(
    first: impl Fn(&[u8]) -> ShortResult,
    (length, spacing, limit): (usize, usize, usize),
    text: &[u8],
    mut result: ShortResult,
    sink: &mut impl Sink,
) -> ControlFlow<(), Option<usize>> {
    let (mut from, mut attempts) = (0, 0);
    while result.base != DONE {
        if result.mask == 0 {
            from += result.base;
        } else {
            sink.one(from + result.first())?;
            from += result.first() + spacing;
        }
        if from + length > text.len() {
            break;
        }
        if !worth_another(length, attempts, from, limit) {
            return Continue(Some(from));
        }
        (result, attempts) = (first(&text[from..]), attempts + 1);
    }
    Continue(None)
}

impl Plan<'_> {
    #[inline(always)]
    pub(crate) fn find(&self, text: &[u8]) -> Option<usize> {
        match self.short.first(&self.needle, text) {
            ShortResult { base: DONE, .. } => None,
            ShortResult { base, mask: 0 } => self.find_on(text, base),
            result => Some(result.first()),
        }
    }

    #[cold]
    #[inline(never)]
    fn find_on(&self, text: &[u8], base: usize) -> Option<usize> {
        let mut first = First(None);
        match self.retry_short(text, ShortResult { base, mask: 0 }, &mut first) {
            Continue(Some(from)) => self.find_from(text, from),
            _ => first.0,
        }
    }

    #[inline(never)]
    pub(in crate::single) fn find_from(&self, text: &[u8], from: usize) -> Option<usize> {
        let mut first = First(None);
        let _ = Scan::starting_at(self, from, 1, Stops::AtFirst).run(self, text, &mut first);
        first.0
    }

    #[inline(always)]
    pub(crate) fn rfind(&self, text: &[u8]) -> Option<usize> {
        match self.short.last(&self.needle, text) {
            ShortResult { base: DONE, .. } => None,
            ShortResult { base, mask: 0 } => self.rfind_on(text, base),
            result => Some(result.last()),
        }
    }

    #[cold]
    #[inline(never)]
    fn rfind_on(&self, text: &[u8], mut end: usize) -> Option<usize> {
        let (needle, mut attempts) = (&self.needle, 0);
        while worth_another(
            needle.len(),
            attempts,
            needle.starts_in(text) - end,
            self.short.limit,
        ) {
            match self.short.last(needle, &text[..end + needle.len() - 1]) {
                ShortResult { base: DONE, .. } => return None,
                ShortResult { base, mask: 0 } => (end, attempts) = (base, attempts + 1),
                result => return Some(result.last()),
            }
        }
        self.rfind_before(text, end)
    }

    /// A bound on the text's candidates. Those of a few vectors are counted: with none or one, that
    /// is a quarter quicker than waiting for the first to tell where to glance again.
    #[inline(always)]
    fn most_candidates(&self, text: &[u8]) -> usize {
        match text.len() {
            ..=FEW_VECTORS => self.short.count(&self.needle, text),
            length => length,
        }
    }

    #[inline(always)]
    pub(crate) fn count(&self, text: &[u8]) -> usize {
        if text.len() > self.short.limit {
            return self.count_from(text, 0, 0);
        }
        if self.candidates_are_matches {
            return self.short.count(&self.needle, text);
        }
        let candidates = self.most_candidates(text);
        if candidates == 0 {
            return 0;
        }
        match self.short.first(&self.needle, text) {
            ShortResult { base: DONE, .. } => 0,
            ShortResult { mask, .. } if candidates == 1 => usize::from(mask != 0),
            result => self.count_on(text, result),
        }
    }

    #[cold]
    #[inline(never)]
    fn count_on(&self, text: &[u8], result: ShortResult) -> usize {
        let mut count = Count(0);
        match self.retry_short(text, result, &mut count) {
            Continue(Some(from)) => self.count_from(text, from, count.0),
            _ => count.0,
        }
    }

    #[cold]
    #[inline(never)]
    fn count_from(&self, text: &[u8], from: usize, before: usize) -> usize {
        let mut count = Count(before);
        let _ =
            Scan::starting_at(self, from, self.spacing, Stops::Never).run(self, text, &mut count);
        count.0
    }

    /// The sink is handed on only if there may be something to report, which spares storing it.
    #[inline(always)]
    pub(crate) fn search(&self, text: &[u8], sink: impl Sink) -> Flow {
        if text.len() > self.short.limit {
            cold_path();
            return self.search_long(text, &mut { sink });
        }
        match self.short.first(&self.needle, text) {
            ShortResult { base: DONE, .. } => Continue(()),
            result => {
                cold_path();
                self.search_on(text, result, &mut { sink })
            }
        }
    }

    #[inline(never)]
    fn search_on<K: Sink>(&self, text: &[u8], result: ShortResult, sink: &mut K) -> Flow {
        if !self.candidates_are_matches {
            return match self.retry_short(text, result, sink)? {
                Some(from) => self.search_from(text, from, sink),
                None => Continue(()),
            };
        }
        sink.mask(result.base, result.mask)?;
        let from = result.base + self.isa.lanes();
        if from >= self.needle.starts_in(text) {
            return Continue(());
        }
        let mut blocks = List::new();
        self.short.list(&self.needle, text, from, &mut blocks);
        sink.blocks(self.isa, &blocks)
    }

    #[inline(never)]
    fn search_long(&self, text: &[u8], sink: &mut dyn Sink) -> Flow {
        let head = &text[..text.len().min(HEAD + self.needle.len() - 1)];
        let from = match self.short.first(&self.needle, head) {
            ShortResult { base: DONE, .. } => HEAD,
            ShortResult { base, mask: 0 } => base,
            result => {
                sink.one(result.first())?;
                result.first() + self.spacing
            }
        };
        self.search_from(text, from, sink)
    }

    #[inline(never)]
    fn search_from(&self, text: &[u8], from: usize, sink: &mut dyn Sink) -> Flow {
        Scan::starting_at(self, from, self.spacing, Stops::Maybe).run(self, text, sink)
    }

    #[inline(always)]
    fn retry_short(
        &self,
        text: &[u8],
        result: ShortResult,
        sink: &mut impl Sink,
    ) -> ControlFlow<(), Option<usize>> {
        let first = |text: &[u8]| self.short.first(&self.needle, text);
        retry_short(
            first,
            (self.needle.len(), self.spacing, self.short.limit),
            text,
            result,
            sink,
        )
    }
}
