//! Search for a set in a text that arrives in chunks.
//!
//! A start is decided once the longest member and one more character fit after it. A scan reads that
//! far beyond its last start, so it runs only when it has as many starts to decide. That keeps the
//! time linear however small the chunks are. Small chunks are gathered in a buffer, and of a large
//! one, only the two ends are.

use super::compiled::Set;
use crate::engine::multi::{Cursor, Selection, Selector, SetScan};
use crate::engine::sink::Flow;
use crate::model::rules::SetMatch;
use crate::model::unicode::utf8::LONGEST_CHARACTER;
use crate::tuning::multi::SMALL_CHUNK;
use crate::util::alloc::try_with_capacity;
use crate::util::error::Error;
use crate::util::work::{Work, count_work};
use std::{borrow::Borrow, fmt, ops::ControlFlow};

/// A search for a set in chunks, as if they were joined. It takes O(L) memory for a longest occurrence
/// of L bytes, and shares the set's tables: `S` may be `&Set`, `Arc<Set>` or the `Set` itself.
///
/// A match may be held back, but no longer than until the text runs 2L + 8 bytes past its start.
/// [`flush`](Self::flush) reports what is certain at once, and [`finish`](Self::finish) reports the rest.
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
    position: Position,
    stopped: bool,
}

/// Where the search stands in the bytes at hand, which are `recent` or a chunk.
struct Position {
    /// The offset of those bytes in the stream.
    origin: u64,
    /// The first undecided start among them.
    next: usize,
    scan: SetScan,
}

type OnMatch<'a> = &'a mut dyn FnMut(SetMatch<u64>) -> Flow;

impl Position {
    fn new() -> Self {
        Self {
            origin: 0,
            next: 0,
            scan: SetScan::new(false),
        }
    }

    /// Decides the starts of `bytes` up to `end`.
    fn search(&mut self, set: &Set, bytes: &[u8], end: usize, on_match: OnMatch) -> Flow {
        let origin = self.origin;
        let mut selector = Selector {
            selection: Selection::new(&set.plan, set.rules(), bytes, Cursor::at(self.next)),
            on_match: |found: SetMatch| {
                on_match(SetMatch {
                    index: found.index,
                    start: origin + found.start as u64,
                    end: origin + found.end as u64,
                })
            },
        };
        self.scan.change_text();
        self.scan.run(&set.plan, bytes, end, &mut selector)?;
        self.next = end.max(selector.selection.cursor.start);
        Flow::Continue(())
    }

    /// Decides the starts of `bytes` that no later chunk can change.
    fn search_decided(&mut self, set: &Set, bytes: &[u8], on_match: OnMatch) -> Flow {
        self.search(set, bytes, bytes.len() + 1 - lookahead(set), on_match)
    }

    /// Decides the starts of `bytes` up to the first open one that no match covers.
    fn settle(&mut self, set: &Set, bytes: &[u8], on_match: OnMatch) -> Flow {
        loop {
            let open = (set.plan).first_open_start(bytes, self.next, set.rules().conditions);
            if open > self.next {
                self.search(set, bytes, open, on_match)?;
            }
            if self.next <= open {
                return Flow::Continue(());
            }
        }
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
fn lookahead(set: &Set) -> usize {
    set.plan.members.longest + LONGEST_CHARACTER
}

/// The longest chunk that is copied whole.
fn longest_copied(set: &Set) -> usize {
    SMALL_CHUNK.max(2 * lookahead(set))
}

impl<S: Borrow<Set>> SetStream<S> {
    /// Opens a stream on a set.
    ///
    /// # Errors
    /// [`Error::NoMemory`].
    pub fn new(set: S) -> Result<Self, Error> {
        let shared = set.borrow();
        // The buffer has room for at least twice the bytes that are kept, which amortizes moving them to its beginning.
        let kept = LONGEST_CHARACTER + 2 * lookahead(shared);
        Ok(Self {
            recent: try_with_capacity(2 * kept + longest_copied(shared))?,
            set,
            position: Position::new(),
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
        if chunk.len() <= longest_copied(self.set.borrow()) {
            self.feed_small(chunk, &mut on_match)?;
        } else {
            self.feed_large(chunk, &mut on_match)?;
        }
        self.stopped = false;
        Flow::Continue(())
    }

    /// Calls `on_match` for the matches that no later byte can change, and returns the *settled* offset. The matches
    /// so far are just those that start before it, so the text up to there may be passed on. The stream goes on.
    ///
    /// For N literals of up to L bytes, it takes O(L log N) time, and at worst as much again for each byte that it settles.
    ///
    /// ```
    /// use std::ops::ControlFlow::{Break, Continue};
    ///
    /// let mut stream = epsm::SetStream::new(epsm::Set::new(&["END", "<|stop|>"])?)?;
    /// let _ = stream.feed(b"ok <|st", |_| Break(()));
    /// assert_eq!(stream.flush(|_| Break(())), Continue(3));
    /// let _ = stream.feed(b"ill END", |_| Break(()));
    /// assert_eq!(stream.flush(|_| Break(())), Break(()));
    /// # Ok::<(), epsm::Error>(())
    /// ```
    pub fn flush(
        &mut self,
        mut on_match: impl FnMut(SetMatch<u64>) -> ControlFlow<()>,
    ) -> ControlFlow<(), u64> {
        if std::mem::replace(&mut self.stopped, true) {
            return ControlFlow::Break(());
        }
        (self.position).settle(self.set.borrow(), &self.recent, &mut on_match)?;
        self.stopped = false;
        ControlFlow::Continue(self.position.origin + self.position.next as u64)
    }

    /// Reports the matches that were held back, and begins a new text at offset 0. After a stop it
    /// reports nothing, returns `Break`, and begins a new text all the same.
    pub fn finish(
        &mut self,
        mut on_match: impl FnMut(SetMatch<u64>) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let (set, end) = (self.set.borrow(), self.recent.len());
        let flow = match std::mem::replace(&mut self.stopped, true) {
            true => Flow::Break(()),
            false => self.position.search(set, &self.recent, end, &mut on_match),
        };
        self.recent.clear();
        (self.position, self.stopped) = (Position::new(), false);
        flow
    }

    fn feed_small(&mut self, chunk: &[u8], on_match: OnMatch) -> Flow {
        self.append(chunk);
        let set = self.set.borrow();
        if self.recent.len() - self.position.next < 2 * lookahead(set) {
            return Flow::Continue(());
        }
        self.position.search_decided(set, &self.recent, on_match)
    }

    fn feed_large(&mut self, chunk: &[u8], on_match: OnMatch) -> Flow {
        // The copy also decides the starts in the chunk that may look back into the one before.
        let head = LONGEST_CHARACTER + lookahead(self.set.borrow());
        self.append(&chunk[..head]);
        let set = self.set.borrow();
        self.position.search_decided(set, &self.recent, on_match)?;
        self.position.drop_front(self.recent.len() - head);
        self.position.search_decided(set, chunk, on_match)?;
        self.recent.clear();
        let decided = self.position.drop_decided();
        self.append(&chunk[decided..]);
        Flow::Continue(())
    }

    fn append(&mut self, bytes: &[u8]) {
        if bytes.len() > self.recent.capacity() - self.recent.len() {
            self.recent.drain(..self.position.drop_decided());
            count_work(Work::Copying, self.recent.len());
        }
        self.recent.extend_from_slice(bytes);
        count_work(Work::Copying, bytes.len());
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
