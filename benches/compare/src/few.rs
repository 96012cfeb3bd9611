//! Sets of a few members, beside the peers and beside a loop that searches for each member on its own.

use crate::bench::{Bench, CACHED};
use crate::corpus::Text;
use crate::engines::per_record;
use crate::library::{Mode, SYNTAX_DNA};
use crate::lists::by_frequency;
use crate::measure::{Cell, LOOP, engine};
use crate::sets::MOST_SETS;
use crate::{suite::Suite, texts};
use anyhow::Result;
use fastrand::Rng;
use std::collections::BTreeSet;

/// A length of record that leaves a text in one piece.
const WHOLE: usize = usize::MAX;

const LONG_MEMBERS: [usize; 2] = [1000, 3000];

/// Members that share their low nibbles with common letters, which is hard on a filter by nibbles.
const SYMBOLS: [(&str, &str); 2] = [
    ("punctuation marks", "# $ % & * + < > @"),
    (
        "operators",
        "<<= >>= >>> === !== &&= ||= ??= **= //= <=> ..= ... -->",
    ),
];

/// A name, the unit of a repeat in a genome, and motifs. The first motif nearly matches all over the repeat.
/// For a gap that is so because a prefilter may read `N` as G.
const MOTIFS: [(&str, &[u8], [&str; 2]); 3] = [
    ("gaps of N", b"N", ["GGGGNNGGGGNNGGGG", "GAATTC"]),
    ("poly-T", b"T", ["TTTTTTTTTTTTTTTTVN", "AATAAA"]),
    ("CA repeats", b"CA", ["CACACACACACACARG", "GANTC"]),
];

/// Random bases and a repeat, in turns of 32 KiB.
fn genome_with_repeats(unit: &[u8]) -> Vec<u8> {
    let (mut rng, repeat) = (Rng::with_seed(1), texts::periodic(unit, 32 << 10));
    let both = |_| [texts::random(&mut rng, b"ACGT", 32 << 10), repeat.clone()].concat();
    (0..8).flat_map(both).collect()
}

fn motif_as_regex(motif: &str) -> String {
    let codes = [("R", "[AG]"), ("V", "[ACG]"), ("N", "[ACGT]")];
    let expand = |regex: String, (code, class)| regex.replace::<&str>(code, class);
    codes.into_iter().fold(motif.into(), expand)
}

impl Bench {
    pub fn few(&self, cells: &mut Vec<Cell>) -> Result<()> {
        for text in &self.prose {
            self.few_words(text, cells)?;
            cells.extend(self.two_literals(text, 12)?);
            for (kind, members) in SYMBOLS {
                let set = Vec::from_iter(members.split(' ').map(str::as_bytes));
                let name = format!("{}, {kind}", text.name);
                cells.push(self.few_cell(name, &[set], text.front(), WHOLE)?);
            }
        }
        for m in LONG_MEMBERS {
            for text in &self.texts {
                cells.extend(self.two_literals(text, m)?);
            }
            cells.push(self.two_literals_in_a_run(m)?);
        }
        for (name, unit, motifs) in MOTIFS {
            cells.push(self.motifs_in_repeats(name, unit, &motifs)?);
        }
        cells.push(self.absent_letters()?);
        Ok(())
    }

    /// A cell of literals, with a call for each record of the text.
    fn few_cell(
        &self,
        name: String,
        sets: &[Vec<&[u8]>],
        text: &[u8],
        record_length: usize,
    ) -> Result<Cell> {
        let records = &Vec::from_iter(text.chunks(record_length));
        let compile = |member: &&[u8]| self.library.compile(member, Mode::DEFAULT);
        let patterns = Vec::from_iter(
            sets.iter()
                .map(|set| Vec::from_iter(set.iter().map(compile))),
        );
        let mut engines = self.set_engines(sets, records);
        engines.push(per_record(LOOP, records, move |index, record| {
            patterns[index]
                .iter()
                .map(|pattern| pattern.count(record))
                .sum()
        }));
        self.cell_of(Suite::Few, name, (sets[0].len(), sets.len()), text, engines)
    }

    fn few_words(&self, text: &Text, cells: &mut Vec<Cell>) -> Result<()> {
        let (mut words, mut rng) = (by_frequency(text.front()), Rng::with_seed(1));
        words.retain(|word| (4..20).contains(&String::from_utf8_lossy(word).chars().count()));
        for &count in Suite::Few.lengths().iter().filter(|&&n| n <= words.len()) {
            let draw = |_| rng.choose_multiple(words.iter().copied(), count);
            let sets = Vec::from_iter((0..MOST_SETS).map(draw));
            cells.push(self.few_cell(
                format!("{}, words", text.name),
                &sets,
                text.front(),
                WHOLE,
            )?);
        }
        Ok(())
    }

    /// Pairs of `m` bytes that are drawn from the text; no cell if it lacks two different ones.
    fn two_literals(&self, text: &Text, m: usize) -> Result<Option<Cell>> {
        let different = Vec::from_iter(BTreeSet::from_iter(text.patterns(m, 2 * MOST_SETS)));
        let sets = Vec::from_iter(different.as_chunks::<2>().0.iter().map(Vec::from));
        let name = format!("{}, literals of {m} bytes", text.name);
        let cell = || self.few_cell(name, &sets, &text.bytes, WHOLE);
        (!sets.is_empty()).then(cell).transpose()
    }

    fn two_literals_in_a_run(&self, m: usize) -> Result<Cell> {
        let members = [m * 3 / 7, m - 1].map(|odd| texts::run_with_odd_byte(m, odd));
        let set = Vec::from_iter(members.iter().map(Vec::as_slice));
        let name = format!("a run of their own byte, literals of {m} bytes");
        self.few_cell(name, &[set], &vec![members[0][0]; CACHED], WHOLE)
    }

    fn motifs_in_repeats(&self, name: &str, unit: &[u8], motifs: &[&str]) -> Result<Cell> {
        let text = &genome_with_repeats(unit);
        let compile = |motif: &&str| self.library.compile_syntax(motif, SYNTAX_DNA);
        let mut engines = self.set_and_loop(motifs.iter().map(compile).collect(), text);
        if let Some(hyperscan) = &self.hyperscan {
            let regexes = Vec::from_iter(motifs.iter().copied().map(motif_as_regex));
            let database = hyperscan.compile_regexes(&regexes, 0);
            engines.push(engine("Hyperscan", move |_| database.count(text)));
        }
        let name = format!("generated DNA with {name}, motifs");
        self.cell_of(Suite::Few, name, (motifs.len(), 1), text, engines)
    }

    /// Letters that are common in prose, in records that are too short to learn much from.
    fn absent_letters(&self) -> Result<Cell> {
        let numbers = texts::random(&mut Rng::with_seed(1), b"0123456789.,", CACHED);
        let set = Vec::from_iter(b"eta".chunks(1));
        self.few_cell(
            "8 KiB of numbers, absent letters".into(),
            &[set],
            &numbers,
            8 << 10,
        )
    }
}
