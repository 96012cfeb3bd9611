//! A compiled set of patterns, and its searches of a whole text.

use super::options::SetOptions;
use crate::engine::multi::{CaseRule, Cursor, Selection, Selector, SetPlan, SetScan};
use crate::engine::sink::{Each, Flow, break_if};
use crate::kernels::shared::Shared;
use crate::model::class::{ByteSet, set_of};
use crate::model::conditions::{ANY_BYTE, Conditions};
use crate::model::limits::LONGEST_MEMBER;
use crate::model::rules::{MatchKind, Rules, SetMatch};
use crate::pattern::Pattern;
use crate::simd::Backend;
use crate::util::error::Error;
use std::borrow::Borrow;
use std::{fmt, ops::ControlFlow};

/// Where [`Set::find_all`] goes on. The default is the start of the text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct SetCursor(pub(super) Cursor);

/// C keeps a cursor in two words.
#[cfg(feature = "capi")]
impl SetCursor {
    /// The cursor in a text of this `length` that the words stand for, if any does.
    pub(crate) fn from_words([start, rank]: [usize; 2], length: usize) -> Option<Self> {
        let rank = u32::try_from(rank).ok()?;
        (start <= length).then_some(Self(Cursor { start, rank }))
    }

    pub(crate) fn to_words(self) -> [usize; 2] {
        [self.0.start, self.0.rank as usize]
    }
}

/// Patterns that are searched for all at once. Any number of threads may share a set, and a
/// clone shares its tables.
///
/// Matches come in one order: by start, at one start the longer first, and then the lower index.
/// If all members are literals under one case rule, a search takes O(n + z) time for z occurrences,
/// and with a leftmost [`MatchKind`] and no condition on words or delimiters, O(n).
///
/// ```
/// let set = epsm::Set::new(&["he", "she", "hers"])?;
/// let found = set.find_iter(b"ushers").map(|found| (found.index, found.start));
/// assert_eq!(found.collect::<Vec<_>>(), [(1, 1), (2, 2), (0, 2)]);
/// # Ok::<(), epsm::Error>(())
/// ```
#[derive(Clone)]
pub struct Set {
    pub(crate) plan: Shared<SetPlan>,
    conditions: Option<Conditions>,
    pub(super) options: SetOptions,
}

impl Set {
    /// The length of the longest member, 65,536 bytes. All together may have
    /// [`Pattern::MAX_LENGTH`].
    pub const MAX_PATTERN_LENGTH: usize = LONGEST_MEMBER;

    /// Compiles copies of `literals` with the default [`SetOptions`]. A set without members is
    /// valid, and never matches.
    ///
    /// # Errors
    /// [`Error::EmptyPattern`] for an empty member, [`Error::PatternTooLong`] beyond
    /// [`Self::MAX_PATTERN_LENGTH`], or [`Error::NoMemory`].
    pub fn new(literals: &[impl AsRef<[u8]>]) -> Result<Self, Error> {
        Self::with_options(literals, SetOptions::new())
    }

    /// Compiles copies of `literals`.
    ///
    /// # Errors
    /// Those of [`Self::new`], [`Error::Unsupported`] if this CPU lacks the backend, or with
    /// [`SetOptions::ignore_case`], [`Error::InvalidUtf8`].
    ///
    /// # Examples
    /// ```
    /// let options = epsm::SetOptions::new().whole_words(true);
    /// let set = epsm::Set::with_options(&["cat", "dog"], options)?;
    /// assert_eq!(set.count(b"a cat among catalogues"), 1);
    /// # Ok::<(), epsm::Error>(())
    /// ```
    pub fn with_options(literals: &[impl AsRef<[u8]>], options: SetOptions) -> Result<Self, Error> {
        Self::of_literals(literals.len(), &|index| literals[index].as_ref(), options)
    }

    /// Compiles copies of `patterns`, which keep their case rules, classes and mismatches. Their other
    /// options do not count.
    ///
    /// # Errors
    /// Those of [`Self::with_options`]. An option that ignores case gives [`Error::Unsupported`].
    ///
    /// # Examples
    /// ```
    /// use epsm::{Options, Pattern, Set, SetOptions, Syntax};
    ///
    /// let site = |motif: &str| Pattern::from_syntax(motif.as_bytes(), Syntax::Dna, Options::new());
    /// let sites = Set::from_patterns(&[site("GAATTC")?, site("GGWCC")?], SetOptions::new())?;
    /// assert_eq!(sites.count(b"ggaccGAATTC"), 2);
    /// # Ok::<(), epsm::Error>(())
    /// ```
    pub fn from_patterns(
        patterns: &[impl Borrow<Pattern>],
        options: SetOptions,
    ) -> Result<Self, Error> {
        Self::of_patterns(patterns.len(), &|index| patterns[index].borrow(), options)
    }

    pub(crate) fn of_literals<'a>(
        count: usize,
        literal: &dyn Fn(usize) -> &'a [u8],
        options: SetOptions,
    ) -> Result<Self, Error> {
        Self::of_plan(
            SetPlan::of_literals(count, literal, options.case_rule(), options.isa()?, None)?,
            options,
        )
    }

    pub(crate) fn of_patterns<'a>(
        count: usize,
        pattern: &dyn Fn(usize) -> &'a Pattern,
        options: SetOptions,
    ) -> Result<Self, Error> {
        if options.case_rule() != CaseRule::Exact {
            return Err(Error::Unsupported);
        }
        let view = |index| pattern(index).searcher.view();
        Self::of_plan(
            SetPlan::of_patterns(count, &view, options.match_kind, options.isa()?)?,
            options,
        )
    }

    pub(super) fn of_plan(plan: SetPlan, options: SetOptions) -> Result<Self, Error> {
        Ok(Self {
            plan: Shared::new(plan)?,
            conditions: options.conditions().if_any(),
            options,
        })
    }

    /// A set with the same members and options, in which an occurrence counts only if the byte before it is one of
    /// `before`, and the byte after it one of `after`. `None` takes any byte, and the ends of a text or row always
    /// pass. It has no other delimiters, and shares the tables of this set.
    ///
    /// ```
    /// let lines = epsm::Set::new(&["cat"])?.with_delimiters(Some(b"\n"), Some(b"\r\n"));
    /// assert_eq!(lines.count(b"cat\r\na cat\ncats\ncat"), 2);
    /// # Ok::<(), epsm::Error>(())
    /// ```
    #[must_use]
    pub fn with_delimiters(&self, before: Option<&[u8]>, after: Option<&[u8]>) -> Self {
        let [before, after] =
            [before, after].map(|bytes| bytes.map(|bytes| set_of(bytes.iter().copied())));
        self.with_delimiter_classes(before, after)
    }

    /// This set with the matches that [`Self::replace_all`] takes: [`MatchKind::All`] becomes
    /// [`MatchKind::LeftmostLongest`], and the other kinds stay. It shares the tables of this set.
    ///
    /// ```
    /// assert_eq!(epsm::Set::new(&["he", "she"])?.without_overlaps().count(b"ushers"), 1);
    /// # Ok::<(), epsm::Error>(())
    /// ```
    #[must_use]
    pub fn without_overlaps(&self) -> Self {
        let kind: MatchKind = self.rules().without_overlaps().kind;
        Self {
            options: self.options.match_kind(kind),
            ..self.clone()
        }
    }

    pub(crate) fn with_delimiter_classes(
        &self,
        before: Option<ByteSet>,
        after: Option<ByteSet>,
    ) -> Self {
        let conditions = Conditions {
            before: before.unwrap_or(ANY_BYTE),
            after: after.unwrap_or(ANY_BYTE),
            ..self.options.conditions()
        };
        Self {
            conditions: conditions.if_any(),
            ..self.clone()
        }
    }

    #[inline(always)]
    pub(crate) fn rules(&self) -> Rules<'_> {
        Rules {
            kind: self.options.match_kind,
            conditions: self.conditions.as_ref(),
        }
    }

    /// The number of members.
    pub fn len(&self) -> usize {
        self.plan.members.len()
    }

    /// Whether there are no members.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The instruction set that searches with this set run on.
    pub fn backend(&self) -> Backend {
        self.plan.isa.backend()
    }

    /// The bytes that this set has on the heap. Its clones share them.
    pub fn memory_usage(&self) -> usize {
        Shared::<SetPlan>::SIZE + self.plan.heap_bytes()
    }

    /// Whether there is a match.
    pub fn is_match(&self, text: &[u8]) -> bool {
        self.find(text).is_some()
    }

    /// Calls `on_match` with each match, until it returns `Break`.
    ///
    /// ```
    /// let mut counts = [0; 2];
    /// let _ = epsm::Set::new(&["an", "as"])?.search(b"bananas", |found| {
    ///     counts[found.index] += 1;
    ///     std::ops::ControlFlow::Continue(())
    /// });
    /// assert_eq!(counts, [2, 1]);
    /// # Ok::<(), epsm::Error>(())
    /// ```
    #[inline]
    pub fn search(
        &self,
        text: &[u8],
        on_match: impl FnMut(SetMatch) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        self.search_by(self.rules(), text, on_match)
    }

    #[inline]
    pub(super) fn search_by(
        &self,
        rules: Rules,
        text: &[u8],
        mut on_match: impl FnMut(SetMatch) -> Flow,
    ) -> Flow {
        if let Some(one) = self.plan.only_member(rules) {
            let (length, mut next) = (one.needle().len(), 0);
            let distance = if rules.kind == MatchKind::All {
                1
            } else {
                length
            };
            return one.search(
                text,
                Each(move |start| {
                    if start < next {
                        return Flow::Continue(());
                    }
                    next = start + distance;
                    on_match(SetMatch::of_one(start, length))
                }),
            );
        }
        let selection = Selection::new(&self.plan, rules, text, Cursor::default());
        SetScan::new(false).run(
            &self.plan,
            text,
            text.len(),
            &mut Selector {
                selection,
                on_match,
            },
        )
    }

    /// The number of matches.
    ///
    /// ```
    /// assert_eq!(epsm::Set::new(&["he", "she"])?.count(b"ushers"), 2);
    /// # Ok::<(), epsm::Error>(())
    /// ```
    pub fn count(&self, text: &[u8]) -> u64 {
        if let Some(one) = self.plan.only_member(self.rules())
            && self.options.match_kind == MatchKind::All
        {
            return one.count(text) as u64;
        }
        let mut count = 0;
        let _ = self.search(text, |_| {
            count += 1;
            Flow::Continue(())
        });
        count
    }

    /// The first match.
    ///
    /// ```
    /// let text = b"hot dog";
    /// let found = epsm::Set::new(&["cat", "dog"])?.find(text).unwrap();
    /// assert_eq!((found.index, &text[found.range()]), (1, &b"dog"[..]));
    /// # Ok::<(), epsm::Error>(())
    /// ```
    pub fn find(&self, text: &[u8]) -> Option<SetMatch> {
        if let Some(one) = self.plan.only_member(self.rules()) {
            return Some(SetMatch::of_one(one.find(text)?, one.needle().len()));
        }
        let mut first = [SetMatch::default()];
        let written = self.find_all(text, &mut SetCursor::default(), &mut first);
        (written > 0).then_some(first[0])
    }

    /// Writes the next matches into `matches` and returns how many. Start with the default cursor,
    /// and call again with the same text while `matches` comes back full.
    ///
    /// A call costs the distance that it covers plus the length of the longest member.
    pub fn find_all(&self, text: &[u8], cursor: &mut SetCursor, matches: &mut [SetMatch]) -> usize {
        self.fill(None, text, cursor, matches.len(), |index, found| {
            matches[index] = found
        })
    }

    /// [`Self::find_all`] for an array of this `capacity`, which `put` writes to by an index below that.
    /// It goes on with a `scan` of the same text, if there is one.
    pub(crate) fn fill(
        &self,
        scan: Option<&mut SetScan>,
        text: &[u8],
        SetCursor(cursor): &mut SetCursor,
        capacity: usize,
        mut put: impl FnMut(usize, SetMatch),
    ) -> usize {
        if capacity == 0 {
            return 0;
        }
        let mut own_scan = None;
        let scan = scan.unwrap_or_else(|| own_scan.insert(SetScan::new(true)));
        let mut filled = 0;
        let on_match = |found| {
            put(filled, found);
            filled += 1;
            break_if(filled == capacity)
        };
        let selection = Selection::new(&self.plan, self.rules(), text, *cursor);
        let mut selector = Selector {
            selection,
            on_match,
        };
        *cursor = match scan.run(&self.plan, text, text.len(), &mut selector) {
            Flow::Break(()) => selector.selection.cursor,
            Flow::Continue(()) => Cursor::at(text.len()),
        };
        filled
    }
}

impl SetMatch {
    /// A match of a set's only member.
    #[inline(always)]
    fn of_one(start: usize, length: usize) -> Self {
        Self {
            index: 0,
            start,
            end: start + length,
        }
    }
}

impl fmt::Debug for Set {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        (formatter.debug_struct("Set"))
            .field("members", &self.len())
            .field("options", &self.options)
            .field("backend", &self.backend())
            .field("methods", &self.plan.methods())
            .finish_non_exhaustive()
    }
}
