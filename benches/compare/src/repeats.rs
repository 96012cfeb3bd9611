//! A repeat, and a pattern that is the repeat but for one place. No table of rarity finds that place.

use crate::bench::{Bench, CACHED};
use crate::measure::{Cell, engine};
use crate::peers::call_memmem;
use crate::{suite::Suite, texts};
use anyhow::Result;

const UNITS: [(&str, &[u8]); 4] = [
    ("CA", b"CA"),
    ("telomere", b"TTAGGG"),
    ("pixels", b"\x20\x40\x80\xFF"),
    ("padded records", b"name            0000\n"),
];

impl Bench {
    pub fn repeats(&self, cells: &mut Vec<Cell>) -> Result<()> {
        for (name, unit) in UNITS {
            let text = &texts::periodic(unit, CACHED)[..];
            for &m in Suite::Repeats.lengths() {
                let pattern = &texts::near_miss(unit, m, m * 3 / 7)[..];
                let patterns = [pattern; 4];
                let mut engines = self.counters(&[text], &patterns);
                engines.extend([
                    self.compiled("epsm_find", &[text], &patterns, |pattern, text| {
                        pattern.find(text).is_some().into()
                    }),
                    self.compiled("epsm_rfind", &[text], &patterns, |pattern, text| {
                        pattern.rfind(text).is_some().into()
                    }),
                    engine("epsm_memmem", |_| {
                        let found = call_memmem(self.library.memmem, text, pattern);
                        found.is_some().into()
                    }),
                ]);
                cells.push(self.cell(Suite::Repeats, name.into(), &patterns, text, engines)?);
            }
        }
        Ok(())
    }
}
