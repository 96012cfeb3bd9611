//! The members of a set, in the order in which those at one start are reported.
//!
//! A member's place in that order is its *rank*: the longer first, and then the lower index.

use crate::engine::searcher::Searcher;
use crate::kernels::multi::trie::NO_RANK;
use crate::model::ascii_case::fold_ascii_case;
use crate::model::limits::{LONGEST_LITERAL, LONGEST_MEMBER, check_length};
use crate::model::pattern_view::PatternView;
use crate::model::unicode::case::{folds_to, ignored_bits, longest_irregular_variant};
use crate::simd::word_at;
use crate::tuning::multi::{BYTES_PER_STEP, CLASSES_PER_STEP, STEPS_PER_DISTANCE};
use crate::util::alloc::{heap_bytes, try_collect, try_filled, try_with_capacity};
use crate::util::error::Error;
use crate::util::work::{Work, count_work};
use std::ops::{Index, Range};

#[derive(Clone, Copy)]
pub(crate) struct Member {
    /// Where its bytes are among those of all members.
    pub(super) offset: u32,
    pub(super) length: u32,
    /// Its place in the list that the set was compiled from.
    pub(super) index: u32,
    /// The next rank that occurs wherever this one does: a duplicate, or the longest proper prefix.
    /// These links make up the member's *chain*. Only a set of literals has any.
    pub(super) next: u32,
    /// The rank in the chain that has the lowest index.
    pub(super) preferred: u32,
    /// A later rank in the chain, or its own if it is the last. These links make a skew-binary skip list.
    skip: u32,
}

impl Member {
    pub(super) fn range(&self) -> Range<usize> {
        self.offset as usize..(self.offset + self.length) as usize
    }
}

#[derive(Default)]
pub(crate) struct Members {
    by_rank: Vec<Member>,
    /// The bytes of one member after another.
    pub(super) bytes: Vec<u8>,
    /// As long as `bytes`, or empty if all bits of all members count.
    pub(super) ignored_bits: Vec<u8>,
    /// The search that each member would have on its own, which also knows its classes and mismatches. This is empty
    /// for a large set of literals.
    pub(super) searchers: Vec<Searcher>,
    /// For each rank, its characters if Unicode's case is ignored. Otherwise this is empty.
    characters: Vec<u32>,
    /// The members with their case folded. Empty unless the ignored bits pass more than their spellings.
    folded: Vec<u8>,
    /// The most bytes that an occurrence can have.
    pub(crate) longest: usize,
}

impl Members {
    /// Copies the `count` members that `spelling` gives. They are ranked by their indices alone if
    /// they are to be `ranked_by_index`.
    pub(super) fn new<'a>(
        count: usize,
        view: &dyn Fn(usize) -> PatternView<'a>,
        ranked_by_index: bool,
    ) -> Result<Self, Error> {
        let (total, longest) = Self::check_lengths(count, view)?;
        let is_masked = (0..count).any(|index| !view(index).ignored_bits.is_empty());
        // A key has the index in its low half.
        let mut order = try_collect((0..count).map(|index| match ranked_by_index {
            true => index as u64,
            false => ((longest - view(index).bytes.len()) as u64) << 32 | index as u64,
        }))?;
        order.sort_unstable();

        let mut members = Self {
            by_rank: try_with_capacity(count)?,
            bytes: try_with_capacity(total)?,
            ignored_bits: try_with_capacity(if is_masked { total } else { 0 })?,
            longest,
            ..Self::default()
        };
        for (index, rank) in order.into_iter().map(|key| key as u32).zip(0..) {
            let member = view(index as usize);
            members.by_rank.push(Member {
                offset: members.bytes.len() as u32,
                length: member.bytes.len() as u32,
                index,
                next: NO_RANK,
                preferred: rank,
                skip: rank,
            });
            members.bytes.extend_from_slice(member.bytes);
            if is_masked {
                members.ignored_bits.extend_from_slice(member.ignored_bits);
                members.ignored_bits.resize(members.bytes.len(), 0);
            }
        }
        Ok(members)
    }

    /// The sum of the members' lengths and the greatest of them, if a set can have them.
    pub(super) fn check_lengths<'a>(
        count: usize,
        view: &dyn Fn(usize) -> PatternView<'a>,
    ) -> Result<(usize, usize), Error> {
        let (mut total, mut longest) = (0, 0);
        for length in (0..count).map(|index| view(index).bytes.len()) {
            check_length(length, LONGEST_MEMBER.min(LONGEST_LITERAL - total))?;
            (total, longest) = (total + length, longest.max(length));
        }
        Ok((total, longest))
    }

    /// Lets the letters of members that are plain bytes match in either case.
    pub(super) fn ignore_ascii_case(&mut self) -> Result<(), Error> {
        self.ignored_bits = fold_ascii_case(&mut self.bytes)?;
        Ok(())
    }

    /// Lets members that are folded UTF-8 match in any spelling. Their bytes and ignored bits pass the usual ones.
    pub(super) fn ignore_unicode_case(&mut self) -> Result<(), Error> {
        self.ignored_bits = try_with_capacity(self.bytes.len())?;
        self.characters = try_with_capacity(self.len())?;
        let mut masks_are_exact = true;
        for member in &self.by_rank {
            let (mut characters, mut longest) = (0, 0);
            for character in str::from_utf8(&self.bytes[member.range()])
                .unwrap_or_default()
                .chars()
            {
                self.ignored_bits.extend(ignored_bits(character));
                masks_are_exact &= ignored_bits(character).map(u8::count_ones).sum::<u32>() <= 1;
                characters += 1;
                longest += longest_irregular_variant(character)
                    .unwrap_or(0)
                    .max(character.len_utf8());
            }
            self.characters.push(characters);
            self.longest = self.longest.max(longest);
        }
        let masked = try_collect(
            (self.bytes.iter().zip(&self.ignored_bits)).map(|(byte, bits)| byte | bits),
        )?;
        if !masks_are_exact || masked != self.bytes {
            self.folded = std::mem::replace(&mut self.bytes, masked);
        }
        Ok(())
    }

    #[inline(always)]
    pub(super) fn ignores_unicode_case(&self) -> bool {
        !self.characters.is_empty()
    }

    #[inline(always)]
    pub(super) fn characters_of(&self, rank: u32) -> usize {
        self.characters[rank as usize] as usize
    }

    /// The bytes of a literal as the automaton reads them, with their case folded if that is ignored.
    #[inline(always)]
    pub(super) fn literal(&self, rank: u32) -> &[u8] {
        let range = self[rank].range();
        self.folded.get(range.clone()).unwrap_or(&self.bytes[range])
    }

    pub(super) fn heap_bytes(&self) -> usize {
        let of_bytes = [&self.bytes, &self.ignored_bits, &self.folded].map(heap_bytes);
        let of_searchers = self.searchers.iter().map(Searcher::heap_bytes);
        let of_ranks = heap_bytes(&self.by_rank) + heap_bytes(&self.characters);
        of_searchers.chain(of_bytes).sum::<usize>() + heap_bytes(&self.searchers) + of_ranks
    }

    pub(crate) fn len(&self) -> usize {
        self.by_rank.len()
    }

    pub(super) fn by_rank(&self) -> &[Member] {
        &self.by_rank
    }

    /// Makes `next` follow `rank` in its chain.
    pub(super) fn link(&mut self, rank: u32, next: u32) {
        self.by_rank[rank as usize].next = next;
    }

    /// Works out what each member knows of its chain, once all links are made.
    pub(super) fn sum_up_chains(&mut self) -> Result<(), Error> {
        // For each rank, the links that its skip passes over.
        let mut skipped = try_filled(0u32, self.len())?;

        // A link goes to a higher rank, so the rest of a chain is done before its head.
        for rank in (0..self.len()).rev() {
            let member = self.by_rank[rank];
            let Some(&next) = self.by_rank.get(member.next as usize) else {
                continue;
            };
            if self[next.preferred].index < member.index {
                self.by_rank[rank].preferred = next.preferred;
            }

            let (first, second) = (skipped[member.next as usize], skipped[next.skip as usize]);
            (self.by_rank[rank].skip, skipped[rank]) = match first == second {
                true => (self[next.skip].skip, 1 + first + second),
                false => (member.next, 1),
            };
        }
        Ok(())
    }

    /// The first rank in a chain that `fits`, or [`NO_RANK`], in logarithmic time. If one fits, so must the later ones.
    #[inline(always)]
    pub(super) fn first_in_chain(&self, mut rank: u32, mut fits: impl FnMut(u32) -> bool) -> u32 {
        while rank != NO_RANK && !fits(rank) {
            count_work(Work::Chains, 1);
            let Member { next, skip, .. } = self[rank];
            rank = if skip == rank || fits(skip) {
                next
            } else {
                skip
            };
        }
        rank
    }

    #[inline(always)]
    pub(super) fn view(&self, rank: u32) -> PatternView<'_> {
        let (range, searcher) = (self[rank].range(), self.searchers.get(rank as usize));
        PatternView {
            bytes: &self.bytes[range.clone()],
            ignored_bits: self.ignored_bits.get(range).unwrap_or_default(),
            ..searcher.map_or(PatternView::of_bytes(&[]), Searcher::view)
        }
    }

    /// The members by index. Those of a set that `ignores_case` are plain bytes, with their case folded.
    pub(crate) fn as_defined(
        &self,
        ignores_case: bool,
    ) -> Result<impl Iterator<Item = PatternView<'_>>, Error> {
        let mut ranks = try_filled(0, self.len())?;
        (self.by_rank.iter().zip(0..))
            .for_each(|(member, rank)| ranks[member.index as usize] = rank);
        Ok(ranks.into_iter().map(move |rank| match ignores_case {
            true => PatternView::of_bytes(self.literal(rank)),
            false => self.view(rank),
        }))
    }

    /// Whether the bytes and their ignored bits say all about a member.
    pub(super) fn has_only_masks(&self, rank: u32) -> bool {
        self.view(rank).has_only_masks() && self.folded.is_empty()
    }

    /// Whether a member occurs at the front of the text, other than with an irregular case variant. Also gives the
    /// steps that the comparison has cost.
    #[inline(never)]
    pub(super) fn compare(&self, rank: u32, text: &[u8]) -> (bool, usize) {
        let member = self.view(rank);
        let Some(window) = text.get(..member.bytes.len()) else {
            return (false, 0);
        };
        if member.mismatches > 0 {
            let steps = STEPS_PER_DISTANCE + window.len() / BYTES_PER_STEP;
            return (member.allowed_distance(window).is_some(), steps);
        }
        let matching = matching_bytes(&member, window);
        if matching < window.len() {
            return (false, matching / BYTES_PER_STEP);
        }
        let mut classes = member.classes.iter();
        let steps = matching / BYTES_PER_STEP + classes.len() / CLASSES_PER_STEP;
        let is_variant = self.folded.is_empty() || folds_to(window, self.literal(rank));
        (
            is_variant && classes.all(|class| class.contains(window[class.offset])),
            steps,
        )
    }
}

/// About how many of the window's first bytes pass the member's masks. It is their length only if they all do.
#[inline(always)]
fn matching_bytes(member: &PatternView, window: &[u8]) -> usize {
    let Some(last) = window.len().checked_sub(8) else {
        let passes = |&at: &usize| window[at] | member.ignored_at(at) == member.bytes[at];
        return (0..window.len()).take_while(passes).count();
    };
    let word = |of: &[u8], at: usize| {
        if of.is_empty() {
            0
        } else {
            word_at(of, at.min(last))
        }
    };
    let differs = |at| (word(window, at) | word(member.ignored_bits, at)) ^ word(member.bytes, at);
    // Two words at a time decide most members without a loop.
    let mut at = 0;
    while at < window.len() && differs(at) | differs(at + 8) == 0 {
        at += 16;
    }
    at.min(window.len())
}

impl Index<u32> for Members {
    type Output = Member;

    #[inline(always)]
    fn index(&self, rank: u32) -> &Member {
        &self.by_rank[rank as usize]
    }
}
