//! What a column is searched for.

use crate::compiled::{CompiledPattern, CompiledSet};
use crate::text::Reading;
use epsm::{ArrowArray, ArrowSchema, Error};

#[derive(Clone, Copy)]
pub enum Wanted<'a> {
    Pattern(&'a CompiledPattern),
    Set(&'a CompiledSet),
}

impl Wanted<'_> {
    pub fn reading(self) -> Reading {
        match self {
            Self::Pattern(compiled) => compiled.reading,
            Self::Set(compiled) => compiled.reading,
        }
    }

    pub fn match_rows(self, data: &[u8], offsets: &[i64], bitmap: &mut [u8]) -> Result<(), Error> {
        match self {
            Self::Pattern(compiled) => compiled.pattern.match_rows(data, offsets, bitmap),
            Self::Set(compiled) => compiled.set.match_rows(data, offsets, bitmap),
        }
    }

    /// # Safety
    /// The array must be valid, and have this schema.
    pub unsafe fn match_arrow(
        self,
        schema: &ArrowSchema,
        array: &ArrowArray,
        bitmap: &mut [u8],
    ) -> Result<(), Error> {
        // SAFETY: the contract is the same.
        unsafe {
            match self {
                Self::Pattern(compiled) => compiled.pattern.match_arrow(schema, array, bitmap),
                Self::Set(compiled) => compiled.set.match_arrow(schema, array, bitmap),
            }
        }
    }
}
