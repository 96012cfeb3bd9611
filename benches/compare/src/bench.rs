//! Runs the suites, cell by cell.

use crate::corpus::Text;
use crate::hyperscan::Hyperscan;
use crate::library::{Library, Mode};
use crate::measure::{self, Cell, Engine, LIMIT, STREAMS_LIMIT, engine};
use crate::peers;
use crate::suite::Suite;
use crate::texts;
use anyhow::{Context, Result};
use clap::ValueEnum;
use std::time::Instant;
use stringzilla::sz;

/// Bytes that any L2 cache holds.
pub const CACHED: usize = 256 << 10;

pub struct Bench {
    pub library: Library,
    pub hyperscan: Option<Hyperscan>,
    pub texts: Vec<Text>,
    pub other: Vec<Text>,
    pub prose: Vec<Text>,
    pub without: Vec<String>,
    pub patterns: usize,
    pub rounds: usize,
}

impl Bench {
    pub fn describe(&self) -> String {
        let cpus = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
        let model = cpus
            .lines()
            .find_map(|line| line.strip_prefix("model name\t: "));
        let mut text = format!("CPU: {}.\n", model.unwrap_or("unknown"));
        text += &format!("libepsm backend: {}.\n", self.library.backend());
        text += &format!("StringZilla backends: {}.\n", sz::capabilities().as_str());
        text += &format!(
            "{} patterns a cell, {} rounds. Speeds are GB/s.\n",
            self.patterns, self.rounds
        );
        for (present, remark) in [
            (
                self.hyperscan.is_some(),
                "Hyperscan (libhs.so.5) is not installed",
            ),
            (self.library.supports(Mode::AVX2), "AVX2 is not available"),
            (
                self.library.supports(Mode::PAPER),
                "The paper's procedures need SSE4.2",
            ),
        ] {
            if !present {
                text += &format!("{remark}: left out.\n");
            }
        }
        for name in &self.without {
            text += &format!("{name}: left out on request.\n");
        }
        text
    }

    pub fn is_left_out(&self, engine: &str) -> bool {
        self.without.iter().any(|prefix| engine.starts_with(prefix))
    }

    /// The cells, and the table of what the large lists cost. Those take too long to compile a second time.
    pub fn run(&self, only: &[Suite]) -> Result<(Vec<Cell>, String)> {
        let (mut cells, mut large_table) = (Vec::new(), String::new());
        for &suite in Suite::value_variants()
            .iter()
            .filter(|suite| suite.is_among(only))
        {
            match suite {
                Suite::Compile | Suite::SetCompile => {}
                Suite::Sets | Suite::Words => self.sets(suite, &mut cells)?,
                Suite::Few => self.few(&mut cells)?,
                Suite::Large => large_table = self.large(&mut cells)?,
                Suite::Prose => self.whole_texts(suite, &self.prose, &mut cells)?,
                Suite::Dense => self.dense(&mut cells)?,
                Suite::RareBytes => self.rare_bytes(&mut cells)?,
                Suite::ShortRows => self.short_rows(&mut cells)?,
                Suite::Padded => self.padded(&mut cells)?,
                Suite::SetOrLoop => self.set_or_loop(&mut cells)?,
                Suite::Unicode => self.unicode(&mut cells)?,
                Suite::Mismatches => self.mismatches(&mut cells)?,
                Suite::Hostile => self.hostile(&mut cells)?,
                Suite::Records | Suite::Memmem | Suite::Forward | Suite::Backward => {
                    self.records(suite, &mut cells)?
                }
                Suite::Cached => self.whole_texts(suite, &self.cached_texts(), &mut cells)?,
                Suite::Memcasemem => self.memcasemem(&mut cells)?,
                Suite::Cliffs => self.cliffs(&mut cells)?,
                Suite::Repeats => self.repeats(&mut cells)?,
                Suite::Classes => self.classes(&mut cells)?,
                Suite::Rows => self.rows(&mut cells)?,
                Suite::Other => self.whole_texts(suite, &self.other, &mut cells)?,
                Suite::Huge => self.whole_texts(suite, &[self.huge_text()], &mut cells)?,
                Suite::Changing => self.whole_texts(suite, &[self.changing_text()], &mut cells)?,
                _ => self.whole_texts(suite, &self.texts, &mut cells)?,
            }
        }
        Ok((cells, large_table))
    }

    fn cached_texts(&self) -> Vec<Text> {
        let head = |text: &Text| Text {
            name: text.name.clone(),
            bytes: text.bytes[..text.bytes.len().min(CACHED)].to_vec(),
        };
        self.texts.iter().map(head).collect()
    }

    fn huge_text(&self) -> Text {
        let text = self.texts.last().unwrap();
        Text {
            name: format!("{}, repeated", text.name),
            bytes: texts::periodic(&text.bytes, 512 << 20),
        }
    }

    fn changing_text(&self) -> Text {
        let parts = self
            .texts
            .iter()
            .map(|text| &text.bytes[..text.bytes.len().div_ceil(self.texts.len())]);
        Text {
            name: "each in turn".into(),
            bytes: Vec::from_iter(parts).concat(),
        }
    }

    pub fn cell(
        &self,
        suite: Suite,
        text: String,
        patterns: &[&[u8]],
        bytes: &[u8],
        engines: Vec<Engine>,
    ) -> Result<Cell> {
        self.cell_of(
            suite,
            text,
            (patterns[0].len(), patterns.len()),
            bytes,
            engines,
        )
    }

    /// A cell with so many `searches` for each engine.
    pub fn cell_of(
        &self,
        suite: Suite,
        text: String,
        (m, searches): (usize, usize),
        bytes: &[u8],
        mut engines: Vec<Engine>,
    ) -> Result<Cell> {
        engines.retain(|(name, _)| !self.is_left_out(name));
        let suite = suite.name();
        let place = format!("{suite}: {text}, m = {m}");
        eprintln!("{place}");
        let speeds = measure::speeds(&engines, searches, self.rounds, bytes).context(place)?;
        Ok(Cell {
            suite,
            text,
            m,
            speeds,
        })
    }

    fn whole_texts(&self, suite: Suite, texts: &[Text], cells: &mut Vec<Cell>) -> Result<()> {
        let count = if suite == Suite::Huge {
            self.patterns.min(3)
        } else {
            self.patterns
        };
        for text in texts {
            for &m in suite.lengths().iter().filter(|&&m| m <= text.bytes.len()) {
                let patterns = text.patterns(m, count);
                let mut engines = self.engines(suite, &text.bytes, &patterns);
                engines.push(engine(LIMIT, |_| peers::read_limit(&text.bytes)));
                if suite == Suite::Huge {
                    engines.push(engine(STREAMS_LIMIT, |_| {
                        peers::read_limit_by_streams(&text.bytes)
                    }));
                }
                cells.push(self.cell(suite, text.name.clone(), &patterns, &text.bytes, engines)?);
            }
        }
        Ok(())
    }

    fn records(&self, suite: Suite, cells: &mut Vec<Cell>) -> Result<()> {
        let loops = matches!(suite, Suite::Forward | Suite::Backward);
        for text in &self.texts {
            for size in [16, 64, 256, 1024]
                .into_iter()
                .chain(loops.then_some(CACHED))
            {
                let bytes = &text.bytes[..text.bytes.len().min(CACHED)];
                let records = &Vec::from_iter(bytes.chunks(size));
                for &m in suite.lengths().iter().filter(|&&m| m <= bytes.len()) {
                    let patterns = &text.patterns(m, self.patterns);
                    let engines = match suite {
                        Suite::Memmem => self.memmems(records, patterns),
                        Suite::Forward => self.forward_loops(records, patterns),
                        Suite::Backward => self.backward_loops(records, patterns),
                        _ => self.counters(records, patterns),
                    };
                    let name = format!("{}, {size}-byte records", text.name);
                    cells.push(self.cell(suite, name, patterns, bytes, engines)?);
                }
            }
        }
        Ok(())
    }

    fn hostile(&self, cells: &mut Vec<Cell>) -> Result<()> {
        for &m in Suite::Hostile.lengths() {
            for (name, pattern, text) in texts::hostile(m, 1 << 20) {
                let compile = |mode| self.library.compile(&pattern, mode);
                let engines = vec![
                    engine("epsm_search", |_| compile(Mode::DEFAULT).search(&text)),
                    engine("epsm_count", |_| compile(Mode::DEFAULT).count(&text)),
                    engine("ignoring case", |_| compile(Mode::IGNORE_CASE).count(&text)),
                    engine("KMP", |_| peers::count_linearly(&text, &pattern)),
                ];
                cells.push(self.cell(Suite::Hostile, name, &[&pattern], &text, engines)?);
            }
        }
        Ok(())
    }

    pub fn compile_table(&self, only: &[Suite]) -> String {
        if !Suite::Compile.is_among(only) {
            return String::new();
        }
        let mut table =
            "\n## compile\n\n| m | ns to compile and free | heap bytes |\n| --- | --- | --- |\n"
                .to_owned();
        let text = self.texts.last().unwrap();
        for &m in Suite::Compile
            .lengths()
            .iter()
            .filter(|&&m| m <= text.bytes.len())
        {
            let patterns = text.patterns(m, 1000);
            let compiled = || {
                patterns
                    .iter()
                    .map(|bytes| self.library.compile(bytes, Mode::DEFAULT))
            };
            let times = (0..self.rounds).map(|_| {
                let start = Instant::now();
                compiled().for_each(drop);
                start.elapsed().as_secs_f64() * 1e9 / patterns.len() as f64
            });
            let time = measure::median(times.collect());
            let mut kept = Vec::with_capacity(patterns.len());
            let before = measure::heap();
            kept.extend(compiled());
            table += &format!(
                "| {m} | {time:.0} | {} |\n",
                (measure::heap() - before) / kept.len()
            );
        }
        table
    }
}
