//! How long a method that has run over its budget leaves the text to the next.

/// The longest pause, unless a member is longer. A try that fails costs about as much as a batch does.
const LONGEST_PAUSE: usize = 256 << 10;

/// Each failed try makes the next pause this many times as long.
const BACKOFF: usize = 8;

/// It counts starts and knows no offsets, so it can go on from one text to the next.
#[derive(Clone, Copy, Default)]
pub(super) struct Pause {
    /// The starts until the next try.
    pub(super) left: usize,
    /// The length of the latest pause, less what the method has made good since.
    length: usize,
}

impl Pause {
    #[inline(always)]
    pub(super) fn is_on(self) -> bool {
        self.left > 0
    }

    /// Begins a pause of at least so many starts.
    pub(super) fn begin(&mut self, least: usize) {
        self.length = LONGEST_PAUSE.min(BACKOFF * self.length).max(least);
        self.left = self.length;
    }

    /// Records that so many starts were decided: by the method, or in a pause, by a later one.
    #[inline(always)]
    pub(super) fn advance(&mut self, starts: usize) {
        match self.is_on() {
            true => self.left = self.left.saturating_sub(starts),
            false => self.length = self.length.saturating_sub(starts.saturating_mul(BACKOFF)),
        }
    }
}
