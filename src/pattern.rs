//! The compiled pattern and its searches of a whole text.

use crate::engine::direct::{self, Glance};
use crate::engine::{MOST_ANCHORS, Scan};
use crate::error::{try_collect, try_with_capacity};
use crate::kernels::needle::{CASE_BIT, Needle};
use crate::kernels::sink::{Count, Each, Fill, First, Flow, Sink};
use crate::kernels::skip::{LONGEST_STRIDE, SkipTable, Spacing};
use crate::paper::Procedure;
use crate::simd::{Isa, with_simd};
use crate::{Algorithm, Backend, Error, Matches, Options};
use std::ops::ControlFlow;
use std::{fmt, iter::repeat_n};

/// Starts in the windows of a search from the end. They double, so that the time follows the
/// distance to the match.
const FIRST_WINDOW: usize = 64;
const LARGEST_WINDOW: usize = 128 << 10;

/// A pattern, ready to search with. Any number of threads may share one.
///
/// Offsets are where matches start. They come in ascending order, each once.
pub struct Pattern {
    pub(crate) needle: Needle<'static>,
    isa: Isa,
    /// The least distance between reported matches.
    spacing: usize,
    /// Whether `direct::count` counts just the matches to report.
    counts_directly: bool,
    /// Takes the place of the default engine.
    paper: Option<Procedure>,
    options: Options,
}

impl Pattern {
    /// The length of the longest pattern, 2<sup>30</sup> bytes.
    pub const MAX_LENGTH: usize = 1 << 30;

    /// Compiles a copy of `pattern` with the default [`Options`].
    pub fn new(pattern: &[u8]) -> Result<Self, Error> {
        Self::with_options(pattern, Options::new())
    }

    /// Compiles a copy of `pattern`.
    #[inline(always)]
    pub fn with_options(pattern: &[u8], options: Options) -> Result<Self, Error> {
        Self::check_length(pattern.len())?;
        let (paper, backend) = match options.algorithm {
            Algorithm::Auto => (None, options.backend),
            _ => (
                Some(Procedure::new(pattern, options)?),
                Some(Backend::Sse42),
            ),
        };
        let isa = match backend {
            Some(backend) => Isa::detect(backend).ok_or(Error::Unsupported)?,
            None => Isa::preferred(),
        };
        Self::for_isa(pattern, options, isa, paper)
    }

    /// Inlined, with the rare parts apart, so that a short pattern is built in place.
    #[inline(always)]
    pub(crate) fn for_isa(
        pattern: &[u8],
        options: Options,
        isa: Isa,
        paper: Option<Procedure>,
    ) -> Result<Self, Error> {
        let mut bytes = try_with_capacity(pattern.len())?;
        bytes.extend_from_slice(pattern);
        let mut needle = Needle::plain(bytes.into());
        if options.ignore_ascii_case {
            fold_case(&mut needle)?;
        }
        if paper.is_none() {
            add_skip_table(isa, &mut needle)?;
        }
        let spaced = options.non_overlapping && may_overlap_itself(&needle.bytes);
        Ok(Self {
            spacing: if spaced { needle.len() } else { 1 },
            counts_directly: needle.len() <= direct::EXACT
                && !needle.folds()
                && !spaced
                && paper.is_none(),
            needle,
            isa,
            paper,
            options,
        })
    }

    pub(crate) fn check_length(length: usize) -> Result<(), Error> {
        match length {
            0 => Err(Error::EmptyPattern),
            1..=Self::MAX_LENGTH => Ok(()),
            _ => Err(Error::PatternTooLong),
        }
    }

    pub(crate) fn try_clone(&self) -> Result<Self, Error> {
        Self::with_options(&self.needle.bytes, self.options)
    }

    /// The instruction set that searches with this pattern run on.
    pub fn backend(&self) -> Backend {
        self.isa.backend()
    }

    /// Calls `on_match` with the offset of each match, until it returns `Break`.
    #[inline]
    pub fn search(
        &self,
        text: &[u8],
        on_match: impl FnMut(usize) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        match self.glance(text) {
            Glance::Nothing => Flow::Continue(()),
            Glance::Match(from) | Glance::Undecided(from) => {
                self.run_from(from, text, &mut Each(on_match))
            }
        }
    }

    /// The number of matches.
    #[inline]
    pub fn count(&self, text: &[u8]) -> usize {
        if self.counts_directly && text.len() <= direct::STARTS {
            return direct::count(self.isa, &self.needle.bytes, text);
        }
        let mut count = Count(0);
        if let Glance::Match(from) | Glance::Undecided(from) = self.glance(text) {
            let _ = self.run_from(from, text, &mut count);
        }
        count.0
    }

    /// The first match.
    #[inline]
    pub fn find(&self, text: &[u8]) -> Option<usize> {
        self.glance(text).or_search(|from| {
            let mut first = First(None);
            let _ = self.run_from(from, text, &mut first);
            first.0
        })
    }

    /// The occurrence that starts last, whatever [`Options::non_overlapping`] says. The text is
    /// searched from its end.
    pub fn rfind(&self, text: &[u8]) -> Option<usize> {
        let length = self.needle.len();
        let mut scan = Scan::new(0, 1);
        let (mut end, mut window) = (self.needle.starts_in(text), FIRST_WINDOW);
        while end > 0 {
            // Neighbouring windows share `length - 1` bytes; none being shorter keeps this linear.
            let from = end.saturating_sub(window.max(length));
            let mut last = None;
            let mut keep = Each(|start| {
                last = Some(from + start);
                Flow::Continue(())
            });
            let _ = self.resume(&mut scan, &text[from..end + length - 1], &mut keep);
            if last.is_some() {
                return last;
            }
            scan.verifier.restart();
            (end, window) = (from, LARGEST_WINDOW.min(2 * window));
        }
        None
    }

    /// An iterator over the matches.
    pub fn find_iter<'a>(&'a self, text: &'a [u8]) -> Matches<'a> {
        Matches::new(self, text)
    }

    /// Writes the next matches into `offsets` and returns how many. Start with `*cursor` at 0 and
    /// call again while `offsets` comes back full.
    ///
    /// The cursor is the offset at which the search goes on. A call costs the distance that it
    /// covers plus the pattern's length.
    pub fn find_all(&self, text: &[u8], cursor: &mut usize, offsets: &mut [usize]) -> usize {
        if offsets.is_empty() {
            return 0;
        }
        let mut fill = Fill {
            starts: offsets,
            filled: 0,
        };
        *cursor = match self.run_from(*cursor, text, &mut fill) {
            Flow::Break(()) => fill.starts[fill.filled - 1] + self.spacing,
            Flow::Continue(()) => text.len(),
        };
        fill.filled
    }

    /// A search that begins at offset `from`.
    #[inline(always)]
    pub(crate) fn scan(&self, from: usize) -> Scan {
        Scan::new(from, self.spacing)
    }

    #[inline(always)]
    fn glance(&self, text: &[u8]) -> Glance {
        match self.paper {
            None => direct::glance(self.isa, self.needle.letters(), text),
            Some(_) => Glance::Undecided(0),
        }
    }

    #[inline(never)]
    fn run_from(&self, from: usize, text: &[u8], sink: &mut dyn Sink) -> Flow {
        self.resume(&mut self.scan(from), text, sink)
    }

    /// Reports the matches at all starts of `text` that `scan` has not decided.
    #[inline]
    pub(crate) fn resume(&self, scan: &mut Scan, text: &[u8], sink: &mut dyn Sink) -> Flow {
        let Some(procedure) = &self.paper else {
            return scan.run(self.isa, &self.needle, text, sink);
        };
        procedure.search(&self.needle.bytes, text, scan.verifier.next(), sink)?;
        scan.verifier.pass(self.needle.starts_in(text));
        Flow::Continue(())
    }
}

impl fmt::Debug for Pattern {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        (formatter.debug_struct("Pattern"))
            .field("length", &self.needle.len())
            .field("options", &self.options)
            .finish_non_exhaustive()
    }
}

#[inline(never)]
fn fold_case(needle: &mut Needle) -> Result<(), Error> {
    if needle.bytes.iter().any(u8::is_ascii_alphabetic) {
        let case_bit = |byte: &u8| CASE_BIT * u8::from(byte.is_ascii_alphabetic());
        needle.case_bits = try_collect(needle.bytes.iter().map(case_bit))?.into();
        needle.bytes.to_mut().make_ascii_lowercase();
    }
    Ok(())
}

#[inline(never)]
fn add_skip_table(isa: Isa, needle: &mut Needle) -> Result<(), Error> {
    with_simd!(isa, simd => if let Some(spacing) = Spacing::new(simd, needle.len(), LONGEST_STRIDE) {
        let mut words = try_collect(repeat_n(0, spacing.table_words()))?;
        spacing.fill(simd, needle, &mut words);
        needle.skip = Some(SkipTable { spacing, words: words.into() });
    });
    Ok(())
}

/// False only if two occurrences can never overlap, so that matches need no spacing out. The test
/// is quadratic, and only short patterns match often enough to gain from it.
#[inline(never)]
fn may_overlap_itself(bytes: &[u8]) -> bool {
    bytes.len() > MOST_ANCHORS || (1..bytes.len()).any(|shift| bytes.starts_with(&bytes[shift..]))
}
