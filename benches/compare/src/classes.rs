//! Patterns with classes, beside the only peer that has them.

use crate::bench::Bench;
use crate::library::{SYNTAX_DNA, SYNTAX_HEX};
use crate::measure::{Cell, engine};
use crate::suite::Suite;
use anyhow::Result;
use fastrand::Rng;

/// A position in libepsm's syntax and as a regular expression. One in three is no plain byte.
fn blurred(rng: &mut Rng, byte: u8, syntax: u32) -> (String, String) {
    let blur = rng.u8(..3) == 0;
    if syntax == SYNTAX_DNA {
        let codes = [
            ("R", "AG"),
            ("Y", "CT"),
            ("S", "CG"),
            ("W", "AT"),
            ("N", "ACGT"),
        ];
        let fitting = Vec::from_iter(
            codes
                .iter()
                .filter(|code| code.1.as_bytes().contains(&byte)),
        );
        let base = char::from(byte).to_string();
        let (code, bases) = if blur {
            **rng.choice(&fitting).unwrap()
        } else {
            (&*base, &*base)
        };
        return (code.into(), format!("(?i)[{}]", bases.replace('T', "TU")));
    }
    match (blur, rng.bool(), byte >> 4) {
        (false, ..) => (format!("{byte:02X}"), format!("\\x{byte:02X}")),
        (_, true, _) => ("??".into(), "[\\x00-\\xFF]".into()),
        (.., high) => (format!("{high:X}?"), format!("[\\x{high:X}0-\\x{high:X}F]")),
    }
}

impl Bench {
    pub fn classes(&self, cells: &mut Vec<Cell>) -> Result<()> {
        for text in self.texts.iter().chain(&self.other) {
            let (bytes, mut rng) = (&text.bytes, Rng::with_seed(1));
            let syntax = if bytes.iter().all(|byte| b"ACGT".contains(byte)) {
                SYNTAX_DNA
            } else {
                SYNTAX_HEX
            };
            for &m in Suite::Classes
                .lengths()
                .iter()
                .filter(|&&m| m <= bytes.len())
            {
                let patterns = text.patterns(m, self.patterns);
                let spell = |pattern: &&[u8]| -> (String, String) {
                    pattern
                        .iter()
                        .map(|&byte| blurred(&mut rng, byte, syntax))
                        .collect()
                };
                let (sources, regexes): (Vec<String>, Vec<String>) =
                    patterns.iter().map(spell).unzip();
                let compile = |index: usize| self.library.compile_syntax(&sources[index], syntax);
                let mut engines = vec![engine("epsm_search", move |index| {
                    compile(index).search(bytes)
                })];
                if let Some(hyperscan) = &self.hyperscan {
                    let databases = Vec::from_iter(
                        regexes
                            .iter()
                            .map(|regex| hyperscan.compile_regex(regex, 0)),
                    );
                    engines.push(engine("Hyperscan", move |index| {
                        databases[index].count(bytes)
                    }));
                }
                cells.push(self.cell(
                    Suite::Classes,
                    text.name.clone(),
                    &patterns,
                    bytes,
                    engines,
                )?);
            }
        }
        Ok(())
    }
}
