//! The inputs that all steps of compiling a group share: the members, the expected frequencies of bytes, the picker
//! of windows, and the instruction set.

use super::frequencies::Frequencies;
use super::pieces::{Piece, expansions_at, is_plain};
use super::windows::WindowPicker;
use crate::engine::multi::members::Members;
use crate::kernels::multi::gram_hash::LONGEST_HASHED_WINDOW;
use crate::simd::Isa;
use crate::util::error::Error;
use std::ops::Range;

pub(super) struct Context<'a> {
    pub(super) members: &'a Members,
    pub(super) picker: WindowPicker<'a>,
    pub(super) frequencies: Frequencies,
    pub(super) isa: Isa,
}

type Done = Result<(), Error>;
type Visit<'a> = &'a mut dyn FnMut(&[u8]) -> Done;

impl Context<'_> {
    /// Calls `visit` for each [expansion](super::pieces) of a `window` of the piece's member. The slice that it gets
    /// begins with the expansion, and may be longer.
    pub(super) fn each_expansion(&self, piece: &Piece, window: Range<usize>, visit: Visit) -> Done {
        let member = self.members.view(piece.rank);
        match is_plain(&member, window.clone(), self.picker.ignored_bits) {
            true => visit(&member.bytes[window.start..]),
            false => self.expand(piece, window, &mut [0; LONGEST_HASHED_WINDOW], visit),
        }
    }

    /// Fills in the bytes of the positions that are `left`, from the last to the first.
    fn expand(&self, piece: &Piece, left: Range<usize>, bytes: &mut [u8], visit: Visit) -> Done {
        let Some(last) = left.clone().next_back() else {
            return visit(bytes);
        };
        let member = self.members.view(piece.rank);
        expansions_at(&member, last, self.picker.ignored_bits).try_for_each(|byte| {
            bytes[last - left.start] = byte;
            self.expand(piece, left.start..last, bytes, visit)
        })
    }
}
