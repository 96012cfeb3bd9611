//! Keeps a method that has stopped paying out of use for a while.
//!
//! A text changes as it goes on, so a method that has failed deserves another try. But each try costs time. The
//! pause therefore grows with each failed try, and shrinks again while the method works.
//!
//! For example, a method that fails at every try is paused for 3 KiB, then for 24 KiB, then for 192 KiB, and from
//! then on for [`LONGEST_PAUSE`]. Both engines use this one type.

use crate::tuning::choices::{Choice, choose};
use crate::tuning::{LONGEST_PAUSE, PAUSE_GROWTH};

/// The pause of one method. It counts starts and stores no offsets, so it can carry over from one chunk of a stream
/// to the next.
#[derive(Clone, Copy, Default)]
pub(crate) struct Backoff {
    /// The starts until the next try.
    pub(crate) left: usize,
    /// The length of the latest pause, from which the next one grows. It shrinks as the search goes on after the
    /// pause.
    length: usize,
}

impl Backoff {
    /// A back-off that begins with a pause of this `length`.
    #[inline(always)]
    pub(crate) fn paused_for(length: usize) -> Self {
        Self {
            left: length,
            length,
        }
    }

    #[inline(always)]
    pub(crate) fn is_paused(self) -> bool {
        self.left > 0
    }

    /// Whether the pause is over, but the method has not yet worked for long since.
    #[inline(always)]
    pub(crate) fn is_on_trial(self) -> bool {
        self.left == 0 && self.length > 0
    }

    /// Records a failed try, and begins a pause of at least `least` starts. `least` must not be 0.
    pub(crate) fn pause(&mut self, least: usize) {
        self.length = LONGEST_PAUSE.min(PAUSE_GROWTH * self.length).max(least);
        self.left = 1 + choose(Choice::Pause, self.length - 1, self.length);
    }

    /// Records that the search has moved on by this number of `starts`.
    #[inline(always)]
    pub(crate) fn advance(&mut self, starts: usize) {
        match self.is_paused() {
            true => self.left = self.left.saturating_sub(starts),
            false => {
                self.length = self
                    .length
                    .saturating_sub(starts.saturating_mul(PAUSE_GROWTH))
            }
        }
    }
}
