//! How much of the text the engine for sets takes at a time.

use crate::kernels::multi::probes::MOST_PROBES;
use crate::model::limits::MOST_CLASSES;

/// The most starts in a batch.
pub(super) const STARTS_IN_BATCH: usize = 4096;

/// The starts in the first batch of a search that may soon stop. The batches double from there, so
/// the time follows the distance to the match.
pub(super) const SMALL_BATCH: usize = 256;

/// The most groups in a set.
pub(in crate::engine::multi) const MOST_GROUPS: usize = 15;

/// No probe lies farther into its member than this. A batch needs the probes of as many more bytes.
/// The pieces of a member with mismatches cover all of it, so this is as long as such a member.
pub(in crate::engine::multi) const FARTHEST_PROBE: usize = MOST_CLASSES;

const _: () = assert!(STARTS_IN_BATCH + FARTHEST_PROBE < MOST_PROBES);
