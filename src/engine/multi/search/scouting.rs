//! The searches for one pattern that a scan of literals runs ahead of its batches: for the scout, and for odd spellings.

use crate::engine::multi::rare_bytes::RareBytes;
use crate::engine::searcher::Searcher;
use crate::engine::single::Scan;
use crate::engine::sink::{Each, Flow};
use crate::model::unicode::case::irregular_variants;
use crate::model::unicode::utf8::first_character;
use std::ops::{ControlFlow, Range};

/// The hits that a scout may have beyond its share: at first, and after doing well for long.
const FIRST_CREDIT: usize = 6;
const MOST_CREDIT: usize = 32;

/// Why a scout has not gone through all starts.
pub(super) enum Halt {
    /// The reporter has ended the search.
    Stopped,
    /// The starts from this one on need another method.
    GaveWay(usize),
}

/// A scout on its way through a text.
pub(super) struct Scouting {
    scan: Scan,
    /// In starts, as the price of a hit is.
    credit: usize,
}

impl Scouting {
    pub(super) fn new(scout: &RareBytes) -> Self {
        Self {
            scan: scout.searcher.scan(1),
            credit: FIRST_CREDIT * scout.hit_price,
        }
    }

    /// Gives `search` the few starts about each hit. After a halt, the scouting cannot go on.
    #[inline(always)]
    pub(super) fn run(
        &mut self,
        scout: &RareBytes,
        text: &[u8],
        starts: Range<usize>,
        mut search: impl FnMut(Range<usize>) -> ControlFlow<Halt>,
    ) -> ControlFlow<Halt> {
        let Self { scan, credit } = self;
        // The last hits for the starts before may be the first for these.
        if scan.position() != starts.start + scout.nearest {
            *scan = scout.searcher.scan(1);
            scan.go_to(starts.start + scout.nearest);
        }
        let most_credit = MOST_CREDIT * scout.hit_price;
        let (mut decided, mut result) = (starts.start, ControlFlow::Continue(()));
        let mut sink = Each(|hit: usize| {
            let about = decided.max(hit.saturating_sub(scout.farthest))
                ..starts.end.min(hit + 1 - scout.nearest);
            if about.is_empty() {
                return Flow::Continue(());
            }
            let left = most_credit
                .min(*credit + (about.end - decided))
                .checked_sub(scout.hit_price);
            (decided, *credit) = (about.end, left.unwrap_or(0));
            result = match left {
                Some(_) => search(about),
                None => ControlFlow::Break(Halt::GaveWay(about.start)),
            };
            if result.is_break() {
                Flow::Break(())
            } else {
                Flow::Continue(())
            }
        });
        let reach = starts.end + scout.farthest + scout.searcher.needle().len() - 1;
        let _ =
            (scout.searcher).resume_without_paper(scan, &text[..text.len().min(reach)], &mut sink);
        *credit = most_credit.min(*credit + (starts.end - decided));
        result
    }
}

/// The search of a text for odd spellings.
pub(super) struct IrregularVariants {
    scan: Scan,
    /// The latest that it has found.
    latest: Option<usize>,
}

impl IrregularVariants {
    pub(super) fn new(searcher: &Searcher) -> Self {
        Self {
            scan: searcher.scan(1),
            latest: None,
        }
    }

    /// The offset of the first odd spelling among some `offsets`, or perhaps of a later one. Only those below the
    /// front of the call before are forgotten.
    #[inline(never)]
    pub(super) fn first_among(
        &mut self,
        searcher: &Searcher,
        text: &[u8],
        offsets: Range<usize>,
    ) -> Option<usize> {
        if self.latest.is_some_and(|latest| latest >= offsets.start) {
            return self.latest;
        }
        if self.scan.position() < offsets.start {
            self.scan.go_to(offsets.start);
        }
        let mut found = None;
        let mut sink = Each(|at| {
            found = Some(at).filter(|&at| is_odd_at(text, at));
            found.map_or(Flow::Continue(()), |_| Flow::Break(()))
        });
        let _ = searcher.resume_without_paper(
            &mut self.scan,
            &text[..text.len().min(offsets.end + 1)],
            &mut sink,
        );
        self.scan.resume_after(found?);
        self.latest = found;
        found
    }
}

fn is_odd_at(text: &[u8], at: usize) -> bool {
    first_character(&text[at..])
        .is_some_and(|character| irregular_variants().binary_search(&character).is_ok())
}
