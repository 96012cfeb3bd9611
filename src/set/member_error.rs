//! Compiling a set with an error that names the member at fault.

use super::{compiled::Set, options::SetOptions};
use crate::engine::multi::CaseRule;
use crate::model::limits::{LONGEST_MEMBER, check_length};
use crate::pattern::Pattern;
use crate::util::error::Error;
use std::{borrow::Borrow, fmt};

/// Why a set could not be compiled, and if a member is at fault, which.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct MemberError {
    kind: Error,
    index: Option<usize>,
}

impl MemberError {
    /// The kind of failure.
    pub fn kind(self) -> Error {
        self.kind
    }

    /// The first member that is empty, too long, or not UTF-8 where it must be. [`Self::kind`] says
    /// which of these. `None` for any other failure, as when the members are too long only together.
    pub fn index(self) -> Option<usize> {
        self.index
    }

    /// The first of `count` members that fails the `check`, or else `error`. Members are checked
    /// only after a failure, so that naming one costs a valid set nothing.
    fn locate(error: Error, count: usize, check: &dyn Fn(usize) -> Result<(), Error>) -> Self {
        let first = (0..count).find_map(|index| Some((check(index).err()?, Some(index))));
        let (kind, index) = first.unwrap_or((error, None));
        Self { kind, index }
    }
}

impl Set {
    /// [`Self::with_options`] with an error that names the member at fault.
    ///
    /// # Errors
    /// Those of [`Self::with_options`], as the [`MemberError::kind`].
    ///
    /// # Examples
    /// ```
    /// let error = epsm::Set::compile(&["cat", "", "dog"], epsm::SetOptions::new()).unwrap_err();
    /// assert_eq!((error.kind(), error.index()), (epsm::Error::EmptyPattern, Some(1)));
    /// assert_eq!(error.to_string(), "the pattern is empty (member 1)");
    /// ```
    pub fn compile(
        literals: &[impl AsRef<[u8]>],
        options: SetOptions,
    ) -> Result<Self, MemberError> {
        Self::compile_by(literals.len(), &|index| literals[index].as_ref(), options)
    }

    /// [`Self::from_patterns`] with an error that names the member at fault.
    ///
    /// # Errors
    /// Those of [`Self::from_patterns`], as the [`MemberError::kind`].
    pub fn compile_patterns(
        patterns: &[impl Borrow<Pattern>],
        options: SetOptions,
    ) -> Result<Self, MemberError> {
        let check = &|index: usize| check_length(patterns[index].borrow().len(), LONGEST_MEMBER);
        let set = Self::from_patterns(patterns, options);
        set.map_err(|error| MemberError::locate(error, patterns.len(), check))
    }

    pub(crate) fn compile_by<'a>(
        count: usize,
        literal: &dyn Fn(usize) -> &'a [u8],
        options: SetOptions,
    ) -> Result<Self, MemberError> {
        let check = &|index| {
            check_length(literal(index).len(), LONGEST_MEMBER)?;
            if options.case_rule() == CaseRule::Unicode {
                str::from_utf8(literal(index)).map_err(|_| Error::InvalidUtf8)?;
            }
            Ok(())
        };
        let set = Self::of_literals(count, literal, options);
        set.map_err(|error| MemberError::locate(error, count, check))
    }
}

impl From<MemberError> for Error {
    fn from(error: MemberError) -> Self {
        error.kind
    }
}

impl fmt::Display for MemberError {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self.index {
            Some(index) => write!(formatter, "{} (member {index})", self.kind),
            None => self.kind.fmt(formatter),
        }
    }
}

impl std::error::Error for MemberError {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_bad_member_is_named_whatever_its_fault() {
        let (longest, too_long) = (vec![b'x'; LONGEST_MEMBER], vec![b'x'; LONGEST_MEMBER + 1]);
        let kinds: [(&[u8], _); 6] = [
            (b"cat", None),
            ("café".as_bytes(), None),
            (&longest, None),
            (b"caf\xE9", Some(Error::InvalidUtf8)),
            (b"", Some(Error::EmptyPattern)),
            (&too_long, Some(Error::PatternTooLong)),
        ];
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..300 {
            let drawn = Vec::from_iter((0..rng.usize(..6)).map(|_| kinds[rng.usize(..6)]));
            let ignore_case = rng.bool();
            let first = drawn.iter().enumerate().find_map(|(index, &(_, fault))| {
                let fault = fault.filter(|&fault| ignore_case || fault != Error::InvalidUtf8)?;
                Some((fault, Some(index)))
            });
            let members = Vec::from_iter(drawn.iter().map(|&(member, _)| member));
            let error = Set::compile(&members, SetOptions::new().ignore_case(ignore_case)).err();
            assert_eq!(error.map(|error| (error.kind(), error.index())), first);
        }
    }

    #[test]
    fn a_pattern_that_is_too_long_is_named() {
        let of_length = |length| Pattern::new(&vec![b'x'; length]).unwrap();
        let patterns = [LONGEST_MEMBER, LONGEST_MEMBER + 1].map(of_length);
        let error = Set::compile_patterns(&patterns, SetOptions::new()).unwrap_err();
        assert_eq!(
            (error.kind(), error.index()),
            (Error::PatternTooLong, Some(1))
        );
    }

    #[test]
    fn members_that_are_too_long_only_together_name_none() {
        let longest = vec![b'x'; LONGEST_MEMBER];
        let members = vec![&longest; Pattern::MAX_LENGTH / LONGEST_MEMBER + 1];
        let error = Set::compile(&members, SetOptions::new()).unwrap_err();
        assert_eq!((error.kind(), error.index()), (Error::PatternTooLong, None));
        assert_eq!(error.to_string(), Error::PatternTooLong.to_string());
    }
}
