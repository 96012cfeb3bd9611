//! What the library knows of Unicode. The tables are its own, so results do not depend on the compiler.

pub(crate) mod case;
mod tables;
pub(crate) mod utf8;
pub(crate) mod words;

#[cfg(test)]
mod tests;
