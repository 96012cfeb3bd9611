//! What a pattern is, as plain data that knows no kernel.

pub(crate) mod class;
pub(crate) mod needle;
pub(crate) mod rarity;
pub(crate) mod rules;
pub(crate) mod spelling;
pub(crate) mod words;
