//! What a pattern is, as plain data that knows no kernel.

pub(crate) mod alphabet;
pub(crate) mod ascii_case;
pub(crate) mod class;
pub(crate) mod conditions;
pub(crate) mod limits;
pub(crate) mod needle;
pub(crate) mod pattern_view;
pub(crate) mod rarity;
pub(crate) mod rules;
pub(crate) mod unicode;
