//! A column in one call, beside a call for each row.

use crate::bench::Bench;
use crate::engines::per_record;
use crate::library::Mode;
use crate::measure::{Cell, engine};
use crate::suite::Suite;
use anyhow::Result;
use memchr::memmem::Finder;
use stringzilla::sz;

impl Bench {
    pub fn rows(&self, cells: &mut Vec<Cell>) -> Result<()> {
        for text in &self.texts {
            let bytes = &text.bytes[..text.bytes.len().min(i32::MAX as usize / 2)];
            for (shortest, longest) in [(30, 130), (1000, 3000)] {
                let (mut rng, mut offsets, end) =
                    (fastrand::Rng::with_seed(1), vec![0], bytes.len() as i32);
                while let Some(&last) = offsets.last().filter(|&&last| last < end) {
                    offsets.push(end.min(last + rng.i32(shortest..=longest)));
                }
                let rows = &Vec::from_iter(
                    offsets
                        .windows(2)
                        .map(|ends| &bytes[ends[0] as usize..ends[1] as usize]),
                );
                for &m in Suite::Rows.lengths().iter().filter(|&&m| m <= bytes.len()) {
                    let patterns = &text.patterns(m, self.patterns);
                    let finders = Vec::from_iter(patterns.iter().map(Finder::new));
                    let engines = vec![
                        engine("epsm_match_rows", |index| {
                            self.library
                                .compile(patterns[index], Mode::DEFAULT)
                                .match_rows(bytes, &offsets)
                        }),
                        self.compiled("loop of epsm_find", rows, patterns, |pattern, row| {
                            pattern.find(row).is_some().into()
                        }),
                        per_record("memchr", rows, |index, row| {
                            finders[index].find(row).is_some().into()
                        }),
                        per_record("StringZilla", rows, |index, row| {
                            sz::find(row, patterns[index]).is_some().into()
                        }),
                    ];
                    let name = format!("{}, rows of {shortest} to {longest} bytes", text.name);
                    cells.push(self.cell(Suite::Rows, name, patterns, bytes, engines)?);
                }
            }
        }
        Ok(())
    }
}
