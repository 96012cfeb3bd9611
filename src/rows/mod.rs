//! Which strings of a column contain a pattern, or a member of a set, and where.

#[allow(unsafe_code)]
mod arrow;
mod column;
mod match_map;
mod search;
mod set_search;
mod views;
mod wanted;

pub use arrow::{ArrowArray, ArrowSchema};
pub use column::RowOffset;
#[cfg(feature = "capi")]
pub(crate) use {
    arrow::match_arrow,
    column::Column,
    set_search::search_rows,
    wanted::{Wanted, Zeros},
};
