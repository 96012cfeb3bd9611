//! The lists that people bring, on which a prefilter for long members has nothing to give.

use crate::bench::Bench;
use crate::corpus::Text;
use crate::library::{Mode, Pattern, SYNTAX_HEX};
use crate::measure::{Cell, Engine, LOOP, engine};
use crate::sets::{MOST_SETS, candidates};
use crate::{suite::Suite, texts};
use anyhow::Result;
use fastrand::Rng;
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

/// The peers are slow here, so the texts are no longer than this.
const LENGTH: usize = 512 << 10;

const DOT_MATCHES_ALL: u32 = 2;

/// The different words of a text, the commonest first.
pub fn by_frequency(text: &[u8]) -> Vec<&[u8]> {
    let mut counts = BTreeMap::new();
    for word in text.split(|byte| byte.is_ascii() && !byte.is_ascii_alphabetic()) {
        *counts.entry(word).or_insert(0) += 1;
    }
    let mut words = Vec::from_iter(counts.keys().copied().filter(|word| !word.is_empty()));
    words.sort_by_key(|word| Reverse(counts[word]));
    words
}

impl Text {
    pub fn front(&self) -> &[u8] {
        &self.bytes[..self.bytes.len().min(LENGTH)]
    }
}

impl Bench {
    fn list_cell(
        &self,
        suite: Suite,
        name: String,
        sets: &[Vec<&[u8]>],
        (text, row): (&[u8], usize),
    ) -> Result<Cell> {
        let engines = self.set_engines(sets, &Vec::from_iter(text.chunks(row)));
        self.cell_of(suite, name, (sets[0].len(), sets.len()), text, engines)
    }

    pub fn dense(&self, cells: &mut Vec<Cell>) -> Result<()> {
        for text in &self.prose {
            let words = by_frequency(text.front());
            let commonest = |count: usize| words[..count.min(words.len())].to_vec();
            // A tokenizer has each byte, and the fronts of common words.
            let fronts = commonest(800)
                .into_iter()
                .flat_map(|word| [3, 5, word.len()].map(|length| &word[..length.min(word.len())]));
            let pieces = Vec::from_iter(BTreeSet::from_iter(text.front().chunks(1).chain(fronts)));
            let lists = Suite::Dense
                .lengths()
                .iter()
                .map(|&count| ("commonest words", commonest(count)));
            for (kind, list) in lists
                .chain([("a tokenizer's pieces", pieces)])
                .filter(|(_, list)| !list.is_empty())
            {
                cells.push(self.list_cell(
                    Suite::Dense,
                    format!("{}, {kind}", text.name),
                    &[list],
                    (text.front(), LENGTH),
                )?);
            }
        }
        Ok(())
    }

    pub fn rare_bytes(&self, cells: &mut Vec<Cell>) -> Result<()> {
        let tokens = ["@id", "^x", "~user_name", "|a", "{key"].map(str::as_bytes);
        for text in &self.prose {
            for &count in Suite::RareBytes.lengths() {
                cells.push(self.list_cell(
                    Suite::RareBytes,
                    text.name.clone(),
                    &[tokens[..count].to_vec()],
                    (text.front(), LENGTH),
                )?);
            }
        }
        Ok(())
    }

    pub fn short_rows(&self, cells: &mut Vec<Cell>) -> Result<()> {
        for text in &self.texts {
            let (words, mut rng) = (candidates(Suite::Words, text), Rng::with_seed(1));
            for &count in Suite::ShortRows
                .lengths()
                .iter()
                .filter(|&&count| count <= words.len())
            {
                let sets = Vec::from_iter(
                    (0..MOST_SETS).map(|_| rng.choose_multiple(words.iter().copied(), count)),
                );
                for row in [20, 50] {
                    cells.push(self.list_cell(
                        Suite::ShortRows,
                        format!("{}, rows of {row}", text.name),
                        &sets,
                        (text.front(), row),
                    )?);
                }
            }
        }
        Ok(())
    }

    /// A set of patterns, and the loop over them that a user could write.
    pub fn set_and_loop<'a>(
        &'a self,
        patterns: Vec<Pattern<'a>>,
        text: &'a [u8],
    ) -> Vec<Engine<'a>> {
        let set = self.library.join(&patterns);
        vec![
            engine("epsm_set_search", move |_| set.search(text)),
            engine(LOOP, move |_| {
                patterns.iter().map(|pattern| pattern.count(text)).sum()
            }),
        ]
    }

    pub fn padded(&self, cells: &mut Vec<Cell>) -> Result<()> {
        let (mut rng, any_byte) = (Rng::with_seed(1), Vec::from_iter(0..=255));
        for padding in [0x00, 0xFF, 0xCC] {
            let section = |_| {
                [
                    texts::random(&mut rng, &any_byte, 8192),
                    vec![padding; 8192],
                ]
                .concat()
            };
            let text = Vec::from_iter((0..LENGTH / 16384).flat_map(section));
            for &count in Suite::Padded.lengths() {
                let bodies = Vec::from_iter(
                    (0..count).map(|_| (rng.usize(6..20), texts::random(&mut rng, &any_byte, 4))),
                );
                let spelt = |byte: fn(&u8) -> String, gap: &str| {
                    Vec::from_iter(bodies.iter().map(|(length, own)| {
                        byte(&padding).repeat(*length)
                            + gap
                            + &String::from_iter(own.iter().map(byte))
                    }))
                };
                let sources = spelt(|byte| format!("{byte:02X} "), "[4] ");
                let patterns = sources
                    .iter()
                    .map(|source| self.library.compile_syntax(source, SYNTAX_HEX));
                let mut engines = self.set_and_loop(patterns.collect(), &text);
                if let Some(hyperscan) = &self.hyperscan {
                    let (regexes, text) = (spelt(|byte| format!("\\x{byte:02X}"), "...."), &text);
                    let database = hyperscan.compile_regexes(&regexes, DOT_MATCHES_ALL);
                    engines.push(engine("Hyperscan", move |_| database.count(text)));
                }
                cells.push(self.cell_of(
                    Suite::Padded,
                    format!("padding of {padding:02X}"),
                    (count, 1),
                    &text,
                    engines,
                )?);
            }
        }
        Ok(())
    }

    pub fn set_or_loop(&self, cells: &mut Vec<Cell>) -> Result<()> {
        let text = &self.texts[0];
        for (m, k) in [(20, 2), (20, 4), (20, 6), (10, 2)] {
            for &count in Suite::SetOrLoop.lengths() {
                let near = |bytes| {
                    self.library
                        .compile(bytes, Mode::DEFAULT)
                        .with_mismatches(k)
                };
                let engines = self.set_and_loop(
                    text.patterns(m, count).into_iter().map(near).collect(),
                    text.front(),
                );
                cells.push(self.cell_of(
                    Suite::SetOrLoop,
                    format!("{}, {m} bytes, k = {k}", text.name),
                    (count, 1),
                    text.front(),
                    engines,
                )?);
            }
        }
        Ok(())
    }
}
