//! Words in any of Unicode's cases, beside the regex crate and Hyperscan.

use crate::bench::Bench;
use crate::measure::{Cell, engine};
use crate::peers::count_by;
use crate::sets::MOST_SETS;
use crate::suite::Suite;
use anyhow::Result;
use fastrand::Rng;
use regex::bytes::RegexBuilder;
use std::collections::BTreeSet;

const EPSM_IGNORE_CASE: u32 = 512;

/// Hyperscan's flags to ignore case, for UTF-8, and for Unicode's properties.
const CASELESS_UTF8: u32 = 1 | 32 | 64;

/// Draws words of which none is in another, since a regular expression gives one match at each start.
fn draw<'a>(rng: &mut Rng, words: &'a [String], count: usize) -> Vec<&'a str> {
    let mut drawn: Vec<&str> = Vec::new();
    for word in rng.choose_multiple(words, 4 * count) {
        if drawn.len() < count
            && !drawn
                .iter()
                .any(|other| other.contains(word) || word.contains(other))
        {
            drawn.push(word);
        }
    }
    drawn
}

impl Bench {
    pub fn unicode(&self, cells: &mut Vec<Cell>) -> Result<()> {
        for text in &self.prose {
            let Some(valid) = text.front().utf8_chunks().next().map(|chunk| chunk.valid()) else {
                continue;
            };
            let words = valid.split(|character: char| !character.is_alphabetic());
            let words = words
                .filter(|word| (4..=12).contains(&word.chars().count()))
                .map(str::to_lowercase);
            let (words, mut rng) = (
                Vec::from_iter(BTreeSet::from_iter(words)),
                Rng::with_seed(1),
            );
            for &count in Suite::Unicode
                .lengths()
                .iter()
                .filter(|&&count| count <= words.len())
            {
                let draws = if count == 1 { self.patterns } else { MOST_SETS };
                let sets = Vec::from_iter((0..draws).map(|_| draw(&mut rng, &words, count)));
                cells.push(self.unicode_cell(text.name.clone(), &sets, valid.as_bytes())?);
            }
        }
        Ok(())
    }

    fn unicode_cell(&self, name: String, sets: &[Vec<&str>], text: &[u8]) -> Result<Cell> {
        let compile = |set: &Vec<&str>| {
            self.library.compile_set_with(
                &Vec::from_iter(set.iter().map(|word| word.as_bytes())),
                EPSM_IGNORE_CASE,
            )
        };
        let ours = Vec::from_iter(sets.iter().map(compile));
        let compile = |set: &Vec<&str>| {
            RegexBuilder::new(&set.join("|"))
                .case_insensitive(true)
                .size_limit(1 << 30)
                .dfa_size_limit(1 << 30)
                .build()
        };
        let regexes: Vec<_> = sets.iter().map(compile).collect::<Result<_, _>>()?;
        // Matches may still overlap in a compound, so each search goes on after the start of the one before.
        let by_regex =
            |index: usize| count_by(text, |rest| Some(regexes[index].find(rest)?.start()));
        let mut engines = vec![
            engine("epsm_set_search", |index| ours[index].search(text)),
            engine("regex", by_regex),
        ];
        if let Some(hyperscan) = &self.hyperscan {
            let compile = |set: &Vec<&str>| {
                hyperscan.compile_regexes(
                    &Vec::from_iter(set.iter().map(|&word| word.into())),
                    CASELESS_UTF8,
                )
            };
            let databases = Vec::from_iter(sets.iter().map(compile));
            engines.push(engine("Hyperscan", move |index| {
                databases[index].count(text)
            }));
        }
        self.cell_of(
            Suite::Unicode,
            name,
            (sets[0].len(), sets.len()),
            text,
            engines,
        )
    }
}
