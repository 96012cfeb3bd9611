//! A set as the bytes of a saved set, whose format is in `docs/saved-sets.md`.
//!
//! The attachment has a label, a version and the rule for a `str`, which a search needs at once. The rest of it is
//! the set's recipe, which `_saved.py` writes and reads. `docs/python.md` describes both.

use crate::compiled::CompiledSet;
use crate::error::{append, of_library, with_cause};
use crate::finder::LONGEST_SPELLING;
use crate::text::StrRule::{self, AsciiOnly, OneByteEach, Refuse, Utf8};
use epsm::{Error, Set};
use pyo3::prelude::*;

const LABEL: &[u8] = b"epsm-python\0";
const VERSION: u8 = 1;
/// An attachment names a rule by its index here, so the order must stay.
const STR_RULES: [StrRule; 4] = [Refuse, Utf8, OneByteEach, AsciiOnly];

/// The offset of the flags, and the one for Unicode case among them.
const FLAGS: usize = 12;
const UNICODE_CASE: u8 = 2;
/// The offset of the members' section, which begins with its length.
const MEMBERS: usize = 80;
/// The form of a member that has a class for each position.
const CLASSES: u16 = 2;

pub fn save(compiled: &CompiledSet, recipe: &[u8]) -> PyResult<Vec<u8>> {
    let rule = (STR_RULES.iter()).take_while(|&&rule| rule != compiled.reading.str_rule);
    let mut attachment = [LABEL, &[VERSION, rule.count() as u8]].concat();
    append(&mut attachment, recipe)?;
    (compiled.set.save_with_attachment(&attachment)).map_err(of_library)
}

/// The set, and the recipe if this package has saved it. An error has the file's `name`.
pub fn load<'a>(saved: &'a [u8], name: &str) -> PyResult<(CompiledSet, Option<&'a [u8]>)> {
    let refuse = |error, cause: &str| with_cause(error, None, format!("{name}: {cause}"));
    let loaded = Set::load(saved).map_err(|error| refuse(error, &error.to_string()))?;
    let (str_rule, recipe) = match loaded.attachment.strip_prefix(LABEL) {
        None if loaded.set.is_empty() => (Utf8, None),
        None => (Refuse, None),
        Some(&[VERSION, rule @ 0..4, ref recipe @ ..]) => (STR_RULES[rule as usize], Some(recipe)),
        Some(_) => return Err(refuse(Error::BadSavedSet, "saved by a later release")),
    };
    // Streams index by this length, so it comes from the definition, which the library has validated.
    let lengths = members(saved).map(|member| member.0);
    let mut longest = lengths.max().unwrap_or(0);
    if saved[FLAGS] & UNICODE_CASE != 0 {
        longest *= LONGEST_SPELLING;
    }
    Ok((CompiledSet::new(loaded.set, str_rule, longest), recipe))
}

/// The number of positions, the form, the positions, the mismatches, and which positions must match.
pub type Member<'a> = (usize, u16, &'a [u8], u16, &'a [u8]);

/// The members in the definition. The bytes may end after that.
pub fn members(saved: &[u8]) -> impl Iterator<Item = Member<'_>> {
    let section = (saved.get(MEMBERS..).and_then(<[u8]>::split_first_chunk))
        .and_then(|(&length, rest)| rest.get(..u64::from_le_bytes(length) as usize));
    let mut rest = section.unwrap_or_default();
    std::iter::from_fn(move || {
        let length = u32::from_le_bytes(*rest.split_off(..4)?.first_chunk()?) as usize;
        let form = u16::from_le_bytes(*rest.split_off(..2)?.first_chunk()?);
        let mismatches = u16::from_le_bytes(*rest.split_off(..2)?.first_chunk()?);
        let positions = rest.split_off(..length * if form == CLASSES { 32 } else { 1 })?;
        let must_match = rest.split_off(..if mismatches > 0 { length } else { 0 })?;
        Some((length, form, positions, mismatches, must_match))
    })
}

#[pyfunction]
pub fn saved_members(saved: &[u8]) -> Vec<Member<'_>> {
    members(saved).collect()
}
