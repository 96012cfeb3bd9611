//! Sets, beside aho-corasick, daachorse and Hyperscan. All report every occurrence, and compile outside their time.

use crate::bench::Bench;
use crate::corpus::Text;
use crate::engines::per_record;
use crate::measure::{self, Cell, Engine};
use crate::peers::count_by;
use crate::{suite::Suite, texts};
use aho_corasick::{AhoCorasick, AhoCorasickKind, packed};
use anyhow::Result;
use daachorse::DoubleArrayAhoCorasick;
use fastrand::Rng;
use std::collections::BTreeSet;
use std::time::Instant;

/// The slowest peers take a tenth of a second for each search, so a cell has no more sets than this.
pub const MOST_SETS: usize = 3;

const MEMBER_LENGTH: usize = 16;

/// The different things that a suite's sets are drawn from.
pub fn candidates(suite: Suite, text: &Text) -> Vec<&[u8]> {
    let different = if suite == Suite::Words {
        let words = text.bytes.split(|byte| !byte.is_ascii_alphabetic());
        BTreeSet::from_iter(words.filter(|word| (3..20).contains(&word.len())))
    } else {
        BTreeSet::from_iter(text.patterns(MEMBER_LENGTH, 50_000))
    };
    Vec::from_iter(different)
}

/// aho-corasick's searcher on vectors, if it takes the set. It finds one member for each start, so no
/// member may be a prefix of another.
fn teddy(set: &[&[u8]]) -> Option<packed::Searcher> {
    let is_a_prefix = |a: &&[u8]| set.iter().any(|b| b != a && b.starts_with(a));
    let searcher = packed::Searcher::new(set)?;
    (!set.iter().any(is_a_prefix)).then_some(searcher)
}

impl Bench {
    pub fn sets(&self, suite: Suite, cells: &mut Vec<Cell>) -> Result<()> {
        for text in &self.texts {
            let (candidates, mut rng) = (candidates(suite, text), Rng::with_seed(1));
            for &count in suite.lengths().iter().filter(|&&n| n <= candidates.len()) {
                let draw = |_| rng.choose_multiple(candidates.iter().copied(), count);
                let sets = Vec::from_iter((0..self.patterns.min(MOST_SETS)).map(draw));
                let engines = self.set_engines(&sets, &[&text.bytes]);
                let name = text.name.clone();
                cells.push(self.cell_of(suite, name, (count, sets.len()), &text.bytes, engines)?);
            }
        }
        Ok(())
    }

    /// The engines that search each of some records for a set.
    pub fn set_engines<'a>(&'a self, sets: &[Vec<&[u8]>], records: &[&'a [u8]]) -> Vec<Engine<'a>> {
        let ours = Vec::from_iter(sets.iter().map(|set| self.library.compile_set(set)));
        let mut engines = vec![per_record(
            "epsm_set_search",
            records,
            move |index, text| ours[index].search(text),
        )];
        // Its prefilter is a great gain on some sets and a great loss on others, so one goes without.
        for (name, kind, has_prefilter) in [
            ("aho-corasick", None, true),
            ("aho-corasick, DFA", Some(AhoCorasickKind::DFA), false),
        ] {
            let mut builder = AhoCorasick::builder();
            builder.kind(kind).prefilter(has_prefilter);
            let automata = Vec::from_iter(sets.iter().map(|set| builder.build(set).unwrap()));
            engines.push(per_record(name, records, move |index, text| {
                automata[index].find_overlapping_iter(text).count()
            }));
        }
        let automata = Vec::from_iter(
            sets.iter()
                .map(|set| DoubleArrayAhoCorasick::<u32>::new(set).unwrap()),
        );
        engines.push(per_record("daachorse", records, move |index, text| {
            automata[index].find_overlapping_iter(text).count()
        }));
        if let Some(searchers) = Option::<Vec<_>>::from_iter(sets.iter().map(|set| teddy(set))) {
            engines.push(per_record(
                "aho-corasick, Teddy",
                records,
                move |index, text| {
                    count_by(text, |rest| Some(searchers[index].find(rest)?.start()))
                },
            ));
        }
        if let Some(hyperscan) = &self.hyperscan {
            let databases = Vec::from_iter(sets.iter().map(|set| hyperscan.compile(set, false)));
            engines.push(per_record("Hyperscan", records, move |index, text| {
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
