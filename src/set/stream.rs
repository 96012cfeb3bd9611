//! Search for a set in a text that arrives in chunks.
//!
//! A start is decided once the longest member and one more character fit after it. A scan reads that
//! far beyond its last start, so it runs only when it has as many starts to decide. That keeps the
//! time linear however small the chunks are. Small chunks are gathered in a buffer, and of a large
//! one, only the two ends are.

use super::compiled::Set;
use crate::engine::multi::{Cursor, Scan, Selector, SetPlan};
use crate::engine::sink::Flow;
use crate::model::rules::SetMatch;
use crate::model::words::LONGEST_CHARACTER;
use crate::util::alloc::try_with_capacity;
use crate::util::error::Error;
use crate::util::work::count_work;
use std::{borrow::Borrow, fmt, ops::ControlFlow};

/// A chunk up to this long is copied whole: one scan of the copy beats two shorter scans.
const SMALL_CHUNK: usize = 1024;

/// A search for a set in chunks, as if they were joined. It takes O(L) memory for a longest member
/// of L bytes, and shares the set's tables: `S` may be `&Set`, `Arc<Set>` or the `Set` itself.
///
/// A match may be held back, but no longer than until the text runs 2L + 8 bytes past its start.
/// [`finish`](Self::finish) reports the rest.
///
/// ```
/// use std::ops::ControlFlow;
///
/// let set = epsm::Set::new(&["nan", "as"])?;
/// let (mut stream, mut starts) = (epsm::SetStream::new(&set)?, Vec::new());
/// let mut keep = |found: epsm::SetMatch<u64>| {
///     starts.push(found.start);
///     ControlFlow::Continue(())
/// };
/// let _ = stream.feed(b"ban", &mut keep);
/// let _ = stream.feed(b"anas", &mut keep);
/// let _ = stream.finish(&mut keep);
/// assert_eq!(starts, [2, 5]);
/// # Ok::<(), epsm::Error>(())
/// ```
pub struct SetStream<S> {
    set: S,
    /// The end of the text so far, from at least a character before the first undecided start. It
    /// never grows past its first capacity.
    recent: Vec<u8>,
    place: Place,
    stopped: bool,
}

/// Where the search stands in the bytes at hand, which are `recent` or a chunk.
#[derive(Default)]
struct Place {
    /// The offset of those bytes in the stream.
    origin: u64,
    /// The first undecided start among them.
    next: usize,
}

type OnMatch<'a> = &'a mut dyn FnMut(SetMatch<u64>) -> Flow;

impl Place {
    /// Decides the starts of `bytes` up to `end`.
    fn search(&mut self, plan: &SetPlan, bytes: &[u8], end: usize, on_match: OnMatch) -> Flow {
        let origin = self.origin;
        let mut selector = Selector::new(plan, bytes, Cursor::at(self.next), |found| {
            on_match(SetMatch {
                index: found.index,
                start: origin + found.start as u64,
                end: origin + found.end as u64,
            })
        });
        Scan::new().run(plan, bytes, end, &mut selector)?;
        self.next = end.max(selector.cursor.start);
        Flow::Continue(())
    }

    /// Decides the starts of `bytes` that no later chunk can change.
    fn search_front(&mut self, plan: &SetPlan, bytes: &[u8], on_match: OnMatch) -> Flow {
        self.search(plan, bytes, bytes.len() + 1 - lookahead(plan), on_match)
    }

    /// Follows bytes at hand that lose their first `count`.
    fn drop_front(&mut self, count: usize) {
        self.origin += count as u64;
        self.next -= count;
    }

    /// Gives up the bytes that nothing will read again, and returns their number.
    fn drop_decided(&mut self) -> usize {
        let decided = self.next.saturating_sub(LONGEST_CHARACTER);
        self.drop_front(decided);
        decided
    }
}

/// The bytes from a start on that decide it.
fn lookahead(plan: &SetPlan) -> usize {
    plan.members.longest + LONGEST_CHARACTER
}

/// The longest chunk that is copied whole.
fn longest_copied(plan: &SetPlan) -> usize {
    SMALL_CHUNK.max(2 * lookahead(plan))
}

impl<S: Borrow<Set>> SetStream<S> {
    /// Opens a stream on a set.
    pub fn new(set: S) -> Result<Self, Error> {
        let plan = &set.borrow().plan;
        // Beyond the bytes that are kept, room for as many again pays for moving them to the front.
        let kept = LONGEST_CHARACTER + 2 * lookahead(plan);
        Ok(Self {
            recent: try_with_capacity(2 * kept + longest_copied(plan))?,
            set,
            place: Place::default(),
            stopped: false,
        })
    }

    /// Calls `on_match` for the matches that `chunk` decides, with offsets from the start of the
    /// stream. Once `on_match` has returned `Break`, so does every call until
    /// [`finish`](Self::finish).
    pub fn feed(
        &mut self,
        chunk: &[u8],
        mut on_match: impl FnMut(SetMatch<u64>) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        if self.stopped {
            return Flow::Break(());
        }
        // This stays set if `on_match` breaks or panics, either of which leaves the scan half done.
        self.stopped = true;
        if chunk.len() <= longest_copied(&self.set.borrow().plan) {
            self.feed_small(chunk, &mut on_match)?;
        } else {
            self.feed_large(chunk, &mut on_match)?;
        }
        self.stopped = false;
        Flow::Continue(())
    }

    /// Reports the matches that were held back, and begins a new text at offset 0. After a stop it
    /// reports nothing, returns `Break`, and begins a new text all the same.
    pub fn finish(
        &mut self,
        mut on_match: impl FnMut(SetMatch<u64>) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let (plan, end) = (&self.set.borrow().plan, self.recent.len());
        let flow = match std::mem::replace(&mut self.stopped, true) {
            true => Flow::Break(()),
            false => self.place.search(plan, &self.recent, end, &mut on_match),
        };
        self.recent.clear();
        (self.place, self.stopped) = (Place::default(), false);
        flow
    }

    fn feed_small(&mut self, chunk: &[u8], on_match: OnMatch) -> Flow {
        self.append(chunk);
        let plan = &self.set.borrow().plan;
        if self.recent.len() - self.place.next < 2 * lookahead(plan) {
            return Flow::Continue(());
        }
        self.place.search_front(plan, &self.recent, on_match)
    }

    fn feed_large(&mut self, chunk: &[u8], on_match: OnMatch) -> Flow {
        // The copy also decides the starts in the chunk that may look back into the one before.
        let head = LONGEST_CHARACTER + lookahead(&self.set.borrow().plan);
        self.append(&chunk[..head]);
        let plan = &self.set.borrow().plan;
        self.place.search_front(plan, &self.recent, on_match)?;
        self.place.drop_front(self.recent.len() - head);
        self.place.search_front(plan, chunk, on_match)?;
        self.recent.clear();
        let decided = self.place.drop_decided();
        self.append(&chunk[decided..]);
        Flow::Continue(())
    }

    fn append(&mut self, bytes: &[u8]) {
        if bytes.len() > self.recent.capacity() - self.recent.len() {
            self.recent.drain(..self.place.drop_decided());
            count_work(self.recent.len());
        }
        self.recent.extend_from_slice(bytes);
        count_work(bytes.len());
    }
}

impl<S: Borrow<Set>> fmt::Debug for SetStream<S> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        (formatter.debug_struct("SetStream"))
            .field("set", self.set.borrow())
            .field("stopped", &self.stopped)
            .finish_non_exhaustive()
    }
}
