//! The members of a set, in the order in which those at one start are reported.
//!
//! A member's place in that order is its *rank*: the longer first, and then the lower index.

use crate::kernels::multi::trie::NO_RANK;
use crate::model::ascii_case::fold_ascii_case;
use crate::model::class::Class;
use crate::model::limits::{LONGEST_LITERAL, LONGEST_MEMBER, check_length};
use crate::model::pattern_view::PatternView;
use crate::model::unicode::case::{folds_to, ignored_bits, longest_irregular_variant};
use crate::simd::word_at;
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

pub(crate) struct Members {
    by_rank: Vec<Member>,
    /// The bytes of one member after another.
    pub(super) bytes: Vec<u8>,
    /// As long as `bytes`, or empty if all bits of all members count.
    pub(super) ignored_bits: Vec<u8>,
    /// The classes that the bytes and their ignored bits do not spell, of one member after another.
    classes: Vec<Class>,
    /// For each rank, where its classes end. Empty if there are none at all.
    class_ends: Vec<u32>,
    /// For each rank, the mismatches that it allows. Empty if none allows any.
    mismatches: Vec<u16>,
    /// As long as `bytes` if there are mismatches, and as in a [`PatternView`].
    must_match: Vec<u8>,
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
        let (mut is_masked, mut is_tolerant, mut classes) = (false, false, 0);
        for member in (0..count).map(view) {
            is_tolerant |= member.mismatches > 0;
            is_masked |= is_tolerant || !member.ignored_bits.is_empty();
            classes += member.classes.len();
        }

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
            classes: try_with_capacity(classes)?,
            class_ends: try_with_capacity(if classes > 0 { count } else { 0 })?,
            mismatches: try_with_capacity(if is_tolerant { count } else { 0 })?,
            must_match: try_with_capacity(if is_tolerant { total } else { 0 })?,
            characters: Vec::new(),
            folded: Vec::new(),
            longest,
        };
        for index in order.into_iter().map(|key| key as u32) {
            let member = view(index as usize);
            members.push(index, member.bytes);
            if is_masked {
                members.ignored_bits.extend_from_slice(member.ignored_bits);
                members.ignored_bits.resize(members.bytes.len(), 0);
            }
            if is_tolerant {
                members.push_mismatches(&member);
            }
            if classes > 0 {
                members.push_classes(&member);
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

    fn push(&mut self, index: u32, bytes: &[u8]) {
        self.by_rank.push(Member {
            offset: self.bytes.len() as u32,
            length: bytes.len() as u32,
            index,
            next: NO_RANK,
            preferred: self.by_rank.len() as u32,
            skip: self.by_rank.len() as u32,
        });
        self.bytes.extend_from_slice(bytes);
    }

    /// Records the mismatches of the latest member, whose bytes and ignored bits have been pushed. If it
    /// allows one at every position that need not match, those positions become wildcards. So a member
    /// that keeps its mismatches has more positions than mismatches.
    fn push_mismatches(&mut self, member: &PatternView) {
        let first = self.must_match.len();
        self.must_match.extend_from_slice(member.must_match);
        self.must_match.resize(self.bytes.len(), 0);
        let free = (first..self.bytes.len()).filter(|&at| self.must_match[at] == 0);
        if member.mismatches < free.clone().count() {
            return self.mismatches.push(member.mismatches as u16);
        }
        for at in free {
            (self.bytes[at], self.ignored_bits[at]) = (u8::MAX, u8::MAX);
        }
        self.mismatches.push(0);
    }

    /// Records the classes of the latest member. This comes after [`Self::push_mismatches`], since it
    /// leaves out the positions that became wildcards there.
    fn push_classes(&mut self, member: &PatternView) {
        let has_wildcards = member.mismatches > self.mismatches_of(self.len() as u32 - 1);
        let is_kept = |class: &&Class| !has_wildcards || member.must_match_at(class.offset);
        self.classes.extend(member.classes.iter().filter(is_kept));
        self.class_ends.push(self.classes.len() as u32);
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
        let of_bytes =
            heap_bytes(&self.bytes) + heap_bytes(&self.ignored_bits) + heap_bytes(&self.must_match);
        let of_ranks =
            heap_bytes(&self.by_rank) + heap_bytes(&self.class_ends) + heap_bytes(&self.mismatches);
        of_bytes
            + of_ranks
            + heap_bytes(&self.classes)
            + heap_bytes(&self.characters)
            + heap_bytes(&self.folded)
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
        let range = self[rank].range();
        PatternView {
            bytes: &self.bytes[range.clone()],
            ignored_bits: self.ignored_bits.get(range).unwrap_or_default(),
            classes: self.classes_of(rank),
            mismatches: self.mismatches_of(rank),
            must_match: self.must_match.get(self[rank].range()).unwrap_or_default(),
        }
    }

    #[inline(always)]
    pub(super) fn mismatches_of(&self, rank: u32) -> usize {
        self.mismatches
            .get(rank as usize)
            .map_or(0, |&most| most.into())
    }

    #[inline(always)]
    pub(super) fn classes_of(&self, rank: u32) -> &[Class] {
        let Some(&end) = self.class_ends.get(rank as usize) else {
            return &[];
        };
        let first = rank
            .checked_sub(1)
            .map(|last| self.class_ends[last as usize]);
        &self.classes[first.unwrap_or(0) as usize..end as usize]
    }

    /// Whether the bytes and their ignored bits say all about a member.
    pub(super) fn is_masked_literal(&self, rank: u32) -> bool {
        self.view(rank).has_only_masks() && self.folded.is_empty()
    }

    /// Whether a `window` that has passed the member's masks is in its classes, or a spelling of its characters.
    #[inline(always)]
    pub(super) fn is_in_classes(&self, rank: u32, window: &[u8]) -> bool {
        (self.classes_of(rank).iter()).all(|class| class.contains(window[class.offset]))
            && (self.folded.is_empty() || folds_to(window, self.literal(rank)))
    }

    /// Whether a member occurs at the front of the text, other than in an odd spelling.
    #[inline(never)]
    pub(super) fn occurs(&self, rank: u32, text: &[u8]) -> bool {
        let member = &self[rank];
        let Some(window) = text.get(..member.length as usize) else {
            return false;
        };
        if self.mismatches_of(rank) > 0 {
            return self.view(rank).allowed_distance(window).is_some();
        }
        let passes = |(at, byte): (usize, &u8)| {
            byte | self.ignored_bits.get(at).unwrap_or(&0) == self.bytes[at]
        };
        let passes_masks = match window.len() {
            ..8 => member.range().zip(window).all(passes),
            length => self.matching_bytes(member, window) == length,
        };
        passes_masks && self.is_in_classes(rank, window)
    }

    /// The bytes of a member of at least eight that equal those of `window` but for ignored bits,
    /// counted in whole words. It is the member's length only if they all do.
    #[inline(always)]
    pub(super) fn matching_bytes(&self, member: &Member, window: &[u8]) -> usize {
        let (bytes, last) = (&self.bytes[member.range()], window.len() - 8);
        let ignored_bits = self.ignored_bits.get(member.range());
        let differs = |at: usize| {
            let ignored = ignored_bits.map_or(0, |bits| word_at(bits, at));
            (word_at(window, at) | ignored) ^ word_at(bytes, at)
        };
        // Two words at a time decide most members without a loop.
        let mut at = 0;
        while differs(at.min(last)) | differs((at + 8).min(last)) == 0 {
            at += 16;
            if at >= window.len() {
                return window.len();
            }
        }
        at
    }
}

impl Index<u32> for Members {
    type Output = Member;

    #[inline(always)]
    fn index(&self, rank: u32) -> &Member {
        &self.by_rank[rank as usize]
    }
}
