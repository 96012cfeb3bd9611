//! Replacing the matches of a set.

use super::compiled::Set;
use crate::engine::sink::Flow;
use crate::model::rules::SetMatch;
use crate::util::alloc::try_with_capacity;
use crate::util::error::Error;

impl Set {
    /// A copy of `text` in which each match is replaced by the item of `replacements` at its index.
    ///
    /// Matches that are replaced cannot overlap, so [`All`](crate::MatchKind::All) counts as
    /// [`LeftmostLongest`](crate::MatchKind::LeftmostLongest) here.
    ///
    /// # Errors
    /// [`Error::InvalidReplacements`] unless there is one for each member, or [`Error::NoMemory`].
    ///
    /// # Examples
    /// ```
    /// let set = epsm::Set::new(&["cat", "dog"])?;
    /// assert_eq!(set.replace_all(b"cat eats dog", &["dog", "cat"])?, b"dog eats cat");
    /// # Ok::<(), epsm::Error>(())
    /// ```
    pub fn replace_all(
        &self,
        text: &[u8],
        replacements: &[impl AsRef<[u8]>],
    ) -> Result<Vec<u8>, Error> {
        if replacements.len() != self.len() {
            return Err(Error::InvalidReplacements);
        }
        self.replace_all_with(text, |found| &replacements[found.index])
    }

    /// Like [`Self::replace_all`], with the replacement that a function gives for each match.
    ///
    /// # Errors
    /// [`Error::NoMemory`].
    ///
    /// # Examples
    /// ```
    /// let names = epsm::Set::new(&["Oslo", "Lisbon"])?;
    /// let redacted = names.replace_all_with(b"Oslo to Lisbon", |found| "#".repeat(found.range().len()))?;
    /// assert_eq!(redacted, b"#### to ######");
    /// # Ok::<(), epsm::Error>(())
    /// ```
    pub fn replace_all_with<R: AsRef<[u8]>>(
        &self,
        text: &[u8],
        mut replacement: impl FnMut(SetMatch) -> R,
    ) -> Result<Vec<u8>, Error> {
        let (mut result, mut copied) = (try_with_capacity(text.len())?, 0);
        let mut append = |bytes: &[u8]| match result.try_reserve(bytes.len()) {
            Ok(()) => {
                result.extend_from_slice(bytes);
                Flow::Continue(())
            }
            Err(_) => Flow::Break(()),
        };
        let flow = self.search_by(self.rules().without_overlaps(), text, |found| {
            append(&text[copied..found.start])?;
            copied = found.end;
            append(replacement(found).as_ref())
        });
        match flow.is_continue() && append(&text[copied..]).is_continue() {
            true => Ok(result),
            false => Err(Error::NoMemory),
        }
    }
}
