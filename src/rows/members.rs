//! A set whose members are the rows of a column.

use super::column::{Column, Offset};
use crate::set::{MemberError, Set, SetOptions};
use crate::simd::Isa;

pub(crate) fn compile_rows<O: Offset>(
    data: &[u8],
    offsets: &[O],
    options: SetOptions,
) -> Result<Set, MemberError> {
    let column = Column::new(Isa::preferred(), data, offsets)?;
    Set::compile_by(column.rows(), &|row| column.row(row), options)
}
