//! The prefilters for a set. Each *probes* a batch of the text, and lists the probes that *hit*.

pub(crate) mod buckets;
pub(crate) mod gram_filter;
pub(crate) mod gram_hash;
pub(crate) mod probes;
pub(crate) mod tag_filter;
