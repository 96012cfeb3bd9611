//! The compiled pattern and its searches of a whole text.

use super::options::Options;
use crate::engine::paper::Algorithm;
use crate::engine::searcher::Searcher;
use crate::engine::single::Scan;
use crate::engine::sink::{Each, break_if};
use crate::model::limits::{LONGEST_LITERAL, MOST_CLASSES, check_length};
use crate::model::needle::Needle;
use crate::model::pattern_view::PatternView;
use crate::simd::{Backend, Isa};
use crate::syntax::{Parsed, SourceError, Syntax};
use crate::util::alloc::try_collect;
use crate::util::error::Error;
use std::{fmt, ops::ControlFlow};

/// A pattern, ready to search with. Any number of threads may share one.
///
/// Offsets are where matches start. They come in ascending order, each once.
pub struct Pattern {
    pub(crate) searcher: Searcher,
    pub(super) options: Options,
}

impl Pattern {
    /// The length of the longest pattern, 2<sup>30</sup> bytes.
    pub const MAX_LENGTH: usize = LONGEST_LITERAL;

    /// The most positions in a pattern with classes or mismatches.
    pub const MAX_CLASS_LENGTH: usize = MOST_CLASSES;

    /// Compiles a copy of `pattern` with the default [`Options`].
    ///
    /// # Errors
    /// [`Error::EmptyPattern`], [`Error::PatternTooLong`] above [`Self::MAX_LENGTH`], or
    /// [`Error::NoMemory`].
    ///
    /// # Examples
    /// ```
    /// let pattern = epsm::Pattern::new(b"needle")?;
    /// assert!(pattern.is_match(b"a needle in hay"));
    /// # Ok::<(), epsm::Error>(())
    /// ```
    pub fn new(pattern: &[u8]) -> Result<Self, Error> {
        Self::with_options(pattern, Options::new())
    }

    /// Compiles a copy of `pattern`.
    ///
    /// # Errors
    /// Those of [`Self::new`], or [`Error::Unsupported`] if this CPU lacks the backend or the
    /// algorithm cannot take this length or these options.
    ///
    /// # Examples
    /// ```
    /// let options = epsm::Options::new().ignore_ascii_case(true);
    /// assert_eq!(epsm::Pattern::with_options(b"hay", options)?.find(b"in HAY"), Some(3));
    /// # Ok::<(), epsm::Error>(())
    /// ```
    pub fn with_options(pattern: &[u8], options: Options) -> Result<Self, Error> {
        Self::compile(pattern, options)
    }

    /// [`Self::with_options`] inlined, so that a caller which boxes the result copies it once less.
    #[inline(always)]
    pub(crate) fn compile(pattern: &[u8], options: Options) -> Result<Self, Error> {
        Self::check_length(pattern.len(), Self::MAX_LENGTH)?;
        if options.algorithm != Algorithm::Auto {
            return Self::of_paper(pattern, options);
        }
        let isa = options.isa()?;
        let needle = Needle::of_bytes(pattern, options.ignore_ascii_case)?;
        Self::of_needle(needle, isa, options)
    }

    /// Compiles a pattern that takes a set of bytes at each position. Byte `b` is in a set when
    /// bit `b % 8` of its byte `b / 8` is set. A full set is a wildcard.
    ///
    /// A search takes O(nm) time at worst, unless the classes amount to a literal.
    ///
    /// # Errors
    /// Those of [`Self::with_options`], where the limit is [`Self::MAX_CLASS_LENGTH`]. The paper's
    /// procedures take no classes.
    ///
    /// # Examples
    /// ```
    /// let mut digit = [0; 32];
    /// (b'0'..=b'9').for_each(|b| digit[usize::from(b / 8)] |= 1 << (b % 8));
    /// let pattern = epsm::Pattern::from_classes(&[digit, [0xFF; 32], digit], Default::default())?;
    /// assert_eq!(pattern.find(b"version 1.1"), Some(8));
    /// # Ok::<(), epsm::Error>(())
    /// ```
    pub fn from_classes(classes: &[[u8; 32]], options: Options) -> Result<Self, Error> {
        Self::check_length(classes.len(), Self::MAX_CLASS_LENGTH)?;
        if options.algorithm != Algorithm::Auto {
            return Err(Error::Unsupported);
        }
        let needle = Needle::of_classes(classes, options.ignore_ascii_case)?;
        Self::of_view(&needle.view(), options.isa()?, options)
    }

    /// Compiles a hex signature or a DNA motif, as [`Pattern::from_classes`] would. A hex source
    /// without wildcards may be as long as a literal.
    ///
    /// # Errors
    /// [`Error::Syntax`] with its offset, or those of [`Self::from_classes`].
    ///
    /// # Examples
    /// ```
    /// use epsm::{Error, Options, Pattern, Syntax};
    ///
    /// let motif = Pattern::from_syntax(b"GGWCC", Syntax::Dna, Options::new())?;
    /// assert_eq!(motif.count(b"ggaccGGTCCggccc"), 2);
    /// let typo = Pattern::from_syntax(b"48 8G", Syntax::Hex, Options::new());
    /// assert_eq!(typo.unwrap_err().offset(), Some(4));
    /// # Ok::<(), Error>(())
    /// ```
    pub fn from_syntax(
        source: &[u8],
        syntax: Syntax,
        options: Options,
    ) -> Result<Self, SourceError> {
        Ok(match syntax.parse(source)? {
            Parsed::Classes(classes) => Self::from_classes(&classes, options)?,
            Parsed::LongLiteral(bytes) => Self::with_options(&bytes, options)?,
        })
    }

    /// A pattern that matches wherever at most `mismatches` positions of this one fail, and none
    /// for whose offset `must_match` holds. It keeps this pattern's options and classes, and replaces
    /// its mismatches. A search takes O(nm) time at worst.
    ///
    /// # Errors
    /// [`Error::PatternTooLong`] above [`Self::MAX_CLASS_LENGTH`] positions, [`Error::Unsupported`] on
    /// one of the paper's procedures, or [`Error::NoMemory`].
    ///
    /// # Examples
    /// ```
    /// let primer = epsm::Pattern::new(b"GATTACA")?.with_mismatches(1, |offset| offset >= 5)?;
    /// assert_eq!(primer.find(b"GATTACC GACTACA"), Some(8));
    /// assert_eq!(primer.distance(b"GACTACC"), Some(2));
    /// # Ok::<(), epsm::Error>(())
    /// ```
    pub fn with_mismatches(
        &self,
        mismatches: usize,
        must_match: impl Fn(usize) -> bool,
    ) -> Result<Self, Error> {
        if self.options.algorithm != Algorithm::Auto {
            return Err(Error::Unsupported);
        }
        Self::check_length(self.len(), Self::MAX_CLASS_LENGTH)?;
        let must_match =
            try_collect((0..self.len()).map(|offset| 0xFF * u8::from(must_match(offset))))?;
        let may_fail = must_match.iter().filter(|&&flag| flag == 0).count();
        let view = PatternView {
            mismatches: mismatches.min(may_fail),
            must_match: if may_fail < self.len() {
                &must_match
            } else {
                &[]
            },
            ..self.searcher.view()
        };
        self.recompile(&view)
    }

    /// The number of positions that `window` fails, whatever the pattern allows. There is none if
    /// the window's length is not the pattern's.
    pub fn distance(&self, window: &[u8]) -> Option<usize> {
        (window.len() == self.len()).then(|| self.searcher.view().distance(window))
    }

    #[inline(always)]
    pub(crate) fn of_needle(
        needle: Needle<'static>,
        isa: Isa,
        options: Options,
    ) -> Result<Self, Error> {
        let searcher = Searcher::new(needle, isa, !options.non_overlapping)?;
        Ok(Self { searcher, options })
    }

    #[cold]
    fn of_paper(pattern: &[u8], options: Options) -> Result<Self, Error> {
        if options.ignore_ascii_case || options.non_overlapping {
            return Err(Error::Unsupported);
        }
        let searcher = Searcher::of_paper(pattern, options.algorithm, options.isa()?)?;
        Ok(Self { searcher, options })
    }

    fn recompile(&self, view: &PatternView) -> Result<Self, Error> {
        Self::of_view(view, self.searcher.isa(), self.options)
    }

    /// This copies the pattern once more than [`Self::of_needle`], which has to be inlined to be fast and is large.
    pub(crate) fn of_view(view: &PatternView, isa: Isa, options: Options) -> Result<Self, Error> {
        let searcher = Searcher::of_view(view, isa, !options.non_overlapping)?;
        Ok(Self { searcher, options })
    }

    /// The C functions check a length before they make a slice of it.
    pub(crate) fn check_length(length: usize, longest: usize) -> Result<(), Error> {
        check_length(length, longest)
    }

    pub(super) fn try_clone(&self) -> Result<Self, Error> {
        match self.options.algorithm {
            Algorithm::Auto => self.recompile(&self.searcher.view()),
            _ => Self::of_paper(self.searcher.needle().bytes(), self.options),
        }
    }

    /// The number of bytes in a match.
    #[expect(clippy::len_without_is_empty, reason = "no pattern is empty")]
    pub fn len(&self) -> usize {
        self.searcher.needle().len()
    }

    /// The instruction set that searches with this pattern run on.
    pub fn backend(&self) -> Backend {
        self.searcher.isa().backend()
    }

    /// The bytes that this pattern has on the heap.
    pub fn memory_usage(&self) -> usize {
        self.searcher.heap_bytes()
    }

    /// Whether there is a match.
    #[inline]
    pub fn is_match(&self, text: &[u8]) -> bool {
        self.find(text).is_some()
    }

    /// Calls `on_match` with the offset of each match, until it returns `Break`.
    ///
    /// ```
    /// use std::ops::ControlFlow;
    ///
    /// let mut offsets = Vec::new();
    /// let _ = epsm::Pattern::new(b"a")?.search(b"bananas", |offset| {
    ///     offsets.push(offset);
    ///     if offsets.len() < 2 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    /// });
    /// assert_eq!(offsets, [1, 3]);
    /// # Ok::<(), epsm::Error>(())
    /// ```
    #[inline]
    pub fn search(
        &self,
        text: &[u8],
        on_match: impl FnMut(usize) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        self.searcher.search(text, Each(on_match))
    }

    /// The number of matches.
    ///
    /// ```
    /// assert_eq!(epsm::Pattern::new(b"aa")?.count(b"aaaa"), 3);
    /// # Ok::<(), epsm::Error>(())
    /// ```
    #[inline]
    pub fn count(&self, text: &[u8]) -> usize {
        self.searcher.count(text)
    }

    /// The first match.
    ///
    /// ```
    /// assert_eq!(epsm::Pattern::new(b"an")?.find(b"bananas"), Some(1));
    /// # Ok::<(), epsm::Error>(())
    /// ```
    #[inline]
    pub fn find(&self, text: &[u8]) -> Option<usize> {
        self.searcher.find(text)
    }

    /// The occurrence that starts last, whatever [`Options::non_overlapping`] says. The text is
    /// searched from its end, and always by the default engine.
    ///
    /// ```
    /// assert_eq!(epsm::Pattern::new(b"an")?.rfind(b"bananas"), Some(3));
    /// # Ok::<(), epsm::Error>(())
    /// ```
    #[inline]
    pub fn rfind(&self, text: &[u8]) -> Option<usize> {
        self.searcher.rfind(text)
    }

    /// Writes the next matches into `offsets` and returns how many. Start with `*cursor` at 0 and
    /// call again while `offsets` comes back full.
    ///
    /// The cursor is the offset at which the search goes on. A call costs the distance that it
    /// covers plus the pattern's length.
    ///
    /// ```
    /// let (pattern, mut cursor, mut offsets) = (epsm::Pattern::new(b"a")?, 0, [0; 2]);
    /// assert_eq!(pattern.find_all(b"bananas", &mut cursor, &mut offsets), 2);
    /// assert_eq!(pattern.find_all(b"bananas", &mut cursor, &mut offsets), 1);
    /// assert_eq!(offsets[0], 5);
    /// # Ok::<(), epsm::Error>(())
    /// ```
    pub fn find_all(&self, text: &[u8], cursor: &mut usize, offsets: &mut [usize]) -> usize {
        self.fill(text, cursor, offsets.len(), |index, start| {
            offsets[index] = start
        })
    }

    /// [`Self::find_all`] for an array of this `capacity`, which `put` writes to by an index below that.
    pub(crate) fn fill(
        &self,
        text: &[u8],
        cursor: &mut usize,
        capacity: usize,
        mut put: impl FnMut(usize, usize),
    ) -> usize {
        if capacity == 0 {
            return 0;
        }
        let (origin, mut filled, mut last) = (*cursor, 0, 0);
        let flow = self.search(text.get(origin..).unwrap_or_default(), |start| {
            last = origin + start;
            put(filled, last);
            filled += 1;
            break_if(filled == capacity)
        });
        *cursor = if flow.is_break() {
            last + self.searcher.match_distance()
        } else {
            text.len()
        };
        filled
    }

    /// A search from the first start.
    pub(super) fn scan(&self) -> Scan {
        self.searcher.scan(self.searcher.match_distance())
    }
}

impl Clone for Pattern {
    /// Compiles the pattern again.
    ///
    /// # Panics
    /// If memory runs out.
    fn clone(&self) -> Self {
        self.try_clone().expect("memory for a pattern")
    }
}

impl fmt::Debug for Pattern {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        (formatter.debug_struct("Pattern"))
            .field("length", &self.len())
            .field("options", &self.options)
            .field("backend", &self.backend())
            .field(
                "methods",
                &format_args!("[{}]", self.searcher.methods().join(", ")),
            )
            .finish_non_exhaustive()
    }
}
