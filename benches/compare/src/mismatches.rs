//! Patterns with mismatches, beside the only peer that has them.

use crate::bench::Bench;
use crate::hyperscan::escaped;
use crate::library::Mode;
use crate::measure::{Cell, engine};
use crate::suite::Suite;
use anyhow::Result;

/// Hyperscan takes a tenth of a second for each search, so a cell has no more patterns than this.
const MOST_PATTERNS: usize = 3;

impl Bench {
    pub fn mismatches(&self, cells: &mut Vec<Cell>) -> Result<()> {
        for text in &self.texts {
            for k in 1..=3 {
                let lengths = Suite::Mismatches.lengths().iter();
                for &m in lengths.filter(|&&m| m <= text.bytes.len()) {
                    let patterns = text.patterns(m, self.patterns.min(MOST_PATTERNS));
                    let name = format!("{}, k = {k}", text.name);
                    cells.push(self.mismatch_cell(name, &patterns, k, &text.bytes)?);
                }
            }
        }
        Ok(())
    }

    fn mismatch_cell(
        &self,
        name: String,
        patterns: &[&[u8]],
        k: usize,
        text: &[u8],
    ) -> Result<Cell> {
        let mut engines = vec![engine("epsm_search", |index| {
            let exact = self.library.compile(patterns[index], Mode::DEFAULT);
            exact.with_mismatches(k).search(text)
        })];
        if let Some(hyperscan) = &self.hyperscan {
            let compile = |pattern: &&[u8]| hyperscan.compile_regex(&escaped(pattern), k);
            let databases = Vec::from_iter(patterns.iter().map(compile));
            engines.push(engine("Hyperscan", move |index| {
                databases[index].count(text)
            }));
        }
        self.cell(Suite::Mismatches, name, patterns, text, engines)
    }
}
