//! The kernels for a set. Each prefilter *probes* a batch of the text, and lists the probes that *hit*. The
//! automaton needs no prefilter.

pub(crate) mod automaton;
pub(crate) mod gram_filter;
pub(crate) mod gram_hash;
pub(crate) mod probes;
pub(crate) mod shift_or;
pub(crate) mod teddy;
pub(crate) mod trie;
