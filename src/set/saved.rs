//! Saves a set as bytes, and loads it again. `docs/saved-sets.md` has the format.
//!
//! The *definition* says what the set matches, and every later release reads it. The *cache* has the large tables, and
//! a library that cannot use it compiles the definition instead.

use super::{Set, SetOptions};
use crate::engine::multi::{Cache, CaseRule, SetPlan};
use crate::model::class::{ByteSet, set_of};
use crate::model::conditions::Conditions;
use crate::model::needle::Needle;
use crate::model::pattern_view::PatternView;
use crate::model::rules::MatchKind;
use crate::pattern::{Options, Pattern};
use crate::simd::Isa;
use crate::util::alloc::{try_filled, try_push, try_with_capacity};
use crate::util::bytes::{Reader, Writer, checksum, require};
use crate::util::error::Error;

/// The mark of a saved set, and the version of its format.
const HEADER: [u8; 12] = *b"\x89EPSMSET\x01\0\0\0";

/// The flags.
const ASCII_CASE: u32 = 1;
const UNICODE_CASE: u32 = 2;
const WHOLE_WORDS: u32 = 4;
const WORD_BOUNDARIES: u32 = 8;
const LEFTMOST_LONGEST: u32 = 16;
const LEFTMOST_FIRST: u32 = 32;

/// The forms of a member's positions.
const BYTES: u16 = 0;
const BYTES_IN_ANY_CASE: u16 = 1;
const CLASSES: u16 = 2;

/// What [`Set::load`] gives.
#[derive(Debug)]
#[non_exhaustive]
pub struct LoadedSet<'a> {
    /// The set, on the default backend.
    pub set: Set,
    /// Whether the data had tables that this library could not use. Saving the set again makes the next load faster.
    pub recompiled: bool,
    /// The bytes that were given to [`Set::save_with_attachment`], or none.
    pub attachment: &'a [u8],
}

impl Set {
    /// This set as bytes, which [`Self::load`] opens in this and every later release, on any CPU.
    ///
    /// # Errors
    /// [`Error::NoMemory`].
    ///
    /// # Examples
    /// ```
    /// let saved = epsm::Set::new(&["he", "she"])?.save()?;
    /// assert_eq!(epsm::Set::load(&saved)?.set.count(b"ushers"), 2);
    /// # Ok::<(), epsm::Error>(())
    /// ```
    pub fn save(&self) -> Result<Vec<u8>, Error> {
        self.save_with_attachment(&[])
    }

    /// [`Self::save`], with bytes of your own that come back from loading, such as the members' names.
    ///
    /// # Errors
    /// [`Error::NoMemory`].
    pub fn save_with_attachment(&self, attachment: &[u8]) -> Result<Vec<u8>, Error> {
        let mut saved = try_filled(0, self.save_into(&mut [], attachment)?)?;
        self.save_into(&mut saved, attachment)?;
        Ok(saved)
    }

    /// Returns the length of the saved set, and writes it. If the buffer is shorter, its contents are of no use.
    pub(crate) fn save_into(&self, buffer: &mut [u8], attachment: &[u8]) -> Result<usize, Error> {
        let (out, case_rule) = (&mut Writer { buffer, length: 0 }, self.options.case_rule());
        let conditions = self.rules().conditions.unwrap_or(&Conditions::NONE);
        out.bytes(&HEADER);
        out.bytes(&flags_of(self.options).to_le_bytes());
        out.bytes([conditions.before, conditions.after].as_flattened());
        let members = self.plan.members.as_defined(case_rule != CaseRule::Exact)?;
        let mut are_plain = true;
        out.section(|out| members.for_each(|member| are_plain &= write_member(&member, out)));
        out.section(|out| out.bytes(attachment));
        out.section(|out| {
            if are_plain {
                self.plan.write_cache(out)
            }
        });
        let sum = checksum(out.buffer.get(..out.length).unwrap_or_default());
        out.bytes(&sum.to_le_bytes());
        Ok(out.length)
    }

    /// Opens what [`Self::save`] gave. The set keeps no reference to the data.
    ///
    /// Data that is forged to have a right checksum may give wrong matches and slow searches, but nothing worse.
    ///
    /// # Errors
    /// [`Error::BadSavedSet`] if the data is cut short, damaged, of a later format or not a saved set, or
    /// [`Error::NoMemory`].
    pub fn load(data: &[u8]) -> Result<LoadedSet<'_>, Error> {
        let (data, sum) = data.split_last_chunk().ok_or(Error::BadSavedSet)?;
        let reader = &mut Reader(data);
        require(reader.array()? == HEADER && checksum(data).to_le_bytes() == *sum)?;
        let flags = u32::from_le_bytes(reader.array()?);
        let (options, before, after) = (options_of(flags), reader.array()?, reader.array()?);
        let (members, attachment, cache) =
            (reader.section()?, reader.section()?, reader.section()?);
        require(flags_of(options) == flags && reader.0.is_empty())?;

        let (set, has_used_cache) =
            compile(Reader(members), cache, options).map_err(|error| match error {
                Error::NoMemory => error,
                _ => Error::BadSavedSet,
            })?;
        Ok(LoadedSet {
            set: set.with_delimiter_classes(Some(before), Some(after)),
            recompiled: !cache.is_empty() && !has_used_cache,
            attachment,
        })
    }
}

fn flags_of(options: SetOptions) -> u32 {
    let flags = [
        (ASCII_CASE, options.case_rule() == CaseRule::Ascii),
        (UNICODE_CASE, options.case_rule() == CaseRule::Unicode),
        (WHOLE_WORDS, options.conditions().whole_words),
        (WORD_BOUNDARIES, options.conditions().word_boundaries),
        (
            LEFTMOST_LONGEST,
            options.match_kind == MatchKind::LeftmostLongest,
        ),
        (
            LEFTMOST_FIRST,
            options.match_kind == MatchKind::LeftmostFirst,
        ),
    ];
    flags.iter().filter(|it| it.1).map(|it| it.0).sum()
}

fn options_of(flags: u32) -> SetOptions {
    SetOptions::new()
        .ignore_ascii_case(flags & ASCII_CASE != 0)
        .ignore_case(flags & UNICODE_CASE != 0)
        .whole_words(flags & WHOLE_WORDS != 0)
        .word_boundaries(flags & WORD_BOUNDARIES != 0)
        .match_kind(match flags & (LEFTMOST_LONGEST | LEFTMOST_FIRST) {
            LEFTMOST_LONGEST => MatchKind::LeftmostLongest,
            LEFTMOST_FIRST => MatchKind::LeftmostFirst,
            _ => MatchKind::All,
        })
}

/// Returns whether the member is plain bytes.
fn write_member(member: &PatternView, out: &mut Writer) -> bool {
    let mut offsets = 0..member.bytes.len();
    let case_bit = |at: usize| 0x20 * u8::from(member.bytes[at].is_ascii_alphabetic());
    // A position that accepts no byte can be written only as a class.
    let is_in_any_case =
        |at| member.ignored_at(at) == case_bit(at) && member.bytes_at(at).count() > 0;
    let form = match member.classes {
        [] if member.ignored_bits.iter().all(|&bits| bits == 0) => BYTES,
        [] if offsets.clone().all(is_in_any_case) => BYTES_IN_ANY_CASE,
        _ => CLASSES,
    };
    out.bytes(&(offsets.len() as u32).to_le_bytes());
    out.bytes(
        [form, member.mismatches as u16]
            .map(u16::to_le_bytes)
            .as_flattened(),
    );
    match form {
        CLASSES => (offsets.clone()).for_each(|at| out.bytes(&set_of(member.bytes_at(at)))),
        _ => out.bytes(member.bytes),
    }
    if member.mismatches > 0 {
        (&mut offsets).for_each(|at| out.bytes(&[member.must_match_at(at).into()]));
    }
    form == BYTES && member.mismatches == 0
}

/// A member as the definition has it.
struct Defined<'a> {
    form: u16,
    mismatches: u16,
    positions: &'a [u8],
    must_match: &'a [u8],
}

impl<'a> Defined<'a> {
    fn read(reader: &mut Reader<'a>) -> Result<Self, Error> {
        let length = u32::from_le_bytes(reader.array()?) as usize;
        let [form, mismatches] = [reader.array()?, reader.array()?].map(u16::from_le_bytes);
        require(form <= CLASSES && (1..=Set::MAX_PATTERN_LENGTH).contains(&length))?;
        let size = if form == CLASSES {
            size_of::<ByteSet>()
        } else {
            1
        };
        Ok(Self {
            form,
            mismatches,
            positions: reader.bytes(length * size)?,
            must_match: reader.bytes(if mismatches > 0 { length } else { 0 })?,
        })
    }

    fn compile(&self, isa: Isa) -> Result<Pattern, Error> {
        let options = Options::new();
        let exact = match self.form {
            CLASSES => Pattern::from_classes(self.positions.as_chunks().0, options)?,
            _ => {
                let needle = Needle::of_bytes(self.positions, self.form == BYTES_IN_ANY_CASE)?;
                Pattern::of_view(&needle.view(), isa, options)?
            }
        };
        match self.mismatches {
            0 => Ok(exact),
            most => exact.with_mismatches(most.into(), |at| self.must_match[at] != 0),
        }
    }
}

/// The set of these members. Also says whether the cache was of use.
fn compile(mut reader: Reader, cache: &[u8], options: SetOptions) -> Result<(Set, bool), Error> {
    let (mut members, mut rest, mut are_plain) = (Vec::new(), reader, true);
    while !rest.0.is_empty() {
        let member = Defined::read(&mut rest)?;
        are_plain &= member.form == BYTES && member.mismatches == 0;
        try_push(&mut members, member.positions)?;
    }
    if !are_plain {
        let mut patterns = try_with_capacity(members.len())?;
        for _ in 0..members.len() {
            patterns.push(Defined::read(&mut reader)?.compile(options.isa()?)?);
        }
        return Ok((Set::from_patterns(&patterns, options)?, false));
    }
    let (literal, isa) = (&|index: usize| members[index], options.isa()?);
    let plan =
        |cache| SetPlan::of_literals(members.len(), literal, options.case_rule(), isa, cache);
    match Cache::open(cache, isa).and_then(|cache| plan(Some(cache))) {
        Err(Error::BadSavedSet) => Ok((Set::of_plan(plan(None)?, options)?, false)),
        cached => Ok((Set::of_plan(cached?, options)?, true)),
    }
}
