//! The tests of the public interfaces. They are one crate, since each more would compile and link what
//! they share again.

#[path = "../support/mod.rs"]
mod support;

mod allocation;
mod api;
mod arrow;
mod c_harness;
mod classes;
mod examples;
mod flush;
mod huge;
mod layout;
mod memory;
mod mismatches;
mod naive;
mod redaction;
mod rows;
mod saved;
mod sets;
mod smart;
mod syntax;
mod unicode;
