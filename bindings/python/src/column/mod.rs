//! Which rows of a column match, for `contains` and `mask`.

mod arrow;
mod bits;
mod capsules;
mod marks;
mod objects;
mod owned;
mod wanted;

pub use capsules::{mark_array, mark_stream};
pub use marks::Marks;
pub use objects::mark_objects;
pub use wanted::Wanted;
