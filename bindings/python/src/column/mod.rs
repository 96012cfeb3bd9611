//! The searches of a column: which rows match, where they do, and replacing.
//!
//! A column comes as a list, as the capsule of an Arrow stream, or as those of a schema and an array. Each search gives
//! `None` if it holds no strings.

mod arrow;
mod bits;
mod capsules;
mod export;
mod gathered;
mod marking;
mod marks;
mod match_table;
mod owned;
mod searches;

pub use export::ArrowColumn;
pub use marks::Marks;
pub use searches::{list_rows, mark, matches, replace};
