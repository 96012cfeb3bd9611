//! The rule that makes positions those of a literal.
//!
//! Two-Way and the automaton compare patterns with themselves to learn about the text. That is sound
//! only if any two positions take the same bytes or none in common, as they do under one case rule.

use super::class::bytes_under_mask;
use super::pattern_view::PatternView;

/// The positions that have been seen so far, each a byte with some ignored bits.
pub(crate) struct Alphabet {
    /// For each byte of text, the byte of the positions that take it.
    byte_classes: [Option<u8>; 256],
    /// For each byte of a position, the bits that it ignores.
    ignored_bits_of: [Option<u8>; 256],
}

impl Alphabet {
    pub(crate) fn new() -> Self {
        Self {
            byte_classes: [None; 256],
            ignored_bits_of: [None; 256],
        }
    }

    /// Adds the positions of a pattern, and says whether all still keep the rule.
    pub(crate) fn try_add(&mut self, pattern: &PatternView) -> bool {
        let keeps_rule = |(offset, &byte): (usize, &u8)| {
            let bits = pattern.ignored_at(offset);
            match self.ignored_bits_of[usize::from(byte)].replace(bits) {
                Some(known) => known == bits,
                // A position that accepts no byte at all is stored as a byte in which its ignored bits are not set.
                None => {
                    byte & bits == bits
                        && bytes_under_mask(byte, bits).all(|taken| {
                            self.byte_classes[usize::from(taken)]
                                .replace(byte)
                                .is_none()
                        })
                }
            }
        };
        pattern.classes.is_empty() && pattern.bytes.iter().enumerate().all(keeps_rule)
    }

    /// For each byte of text, the byte of the positions that take it. A byte that no position takes
    /// stands for itself.
    pub(crate) fn byte_classes(&self) -> [u8; 256] {
        std::array::from_fn(|byte| self.byte_classes[byte].unwrap_or(byte as u8))
    }
}
