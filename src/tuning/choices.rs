//! The hook by which tests and fuzzers steer the engines and watch them.
//!
//! An engine passes each decision that is only about speed through [`choose`] or [`decide`], and names each
//! method to [`trace`] before it runs it. In a test or a fuzzing build, an `Observer` may then give another
//! answer, and the matches must stay the same. In any other build these functions compile to nothing.

/// A decision that is only about speed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Choice {
    /// The prefilter with which a scan for one pattern begins, or begins again.
    Prefilter,
    /// Whether a prefilter or a method for a set has stopped paying.
    GiveUp,
    /// How long a method that has stopped paying waits for its next try.
    Pause,
    /// Whether the short search runs once more, in place of a scan.
    Retry,
    /// Whether a scan learns new anchors after a batch.
    Learn,
    /// The position that becomes an anchor.
    Anchor,
    /// Whether candidates are compared a block at a time.
    CompareBlocks,
    /// Whether Two-Way takes over from plain comparisons.
    TwoWay,
    /// How a long text is prefetched.
    Prefetch,
    /// The filter of a group of members.
    Filter,
    /// The length of a gram filter's grams, and with it the stride.
    Gram,
    /// The nibbles and the number of positions that Teddy looks up.
    TeddyShape,
    /// The window by which a member is looked for.
    Window,
    /// The order in which a set tries its methods.
    MethodOrder,
    /// The number of starts in a set's next batch.
    Batch,
    /// Whether a set searches a very short text without a batch.
    TinyText,
}

/// A way to search some of the text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[allow(missing_docs, reason = "docs/algorithm.md describes each")]
pub enum Method {
    // The prefilters for one pattern.
    Skip,
    SparseFingerprints,
    DenseFingerprints,
    LongFingerprints,
    OneAnchor,
    TwoAnchors,
    ThreeAnchors,
    LearnedAnchors,
    NoPrefilter,
    // The methods for a set.
    RareBytes,
    MemberByMember,
    BitPlanes,
    Teddy,
    ShiftOr,
    Grams,
    Automaton,
}

/// One of the numbers below `options`, which is the `usual` one unless an observer overrides it.
#[inline(always)]
pub(crate) fn choose(_choice: Choice, usual: usize, _options: usize) -> usize {
    #[cfg(any(test, fuzzing))]
    let usual =
        observed::ask(|observer| observer.choose(_choice, usual, _options)).unwrap_or(usual);
    usual
}

/// [`choose`] between no and yes.
#[inline(always)]
pub(crate) fn decide(choice: Choice, usual: bool) -> bool {
    choose(choice, usual.into(), 2) != 0
}

/// Tells the observer which method takes the next batch.
#[inline(always)]
pub(crate) fn trace(_method: Method) {
    #[cfg(any(test, fuzzing))]
    observed::ask(|observer| observer.trace(_method));
}

#[cfg(any(test, fuzzing))]
pub use observed::{Observer, observe};

#[cfg(any(test, fuzzing))]
mod observed {
    use super::{Choice, Method};
    use std::{any::Any, cell::RefCell};

    /// Steers and watches the engines on one thread.
    pub trait Observer: Any {
        /// Returns `usual`, or any number below `options`.
        fn choose(&mut self, choice: Choice, usual: usize, options: usize) -> usize;

        /// Gets the method of each batch.
        fn trace(&mut self, method: Method);
    }

    thread_local! {
        static OBSERVER: RefCell<Option<Box<dyn Observer>>> = const { RefCell::new(None) };
    }

    pub(super) fn ask<R>(question: impl FnOnce(&mut dyn Observer) -> R) -> Option<R> {
        OBSERVER.with_borrow_mut(|observer| observer.as_deref_mut().map(question))
    }

    /// Runs an action under an observer, and gives the observer back.
    pub fn observe<O: Observer>(observer: O, action: impl FnOnce()) -> O {
        OBSERVER.set(Some(Box::new(observer)));
        action();
        let observer: Box<dyn Any> = OBSERVER.take().expect("observers do not nest");
        *observer.downcast().expect("it is the same observer")
    }
}
