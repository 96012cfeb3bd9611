//! What every layer uses, and knows nothing of searching.

pub(crate) mod alloc;
pub(crate) mod bits;
pub(crate) mod bytes;
pub(crate) mod error;
pub(crate) mod hints;
pub(crate) mod work;
