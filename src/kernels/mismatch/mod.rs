//! Search with mismatches: count the failing positions of many starts at once.
//!
//! A position that is counted is a *term* of the sum. There are only as many terms as make a candidate rare, and they
//! look at a few bits of each byte. So the sum is a lower bound, and each candidate is then compared with the whole
//! pattern. For `GATTACA` with one mismatch and the terms `G`, `A` and `T`:
//!
//! ```text
//! text       sum
//! TACTACA    2, ruled out
//! GACTATT    1, a candidate, whose distance is 3
//! GACTACA    1, a candidate and a match
//! ```
//!
//! [`nibble_sums`] adds the terms up in any text, and [`bit_planes`] does so faster in DNA.

pub(crate) mod bit_planes;
pub(crate) mod counter;
pub(crate) mod nibble_sums;
mod padded;
pub(crate) mod terms;
