//! Sets, beside aho-corasick and Hyperscan. All report every occurrence, and compile outside their time.

use crate::bench::Bench;
use crate::corpus::Text;
use crate::measure::{self, Cell, Engine, engine};
use crate::{suite::Suite, texts};
use aho_corasick::{AhoCorasick, AhoCorasickKind, MatchKind};
use anyhow::Result;
use fastrand::Rng;
use std::collections::BTreeSet;
use std::time::Instant;

/// The slowest peers take a tenth of a second for each search, so a cell has no more sets than this.
const MOST_SETS: usize = 3;

const MEMBER_LENGTH: usize = 16;

/// The different things that a suite's sets are drawn from.
fn candidates(suite: Suite, text: &Text) -> Vec<&[u8]> {
    let different = if suite == Suite::Words {
        let words = text.bytes.split(|byte| !byte.is_ascii_alphabetic());
        BTreeSet::from_iter(words.filter(|word| (3..20).contains(&word.len())))
    } else {
        BTreeSet::from_iter(text.patterns(MEMBER_LENGTH, 50_000))
    };
    Vec::from_iter(different)
}

/// Counts every occurrence. Only the leftmost rules have aho-corasick's vector prefilter, so with
/// one of those, it goes on after each match's start; that needs members of one length.
fn count_by_automaton(automaton: &AhoCorasick, text: &[u8]) -> usize {
    if automaton.match_kind() == MatchKind::Standard {
        return automaton.find_overlapping_iter(text).count();
    }
    crate::peers::count_by(text, |rest| Some(automaton.find(rest)?.start()))
}

impl Bench {
    pub fn sets(&self, suite: Suite, cells: &mut Vec<Cell>) -> Result<()> {
        for text in &self.texts {
            let (candidates, mut rng) = (candidates(suite, text), Rng::with_seed(1));
            for &count in suite.lengths().iter().filter(|&&n| n <= candidates.len()) {
                let draw = |_| rng.choose_multiple(candidates.iter().copied(), count);
                let sets = Vec::from_iter((0..self.patterns.min(MOST_SETS)).map(draw));
                let engines = self.set_engines(suite, &sets, &text.bytes);
                let name = text.name.clone();
                cells.push(self.cell_of(suite, name, (count, sets.len()), &text.bytes, engines)?);
            }
        }
        Ok(())
    }

    fn set_engines<'a>(
        &'a self,
        suite: Suite,
        sets: &[Vec<&[u8]>],
        text: &'a [u8],
    ) -> Vec<Engine<'a>> {
        let ours = Vec::from_iter(sets.iter().map(|set| self.library.compile_set(set)));
        let mut engines = vec![engine("epsm_set_search", move |index| {
            ours[index].search(text)
        })];
        let rule = if suite == Suite::Sets {
            MatchKind::LeftmostFirst
        } else {
            MatchKind::Standard
        };
        for (name, kind, rule) in [
            ("aho-corasick", None, rule),
            (
                "aho-corasick, DFA",
                Some(AhoCorasickKind::DFA),
                MatchKind::Standard,
            ),
        ] {
            let mut builder = AhoCorasick::builder();
            builder.kind(kind).match_kind(rule);
            let automata = Vec::from_iter(sets.iter().map(|set| builder.build(set).unwrap()));
            engines.push(engine(name, move |index| {
                count_by_automaton(&automata[index], text)
            }));
        }
        if let Some(hyperscan) = &self.hyperscan {
            let databases = Vec::from_iter(sets.iter().map(|set| hyperscan.compile(set, false)));
            engines.push(engine("Hyperscan", move |index| {
                databases[index].count(text)
            }));
        }
        engines
    }

    pub fn set_compile_table(&self, only: &[Suite]) -> String {
        if !Suite::SetCompile.is_among(only) {
            return String::new();
        }
        let mut table =
            "\n## set-compile\n\n| members of 20 random bytes | alphabet | ms to compile | \
                         heap bytes for each byte |\n| --- | --- | --- | --- |\n"
                .to_owned();
        for alphabet in [b"ACGT".to_vec(), Vec::from_iter(0..=255)] {
            for &count in Suite::SetCompile.lengths() {
                let bytes = texts::random(&mut Rng::with_seed(1), &alphabet, 20 * count);
                let members = Vec::from_iter(bytes.chunks(20));
                let compile = |_| {
                    let (before, start) = (measure::heap(), Instant::now());
                    let _set = self.library.compile_set(&members);
                    let heap = (measure::heap() - before) as f64 / bytes.len() as f64;
                    (start.elapsed().as_secs_f64() * 1e3, heap)
                };
                let (times, heaps) = (0..self.rounds).map(compile).unzip();
                let (time, heap) = (measure::median(times), measure::median(heaps));
                table += &format!("| {count} | {} | {time:.2} | {heap:.1} |\n", alphabet.len());
            }
        }
        table
    }
}
