//! Ordinary inputs on which a filter with fixed anchors, or one that is slow to start, does badly.

use crate::bench::{Bench, CACHED};
use crate::measure::Cell;
use crate::peers::count_by;
use crate::{guard, suite::Suite, texts};
use anyhow::Result;
use fastrand::Rng;

impl Bench {
    pub fn cliffs(&self, cells: &mut Vec<Cell>) -> Result<()> {
        let mut add = |name: &str, pattern: &[u8], records: &[&[u8]]| {
            let patterns = [pattern; 4];
            let mut engines = self.counters(records, &patterns);
            engines.push(
                self.compiled("epsm_find", records, &patterns, |pattern, record| {
                    count_by(record, |rest| pattern.find(rest))
                }),
            );
            cells.push(self.cell(
                Suite::Cliffs,
                name.into(),
                &patterns,
                &records.concat(),
                engines,
            )?);
            anyhow::Ok(())
        };

        let mut rng = Rng::with_seed(1);
        let lines = Vec::from_iter((0..4000).map(|_| {
            let level = ["INFO", "INFO", "INFO", "WARNING"][rng.usize(..4)];
            let length = rng.usize(..100);
            let words = texts::random(&mut rng, texts::ALPHABETS[6], length);
            [
                format!("{} {level} request: ", rng.u32(..)).into_bytes(),
                words,
            ]
            .concat()
        }));
        let lines = Vec::from_iter(lines.iter().map(Vec::as_slice));
        for word in ["request:", "INFO request", "WARNING", "timeout"] {
            add(
                &format!("log lines with \"{word}\""),
                word.as_bytes(),
                &lines,
            )?;
        }

        let zeros = vec![0; CACHED];
        for &m in Suite::Cliffs.lengths() {
            let pattern = texts::run_with_odd_byte(m, m * 3 / 7);
            add("zeros", &pattern, &[&zeros])?;
            if m <= 250 {
                add(
                    "zero packets",
                    &pattern,
                    &Vec::from_iter(zeros.chunks(1000)),
                )?;
            }
        }

        let mut guarded = guard::Guarded::new(1);
        let line = guarded.place(b"the last line of a file", guard::Side::Back);
        for word in ["EOF", "the first"] {
            add("the end of a page", word.as_bytes(), &[line; 10_000])?;
        }
        Ok(())
    }
}
