//! Gives the three engines for one pattern a single interface: the default engine, the engine for mismatches, and the
//! paper's procedures.
//!
//! On a short text, even a stack frame is a large part of the time. So `find`, `count` and the other searches of a
//! whole text inline only the default engine's short search, and call separate functions for everything else.

use super::mismatch::MismatchPlan;
use super::paper::{Algorithm, Procedure};
use super::single::{Plan, Scan};
use super::sink::{Count, Each, First, Flow, Sink};
use crate::model::class::ByteSet;
use crate::model::needle::Needle;
use crate::model::pattern_view::PatternView;
use crate::simd::Isa;
use crate::tuning::choices::Method;
use crate::tuning::single::SHORT_TEXT_WITH_MANY_LOADS;
use crate::util::error::Error;
use crate::util::hints::cold_path;
use std::ops::ControlFlow::{Break, Continue};
use std::ops::Range;

pub(crate) enum Searcher {
    Default(Plan<'static>),
    Mismatch(MismatchPlan),
    /// The paper's procedures only search forward, so the plan serves the other calls, such as `rfind`.
    Paper(Plan<'static>, Procedure),
}

impl Searcher {
    #[inline(always)]
    pub(crate) fn new(needle: Needle<'static>, isa: Isa, overlapping: bool) -> Result<Self, Error> {
        Plan::new(needle, isa, overlapping).map(Self::Default)
    }

    /// A searcher for a short pattern of classes that is expected to be absent from most texts. Its prefilter begins
    /// with a single anchor.
    #[inline(never)]
    pub(crate) fn of_rare_classes(classes: &[ByteSet], isa: Isa) -> Result<Self, Error> {
        let mut searcher = Self::of_view(&Needle::of_classes(classes, false)?.view(), isa, true)?;
        if let Self::Default(plan) = &mut searcher {
            plan.prefilter_by_anchors();
        }
        Ok(searcher)
    }

    #[cold]
    pub(crate) fn of_paper(pattern: &[u8], algorithm: Algorithm, isa: Isa) -> Result<Self, Error> {
        let procedure = Procedure::new(pattern, algorithm, isa)?;
        // Benchmarks of the procedures include the time to compile, so this is the plan that is quickest to make.
        let plan = Plan::without_prefilters(Needle::of_bytes(pattern, false)?, isa);
        Ok(Self::Paper(plan, procedure))
    }

    /// A searcher for a copy of a pattern, never on the paper's procedures.
    #[inline(never)]
    pub(crate) fn of_view(view: &PatternView, isa: Isa, overlapping: bool) -> Result<Self, Error> {
        let needle = Needle::of_view(view)?;
        match view.mismatches {
            0 => Self::new(needle, isa, overlapping),
            _ => MismatchPlan::new(needle, view, isa, overlapping).map(Self::Mismatch),
        }
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        match self {
            Self::Default(plan) => plan.heap_bytes(),
            Self::Mismatch(plan) => plan.heap_bytes(),
            Self::Paper(plan, procedure) => plan.heap_bytes() + procedure.heap_bytes(),
        }
    }

    #[inline(always)]
    pub(crate) fn needle(&self) -> &Needle<'static> {
        match self {
            Self::Default(plan) | Self::Paper(plan, _) => &plan.needle,
            Self::Mismatch(plan) => &plan.needle,
        }
    }

    pub(crate) fn view(&self) -> PatternView<'_> {
        match self {
            Self::Mismatch(plan) => plan.view(),
            _ => self.needle().view(),
        }
    }

    #[inline(always)]
    pub(crate) fn isa(&self) -> Isa {
        match self {
            Self::Default(plan) | Self::Paper(plan, _) => plan.isa,
            Self::Mismatch(plan) => plan.isa,
        }
    }

    /// The least distance between reported matches: 1, or the pattern's length.
    #[inline(always)]
    pub(crate) fn match_distance(&self) -> usize {
        match self {
            Self::Default(plan) | Self::Paper(plan, _) => plan.match_distance,
            Self::Mismatch(plan) => plan.match_distance,
        }
    }

    /// Reports every match. The sink is passed by value so that the short search can keep it in registers. Only a
    /// scan needs it in memory.
    #[inline(always)]
    pub(crate) fn search(&self, text: &[u8], sink: impl Sink) -> Flow {
        match self {
            Self::Default(plan) => plan.search(text, sink),
            _ => self.by_scan(text, &mut { sink }),
        }
    }

    /// Reports the matches among some `starts` of a text, to a sink that is not expected to stop.
    #[inline(never)]
    pub(crate) fn search_among(
        &self,
        text: &[u8],
        starts: Range<usize>,
        sink: &mut dyn Sink,
    ) -> Flow {
        let text = &text[..text.len().min(starts.end + self.needle().len() - 1)];
        match self {
            Self::Default(plan) if starts.len() > SHORT_TEXT_WITH_MANY_LOADS => {
                plan.search_from(text, starts.start, sink)
            }
            _ => self.search(
                &text[starts.start..],
                Each(|start| sink.one(starts.start + start)),
            ),
        }
    }

    /// The fastest prefilter, if the default engine searches.
    pub(crate) fn first_method(&self) -> Option<Method> {
        match self {
            Self::Default(plan) => plan.methods().next(),
            _ => None,
        }
    }

    /// The methods that a long text may get, the fastest first.
    pub(crate) fn methods(&self) -> Vec<String> {
        match self {
            Self::Default(plan) => plan.methods().map(|method| format!("{method:?}")).collect(),
            Self::Mismatch(plan) => vec![plan.method().into()],
            Self::Paper(..) => vec!["Paper".into()],
        }
    }

    #[inline(always)]
    pub(crate) fn count(&self, text: &[u8]) -> usize {
        match self {
            Self::Default(plan) => plan.count(text),
            _ => self.gathered_by_scan(text, Count(0)).0,
        }
    }

    #[inline(always)]
    pub(crate) fn find(&self, text: &[u8]) -> Option<usize> {
        let nearby = match self {
            Self::Default(plan) => plan.find_nearby(text),
            _ => {
                cold_path();
                Continue(0)
            }
        };
        match nearby {
            Break(found) => found,
            Continue(edge) => self.find_beyond(text, edge).checked_sub(1),
        }
    }

    /// Goes on from the start `edge`, and returns the start of the first match plus 1, or 0 if there is none. If this
    /// returned an `Option`, the compiler would also pack the short search's result into one and unpack it again,
    /// which takes a tenth of the time on a short text.
    #[cold]
    #[inline(never)]
    fn find_beyond(&self, text: &[u8], edge: usize) -> usize {
        let found = match self {
            Self::Default(plan) => plan.find_beyond(text, edge),
            _ => self.gathered_by_scan(text, First(None)).0,
        };
        found.map_or(0, |start| start + 1)
    }

    #[inline(always)]
    pub(crate) fn rfind(&self, text: &[u8]) -> Option<usize> {
        let nearby = match self {
            Self::Default(plan) => plan.rfind_nearby(text),
            _ => {
                cold_path();
                Continue(self.needle().starts_in(text))
            }
        };
        match nearby {
            Break(found) => found,
            Continue(edge) => self.rfind_beyond(text, edge).checked_sub(1),
        }
    }

    /// [`Self::find_beyond`] from the end of the text.
    #[cold]
    #[inline(never)]
    fn rfind_beyond(&self, text: &[u8], edge: usize) -> usize {
        let found = match self {
            Self::Default(plan) | Self::Paper(plan, _) => plan.rfind_beyond(text, edge),
            Self::Mismatch(plan) => plan.rfind(text),
        };
        found.map_or(0, |start| start + 1)
    }

    /// Whether there is an occurrence. This never runs the paper's procedures.
    #[inline(always)]
    pub(crate) fn is_in(&self, text: &[u8]) -> bool {
        match self {
            Self::Paper(..) => self.rfind_beyond(text, self.needle().starts_in(text)) > 0,
            _ => self.find(text).is_some(),
        }
    }

    #[cold]
    #[inline(never)]
    fn by_scan(&self, text: &[u8], sink: &mut impl Sink) -> Flow {
        self.resume(&mut self.scan(self.match_distance()), text, sink)
    }

    /// Runs a scan and returns its sink. Since the sink is passed by value, the caller's short search needs no stack
    /// frame.
    #[cold]
    #[inline(never)]
    fn gathered_by_scan<K: Sink>(&self, text: &[u8], mut sink: K) -> K {
        let _ = self.by_scan(text, &mut sink);
        sink
    }

    /// A search from the first start, whose matches lie at least `match_distance` apart.
    pub(crate) fn scan(&self, match_distance: usize) -> Scan {
        match self {
            Self::Default(plan) => Scan::new(plan.first_level(), match_distance),
            _ => Scan::new(0, match_distance),
        }
    }

    /// Reports the matches at all starts of `text` that `scan` has not decided.
    #[inline]
    pub(crate) fn resume(&self, scan: &mut Scan, text: &[u8], sink: &mut dyn Sink) -> Flow {
        let Self::Paper(Plan { needle, .. }, procedure) = self else {
            return self.resume_without_paper(scan, text, sink);
        };
        procedure.search(needle.bytes(), text, scan.position(), sink)?;
        scan.progress().decide_up_to(needle.starts_in(text));
        Flow::Continue(())
    }

    /// [`Self::resume`] with the default engine in place of the paper's procedures.
    #[inline]
    pub(crate) fn resume_without_paper(
        &self,
        scan: &mut Scan,
        text: &[u8],
        sink: &mut dyn Sink,
    ) -> Flow {
        match self {
            Self::Default(plan) | Self::Paper(plan, _) => scan.run(plan, text, sink),
            Self::Mismatch(plan) => plan.scan(scan.progress(), text, sink),
        }
    }
}
