//! The clock of the tests that bound the work of a search.

#[cfg(test)]
thread_local! {
    /// Bytes that this thread has compared, hashed or copied: the clock of the linearity tests.
    pub(crate) static WORK: std::cell::Cell<usize> = const { std::cell::Cell::new(0) };
}

/// Records work for the linearity tests. In any other build it does nothing.
#[inline(always)]
pub(crate) fn count_work(_bytes: usize) {
    #[cfg(test)]
    WORK.set(WORK.get() + _bytes);
}

/// The work that an action takes.
#[cfg(test)]
pub(crate) fn work_of<T>(action: impl FnOnce() -> T) -> usize {
    WORK.set(0);
    std::hint::black_box(action());
    WORK.get()
}
