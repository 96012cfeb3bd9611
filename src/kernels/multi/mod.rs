//! The kernels for a set.
//!
//! A *filter* looks for a *window* of each member, which is a few consecutive positions. It lists the
//! [`hits`]: the offsets in the text at which some window may begin. There are three filters: [`teddy`],
//! [`shift_or`] and [`gram_filter`]. The [`automaton`] needs no filter, and finds the members themselves.

pub(crate) mod automaton;
pub(crate) mod gram_filter;
pub(crate) mod gram_hash;
pub(crate) mod hits;
pub(crate) mod shift_or;
pub(crate) mod teddy;
pub(crate) mod trie;
