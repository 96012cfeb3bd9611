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

use super::found::Found;
use crate::kernels::blocks::List;
use crate::kernels::buckets::{BUCKETS, Buckets};
use crate::kernels::gram_filter::GramHash;
use crate::kernels::probes::{Hits, word_at};
use crate::kernels::{Bits, count_work};
use crate::multi::SetPlan;
use crate::multi::group::{Filter, Group, NO_ENTRY};
use crate::simd::with_simd;
use std::ops::ControlFlow::{self, Break, Continue};
use std::ops::Range;

/// The most suspects that go through the stages together.
const MOST_SUSPECTS: usize = 512;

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

#[derive(Clone, Copy)]
struct Candidate {
    /// The number of its start in the batch.
    number: u32,
    rank: u32,
}

type Suspects = List<Suspect, MOST_SUSPECTS>;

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

impl<F: Found> Confirmer<'_, F> {
    /// Adds the occurrences of the groups' members to `found`. Over budget, some may be missing.
    #[inline(never)]
    pub(super) fn search(&mut self, groups: &[Group]) -> ControlFlow<OverBudget> {
        let mut hits = Hits::new();
        for group in groups {
            let probes = self.probes_of(group);
            if probes.is_empty() {
                continue;
            }
            let (text, first) = (self.text, probes.start);
            match &group.filter {
                Filter::Buckets(buckets) => {
                    with_simd!(self.plan.isa, simd => buckets.probe(simd, text, probes, &mut hits));
                    if !hits.is_empty() {
                        self.confirm_buckets(group, buckets, first, &hits)?;
                    }
                }
                Filter::Grams(filter, shift) => {
                    with_simd!(self.plan.isa, simd => filter.probe(simd, text, probes, &mut hits));
                    for hits in hits.chunks(MOST_SUSPECTS) {
                        let probes = hits.iter().map(|&n| first + usize::from(n) * filter.stride);
                        self.confirm_grams(group, filter.hash, *shift, probes)?;
                    }
                }
            }
        }
        Continue(())
    }

    /// The offsets in the text at which a member of the group that starts in the batch has a probe.
    #[inline(always)]
    fn probes_of(&self, group: &Group) -> Range<usize> {
        let end = (self.text.len() + 1).saturating_sub(group.reach);
        *group.probe_offsets.start()..end.min(self.starts + group.probe_offsets.end())
    }

    #[inline(never)]
    fn confirm_buckets(
        &mut self,
        group: &Group,
        buckets: &Buckets,
        first_probe: usize,
        hits: &[u16],
    ) -> ControlFlow<OverBudget> {
        let mut suspects = Suspects::new();
        for &hit in hits {
            if suspects.len() + BUCKETS > MOST_SUSPECTS {
                self.try_entries(group, &mut suspects)?;
            }
            let probe = first_probe + usize::from(hit);
            for bucket in Bits(buckets.spared_by(word_at(self.text, probe)).into()) {
                let (probe, entry) = (probe as u32, group.firsts[bucket]);
                suspects.push(Suspect { probe, entry });
            }
        }
        self.try_entries(group, &mut suspects)
    }

    #[inline(never)]
    fn confirm_grams(
        &mut self,
        group: &Group,
        hash: GramHash,
        slot_shift: u32,
        probes: impl ExactSizeIterator<Item = usize>,
    ) -> ControlFlow<OverBudget> {
        let (mut suspects, text, firsts) = (Suspects::new(), self.text, &group.firsts[..]);
        suspects.refill(probes.map(|probe| {
            let entry = firsts[(hash.at(text, probe) >> slot_shift) as usize];
            let probe = probe as u32;
            (entry != NO_ENTRY, Suspect { probe, entry })
        }));
        self.try_entries(group, &mut suspects)
    }

    /// Tries each entry in the slots of the suspects, and leaves none of them.
    #[inline(always)]
    fn try_entries(&mut self, group: &Group, suspects: &mut Suspects) -> ControlFlow<OverBudget> {
        let (text, starts, entries) = (self.text, self.starts as u32, &group.entries[..]);
        let mut candidates = List::<Candidate, MOST_SUSPECTS>::new();
        while !suspects.is_empty() {
            self.spend(suspects.len())?;
            let mut has_more = false;
            candidates.refill(suspects.iter().map(|suspect| {
                let entry = &entries[suspect.entry as usize];
                // A start before the batch wraps round to a number beyond it.
                let number = suspect.probe.wrapping_sub(entry.probe_offset.into());
                let word = word_at(text, number.wrapping_add(entry.word_offset.into()) as usize);
                let agrees = (word | entry.ignored_bits == entry.word) & (number < starts);
                has_more |= entry.has_next();
                let rank = entry.rank();
                (agrees, Candidate { number, rank })
            }));
            self.compare(&candidates)?;
            if !has_more {
                suspects.clear();
            }
            suspects.retain(|suspect| {
                suspect.entry += 1;
                entries[suspect.entry as usize - 1].has_next()
            });
        }
        Continue(())
    }

    #[inline(always)]
    fn compare(&mut self, candidates: &[Candidate]) -> ControlFlow<OverBudget> {
        let members = &self.plan.members;
        for &Candidate { number, rank } in candidates {
            let (member, start) = (&members[rank], number as usize);
            let Some(window) = self.text.get(start..start + member.length as usize) else {
                continue;
            };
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
        count_work(entries);
        match self.budget.checked_sub(entries) {
            Some(left) => self.budget = left,
            None => return Break(OverBudget),
        }
        Continue(())
    }
}
