//! Times the engines of one cell in turn, and checks that they agree.

use crate::peers::read_limit;
use anyhow::{Result, ensure};
use std::{hint::black_box, time::Instant};

/// The names of the engines that only read, and so have no count to check.
pub const LIMIT: &str = "read limit";
pub const STREAMS_LIMIT: &str = "read limit, 8 streams";

/// The name of the engine that searches for each member of a set on its own, with `epsm_count`.
pub const LOOP: &str = "loop over the members";

/// A name, and a search that takes a pattern's index and gives its count.
pub type Engine<'a> = (&'static str, Box<dyn Fn(usize) -> usize + 'a>);

pub fn engine<'a>(name: &'static str, search: impl Fn(usize) -> usize + 'a) -> Engine<'a> {
    (name, Box::new(search))
}

/// One text and one pattern length.
pub struct Cell {
    pub suite: String,
    pub text: String,
    /// The length, or for a set, the number of its members.
    pub m: usize,
    /// GB/s for each engine.
    pub speeds: Vec<(&'static str, f64)>,
}

impl Cell {
    pub fn speed(&self, engine: &str) -> Option<f64> {
        let found = self.speeds.iter().find(|(name, _)| *name == engine);
        found.map(|&(_, speed)| speed)
    }
}

/// Each engine's speed over `text`: the sum over the patterns of its median time.
///
/// The text is read before every search, or the cache would be colder after a slow engine than
/// after a fast one. Engines run in a new order each time, so that none always inherits the same
/// clock rate. A pattern comes round only after all others, so that no branch predictor learns it.
pub fn speeds(
    engines: &[Engine],
    patterns: usize,
    rounds: usize,
    text: &[u8],
) -> Result<Vec<(&'static str, f64)>> {
    let mut times = vec![vec![Vec::new(); patterns]; engines.len()];
    let mut counts = vec![None; patterns];
    let (mut rng, mut order) = (
        fastrand::Rng::with_seed(1),
        Vec::from_iter(0..engines.len()),
    );
    for turn in 0..rounds * patterns {
        rng.shuffle(&mut order);
        for &index in &order {
            let ((name, search), pattern) = (&engines[index], (turn + index) % patterns);
            black_box(read_limit(black_box(text)));
            let start = Instant::now();
            let count = black_box(search(black_box(pattern)));
            times[index][pattern].push(start.elapsed().as_secs_f64());
            if ![LIMIT, STREAMS_LIMIT].contains(name) {
                let (first, expected) = *counts[pattern].get_or_insert((name, count));
                ensure!(
                    count == expected,
                    "{name} counts {count}, but {first} counts {expected}"
                );
            }
        }
    }
    let speed = |times: Vec<Vec<f64>>| {
        (patterns * text.len()) as f64 / times.into_iter().map(median).sum::<f64>() / 1e9
    };
    Ok((engines.iter().map(|(name, _)| *name))
        .zip(times.into_iter().map(speed))
        .collect())
}

/// The bytes that malloc has handed out.
pub fn heap() -> usize {
    // SAFETY: it only reads the allocator's statistics.
    let statistics = unsafe { libc::mallinfo2() };
    statistics.uordblks + statistics.hblkhd
}

pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_disagreement_ends_the_run() {
        let engines = [
            engine("right", |_| 1),
            engine("wrong", |pattern| 1 + pattern),
        ];
        assert!(speeds(&engines, 1, 1, b"a").is_ok());
        assert!(speeds(&engines, 2, 1, b"a").is_err());
    }
}
