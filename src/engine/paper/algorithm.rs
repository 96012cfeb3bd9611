//! The choice between the default engine and the paper's procedures.

/// The search procedure.
///
/// All but `Auto` are the paper's, for research: they need SSE4.2, take O(nm) time at worst, and
/// refuse [`Options::ignore_ascii_case`](crate::Options::ignore_ascii_case) and
/// [`Options::non_overlapping`](crate::Options::non_overlapping).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Algorithm {
    /// The default engine: O(n + m) for a literal, on every text.
    #[default]
    Auto,
    /// EPSMa below 4 bytes, EPSMb below 16, and EPSMc from there.
    Paper,
    /// EPSMa, for any length.
    A,
    /// EPSMb, from 4 bytes.
    B,
    /// EPSMc, from 16 bytes.
    C,
}
