//! Finds the occurrences of one group in a batch.
//!
//! Whether a hit is real is a coin toss to the branch predictor. So each stage is a loop of its own
//! that writes every item to the next list, which grows only if the item passes:
//!
//! 1. The prefilter lists the probes that *hit*.
//! 2. Each hit looks up its slot, and becomes a *suspect* if that has entries.
//! 3. Each suspect compares one word of its entry with the text, and becomes a candidate if they
//!    agree. It goes round again while its slot has more entries.
//! 4. The candidates are compared with their whole members.

use super::found::Occurrences;
use crate::engine::multi::group::{Entry, Filter, GramSlots, Group, NO_ENTRY};
use crate::engine::multi::plan::SetPlan;
use crate::kernels::list::{List, Sifted};
use crate::kernels::multi::buckets::{BANK, Buckets, MOST_BANKS};
use crate::kernels::multi::probes::Hits;
use crate::simd::word_at;
use crate::util::bits::Bits;
use crate::util::work::{Work, count_work};
use std::ops::ControlFlow::{self, Break, Continue};

/// The most suspects that go through the stages together.
const MOST_SUSPECTS: usize = 256;

/// Each stage ends with a wrong guess of the branch predictor, too. Up to this many hits, it is
/// faster to take each through all stages on its own.
const FEW_HITS: usize = 4;

/// Comparing this many bytes takes as long as trying an entry.
const BYTES_PER_ENTRY: usize = 16;

/// The budget of a batch has run out.
pub(super) struct OverBudget;

#[derive(Clone, Copy)]
struct Suspect {
    /// The distance of its probe from the batch's first start.
    probe: u32,
    entry: u32,
}

impl Suspect {
    #[inline(always)]
    fn new(probe: usize, entry: u32) -> Self {
        let probe = probe as u32;
        Self { probe, entry }
    }

    /// Goes on to the next entry, and is kept if the slot has one. The candidate of this entry passes
    /// if its word agrees with the text and it starts in the batch.
    #[inline(always)]
    fn try_word(&mut self, entries: &[Entry], text: &[u8], starts: usize) -> Sifted<Candidate> {
        let entry = &entries[self.entry as usize];
        // A start before the batch wraps round to a number beyond it.
        let number = self.probe.wrapping_sub(entry.probe_offset.into());
        let word = word_at(text, number.wrapping_add(entry.word_offset.into()) as usize);
        let agrees = (word | entry.ignored_bits == entry.word) & (number < starts as u32);
        let rank = entry.rank();
        self.entry += 1;
        Sifted {
            is_kept: entry.has_next(),
            result: Candidate { number, rank },
            passes: agrees,
        }
    }
}

impl GramSlots {
    /// The suspect of a hit, whose entry is [`NO_ENTRY`] if its slot is empty.
    #[inline(always)]
    fn suspect(&self, firsts: &[u32], text: &[u8], first_probe: usize, hit: u16) -> Suspect {
        let probe = first_probe + usize::from(hit) * self.stride;
        Suspect::new(
            probe,
            firsts[(self.hash.at(text, probe) >> self.shift) as usize],
        )
    }
}

#[derive(Clone, Copy)]
struct Candidate {
    /// The number of its start in the batch.
    number: u32,
    rank: u32,
}

type Suspects = List<Suspect, MOST_SUSPECTS>;
type CandidateList = List<Candidate, MOST_SUSPECTS>;

/// A batch that is being searched.
pub(super) struct Confirmer<'a, F> {
    pub(super) plan: &'a SetPlan,
    /// The text from the batch's first start on.
    pub(super) text: &'a [u8],
    /// The number of starts in the batch.
    pub(super) starts: usize,
    /// How many more entries may be tried.
    pub(super) budget: usize,
    pub(super) found: &'a mut F,
}

impl<F: Occurrences> Confirmer<'_, F> {
    /// Adds the occurrences of a group's members to `found`. Over budget, some may be missing.
    ///
    /// This has a frame of its own, so that the hits are off the stack when a callback runs.
    #[inline(never)]
    pub(super) fn search(&mut self, group: &Group) -> ControlFlow<OverBudget> {
        let hits = &mut Hits::new();
        let first = group.probe(self.plan.isa, self.text, self.starts, hits);
        match hits.len() {
            0 => Continue(()),
            1..=FEW_HITS => self.confirm_one_by_one(group, first, hits),
            _ => self.confirm_by_stages(group, first, hits),
        }
    }

    /// Confirms the hits of a group whose first probe was at the offset `first`.
    #[inline(never)]
    fn confirm_by_stages(
        &mut self,
        group: &Group,
        first: usize,
        mut hits: &[u16],
    ) -> ControlFlow<OverBudget> {
        let mut suspects = Suspects::new();
        while !hits.is_empty() {
            let (firsts, place) = (&group.firsts[..], (self.text, first));
            let taken = match &group.filter {
                Filter::Buckets(buckets) => {
                    look_up_buckets(firsts, buckets, place, hits, &mut suspects)
                }
                Filter::Grams(_, slots) | Filter::Tags(_, slots) => {
                    look_up_grams(firsts, *slots, place, hits, &mut suspects)
                }
            };
            self.try_entries(group, &mut suspects)?;
            hits = &hits[taken..];
        }
        Continue(())
    }

    #[inline(never)]
    fn confirm_one_by_one(
        &mut self,
        group: &Group,
        first: usize,
        hits: &[u16],
    ) -> ControlFlow<OverBudget> {
        for &hit in hits {
            match &group.filter {
                Filter::Buckets(buckets) => {
                    let probe = first + usize::from(hit);
                    for bucket in Bits(buckets.spared_by(word_at(self.text, probe))) {
                        self.try_slot(group, Suspect::new(probe, group.firsts[bucket]))?;
                    }
                }
                Filter::Grams(_, slots) | Filter::Tags(_, slots) => {
                    self.try_slot(group, slots.suspect(&group.firsts, self.text, first, hit))?;
                }
            }
        }
        Continue(())
    }

    #[inline(always)]
    fn try_slot(&mut self, group: &Group, mut suspect: Suspect) -> ControlFlow<OverBudget> {
        let mut has_next = suspect.entry != NO_ENTRY;
        while has_next {
            self.spend(1)?;
            let tried = suspect.try_word(&group.entries, self.text, self.starts);
            if tried.passes {
                self.compare(&[tried.result])?;
            }
            has_next = tried.is_kept;
        }
        Continue(())
    }

    /// Tries each entry in the slots of the suspects, and leaves none of them.
    #[inline(always)]
    fn try_entries(&mut self, group: &Group, suspects: &mut Suspects) -> ControlFlow<OverBudget> {
        let mut candidates = CandidateList::new();
        // Where a word passes the end of the text, its zeros may have agreed with a member's.
        let words_decide = group.words_decide && self.starts + size_of::<u64>() <= self.text.len();
        while !suspects.is_empty() {
            self.spend(suspects.len())?;
            try_words(
                &group.entries,
                self.text,
                self.starts,
                suspects,
                &mut candidates,
            );
            if words_decide {
                for &Candidate { number, rank } in candidates.iter() {
                    self.found.add(number as usize, rank);
                }
            } else {
                self.compare(&candidates)?;
            }
        }
        Continue(())
    }

    #[inline(never)]
    fn compare(&mut self, candidates: &[Candidate]) -> ControlFlow<OverBudget> {
        let members = &self.plan.members;
        for &Candidate { number, rank } in candidates {
            let (member, start) = (&members[rank], number as usize);
            let Some(window) = self.text.get(start..start + member.length as usize) else {
                continue;
            };
            if members.mismatches_of(rank) > 0 {
                if members.spelling(rank).allowed_distance(window).is_some() {
                    self.found.add(start, rank);
                }
                continue;
            }
            // The entry's word was all of a member that is no longer.
            if window.len() > size_of::<u64>() {
                let matching = members.matching_bytes(member, window);
                self.spend(matching / BYTES_PER_ENTRY)?;
                if matching < window.len() {
                    continue;
                }
            }
            if members.is_in_classes(rank, window) {
                self.found.add(start, rank);
            }
        }
        Continue(())
    }

    #[inline(always)]
    fn spend(&mut self, entries: usize) -> ControlFlow<OverBudget> {
        count_work(Work::Entries, entries);
        match self.budget.checked_sub(entries) {
            Some(left) => self.budget = left,
            None => return Break(OverBudget),
        }
        Continue(())
    }
}

/// Makes `suspects` each bucket that is spared at the first hits, and returns how many hits it took.
#[inline(never)]
fn look_up_buckets(
    firsts: &[u32],
    buckets: &Buckets,
    (text, first_probe): (&[u8], usize),
    hits: &[u16],
    suspects: &mut Suspects,
) -> usize {
    for (taken, &hit) in hits.iter().enumerate() {
        if suspects.len() + MOST_BANKS * BANK > MOST_SUSPECTS {
            return taken;
        }
        let probe = first_probe + usize::from(hit);
        for bucket in Bits(buckets.spared_by(word_at(text, probe))) {
            suspects.push(Suspect::new(probe, firsts[bucket]));
        }
    }
    hits.len()
}

/// Makes `suspects` those of the first hits whose slots have entries, and returns how many it took.
#[inline(never)]
fn look_up_grams(
    firsts: &[u32],
    slots: GramSlots,
    (text, first_probe): (&[u8], usize),
    hits: &[u16],
    suspects: &mut Suspects,
) -> usize {
    let taken = hits.len().min(MOST_SUSPECTS);
    suspects.refill(hits[..taken].iter().map(|&hit| {
        let suspect = slots.suspect(firsts, text, first_probe, hit);
        (suspect.entry != NO_ENTRY, suspect)
    }));
    taken
}

/// Makes `candidates` the suspects whose words agree with the text. Each suspect goes on
/// to the next entry of its slot, or is dropped.
#[inline(never)]
fn try_words(
    entries: &[Entry],
    text: &[u8],
    starts: usize,
    suspects: &mut Suspects,
    candidates: &mut CandidateList,
) {
    suspects.retain_and_refill(candidates, |suspect| {
        suspect.try_word(entries, text, starts)
    });
}
