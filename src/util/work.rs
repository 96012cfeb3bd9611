//! The clock of the tests that bound the work of a search, and that check which method did it.

/// What work is done by.
#[derive(Clone, Copy)]
pub(crate) enum Work {
    /// Choosing anchors, and filling the tables of one pattern.
    Compiling,
    /// Moving the bytes of a stream.
    Copying,
    ShortSearch,
    AnchorPrefilter,
    Fingerprints,
    Skipping,
    Locating,
    /// Comparing along one start, plainly or by Two-Way.
    Comparing,
    ComparingBlocks,
    Factorizing,
    NibbleSums,
    BitPlanes,
    Distances,
    Teddy,
    Grams,
    ShiftOr,
    Entries,
    Automaton,
    /// Folding text, and counting its characters.
    Folding,
    /// Asking whether a member begins with the end of a stream.
    Prefixes,
    Chains,
}

/// Records a number of bytes that were compared, hashed or copied. Outside the tests it does nothing.
#[inline(always)]
pub(crate) fn count_work(_by: Work, _bytes: usize) {
    #[cfg(test)]
    TALLY.with(|tally| tally[_by as usize].update(|bytes| bytes + _bytes));
}

#[cfg(test)]
const KINDS: usize = Work::Chains as usize + 1;

#[cfg(test)]
thread_local! {
    static TALLY: [std::cell::Cell<usize>; KINDS] = const { [const { std::cell::Cell::new(0) }; KINDS] };
}

/// The work of each kind that an action takes on this thread.
#[cfg(test)]
pub(crate) fn tally_of<T, F: FnOnce() -> T>(action: F) -> impl Fn(Work) -> usize + use<T, F> {
    let tally = counted(action);
    move |by| tally[by as usize]
}

/// The work of all kinds together.
#[cfg(test)]
pub(crate) fn work_of<T>(action: impl FnOnce() -> T) -> usize {
    counted(action).iter().sum()
}

#[cfg(test)]
fn counted<T>(action: impl FnOnce() -> T) -> [usize; KINDS] {
    let take = || TALLY.with(|tally| tally.each_ref().map(std::cell::Cell::take));
    take();
    std::hint::black_box(action());
    take()
}
