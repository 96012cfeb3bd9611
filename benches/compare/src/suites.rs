//! The workloads.

use crate::corpus::Text;
use crate::library::{Library, Mode};
use crate::measure::{self, Cell, Engine, LIMIT, engine};
use crate::peers::{self, Hyperscan, call_memmem, count_by};
use crate::texts;
use anyhow::{Context, Result};
use clap::ValueEnum;
use memchr::memmem::Finder;
use std::{hint::black_box, time::Instant};
use stringzilla::sz;

const GRID: [usize; 10] = [2, 4, 6, 8, 12, 16, 20, 24, 28, 32];

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Suite {
    /// The paper's lengths
    Grid,
    /// Patterns of 48 to 4096 bytes
    Long,
    /// Short texts, with a pattern compiled once
    Records,
    /// Short texts, first match only
    Memmem,
    /// Ignoring ASCII case
    Case,
    /// Other texts and lengths
    Other,
    /// Patterns of one byte
    Byte,
    /// 512 MiB of text
    Huge,
    /// A text whose kind changes
    Changing,
    /// Runs, spoilt periods, Fibonacci and Thue-Morse words
    Hostile,
    /// The portable backend
    Portable,
    /// Chunks beside one block
    Stream,
    /// A pattern that is absent, forwards and backwards
    Find,
    /// The time and memory to compile
    Compile,
}

impl Suite {
    fn name(self) -> String {
        self.to_possible_value().unwrap().get_name().into()
    }

    fn is_among(self, only: &[Self]) -> bool {
        only.is_empty() || only.contains(&self)
    }

    fn lengths(self) -> &'static [usize] {
        match self {
            Self::Grid | Self::Case => &GRID,
            Self::Long => &[48, 64, 128, 256, 1024, 4096],
            Self::Records | Self::Memmem => &[2, 4, 12],
            Self::Other => &[3, 5, 7, 10, 14, 18, 27, 40, 100],
            Self::Byte => &[1],
            Self::Huge | Self::Changing | Self::Find => &[4, 8, 32],
            Self::Hostile => &[8, 12, 32, 1000],
            Self::Portable | Self::Stream => &[2, 4, 8, 16, 32, 256],
            Self::Compile => &[1, 8, 32, 64, 256, 4096, 65536],
        }
    }
}

pub struct Bench {
    pub library: Library,
    pub hyperscan: Option<Hyperscan>,
    pub texts: Vec<Text>,
    pub other: Vec<Text>,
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

    pub fn run(&self, only: &[Suite]) -> Result<Vec<Cell>> {
        let mut cells = Vec::new();
        for &suite in Suite::value_variants()
            .iter()
            .filter(|suite| suite.is_among(only))
        {
            match suite {
                Suite::Compile => {}
                Suite::Hostile => self.hostile(&mut cells)?,
                Suite::Records | Suite::Memmem => self.records(suite, &mut cells)?,
                Suite::Other => self.whole_texts(suite, &self.other, &mut cells)?,
                Suite::Huge => self.whole_texts(suite, &[self.huge_text()], &mut cells)?,
                Suite::Changing => self.whole_texts(suite, &[self.changing_text()], &mut cells)?,
                _ => self.whole_texts(suite, &self.texts, &mut cells)?,
            }
        }
        Ok(cells)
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

    fn cell(
        &self,
        suite: Suite,
        text: String,
        patterns: &[&[u8]],
        bytes: usize,
        mut engines: Vec<Engine>,
    ) -> Result<Cell> {
        engines.retain(|(name, _)| !self.without.iter().any(|prefix| name.starts_with(prefix)));
        let (suite, m) = (suite.name(), patterns[0].len());
        let place = format!("{suite}: {text}, m = {m}");
        eprintln!("{place}");
        let speeds =
            measure::speeds(&engines, patterns.len(), self.rounds, bytes).context(place)?;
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
                cells.push(self.cell(
                    suite,
                    text.name.clone(),
                    &patterns,
                    text.bytes.len(),
                    engines,
                )?);
            }
        }
        Ok(())
    }

    /// The engines for a whole text. Ours compile within their time.
    fn engines<'a>(
        &'a self,
        suite: Suite,
        text: &'a [u8],
        patterns: &'a [&[u8]],
    ) -> Vec<Engine<'a>> {
        let compile = move |index: usize, mode| self.library.compile(patterns[index], mode);
        let search = |name, mode| engine(name, move |index| compile(index, mode).search(text));
        let count = |name, mode| engine(name, move |index| compile(index, mode).count(text));
        let stream = |name, size| {
            engine(name, move |index| {
                compile(index, Mode::DEFAULT).stream(text, size)
            })
        };
        let mode = match suite {
            Suite::Find => return self.finders(text, patterns),
            Suite::Case => Mode::IGNORE_CASE,
            Suite::Portable => Mode::PORTABLE,
            _ => Mode::DEFAULT,
        };
        let mut engines = vec![search("epsm_search", mode)];
        if suite == Suite::Stream {
            engines.extend([
                stream("64 KiB chunks", 64 << 10),
                stream("70-byte chunks", 70),
            ]);
            return engines;
        }
        engines.push(count("epsm_count", mode));
        if suite == Suite::Grid && self.library.supports(Mode::AVX2) {
            engines.push(search("epsm_search, AVX2", Mode::AVX2));
        }
        if matches!(suite, Suite::Grid | Suite::Long | Suite::Byte)
            && self.library.supports(Mode::PAPER)
        {
            engines.extend([
                search("paper, search", Mode::PAPER),
                count("paper, count", Mode::PAPER),
            ]);
        }
        if suite == Suite::Byte {
            engines.push(engine("memchr, count", move |index| memchr::memchr_iter(patterns[index][0], text).count()));
        }
        let mut peers = self.peers(text, text.len(), patterns, suite == Suite::Case);
        peers.retain(|(name, _)| suite != Suite::Portable || *name == "glibc");
        engines.extend(peers);
        engines
    }

    /// The peers, counting in each record of `size` bytes. What they compile, they compile here.
    fn peers<'a>(
        &'a self,
        text: &'a [u8],
        size: usize,
        patterns: &'a [&[u8]],
        ignore_case: bool,
    ) -> Vec<Engine<'a>> {
        let mut engines = Vec::new();
        if !ignore_case {
            let finders = Vec::from_iter(patterns.iter().map(Finder::new));
            engines.extend([
                per_record("memchr", text, size, move |index, record| {
                    match patterns[index] {
                        &[byte] => memchr::memchr_iter(byte, record).map(black_box).count(),
                        _ => count_by(record, |rest| finders[index].find(rest)),
                    }
                }),
                per_record("StringZilla", text, size, move |index, record| {
                    count_by(record, |rest| sz::find(rest, patterns[index]))
                }),
                per_record("glibc", text, size, move |index, record| {
                    count_by(record, |rest| {
                        call_memmem(libc::memmem, rest, patterns[index])
                    })
                }),
            ]);
        }
        if let Some(hyperscan) = &self.hyperscan {
            let databases = Vec::from_iter(
                patterns
                    .iter()
                    .map(|bytes| hyperscan.compile(bytes, ignore_case)),
            );
            engines.push(per_record("Hyperscan", text, size, move |index, record| {
                databases[index].count(record)
            }));
        }
        engines
    }

    /// Searches for the first and the last match of patterns that have been changed to be absent.
    fn finders<'a>(&'a self, text: &'a [u8], patterns: &'a [&[u8]]) -> Vec<Engine<'a>> {
        let absent = move |index: usize| {
            let mut bytes = patterns[index].to_vec();
            bytes[patterns[index].len() / 3] ^= 0x80;
            bytes
        };
        let compile = move |index| self.library.compile(&absent(index), Mode::DEFAULT);
        let found = |name, find: fn(&[u8], &[u8]) -> Option<usize>| {
            engine(name, move |index| {
                find(text, &absent(index)).is_some().into()
            })
        };
        vec![
            engine("epsm_find", move |index| {
                compile(index).found_forwards(text)
            }),
            engine("epsm_rfind", move |index| {
                compile(index).found_backwards(text)
            }),
            engine("epsm_memmem", move |index| {
                call_memmem(self.library.memmem, text, &absent(index))
                    .is_some()
                    .into()
            }),
            found("memchr", memchr::memmem::find),
            found("StringZilla", |text, pattern| sz::find(text, pattern)),
        ]
    }

    fn records(&self, suite: Suite, cells: &mut Vec<Cell>) -> Result<()> {
        const MOST_RECORDS: usize = 16 << 10;
        for text in &self.texts {
            for size in [16, 64, 256, 1024] {
                let bytes = &text.bytes[..text.bytes.len().min(size * MOST_RECORDS)];
                for &m in suite.lengths().iter().filter(|&&m| m <= bytes.len()) {
                    let patterns = &text.patterns(m, self.patterns);
                    let engines = match suite {
                        Suite::Memmem => self.memmems(bytes, size, patterns),
                        _ => self.counters(bytes, size, patterns),
                    };
                    let name = format!("{}, {size}-byte records", text.name);
                    cells.push(self.cell(suite, name, patterns, bytes.len(), engines)?);
                }
            }
        }
        Ok(())
    }

    fn counters<'a>(
        &'a self,
        text: &'a [u8],
        size: usize,
        patterns: &'a [&[u8]],
    ) -> Vec<Engine<'a>> {
        let compiled = Vec::from_iter(
            patterns
                .iter()
                .map(|bytes| self.library.compile(bytes, Mode::DEFAULT)),
        );
        let mut engines = vec![per_record(
            "epsm_count",
            text,
            size,
            move |index, record| compiled[index].count(record),
        )];
        engines.extend(self.peers(text, size, patterns, false));
        engines
    }

    /// These agree on the sum of the offsets, counted from 1.
    fn memmems<'a>(
        &'a self,
        text: &'a [u8],
        size: usize,
        patterns: &'a [&[u8]],
    ) -> Vec<Engine<'a>> {
        let ordinal = |found: Option<usize>| found.map_or(0, |offset| offset + 1);
        let by = |name, memmem| {
            per_record(name, text, size, move |index, record| {
                ordinal(call_memmem(memmem, record, patterns[index]))
            })
        };
        vec![
            by("epsm_memmem", self.library.memmem),
            per_record("StringZilla", text, size, move |index, record| {
                ordinal(sz::find(record, patterns[index]))
            }),
            by("glibc", libc::memmem),
        ]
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
                cells.push(self.cell(Suite::Hostile, name, &[&pattern], text.len(), engines)?);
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
            // SAFETY: it only reads the allocator's statistics.
            let heap = || unsafe { libc::mallinfo2() }.uordblks;
            let before = heap();
            kept.extend(compiled());
            table += &format!("| {m} | {time:.0} | {} |\n", (heap() - before) / kept.len());
        }
        table
    }
}

fn per_record<'a>(
    name: &'static str,
    text: &'a [u8],
    size: usize,
    search: impl Fn(usize, &[u8]) -> usize + 'a,
) -> Engine<'a> {
    engine(name, move |index| {
        text.chunks(size).map(|record| search(index, record)).sum()
    })
}
