//! Runs the plan of a set on a text.
//!
//! A [`scan`] takes a batch of starts at a time, and picks a method for it. Every method does the same job for a
//! [`batch`]: it adds the occurrences to what is [`found`], in any order, or it gives up. They then go to a
//! reporter by start and rank, and the rules of the set [`select`] the matches among them.
//!
//! [`confirm`] runs the filters and checks their hits. [`lookahead`] runs the automaton, which has to read beyond the
//! batch. The automaton also takes the starts near irregular case [`variants`]. A [`short_text`] does without the loop.

mod batch;
mod confirm;
pub(super) mod found;
mod lookahead;
pub(super) mod offset_map;
pub(super) mod scan;
pub(super) mod select;
mod short_text;
mod variants;
