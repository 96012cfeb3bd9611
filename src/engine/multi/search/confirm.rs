//! Runs the filter of a group, and confirms its hits.
//!
//! Whether a hit is real is unpredictable, and a mispredicted branch costs more than the test. So each stage is a
//! loop of its own that writes every item to the next list, which grows only if the item passes:
//!
//! 1. The filter lists its hits.
//! 2. Each hit looks up its slot. If that has entries, the first becomes a *candidate entry*.
//! 3. Each candidate entry compares its word with the text, and gives a candidate if they agree. The stage is
//!    repeated for the next entries of the slots, until no slot has more.
//! 4. The candidates are compared with their whole members.

use super::batch::Batch;
use crate::engine::multi::group::{Entry, Filter, Group, NO_ENTRY};
use crate::engine::sink::Flow;
use crate::kernels::list::List;
use crate::kernels::multi::gram_hash::place_of;
use crate::kernels::multi::hits::Hits;
use crate::kernels::multi::shift_or::{BUCKETS, RuledOut};
use crate::kernels::multi::teddy::MOST_BUCKETS;
use crate::simd::{Prefetch, with_simd, word_at};
use crate::util::bits::Bits;
use std::ops::Range;

/// The number of hits of Teddy or shift-or that go through the stages together. Each may pass in every bucket.
const HITS_AT_ONCE: usize = 32;
const MOST_CANDIDATES: usize = HITS_AT_ONCE * MOST_BUCKETS;

/// Pairs of a hit's distance from the batch's first start, and the index of an entry.
type CandidateEntries = List<(u32, u32), MOST_CANDIDATES>;

/// Pairs of a start's distance from the batch's first start, and a rank with the flags of its entry.
type Candidates = List<(u32, u32), MOST_CANDIDATES>;

impl Batch<'_> {
    /// Adds the occurrences of a group's members at these `starts`. It may also add some at nearby starts of the
    /// batch.
    ///
    /// This is never inlined, so that its large lists are off the stack by the time a callback runs.
    #[inline(never)]
    pub(super) fn by_filter(&mut self, group: &Group, starts: Range<usize>) -> Flow {
        let (isa, hits, ruled_out) = (self.plan.isa, &mut Hits::new(), &mut RuledOut::new());
        let prefetch = Prefetch::of(self.text.len(), starts.start).only_from_memory();
        let mut first = starts.start + group.window_offsets.start();
        let end = self.text.len().min(starts.end + group.window_offsets.end());
        while first < end {
            let (text, count) = (&self.text[first..], end - first);
            hits.clear();
            let covered = match &group.filter {
                Filter::Teddy(teddy) => {
                    with_simd!(isa, simd => teddy.filter(simd, text, count, prefetch, hits))
                }
                Filter::ShiftOr(filter, _) => {
                    with_simd!(isa, simd => filter.filter(simd, text, count, ruled_out, hits))
                }
                Filter::Grams(filter, _) => filter.filter(isa, text, count, prefetch, hits),
            };
            if !hits.is_empty() {
                self.confirm(group, first, hits, ruled_out)?;
            }
            first += covered;
        }
        Flow::Continue(())
    }

    /// Confirms hits that count from the offset `first` of the text.
    #[inline(never)]
    fn confirm(&mut self, group: &Group, first: usize, mut hits: &[u16], ruled_out: &[u8]) -> Flow {
        self.spend(hits.len())?;
        let (entries, candidates) = (&mut CandidateEntries::new(), &mut Candidates::new());
        let starts = self.found.starts.clone();
        while !hits.is_empty() {
            hits = look_up_slots(
                group,
                (&self.text[first..], (first - starts.start) as u32),
                hits,
                ruled_out,
                entries,
            );
            while !entries.is_empty() {
                self.spend(entries.len())?;
                compare_words(
                    &group.entries,
                    (&self.text[starts.start..], starts.len()),
                    entries,
                    candidates,
                );
                for &(number, rank_and_flags) in candidates.iter() {
                    let (start, rank) =
                        (starts.start + number as usize, rank_and_flags & Entry::RANK);
                    // A word that reaches past the end of the text is padded with zeros, which may have matched NUL
                    // bytes of the member. So near the end, the member is compared in any case.
                    let is_whole = rank_and_flags & Entry::IS_WHOLE != 0
                        && start + size_of::<u64>() <= self.text.len();
                    match is_whole {
                        true => self.found.add(start, rank)?,
                        false => self.add_if_occurs(start, rank, true)?,
                    }
                }
            }
        }
        Flow::Continue(())
    }
}

/// Takes as many hits as the lists have room for, and fills `entries` with the first entry of each hit's slots.
/// Returns the remaining hits. The hits are offsets in `text`, which begins `distance` bytes after the batch's first
/// start.
#[inline(never)]
fn look_up_slots<'a>(
    group: &Group,
    (text, distance): (&[u8], u32),
    hits: &'a [u16],
    ruled_out: &[u8],
    entries: &mut CandidateEntries,
) -> &'a [u16] {
    let most = if let Filter::Grams(..) = group.filter {
        MOST_CANDIDATES
    } else {
        HITS_AT_ONCE
    };
    let ((hits, rest), firsts) = (hits.split_at(hits.len().min(most)), &group.firsts[..]);
    let entry = |hit: usize, slot: usize| {
        (
            distance + hit as u32,
            firsts.get(slot).map_or(NO_ENTRY, |&first| first),
        )
    };
    let hits = hits.iter().map(|&hit| usize::from(hit));
    entries.clear();
    match &group.filter {
        Filter::Teddy(teddy) => {
            for_each_bucket(hits, entries, |hit| teddy.passing_buckets(text, hit), entry)
        }
        Filter::ShiftOr(_, hashes) => for_each_bucket(
            hits,
            entries,
            |hit| (!ruled_out[hit]).into(),
            |hit, bucket| {
                let hash = hashes[bucket % BUCKETS].of_ends(false, |_| word_at(text, hit));
                entry(hit, place_of(hash, firsts.len()))
            },
        ),
        Filter::Grams(_, hash) => {
            entries.extend(hits.map(|hit| entry(hit, place_of(hash.at(text, hit), firsts.len()))))
        }
    }
    // Empty slots are dropped in a separate loop. Otherwise the address of each store would depend on the look-ups
    // before it, and they could not overlap.
    entries.retain(|&mut (_, entry)| entry != NO_ENTRY);
    rest
}

/// Lists the `entry` of each bucket that passes at each hit. Most hits have one such bucket, so the first is taken
/// in a loop without a branch.
#[inline(always)]
fn for_each_bucket(
    hits: impl ExactSizeIterator<Item = usize>,
    entries: &mut CandidateEntries,
    passing: impl Fn(usize) -> u64,
    entry: impl Fn(usize, usize) -> (u32, u32),
) {
    let mut others = List::<(usize, u64), HITS_AT_ONCE>::new();
    entries.extend(hits.map(
        #[inline(always)]
        |hit| {
            let buckets = passing(hit);
            let but_first = buckets & buckets.wrapping_sub(1);
            others.push_if(but_first != 0, (hit, but_first));
            entry(hit, buckets.trailing_zeros() as usize)
        },
    ));
    for &(hit, buckets) in others.iter() {
        Bits(buckets).for_each(|bucket| entries.push(entry(hit, bucket)));
    }
}

/// Compares the word of each candidate entry with the text. Fills `candidates` with the members whose word agrees,
/// and which begin among the first `starts` of the text. Each candidate entry then moves on to the next entry of its
/// slot, or is dropped if there is none.
#[inline(never)]
fn compare_words(
    all: &[Entry],
    (text, starts): (&[u8], usize),
    entries: &mut CandidateEntries,
    candidates: &mut Candidates,
) {
    candidates.clear();
    entries.retain(|(hit, index)| {
        let entry = &all[*index as usize];
        // A start before the batch wraps round to a number beyond it.
        let number = hit.wrapping_sub(entry.window_offset.into());
        let word = word_at(text, number.wrapping_add(entry.word_offset.into()) as usize);
        let agrees = (word | entry.ignored_bits == entry.word) & (number < starts as u32);
        candidates.push_if(agrees, (number, entry.rank_and_flags));
        *index += 1;
        entry.rank_and_flags & Entry::HAS_NEXT != 0
    });
}
