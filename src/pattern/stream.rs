//! Search in a text that arrives in chunks.
//!
//! One scan runs through the whole stream, so that what it knows of a partial match outlives a
//! chunk. It reads the starts that straddle a seam from a buffer, and the others in place.

use super::compiled::Pattern;
use crate::engine::single::Scan;
use crate::engine::sink::{Each, Flow};
use crate::tuning::single::SMALL_CHUNK;
use crate::util::alloc::try_with_capacity;
use crate::util::error::Error;
use crate::util::work::{Work, count_work};
use std::{fmt, ops::ControlFlow};

/// A search of chunks as if they were joined. It takes O(m) memory, and for a literal, O(n + m)
/// time however the text is cut.
///
/// ```
/// use std::ops::ControlFlow;
///
/// let mut stream = epsm::Stream::new(&epsm::Pattern::new(b"nan")?)?;
/// let mut offsets = Vec::new();
/// for chunk in [&b"ban"[..], b"anas"] {
///     let _ = stream.feed(chunk, |offset| {
///         offsets.push(offset);
///         ControlFlow::Continue(())
///     });
/// }
/// assert_eq!(offsets, [2]);
/// # Ok::<(), epsm::Error>(())
/// ```
pub struct Stream {
    pattern: Pattern,
    /// Between calls, its starts are offsets in `recent`.
    scan: Scan,
    /// The end of the stream so far, from the first undecided start or earlier. Never grows past
    /// its first capacity.
    recent: Vec<u8>,
    /// The offset of `recent` in the stream.
    origin: u64,
    stopped: bool,
}

impl Stream {
    /// Opens a stream with its own copy of `pattern`.
    ///
    /// # Errors
    /// [`Error::NoMemory`].
    pub fn new(pattern: &Pattern) -> Result<Self, Error> {
        let seam = pattern.len() - 1;
        Ok(Self {
            pattern: pattern.try_clone()?,
            scan: pattern.scan(),
            // The buffer has room for at least twice the bytes that are kept, which amortizes moving them to its
            // beginning.
            recent: try_with_capacity(seam + seam.max(2 * SMALL_CHUNK))?,
            origin: 0,
            stopped: false,
        })
    }

    /// Calls `on_match` for each match whose last byte is in `chunk`, with its offset from the
    /// start of the stream. Once `on_match` has returned `Break`, so does every call until
    /// [`reset`](Self::reset).
    pub fn feed(
        &mut self,
        chunk: &[u8],
        mut on_match: impl FnMut(u64) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        if self.stopped {
            return Flow::Break(());
        }
        // Stays set if `on_match` breaks or panics, either of which leaves the scan half done.
        self.stopped = true;
        let seam = self.seam();
        if chunk.len() <= seam.max(SMALL_CHUNK) {
            self.search_copy(chunk, &mut on_match)?;
        } else {
            self.search_copy(&chunk[..seam], &mut on_match)?;
            self.forget_decided();
            let origin = self.origin;
            self.pattern.searcher.resume(
                &mut self.scan,
                chunk,
                &mut Each(|start| on_match(origin + start as u64)),
            )?;
            self.recent.copy_from_slice(&chunk[chunk.len() - seam..]);
            count_work(Work::Copying, seam);
            self.move_origin(chunk.len() - seam);
        }
        self.stopped = false;
        Flow::Continue(())
    }

    /// Begins a new text at offset 0.
    pub fn reset(&mut self) {
        self.scan = self.pattern.scan();
        self.recent.clear();
        (self.origin, self.stopped) = (0, false);
    }

    /// The most bytes of a match that can lie in earlier chunks.
    fn seam(&self) -> usize {
        self.pattern.len() - 1
    }

    fn search_copy(&mut self, bytes: &[u8], on_match: &mut impl FnMut(u64) -> Flow) -> Flow {
        if bytes.len() > self.recent.capacity() - self.recent.len() {
            self.forget_decided();
        }
        self.recent.extend_from_slice(bytes);
        count_work(Work::Copying, bytes.len());
        let origin = self.origin;
        let mut sink = Each(|start| on_match(origin + start as u64));
        self.pattern
            .searcher
            .resume(&mut self.scan, &self.recent, &mut sink)
    }

    /// Keeps only the last `seam` bytes.
    fn forget_decided(&mut self) {
        let decided = self.recent.len().saturating_sub(self.seam());
        self.recent.drain(..decided);
        count_work(Work::Copying, self.recent.len());
        self.move_origin(decided);
    }

    fn move_origin(&mut self, distance: usize) {
        self.origin += distance as u64;
        self.scan.drop_front(distance);
    }
}

impl fmt::Debug for Stream {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        (formatter.debug_struct("Stream"))
            .field("pattern", &self.pattern)
            .field("stopped", &self.stopped)
            .finish_non_exhaustive()
    }
}
