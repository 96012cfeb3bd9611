//! The ladder for a set of literals: the scout, the groups, and the automaton.

use super::batch::STARTS_IN_BATCH;
use super::confirm::{Confirmer, OverBudget};
use super::found::{Longest, LongestInBlock, Occurrences};
use super::lookahead::{AutomatonRun, Checkpoints};
use super::offset_map::OffsetMap;
use super::pause::Pause;
use super::reporter::{Reporter, report_each};
use super::scouting::{Halt, IrregularVariants, Scouting};
use crate::engine::multi::plan::{Literals, SetPlan};
use crate::engine::multi::rare_bytes::RareBytes;
use crate::engine::sink::Flow;
use crate::util::bits::Bits;
use std::ops::ControlFlow::{self, Break, Continue};
use std::ops::Range;

/// The batches that are cleared of odd spellings at a time. They are then still in the L1 cache.
const CLEARED_BATCHES: usize = 4;

/// The starts that the automaton takes after an odd spelling, so that a few together cost one change of method.
const AFTER_IRREGULAR_VARIANT: usize = 64;

/// What a scan remembers from one batch to the next.
pub(super) struct LiteralState {
    scout_pause: Pause,
    groups_pause: Pause,
    scouting: Option<Scouting>,
    irregular_variants: Option<IrregularVariants>,
    checkpoints: Option<Checkpoints>,
}

impl LiteralState {
    #[inline(always)]
    pub(super) fn new() -> Self {
        Self {
            scout_pause: Pause::default(),
            groups_pause: Pause::default(),
            scouting: None,
            irregular_variants: None,
            checkpoints: None,
        }
    }

    /// Keeps only the pauses.
    pub(super) fn forget_text(&mut self) {
        (self.scouting, self.irregular_variants, self.checkpoints) = (None, None, None);
    }
}

/// One run through the starts of a text.
struct Walk<'a> {
    /// Those that are undecided.
    starts: Range<usize>,
    /// The starts in the next batch.
    batch: usize,
    /// The starts below this can have no odd spelling.
    cleared: usize,
    state: &'a mut LiteralState,
    reporter: &'a mut dyn Reporter,
}

impl Walk<'_> {
    #[inline(always)]
    fn is_at_top(&self) -> bool {
        !self.state.scout_pause.is_on() && !self.state.groups_pause.is_on()
    }

    /// Goes on after a batch that has ended at this start.
    #[inline(always)]
    fn go_to(&mut self, start: usize) {
        let decided = start.max(self.reporter.first_wanted()) - self.starts.start;
        self.starts.start += decided;
        self.state.scout_pause.advance(decided);
        self.state.groups_pause.advance(decided);
        self.batch = STARTS_IN_BATCH.min(2 * self.batch);
    }
}

#[derive(Clone, Copy)]
pub(super) struct LiteralSearch<'a> {
    pub(super) plan: &'a SetPlan,
    pub(super) literals: &'a Literals,
    pub(super) text: &'a [u8],
}

impl LiteralSearch<'_> {
    /// Reports the occurrences among the starts, in batches that begin with so many.
    #[inline(never)]
    pub(super) fn run(
        &self,
        state: &mut LiteralState,
        starts: Range<usize>,
        batch: usize,
        reporter: &mut dyn Reporter,
    ) -> Flow {
        let scout =
            (self.literals.scout.as_ref()).filter(|scout| starts.len() >= scout.fewest_starts);
        let walk = &mut Walk {
            cleared: starts.start,
            starts,
            batch,
            state,
            reporter,
        };
        while !walk.starts.is_empty() {
            self.clear_of_irregular_variants(walk);
            match scout.filter(|_| walk.is_at_top()) {
                Some(scout) => self.by_scout(scout, walk)?,
                None => self.by_batches(scout.is_some(), walk)?,
            }
        }
        Continue(())
    }

    /// Makes sure that the next starts are cleared, or else that the groups pause.
    #[inline(always)]
    fn clear_of_irregular_variants(
        &self,
        Walk {
            starts,
            batch,
            cleared,
            state,
            ..
        }: &mut Walk,
    ) {
        if *cleared > starts.start || state.groups_pause.is_on() {
            return;
        }
        let Some(searcher) = &self.literals.irregular_variants else {
            *cleared = starts.end;
            return;
        };
        let (end, longest) = (
            starts.end.min(starts.start + CLEARED_BATCHES * *batch),
            self.plan.members.longest,
        );
        let search =
            (state.irregular_variants).get_or_insert_with(|| IrregularVariants::new(searcher));
        let odd = search.first_among(searcher, self.text, starts.start..end + longest);
        *cleared = odd.map_or(end, |odd| end.min((odd + 1).saturating_sub(longest)));
        if *cleared <= starts.start {
            state.groups_pause.begin(longest + AFTER_IRREGULAR_VARIANT);
        }
    }

    /// Takes the cleared starts, unless the scout gives way before their end.
    #[inline(never)]
    fn by_scout(&self, scout: &RareBytes, walk: &mut Walk) -> Flow {
        let scouting = (walk.state.scouting).get_or_insert_with(|| Scouting::new(scout));
        let halt = scouting.run(
            scout,
            self.text,
            walk.starts.start..walk.cleared,
            |starts| self.about_hit(starts, walk.reporter),
        );
        walk.state.scouting.take_if(|_| halt.is_break());
        match halt {
            Continue(()) => walk.go_to(walk.cleared),
            Break(Halt::Stopped) => return Break(()),
            Break(Halt::GaveWay(start)) => {
                walk.go_to(start);
                let longest = self.plan.members.longest;
                (walk.state.scout_pause).begin(CLEARED_BATCHES * STARTS_IN_BATCH.max(longest));
            }
        }
        Continue(())
    }

    /// Reports the occurrences at the few starts about a hit of the scout.
    #[inline(always)]
    fn about_hit(&self, starts: Range<usize>, reporter: &mut dyn Reporter) -> ControlFlow<Halt> {
        let (members, first) = (&self.plan.members, starts.start);
        let flow = if members.len() > 1 {
            let mut found = LongestInBlock::EMPTY;
            self.confirm(starts, &mut found)
                .map_break(|OverBudget| Halt::GaveWay(first))?;
            Bits(found.mask)
                .try_for_each(|number| reporter.report(first + number, found.ranks[number], None))
        } else if members.occurs(0, &self.text[first..]) {
            reporter.report(first, 0, None)
        } else {
            Continue(())
        };
        flow.map_break(|()| Halt::Stopped)
    }

    /// Takes batches by the groups or the automaton, until a set that `has_scout` is back at the top of its ladder.
    #[inline(never)]
    fn by_batches(&self, has_scout: bool, walk: &mut Walk) -> Flow {
        let found = &mut Longest::new();
        loop {
            let from = walk.starts.start;
            if walk.state.groups_pause.is_on() {
                self.by_automaton(walk, found)?;
            } else {
                let to = walk.cleared.min(from + walk.batch);
                match self.by_groups(from..to, found, walk.reporter) {
                    Some(flow) => flow.map_continue(|()| walk.go_to(to))?,
                    // So many starts pay for the automaton's reading as far beyond them.
                    None => {
                        (walk.state.groups_pause).begin((to - from).max(self.plan.members.longest))
                    }
                }
            }
            if walk.starts.is_empty() || (has_scout && walk.is_at_top()) {
                return Continue(());
            }
            self.clear_of_irregular_variants(walk);
        }
    }

    /// Reports the occurrences of one batch, or none if the groups run over their budget.
    #[inline(always)]
    pub(super) fn by_groups(
        &self,
        starts: Range<usize>,
        found: &mut Longest,
        reporter: &mut dyn Reporter,
    ) -> Option<Flow> {
        found.begin(starts.clone());
        if self.confirm(starts, found).is_break() {
            found.clear();
            return None;
        }
        Some(if found.is_empty() {
            Continue(())
        } else {
            reporter.report_batch(found)
        })
    }

    #[inline(always)]
    fn confirm(
        &self,
        starts: Range<usize>,
        found: &mut dyn Occurrences,
    ) -> ControlFlow<OverBudget> {
        let Some(budget) = self.literals.budget.of_batch(starts.len()) else {
            return Break(OverBudget);
        };
        let mut confirmer = Confirmer {
            plan: self.plan,
            text: &self.text[starts.start..],
            starts: starts.len(),
            budget,
            found,
        };
        (self.literals.groups.iter()).try_for_each(|group| confirmer.search(group))
    }

    fn by_automaton(&self, walk: &mut Walk, found: &mut Longest) -> Flow {
        let mut run = AutomatonRun::new(self.plan, &self.literals.automaton, self.text);
        let wanted = walk.batch.min(walk.state.groups_pause.left);
        let end = run.search(
            walk.starts.clone(),
            wanted,
            &mut walk.state.checkpoints,
            found,
        );
        match run.lengths_vary {
            true => report_by_offset_map(walk.reporter, found)?,
            false => walk.reporter.report_batch(found)?,
        }
        walk.go_to(end);
        Continue(())
    }
}

/// A offset_map is large, and so it has a frame of its own.
#[inline(never)]
fn report_by_offset_map(reporter: &mut dyn Reporter, found: &mut Longest) -> Flow {
    report_each(reporter, found, Some(&mut OffsetMap::default()))
}
