//! Folds the case of members that are UTF-8.
//!
//! Under Unicode's case rule, each member is folded once, and all tables are built from the folded bytes. Most case
//! variants differ from those in a few bits, which the filters ignore. The [irregular
//! ones](crate::model::unicode::case) do not, so this module also makes the searcher that finds them in a text.

use crate::engine::searcher::Searcher;
use crate::kernels::list::List;
use crate::model::class::{bytes_in, set_of};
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
    /// Folds the members, which have `total` bytes in all. Gives `None` if ignoring the case of ASCII finds the same
    /// matches, as it does for `abc`, but not for `k` with its Kelvin sign.
    pub(super) fn new<'a>(
        members: impl ExactSizeIterator<Item = &'a [u8]>,
        total: usize,
    ) -> Result<Option<Self>, Error> {
        let (mut text, mut offsets) = (String::new(), try_with_capacity(members.len() + 1)?);
        text.try_reserve_exact(total).map_err(|_| Error::NoMemory)?;
        offsets.push(0);
        for member in members {
            let member = str::from_utf8(member).map_err(|_| Error::InvalidUtf8)?;
            // No character folds to a longer one, so there is room.
            member.chars().for_each(|it| text.push(fold(it)));
            offsets.push(text.len() as u32);
        }
        // A member that is ASCII only once it is folded has an irregular variant.
        let needs_unicode = text.chars().any(|character| {
            longest_irregular_variant(character).is_some()
                || (!character.is_ascii() && ignored_bits(character).any(|bits| bits != 0))
        });
        Ok(needs_unicode.then_some(Self { text, offsets }))
    }

    pub(super) fn member(&self, index: usize) -> &[u8] {
        &self.text.as_bytes()[self.offsets[index] as usize..self.offsets[index + 1] as usize]
    }

    /// The searcher for the first two bytes of the members' irregular case variants, if they have any.
    pub(super) fn irregular_variants(&self, isa: Isa) -> Result<Option<Searcher>, Error> {
        let (mut classes, mut seen) = ([[0; _]; 2], List::<char, 64>::new());
        for character in self.text.chars() {
            if longest_irregular_variant(character).is_some() && !seen.contains(&character) {
                seen.push(character);
            }
        }
        for variant in irregular_variants()
            .iter()
            .filter(|&&it| seen.contains(&fold(it)))
        {
            let mut bytes = [0; LONGEST_CHARACTER];
            variant.encode_utf8(&mut bytes);
            classes = [0, 1].map(|at| set_of(bytes_in(&classes[at]).chain([bytes[at]])));
        }
        let searcher = (!seen.is_empty()).then(|| Searcher::of_rare_classes(&classes, isa));
        searcher.transpose()
    }
}
