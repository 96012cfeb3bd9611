//! The thresholds of the engine for sets.
