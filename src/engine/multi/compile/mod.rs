//! From the members of a set to its plan.
//!
//! The members' own bytes serve as a sample of the text, which gives the [`frequencies`] to expect.
//! By those, [`partition`] splits the members into groups of like length. Each group then gets [`buckets`],
//! [`shift_or`] or [`grams`], and the [`entries`] that lead from a hit to its member. Literals also get an
//! [`automaton`] and perhaps a [`scout`], and other members their [`own_kernels`].

mod automaton;
mod entries;
mod folding;
mod frequencies;
mod gram_counts;
mod grams;
mod own_kernels;
pub(super) mod partition;
mod pieces;
mod rare_bytes;
mod shift_or;
mod stretches;
mod teddy;
mod tiny_text;

use super::cost::{Budget, SHORT_AUTOMATON_COST, automaton_cost};
use super::group::Group;
use super::members::Members;
use super::plan::{Engine, Literals, PatternGroup, SetPlan};
use crate::engine::searcher::Searcher;
use crate::model::needle::Needle;
use crate::model::pattern_view::PatternView;
use crate::model::rules::{MatchKind, Rules};
use crate::simd::Isa;
use crate::util::alloc::try_with_capacity;
use crate::util::error::Error;
use folding::Folded;
use frequencies::Frequencies;
use partition::Method;
use pieces::Piece;

/// Which letters of literals match in either case.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum CaseRule {
    Exact,
    Ascii,
    Unicode,
}

impl SetPlan {
    /// The plan for `count` literals.
    pub(crate) fn of_literals<'a>(
        count: usize,
        literal: &dyn Fn(usize) -> &'a [u8],
        case_rule: CaseRule,
        rules: Rules,
        isa: Isa,
    ) -> Result<Self, Error> {
        let view = &|index| PatternView::of_bytes(literal(index));
        let ignores_case = case_rule != CaseRule::Exact;
        let byte_classes = std::array::from_fn(|byte| match ignores_case {
            true => (byte as u8).to_ascii_lowercase(),
            false => byte as u8,
        });
        if case_rule == CaseRule::Unicode {
            let (total, _) = Members::check_lengths(count, view)?;
            if let Some(folded) = Folded::new((0..count).map(literal), total)? {
                let members = Members::new(
                    count,
                    &|index| PatternView::of_bytes(folded.member(index)),
                    false,
                )?;
                let irregular_variants = folded.irregular_variants(isa)?;
                drop(folded);
                return Self::of_chains(members, byte_classes, true, irregular_variants, isa);
            }
        }
        let mut members = Members::new(count, view, false)?;
        if count == 1 {
            let needle = Needle::of_bytes(literal(0), ignores_case)?;
            return Ok(Self::of_one(
                members,
                Searcher::new_out_of_line(needle, isa, rules.needs_overlaps())?,
                rules,
            ));
        }
        if ignores_case {
            members.ignore_ascii_case()?;
        }
        Self::of_chains(members, byte_classes, false, None, isa)
    }

    /// The plan for `count` compiled patterns.
    pub(crate) fn of_patterns<'a>(
        count: usize,
        pattern: &dyn Fn(usize) -> &'a Searcher,
        rules: Rules,
        isa: Isa,
    ) -> Result<Self, Error> {
        let view = &|index| pattern(index).view();
        Members::check_lengths(count, view)?;
        let byte_classes = automaton::common_byte_classes((0..count).map(view));
        // Without chains, the first occurrence that is reported at a start must be the one to take.
        let ranked_by_index = byte_classes.is_none() && rules.kind == MatchKind::LeftmostFirst;
        let members = Members::new(count, view, ranked_by_index)?;
        if count == 1 {
            let searcher = pattern(0).recompile(&view(0), isa, rules.needs_overlaps())?;
            return Ok(Self::of_one(members, searcher, rules));
        }
        if let Some(byte_classes) = byte_classes {
            return Self::of_chains(members, byte_classes, false, None, isa);
        }
        let groups = pattern_groups(&members, pattern, isa, None)?;
        Ok(Self {
            members,
            isa,
            engine: Engine::Patterns(groups),
        })
    }

    fn of_one(members: Members, searcher: Searcher, rules: Rules) -> Self {
        Self {
            members,
            isa: searcher.isa(),
            engine: Engine::One {
                searcher,
                has_overlaps: rules.needs_overlaps(),
            },
        }
    }

    /// The plan for literals that spell each byte of text as `byte_classes` says. If they `are_folded`, they match in
    /// any of Unicode's cases.
    fn of_chains(
        mut members: Members,
        byte_classes: [u8; 256],
        are_folded: bool,
        irregular_variants: Option<Searcher>,
        isa: Isa,
    ) -> Result<Self, Error> {
        let automaton = automaton::build(&mut members, byte_classes)?;
        let sorted = automaton::sorted_ranks(&members)?;
        if are_folded {
            members.ignore_unicode_case()?;
        }
        let groups = groups(&members, isa, None, &mut |group, _| Ok(group))?;
        let probing: f32 = groups.iter().map(|group| group.cost).sum();
        let saving = automaton_cost(&automaton, are_folded) - probing;
        let literals = Literals {
            scout: rare_bytes::of(&members, probing, isa)?,
            budget: Budget::of_saving(saving, SHORT_AUTOMATON_COST),
            tiny_text: tiny_text::of(&automaton, &members, &sorted, probing, isa)?,
            automaton,
            groups,
            irregular_variants,
            sorted,
        };
        Ok(Self {
            members,
            isa,
            engine: Engine::Literals(literals),
        })
    }
}

/// The groups of members that were copied from each `pattern`.
pub(super) fn pattern_groups<'a>(
    members: &Members,
    pattern: &dyn Fn(usize) -> &'a Searcher,
    isa: Isa,
    pinned: Option<Method>,
) -> Result<Vec<PatternGroup>, Error> {
    groups(members, isa, pinned, &mut |group, pieces| {
        own_kernels::beside(group, members, pieces, pattern, isa)
    })
}

type Finish<'a, T> = dyn FnMut(Group, &[Piece]) -> Result<T, Error> + 'a;

/// What `finish` makes of each group and its pieces. The tests give a method that is `pinned` for all of them.
#[inline(always)]
pub(super) fn groups<T>(
    members: &Members,
    isa: Isa,
    pinned: Option<Method>,
    finish: &mut Finish<T>,
) -> Result<Vec<T>, Error> {
    let ignored_bits = pieces::ignored_in_grams(members);
    let pieces = stretches::pieces_of(members, ignored_bits)?;
    let frequencies = Frequencies::of(members, &pieces, ignored_bits);
    let parts = partition::split(&pieces, &frequencies, isa)?;
    let mut groups = try_with_capacity(parts.len())?;
    for (pieces, method) in parts {
        let grams = grams::GramChooser::new(members, pieces, &frequencies, ignored_bits, isa);
        let group = match pinned.unwrap_or(method) {
            Method::Teddy { banks, factor } => {
                teddy::group(members, pieces, &frequencies, (banks, factor), isa)
            }
            Method::ShiftOr => shift_or::group(members, pieces, &frequencies, ignored_bits),
            Method::Grams(probing) if pinned.is_some() => grams.group(probing.fitted_to(pieces)),
            Method::Grams(probing) => grams.best_group(probing),
        };
        groups.push(finish(group?, pieces)?);
    }
    Ok(groups)
}
