//! What is behind `epsm.Stream` and `epsm.SetStream`.

use crate::compiled::{CompiledPattern, CompiledSet};
use crate::error::{collect, of_library, reserve};
use crate::finder::{Finder, LONGEST_SPELLING};
use crate::matches::new_match;
use crate::text::{CharacterCounter, Reading, Text};
use epsm::{Set, SetMatch, SetStream, Stream};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::sync::MutexExt;
use std::ops::ControlFlow;
use std::sync::{Mutex, MutexGuard, PoisonError};

type OnMatch<'a> = &'a mut dyn FnMut(SetMatch<u64>) -> ControlFlow<()>;

enum Search {
    Pattern(Box<Stream>),
    /// A pattern that ignores Unicode's case, whose matches must not be held back.
    Caseless(Box<SetStream<Set>>),
    Set(Box<SetStream<Set>>),
}

impl Search {
    /// A pattern's match has only a start.
    fn feed(&mut self, chunk: &[u8], on_match: OnMatch) -> ControlFlow<()> {
        match self {
            Self::Pattern(stream) => stream.feed(chunk, |start| {
                let (index, end) = (0, start);
                on_match(SetMatch { index, start, end })
            }),
            Self::Caseless(stream) => {
                stream.feed(chunk, &mut *on_match)?;
                stream.flush(on_match).map_continue(|_| ())
            }
            Self::Set(stream) => stream.feed(chunk, on_match),
        }
    }

    fn finish(&mut self, on_match: OnMatch) -> ControlFlow<()> {
        match self {
            Self::Pattern(stream) => {
                stream.reset();
                ControlFlow::Continue(())
            }
            Self::Caseless(stream) | Self::Set(stream) => stream.finish(on_match),
        }
    }
}

/// The end of a stream of `str`, in which the characters before a match are counted.
#[derive(Default)]
struct Recent {
    utf8: Vec<u8>,
    /// The offset of those bytes in the stream.
    origin: u64,
    counter: CharacterCounter,
}

impl Recent {
    /// Appends a chunk, and keeps at least `reach` bytes before it.
    fn append(&mut self, chunk: &[u8], reach: usize) -> PyResult<()> {
        let spare = self.utf8.len().saturating_sub(reach);
        if spare > reach {
            self.counter.drop_front(&mut self.utf8, spare);
            self.origin += spare as u64;
        }
        reserve(&mut self.utf8, chunk.len())?;
        self.utf8.extend(chunk);
        Ok(())
    }

    fn characters_before(&mut self, offset: u64) -> u64 {
        (self.counter).before(&self.utf8, (offset - self.origin) as usize)
    }

    fn count_characters(&mut self, matches: &mut [SetMatch<u64>]) {
        for offset in (matches.iter_mut()).flat_map(|found| [&mut found.start, &mut found.end]) {
            *offset = self.characters_before(*offset);
        }
    }
}

/// What the chunks of the current text are.
enum Chunks {
    NoneYet,
    Bytes,
    Str(Recent),
}

struct State {
    search: Search,
    chunks: Chunks,
}

#[pyclass(frozen, module = "epsm._native")]
pub struct OpenStream {
    /// A long chunk is searched without the GIL, and a stream is for one thread at a time.
    state: Mutex<State>,
    reading: Reading,
    /// How far before a chunk a match that is reported with it may begin.
    reach: usize,
    is_of_a_set: bool,
}

impl OpenStream {
    pub fn of_pattern(compiled: &CompiledPattern) -> PyResult<Self> {
        let (search, reach) = match &compiled.finder {
            Finder::Pattern(pattern) => (
                Stream::new(pattern).map(|stream| Search::Pattern(stream.into())),
                pattern.len(),
            ),
            Finder::Caseless(caseless) => (
                SetStream::new(caseless.set.clone()).map(|stream| Search::Caseless(stream.into())),
                LONGEST_SPELLING * compiled.finder.len(),
            ),
        };
        Ok(Self::new(
            search.map_err(of_library)?,
            compiled.reading,
            reach,
        ))
    }

    pub fn of_set(compiled: &CompiledSet) -> PyResult<Self> {
        let stream = SetStream::new(compiled.set.clone()).map_err(of_library)?;
        Ok(Self::new(
            Search::Set(stream.into()),
            compiled.reading,
            2 * compiled.longest + 8,
        ))
    }

    fn new(search: Search, reading: Reading, reach: usize) -> Self {
        let chunks = Chunks::NoneYet;
        Self {
            is_of_a_set: matches!(search, Search::Set(_)),
            state: Mutex::new(State { search, chunks }),
            reading,
            reach,
        }
    }

    fn lock(&self, py: Python) -> MutexGuard<'_, State> {
        (self.state.lock_py_attached(py)).unwrap_or_else(PoisonError::into_inner)
    }

    /// The lock must have been given up, since making objects can run any Python code.
    fn objects<'py>(
        &self,
        py: Python<'py>,
        matches: Vec<SetMatch<u64>>,
    ) -> PyResult<Vec<Bound<'py, PyAny>>> {
        let object = |found: SetMatch<u64>| match self.is_of_a_set {
            true => new_match(py, found),
            false => found.start.into_bound_py_any(py),
        };
        matches.into_iter().map(object).collect()
    }
}

#[pymethods]
impl OpenStream {
    fn feed<'py>(&self, chunk: &Bound<'py, PyAny>) -> PyResult<Vec<Bound<'py, PyAny>>> {
        let (py, text) = (chunk.py(), Text::new(chunk, self.reading.str_rule)?);
        let (bytes, mut state) = (text.bytes(), self.lock(py));
        let State { search, chunks } = &mut *state;
        if let Chunks::NoneYet = chunks {
            *chunks = if text.is_str {
                Chunks::Str(Recent::default())
            } else {
                Chunks::Bytes
            };
        }
        match (&mut *chunks, text.is_str) {
            (Chunks::Str(recent), true) => recent.append(bytes, self.reach)?,
            (Chunks::Bytes, false) => {}
            _ => {
                return Err(PyTypeError::new_err(
                    "the chunks of a text must be all str or all bytes",
                ));
            }
        }
        let feed = || collect(|keep| search.feed(bytes, keep));
        let mut matches = self.reading.run(py, bytes.len(), feed)?;
        if let Chunks::Str(recent) = chunks {
            recent.count_characters(&mut matches);
        }
        drop(state);
        self.objects(py, matches)
    }

    /// Gives the matches of a set that no later chunk can change, and the offset that is settled.
    fn flush<'py>(&self, py: Python<'py>) -> PyResult<(Vec<Bound<'py, PyAny>>, u64)> {
        let (mut state, mut settled) = (self.lock(py), 0);
        let State {
            search: Search::Set(stream),
            chunks,
        } = &mut *state
        else {
            return Err(PyTypeError::new_err(
                "only the stream of a set holds matches back",
            ));
        };
        let mut matches =
            collect(|keep| stream.flush(keep).map_continue(|offset| settled = offset))?;
        if let Chunks::Str(recent) = chunks {
            recent.count_characters(&mut matches);
            settled = recent.characters_before(settled);
        }
        drop(state);
        Ok((self.objects(py, matches)?, settled))
    }

    /// Gives the matches that were held back, and begins a new text.
    fn finish<'py>(&self, py: Python<'py>) -> PyResult<Vec<Bound<'py, PyAny>>> {
        let mut state = self.lock(py);
        let chunks = std::mem::replace(&mut state.chunks, Chunks::NoneYet);
        let mut matches = collect(|keep| state.search.finish(keep))?;
        if let Chunks::Str(mut recent) = chunks {
            recent.count_characters(&mut matches);
        }
        drop(state);
        self.objects(py, matches)
    }
}
