//! The kernels for one pattern.
//!
//! The type parameter `T` is the [`ByteTest`](byte_test::ByteTest) that a byte of text must pass
//! at a position of the pattern, and `K` is a number of [anchors].

pub(crate) mod anchor_list;
pub(crate) mod anchors;
pub(crate) mod byte_test;
pub(crate) mod compare;
pub(crate) mod fingerprints;
pub(crate) mod fused;
pub(crate) mod prefilter;
pub(crate) mod short;
pub(crate) mod short_entries;
pub(crate) mod skip;
pub(crate) mod two_way;
mod walk;
