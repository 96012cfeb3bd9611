//! The thresholds of the engine for one pattern.
