//! Folds the case of members that are UTF-8.

use crate::engine::searcher::Searcher;
use crate::model::class::set_of;
use crate::model::unicode::case::{
    fold, ignored_bits, irregular_variants, longest_irregular_variant,
};
use crate::model::unicode::utf8::LONGEST_CHARACTER;
use crate::simd::Isa;
use crate::util::alloc::try_with_capacity;
use crate::util::error::Error;

pub(super) struct Folded {
    /// One member after another.
    text: String,
    /// Where each begins, and where the last ends.
    offsets: Vec<u32>,
}

impl Folded {
    /// Folds members of so many bytes in `total`. Gives `None` if ignoring ASCII's case does the same for them.
    pub(super) fn new<'a>(
        members: impl ExactSizeIterator<Item = &'a [u8]>,
        total: usize,
    ) -> Result<Option<Self>, Error> {
        let mut folded = Self {
            text: String::new(),
            offsets: try_with_capacity(members.len() + 1)?,
        };
        folded
            .text
            .try_reserve_exact(total)
            .map_err(|_| Error::NoMemory)?;
        folded.offsets.push(0);
        for member in members {
            let member = str::from_utf8(member).map_err(|_| Error::InvalidUtf8)?;
            // No character folds to a longer one, so there is room.
            member
                .chars()
                .for_each(|character| folded.text.push(fold(character)));
            folded.offsets.push(folded.text.len() as u32);
        }
        let has_other_variants = |character: char| {
            longest_irregular_variant(character).is_some()
                || (!character.is_ascii() && ignored_bits(character).any(|bits| bits != 0))
        };
        // A member may also be ASCII only once it is folded, but then it has an odd spelling.
        Ok(folded
            .text
            .chars()
            .any(has_other_variants)
            .then_some(folded))
    }

    pub(super) fn member(&self, index: usize) -> &[u8] {
        &self.text.as_bytes()[self.offsets[index] as usize..self.offsets[index + 1] as usize]
    }

    /// The searcher for the first two bytes of the members' odd spellings, if they have any.
    pub(super) fn irregular_variants(&self, isa: Isa) -> Result<Option<Searcher>, Error> {
        let mut fronts = try_with_capacity(irregular_variants().len())?;
        let mut seen = try_with_capacity(irregular_variants().len())?;
        for character in self
            .text
            .chars()
            .filter(|&character| longest_irregular_variant(character).is_some())
        {
            if !seen.contains(&character) {
                seen.push(character);
            }
        }
        for odd in irregular_variants()
            .iter()
            .filter(|&&odd| seen.contains(&fold(odd)))
        {
            let mut bytes = [0; LONGEST_CHARACTER];
            odd.encode_utf8(&mut bytes);
            fronts.push(bytes);
        }
        if fronts.is_empty() {
            return Ok(None);
        }
        let classes = [0, 1].map(|offset| set_of(fronts.iter().map(|bytes| bytes[offset])));
        Searcher::of_rare_classes(&classes, isa).map(Some)
    }
}
