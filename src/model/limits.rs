//! How long a pattern may be.

use crate::util::error::Error;

/// The most bytes in a literal, and in all members of a set together.
pub(crate) const LONGEST_LITERAL: usize = 1 << 30;

/// The most positions in a pattern with classes or mismatches.
pub(crate) const MOST_CLASSES: usize = 1024;

/// The most bytes in a member of a set.
pub(crate) const LONGEST_MEMBER: usize = 1 << 16;

pub(crate) fn check_length(length: usize, longest: usize) -> Result<(), Error> {
    match length {
        0 => Err(Error::EmptyPattern),
        _ if length > longest => Err(Error::PatternTooLong),
        _ => Ok(()),
    }
}
