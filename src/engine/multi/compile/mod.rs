//! From the members of a set to its plan.
//!
//! The members' own bytes serve as a sample of the text, which gives the [`frequencies`] to expect.
//! By those, [`partition`] splits the members into groups of like length. Each group then gets
//! [`buckets`] or [`grams`], and the [`entries`] that lead from a hit to its member.

mod automaton;
mod buckets;
mod entries;
mod frequencies;
mod gram_counts;
mod grams;
pub(super) mod partition;
mod pieces;

use super::cost::budget_per_start;
use super::group::Group;
use super::members::Members;
use super::plan::{Engine, SetPlan};
use crate::engine::searcher::Searcher;
use crate::model::needle::Needle;
use crate::model::rules::{MatchKind, Rules};
use crate::model::spelling::Spelling;
use crate::simd::Isa;
use crate::util::alloc::try_with_capacity;
use crate::util::error::Error;
use frequencies::Frequencies;
use partition::Method;

impl SetPlan {
    /// The plan for `count` literals.
    pub(crate) fn of_literals<'a>(
        count: usize,
        literal: &dyn Fn(usize) -> &'a [u8],
        ignore_case: bool,
        rules: Rules,
        isa: Isa,
    ) -> Result<Self, Error> {
        let mut members = Members::new(count, &|index| Spelling::of_bytes(literal(index)), false)?;
        if count == 1 {
            let needle = Needle::of_bytes(literal(0), ignore_case)?;
            let one = Searcher::new(needle, isa, rules.needs_overlaps())?;
            return Ok(Self::new(members, Engine::One(one), rules, isa));
        }
        if ignore_case {
            members.ignore_ascii_case()?;
        }
        let spelt_as = std::array::from_fn(|byte| match ignore_case {
            true => (byte as u8).to_ascii_lowercase(),
            false => byte as u8,
        });
        Self::of_many(members, Some(spelt_as), rules, isa)
    }

    /// The plan for `count` compiled patterns.
    pub(crate) fn of_patterns<'a>(
        count: usize,
        pattern: &dyn Fn(usize) -> &'a Searcher,
        rules: Rules,
        isa: Isa,
    ) -> Result<Self, Error> {
        let spelling = &|index| pattern(index).spelling();
        Members::check_lengths(count, spelling)?;
        let spelt_as = automaton::common_spelling((0..count).map(spelling));
        // Without chains, the first occurrence that is reported at a start must be the one to take.
        let ranked_by_index = spelt_as.is_none() && rules.kind == MatchKind::LeftmostFirst;
        let members = Members::new(count, spelling, ranked_by_index)?;
        if count == 1 {
            let one = pattern(0).respell(&spelling(0), isa, rules.needs_overlaps())?;
            return Ok(Self::new(members, Engine::One(one), rules, isa));
        }
        Self::of_many(members, spelt_as, rules, isa)
    }

    /// `spelt_as` is the [common spelling](automaton::common_spelling), if the members have one.
    fn of_many(
        mut members: Members,
        spelt_as: Option<[u8; 256]>,
        rules: Rules,
        isa: Isa,
    ) -> Result<Self, Error> {
        let automaton = spelt_as.map(|spelt_as| automaton::build(&mut members, spelt_as));
        let (automaton, groups) = (automaton.transpose()?, groups(&members, isa, None)?);
        let engine = match automaton {
            Some(automaton) => Engine::Literals(groups, automaton),
            None => Engine::Patterns(groups),
        };
        Ok(Self::new(members, engine, rules, isa))
    }

    fn new(members: Members, engine: Engine, rules: Rules, isa: Isa) -> Self {
        Self {
            budget: budget_per_start(members.bytes.len()),
            members,
            isa,
            rules,
            engine,
        }
    }
}

/// The groups of the members. The tests give a method that is `pinned` for all of them.
pub(super) fn groups(
    members: &Members,
    isa: Isa,
    pinned: Option<Method>,
) -> Result<Vec<Group>, Error> {
    let ignored_bits = pieces::ignored_in_grams(members);
    let pieces = pieces::of(members, ignored_bits)?;
    let frequencies = Frequencies::of(members, &pieces, ignored_bits);
    let parts = partition::split(&pieces, &frequencies, isa)?;
    let mut groups = try_with_capacity(parts.len())?;
    for (pieces, method) in parts {
        groups.push(match pinned.unwrap_or(method) {
            Method::Buckets { banks, factor } => {
                buckets::group(members, pieces, &frequencies, banks, factor)?
            }
            Method::Grams(probing) => {
                let grams =
                    grams::GramChooser::new(members, pieces, &frequencies, ignored_bits, isa);
                match pinned {
                    Some(_) => grams.group(probing.fitted_to(pieces))?,
                    None => grams.best_group(probing)?,
                }
            }
        });
    }
    Ok(groups)
}
