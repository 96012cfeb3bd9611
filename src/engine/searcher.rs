//! One pattern on the engine that suits it.
//!
//! The searches of a whole text inline the default engine's short search, and leave all else to
//! functions of their own.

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
    /// The default engine takes the calls that the paper's procedures lack.
    Paper(Plan<'static>, Procedure),
}

impl Searcher {
    #[inline(always)]
    pub(crate) fn new(needle: Needle<'static>, isa: Isa, overlapping: bool) -> Result<Self, Error> {
        Plan::new(needle, isa, overlapping).map(Self::Default)
    }

    /// A searcher for a few classes, one of which a text is not expected to have at all.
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
        // The procedures are timed with their compilation, so the plan is the cheapest to make.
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

    /// A scan gets a copy of the sink, so that the short search can leave it in registers.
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

    /// One more than the start of the match, or 0. If this gave an `Option`, the compiler would make one of
    /// the short search's answer too and take it apart again, at a tenth of the time of a short text.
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

    /// Whether there is an occurrence. The paper's procedures are not asked.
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

    /// The sink after a scan. A call by value spares the short search a stack frame.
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
