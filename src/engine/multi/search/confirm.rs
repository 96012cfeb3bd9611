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

use super::found::{Occurrence, Occurrences};
use crate::engine::multi::group::{Entry, Filter, GramSlots, Group, KeySlots, NO_ENTRY};
use crate::engine::multi::plan::SetPlan;
use crate::kernels::list::{List, Sifted};
use crate::kernels::multi::probes::Hits;
use crate::kernels::multi::shift_or::{BUCKETS, RuledOut, ShiftOr};
use crate::kernels::multi::teddy::{BANK, MOST_BANKS, Teddy};
use crate::simd::{with_simd, word_at};
use crate::util::bits::Bits;
use crate::util::work::{Work, count_work};
use std::ops::ControlFlow::{self, Break, Continue};
use std::ops::Range;

/// The most suspects that go through the stages together.
const MOST_SUSPECTS: usize = 256;

/// Each stage ends with a wrong guess of the branch predictor, too. Up to this many hits, it is
/// faster to take each through all stages on its own.
const FEW_HITS: usize = 4;

/// Comparing this many bytes, or this many classes, takes as long as trying an entry.
const BYTES_PER_ENTRY: usize = 16;
const CLASSES_PER_ENTRY: usize = 2;

/// Finding the distance of a member with mismatches takes as long as trying this many.
const ENTRIES_PER_DISTANCE: usize = 8;

/// The budget of a batch has run out.
pub(super) struct OverBudget;

#[derive(Clone, Copy)]
struct CandidateEntry {
    /// The distance of its probe from the batch's first start.
    probe: u32,
    entry: u32,
}

impl CandidateEntry {
    #[inline(always)]
    fn new(probe: usize, entry: u32) -> Self {
        let probe = probe as u32;
        Self { probe, entry }
    }

    /// Goes on to the next entry, and is kept if the slot has one. The candidate of this entry passes
    /// if its word agrees with the text and it starts in the batch.
    #[inline(always)]
    fn try_word(&mut self, entries: &[Entry], text: &[u8], starts: usize) -> Sifted<Occurrence> {
        let entry = &entries[self.entry as usize];
        // A start before the batch wraps round to a number beyond it.
        let number = self.probe.wrapping_sub(entry.probe_offset.into());
        let word = word_at(text, number.wrapping_add(entry.word_offset.into()) as usize);
        let agrees = (word | entry.ignored_bits == entry.word) & (number < starts as u32);
        self.entry += 1;
        Sifted {
            is_kept: entry.has_next(),
            result: Occurrence {
                number,
                rank: entry.rank_and_flags,
            },
            passes: agrees,
        }
    }
}

impl GramSlots {
    /// The suspect of a hit, whose entry is [`NO_ENTRY`] if its slot is empty.
    #[inline(always)]
    fn suspect(&self, firsts: &[u32], text: &[u8], first_probe: usize, hit: u16) -> CandidateEntry {
        let probe = first_probe + usize::from(hit) * self.stride;
        CandidateEntry::new(
            probe,
            firsts[(self.hash.at(text, probe) >> self.shift) as usize],
        )
    }
}

impl KeySlots {
    /// The suspect of a bucket at a probe, where the text begins with this `word`.
    #[inline(always)]
    fn suspect(&self, firsts: &[u32], probe: usize, word: u64, bucket: usize) -> CandidateEntry {
        CandidateEntry::new(
            probe,
            firsts[(self.hashes[bucket % BUCKETS].of_word(word) >> self.shift) as usize],
        )
    }
}

/// What a group's prefilter has made of a batch.
#[derive(Clone, Copy)]
struct Probed<'a> {
    text: &'a [u8],
    /// The offset of the first probe.
    first: usize,
    ruled_out: &'a [u8],
}

type CandidateEntrys = List<CandidateEntry, MOST_SUSPECTS>;
/// Their ranks still have the flags of their entries.
type Candidates = List<Occurrence, MOST_SUSPECTS>;

/// A batch that is being searched.
pub(super) struct Confirmer<'a> {
    pub(super) plan: &'a SetPlan,
    /// The text from the batch's first start on.
    pub(super) text: &'a [u8],
    /// The number of starts in the batch.
    pub(super) starts: usize,
    /// How many more hits may be looked up and entries tried.
    pub(super) budget: usize,
    pub(super) found: &'a mut dyn Occurrences,
}

impl Confirmer<'_> {
    /// Adds the occurrences of a group's members to `found`. Over budget, some may be missing.
    ///
    /// This has a frame of its own, so that the hits are off the stack when a callback runs.
    #[inline(never)]
    pub(super) fn search(&mut self, group: &Group) -> ControlFlow<OverBudget> {
        let (probes, hits) = (group.probes(self.text, self.starts), &mut Hits::new());
        let first = probes.start;
        match &group.filter {
            _ if probes.is_empty() => {}
            Filter::Teddy(buckets) => {
                with_simd!(self.plan.isa, simd => buckets.probe(simd, self.text, probes, hits))
            }
            Filter::Grams(filter, _) => filter.probe(self.text, probes, hits),
            Filter::ShiftOr(filter, _) => {
                return self.search_by_shift_or(group, filter, probes, hits);
            }
        }
        self.confirm(group, first, &[], hits)
    }

    /// Only this prefilter needs room for what it rules out.
    #[inline(never)]
    fn search_by_shift_or(
        &mut self,
        group: &Group,
        filter: &ShiftOr,
        probes: Range<usize>,
        hits: &mut Hits,
    ) -> ControlFlow<OverBudget> {
        let (first, ruled_out) = (probes.start, &mut RuledOut::new());
        with_simd!(self.plan.isa, simd => filter.probe(simd, self.text, probes, ruled_out, hits));
        self.confirm(group, first, ruled_out, hits)
    }

    #[inline(always)]
    fn confirm(
        &mut self,
        group: &Group,
        first: usize,
        ruled_out: &[u8],
        hits: &[u16],
    ) -> ControlFlow<OverBudget> {
        if hits.is_empty() {
            return Continue(());
        }
        self.spend(hits.len())?;
        let probed = Probed {
            text: self.text,
            first,
            ruled_out,
        };
        match hits.len() {
            ..=FEW_HITS => self.confirm_one_by_one(group, &probed, hits),
            _ => self.confirm_by_stages(group, &probed, hits),
        }
    }

    #[inline(never)]
    fn confirm_by_stages(
        &mut self,
        group: &Group,
        probed: &Probed,
        mut hits: &[u16],
    ) -> ControlFlow<OverBudget> {
        let (firsts, suspects) = (&group.firsts[..], &mut CandidateEntrys::new());
        while !hits.is_empty() {
            let taken = match &group.filter {
                Filter::Teddy(buckets) => look_up_buckets(firsts, buckets, *probed, hits, suspects),
                Filter::Grams(_, slots) => look_up_grams(firsts, *slots, *probed, hits, suspects),
                Filter::ShiftOr(_, slots) => look_up_keys(firsts, slots, *probed, hits, suspects),
            };
            self.try_entries(group, suspects)?;
            hits = &hits[taken..];
        }
        Continue(())
    }

    #[inline(never)]
    fn confirm_one_by_one(
        &mut self,
        group: &Group,
        probed: &Probed,
        hits: &[u16],
    ) -> ControlFlow<OverBudget> {
        let (
            firsts,
            Probed {
                text,
                first,
                ruled_out,
            },
        ) = (&group.firsts[..], *probed);
        for &hit in hits {
            let probe = first + usize::from(hit);
            match &group.filter {
                Filter::Teddy(buckets) => {
                    for bucket in Bits(buckets.passing_buckets(word_at(text, probe))) {
                        self.try_slot(group, CandidateEntry::new(probe, firsts[bucket]))?;
                    }
                }
                Filter::Grams(_, slots) => {
                    self.try_slot(group, slots.suspect(firsts, text, first, hit))?
                }
                Filter::ShiftOr(_, slots) => {
                    for bucket in Bits((!ruled_out[usize::from(hit)]).into()) {
                        self.try_slot(
                            group,
                            slots.suspect(firsts, probe, word_at(text, probe), bucket),
                        )?;
                    }
                }
            }
        }
        Continue(())
    }

    #[inline(always)]
    fn try_slot(&mut self, group: &Group, mut suspect: CandidateEntry) -> ControlFlow<OverBudget> {
        let mut has_next = suspect.entry != NO_ENTRY;
        while has_next {
            self.spend(1)?;
            let tried = suspect.try_word(&group.entries, self.text, self.starts);
            let mut candidate = tried.result;
            if tried.passes && self.is_occurrence(&mut candidate)? {
                self.found.add(candidate);
            }
            has_next = tried.is_kept;
        }
        Continue(())
    }

    /// Tries each entry in the slots of the suspects, and leaves none of them.
    #[inline(always)]
    fn try_entries(
        &mut self,
        group: &Group,
        suspects: &mut CandidateEntrys,
    ) -> ControlFlow<OverBudget> {
        let mut candidates = Candidates::new();
        while !suspects.is_empty() {
            self.spend(suspects.len())?;
            try_words(
                &group.entries,
                self.text,
                self.starts,
                suspects,
                &mut candidates,
            );
            if !candidates.is_empty() {
                self.add_occurrences(&mut candidates)?;
            }
        }
        Continue(())
    }

    /// Adds those of the candidates that occur.
    #[inline(never)]
    fn add_occurrences(&mut self, candidates: &mut [Occurrence]) -> ControlFlow<OverBudget> {
        let mut length = 0;
        for index in 0..candidates.len() {
            let mut candidate = candidates[index];
            if self.is_occurrence(&mut candidate)? {
                candidates[length] = candidate;
                length += 1;
            }
        }
        self.found.add_all(&candidates[..length]);
        Continue(())
    }

    /// This also takes the flags off the candidate's rank.
    #[inline(always)]
    fn is_occurrence(&mut self, candidate: &mut Occurrence) -> ControlFlow<OverBudget, bool> {
        let is_whole = candidate.rank & Entry::IS_WHOLE != 0;
        candidate.rank &= Entry::RANK;
        // Where a word passes the end of the text, its zeros may have agreed with a member's.
        if is_whole && candidate.number as usize + size_of::<u64>() <= self.text.len() {
            return Continue(true);
        }
        self.compare(*candidate)
    }

    #[inline(never)]
    fn compare(
        &mut self,
        Occurrence { number, rank }: Occurrence,
    ) -> ControlFlow<OverBudget, bool> {
        let (members, text) = (&self.plan.members, &self.text[number as usize..]);
        let member = &members[rank];
        let Some(window) = text.get(..member.length as usize) else {
            return Continue(false);
        };
        if members.mismatches_of(rank) > 0 {
            self.spend(ENTRIES_PER_DISTANCE + window.len() / BYTES_PER_ENTRY)?;
            return Continue(members.occurs(rank, window));
        }
        // The entry's word was all of a member that is no longer.
        if window.len() > size_of::<u64>() {
            let matching = members.matching_bytes(member, window);
            self.spend(matching / BYTES_PER_ENTRY)?;
            if matching < window.len() {
                return Continue(false);
            }
        }
        self.spend(members.classes_of(rank).len() / CLASSES_PER_ENTRY)?;
        Continue(members.is_in_classes(rank, window))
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
    buckets: &Teddy,
    Probed { text, first, .. }: Probed,
    hits: &[u16],
    suspects: &mut CandidateEntrys,
) -> usize {
    for (taken, &hit) in hits.iter().enumerate() {
        if suspects.len() + MOST_BANKS * BANK > MOST_SUSPECTS {
            return taken;
        }
        let probe = first + usize::from(hit);
        for bucket in Bits(buckets.passing_buckets(word_at(text, probe))) {
            suspects.push(CandidateEntry::new(probe, firsts[bucket]));
        }
    }
    hits.len()
}

/// Makes `suspects` those of the first hits whose slots have entries, and returns how many it took.
#[inline(never)]
fn look_up_grams(
    firsts: &[u32],
    slots: GramSlots,
    Probed { text, first, .. }: Probed,
    hits: &[u16],
    suspects: &mut CandidateEntrys,
) -> usize {
    let taken = hits.len().min(MOST_SUSPECTS);
    suspects.refill(hits[..taken].iter().map(|&hit| {
        let suspect = slots.suspect(firsts, text, first, hit);
        (suspect.entry != NO_ENTRY, suspect)
    }));
    taken
}

/// The same for each bucket of shift-or that is spared.
#[inline(never)]
fn look_up_keys(
    firsts: &[u32],
    slots: &KeySlots,
    Probed {
        text,
        first,
        ruled_out,
    }: Probed,
    hits: &[u16],
    suspects: &mut CandidateEntrys,
) -> usize {
    // Most hits spare one bucket, so those take a loop without a branch, and the others one of their own.
    let hits = &hits[..hits.len().min(MOST_SUSPECTS / BUCKETS)];
    let suspect = |hit: u16, bucket: usize| {
        let probe = first + usize::from(hit);
        slots.suspect(firsts, probe, word_at(text, probe), bucket)
    };
    let (spared, mut others) = (|hit: u16| u64::from(!ruled_out[usize::from(hit)]), 0);
    suspects.refill(hits.iter().zip(0..).map(|(&hit, number)| {
        others |= u64::from(spared(hit) & spared(hit).wrapping_sub(1) != 0) << number;
        (true, suspect(hit, spared(hit).trailing_zeros() as usize))
    }));
    for hit in Bits(others).map(|number| hits[number]) {
        Bits(spared(hit))
            .skip(1)
            .for_each(|bucket| suspects.push(suspect(hit, bucket)));
    }
    // In the same loop, the place of each store would wait for the loads before it.
    suspects.retain(|suspect| suspect.entry != NO_ENTRY);
    hits.len()
}

/// Makes `candidates` the suspects whose words agree with the text. Each suspect goes on
/// to the next entry of its slot, or is dropped.
#[inline(never)]
fn try_words(
    entries: &[Entry],
    text: &[u8],
    starts: usize,
    suspects: &mut CandidateEntrys,
    candidates: &mut Candidates,
) {
    suspects.retain_and_refill(candidates, |suspect| {
        suspect.try_word(entries, text, starts)
    });
}
