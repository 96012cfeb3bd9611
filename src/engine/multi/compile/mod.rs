//! From the members of a set to its plan.
//!
//! 1. Each member is cut into [`pieces`], of which one must occur exactly. Without mismatches there is one piece.
//! 2. The members' own bytes serve as a sample of the text, which gives the [`frequencies`] to expect.
//! 3. By their expected [`cost`], [`partition`] splits the pieces into groups of similar length.
//! 4. Each group gets a filter, which is [`teddy`], [`shift_or`] or [`grams`]. The filter looks for the rarest of each
//!    piece's [`windows`], and [`entries`] lead from its hits to the members.
//! 5. The set gets its [`methods`] in their fallback order. For literals, these may begin with [`rare_bytes`], and
//!    they end with the [`automaton`].
//!
//! When a saved set is loaded, the slow steps take their results from its [`cache`].

mod automaton;
mod buckets;
pub(super) mod cache;
mod context;
mod cost;
mod entries;
mod folding;
mod frequencies;
mod grams;
mod methods;
mod partition;
mod pieces;
mod rare_bytes;
mod shift_or;
mod stretches;
mod teddy;
mod windows;

use super::group::only_group;
use super::members::Members;
use super::plan::{Literals, SetMethod, SetPlan};
use crate::engine::searcher::Searcher;
use crate::model::alphabet::Alphabet;
use crate::model::limits::MOST_CLASSES;
use crate::model::pattern_view::PatternView;
use crate::model::rules::MatchKind;
use crate::simd::Isa;
use crate::tuning::choices::Method;
use crate::tuning::multi::*;
use crate::util::alloc::{try_push, try_with_capacity};
use crate::util::error::Error;
use cache::Cache;
use context::Context;
use folding::Folded;
use frequencies::Frequencies;
use partition::FilterKind;
use windows::WindowPicker;

/// Under Unicode's case rule, a member's own search looks for this many of its bytes. Its masks need not be those of
/// a literal, and the work for such a pattern is bounded only by its length.
const UNICODE_PREFIX: usize = 32;

/// Which letters of literals match in either case.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum CaseRule {
    Exact,
    Ascii,
    Unicode,
}

impl SetPlan {
    /// The plan for `count` literals, with tables from the `cache` if there is one.
    pub(crate) fn of_literals<'a>(
        count: usize,
        literal: &dyn Fn(usize) -> &'a [u8],
        case_rule: CaseRule,
        isa: Isa,
        mut cache: Option<Cache>,
    ) -> Result<Self, Error> {
        let view = &|index| PatternView::of_bytes(literal(index));
        let byte_classes = std::array::from_fn(|byte| match case_rule {
            CaseRule::Exact => byte as u8,
            _ => (byte as u8).to_ascii_lowercase(),
        });
        let folded = match case_rule {
            CaseRule::Unicode => Folded::new(
                (0..count).map(literal),
                Members::check_lengths(count, view)?.0,
            )?,
            _ => None,
        };
        let bytes = |index| {
            folded
                .as_ref()
                .map_or_else(|| literal(index), |it| it.member(index))
        };
        let mut members = Members::new(count, &|index| PatternView::of_bytes(bytes(index)), false)?;
        if folded.is_none() && case_rule != CaseRule::Exact {
            members.ignore_ascii_case()?;
        }
        let mut literals = automaton::build(&mut members, byte_classes, &mut cache)?;
        if let Some(folded) = folded {
            literals.variants = folded.irregular_variants(isa)?;
            members.ignore_unicode_case()?;
        }
        Self::with_automaton(members, literals, isa, cache)
    }

    /// The plan for `count` patterns, which may have classes and mismatches.
    pub(crate) fn of_patterns<'a>(
        count: usize,
        view: &dyn Fn(usize) -> PatternView<'a>,
        kind: MatchKind,
        isa: Isa,
    ) -> Result<Self, Error> {
        // A member that allows a mismatch at every position cannot be cut into pieces, and is the same as wildcards.
        static WILDCARDS: [u8; MOST_CLASSES] = [u8::MAX; _];
        let view = &|index| match view(index) {
            member if member.mismatches < member.bytes.len() => member,
            member => PatternView {
                ignored_bits: &WILDCARDS[..member.bytes.len()],
                ..PatternView::of_bytes(&WILDCARDS[..member.bytes.len()])
            },
        };
        Members::check_lengths(count, view)?;
        let mut alphabet = Alphabet::new();
        if (0..count).all(|index| view(index).mismatches == 0 && alphabet.try_add(&view(index))) {
            let mut members = Members::new(count, view, false)?;
            let literals = automaton::build(&mut members, alphabet.byte_classes(), &mut None)?;
            return Self::with_automaton(members, literals, isa, None);
        }
        // These members have no chains, so the lowest rank at a start must be the match to take.
        let mut members = Members::new(count, view, kind == MatchKind::LeftmostFirst)?;
        members.searchers = try_with_capacity(count)?;
        for rank in 0..count as u32 {
            let searcher = Searcher::of_view(&view(members[rank].index as usize), isa, true)?;
            members.searchers.push(searcher);
        }
        Self::new(members, None, isa, None)
    }

    fn with_automaton(
        mut members: Members,
        literals: Literals,
        isa: Isa,
        cache: Option<Cache>,
    ) -> Result<Self, Error> {
        let count = if members.len() <= MOST_MEMBER_BY_MEMBER {
            members.len()
        } else {
            0
        };
        let length = if members.ignores_unicode_case() {
            UNICODE_PREFIX
        } else {
            usize::MAX
        };
        members.searchers = try_with_capacity(count)?;
        for rank in 0..count as u32 {
            let searcher = Searcher::of_view(&members.view(rank).prefix(length), isa, true)?;
            members.searchers.push(searcher);
        }
        Self::new(members, Some(literals), isa, cache)
    }

    fn new(
        members: Members,
        mut literals: Option<Literals>,
        isa: Isa,
        mut cache: Option<Cache>,
    ) -> Result<Self, Error> {
        let mut pieces = pieces::of(&members)?;
        let picker = WindowPicker::new(&members, &pieces)?;
        stretches::narrow(&picker, &mut pieces);
        let cx = &Context {
            members: &members,
            frequencies: Frequencies::of(
                &members,
                &pieces,
                picker.ignored_bits,
                picker.gram_agrees,
            ),
            picker,
            isa,
        };
        let parts = partition::split(cx, &pieces)?;
        let (mut groups, mut orders) = (try_with_capacity(parts.len())?, Vec::new());
        for (pieces, kind) in parts {
            groups.push(match kind {
                FilterKind::Teddy => teddy::group(cx, pieces)?,
                FilterKind::ShiftOr => shift_or::group(cx, pieces)?,
                FilterKind::Grams(probing) => grams::group(cx, pieces, probing, &mut cache)?,
            });
            if literals.is_none() {
                try_push(&mut orders, methods::of_patterns(cx, pieces, &groups)?)?;
            }
        }
        if let Some(literals) = &mut literals {
            let has_teddy = only_group(&groups).is_some_and(|it| it.method() == Method::Teddy);
            if literals.takes_tiny_texts && !has_teddy && pieces.len() <= MOST_IN_TINY_TEDDY {
                literals.tiny_text_group = Some(teddy::group(cx, &pieces)?);
            }
            let order = methods::of_literals(cx, &pieces, &groups, literals)?;
            try_push(&mut orders, order)?;
        }
        let first = &orders[0][0];
        // A rare-byte prefilter that is likely to fail has a `shortest_batch` of `DENSE_BATCH`. It gets the long first
        // batch only if a failure would waste little: its budget is small, or it has none and is not tried.
        let risks_little = first.shortest_batch < DENSE_BATCH
            || first.budget(FIRST_RARE_BATCH) <= Some(MOST_STEPS_AT_RISK);
        let (first_batch, occurrences_in_batch) = match first.method {
            SetMethod::MemberByMember(_) => (LONGEST_BATCH, OCCURRENCES_BY_MEMBER),
            SetMethod::RareBytes(..) if risks_little => {
                (FIRST_RARE_BATCH, OCCURRENCES_IN_LONG_BATCH)
            }
            _ => (DENSE_BATCH, OCCURRENCES_IN_LONG_BATCH),
        };
        Ok(Self {
            first_batch,
            occurrences_in_batch,
            members,
            isa,
            groups,
            orders,
            literals,
        })
    }
}
