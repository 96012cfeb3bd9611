//! Lists of up to a million keys in a log: the search, and what it costs to compile, save and load a list.
//!
//! aho-corasick takes part with its default automaton only. Its DFA would take 1 GB for 100,000 keys.

use crate::bench::Bench;
use crate::hyperscan::Database;
use crate::library::Set;
use crate::measure::{self, Cell, engine};
use crate::secrets::{self, Kind};
use crate::suite::Suite;
use aho_corasick::AhoCorasick;
use anyhow::{Result, ensure};
use daachorse::DoubleArrayAhoCorasick;
use std::time::{Duration, Instant};

const UUIDS: usize = 60_000;

/// A peer is left out of a list that it would take longer than this to compile.
const MOST_SECONDS_TO_COMPILE: f64 = 30.0;

/// A compile or a load is repeated only until this much time is spent on it.
const TIME_FOR_ROUNDS: Duration = Duration::from_secs(6);

const OURS: &str = "epsm_set_search";

const TABLE_HEAD: &str = "
## large: compiling and loading

The figures in brackets are for each member.

| list | members | engine | ms to compile (ns) | ms to load (ns) | MB saved (bytes) | MB of heap (bytes) |
| --- | --- | --- | --- | --- | --- | --- |
";

/// A list as one engine has compiled it.
trait Compiled {
    fn count(&self, text: &[u8]) -> usize;
}

impl Compiled for Set<'_> {
    fn count(&self, text: &[u8]) -> usize {
        self.search(text)
    }
}

impl Compiled for Database<'_> {
    fn count(&self, text: &[u8]) -> usize {
        Database::count(self, text)
    }
}

impl Compiled for AhoCorasick {
    fn count(&self, text: &[u8]) -> usize {
        self.find_overlapping_iter(text).count()
    }
}

impl Compiled for DoubleArrayAhoCorasick<u32> {
    fn count(&self, text: &[u8]) -> usize {
        self.find_overlapping_iter(text).count()
    }
}

/// How an engine saves a list, and loads it again.
type SaveAndLoad<'a, T> = (fn(&T) -> Vec<u8>, &'a dyn Fn(&[u8]) -> T);

/// What one engine has spent on one list.
struct Costs {
    compile_seconds: f64,
    heap_bytes: usize,
    /// These two are absent if the engine cannot save a list.
    load_seconds: Option<f64>,
    saved_bytes: Option<usize>,
}

impl Costs {
    /// The last four columns of the table.
    fn columns(&self, members: usize) -> String {
        let in_all_and_each = |total: Option<f64>| match total {
            Some(all) => format!("{:.1} ({:.0})", all / 1e6, all / members as f64),
            None => String::new(),
        };
        let nanoseconds_and_bytes = [
            Some(self.compile_seconds * 1e9),
            self.load_seconds.map(|seconds| seconds * 1e9),
            self.saved_bytes.map(|bytes| bytes as f64),
            Some(self.heap_bytes as f64),
        ];
        nanoseconds_and_bytes.map(in_all_and_each).join(" | ")
    }
}

/// What `make` returns, its median time in seconds, and the bytes of heap that it keeps.
fn measure_making<T>(rounds: usize, make: impl Fn() -> T) -> (T, f64, usize) {
    let (mut times, first_start) = (Vec::with_capacity(rounds), Instant::now());
    loop {
        let (heap_before, start) = (measure::heap(), Instant::now());
        let made = make();
        times.push(start.elapsed().as_secs_f64());
        if times.len() == rounds || first_start.elapsed() > TIME_FOR_ROUNDS {
            let heap = measure::heap().saturating_sub(heap_before);
            return (made, measure::median(times), heap);
        }
    }
}

/// One engine's part in the cells of one list.
struct Entry<'a> {
    name: &'static str,
    list: Box<dyn Compiled + 'a>,
    costs: Costs,
}

impl Bench {
    /// Adds the cells, and returns the table of costs.
    pub fn large(&self, cells: &mut Vec<Cell>) -> Result<String> {
        let (mut table, mut remarks) = (TABLE_HEAD.to_owned(), String::new());
        self.large_list(secrets::UUIDS, UUIDS, &[], cells, &mut table)?;
        // A compile cannot be interrupted, so a peer's time is estimated from the list before.
        let (mut too_slow, mut seconds_for_each) = (Vec::new(), Vec::new());
        for &count in Suite::Large.lengths() {
            for (name, each) in seconds_for_each {
                let estimate = each * count as f64;
                if name != OURS && estimate > MOST_SECONDS_TO_COMPILE {
                    too_slow.push(name);
                    remarks += &format!(
                        "\n{name} is left out at {count} keys. At its rate on the smaller list it would \
                         compile for {estimate:.0} s, and the limit is {MOST_SECONDS_TO_COMPILE} s.\n"
                    );
                }
            }
            let entries = self.large_list(secrets::KEYS, count, &too_slow, cells, &mut table)?;
            let rate = |entry: Entry| (entry.name, entry.costs.compile_seconds / count as f64);
            seconds_for_each = entries.into_iter().map(rate).collect();
        }
        Ok(table + &remarks)
    }

    /// Adds the cells and the table's rows for one list.
    fn large_list(
        &self,
        kind: Kind,
        count: usize,
        too_slow: &[&str],
        cells: &mut Vec<Cell>,
        table: &mut String,
    ) -> Result<Vec<Entry<'_>>> {
        let members = kind.list(count);
        let members = Vec::from_iter(members.iter().map(Vec::as_slice));
        let logs = kind.logs(&members);
        eprintln!("large: compiling {count} {}", kind.name);
        let entries = self.entries(&members, too_slow, &logs[0].bytes)?;
        for Entry { name, costs, .. } in &entries {
            *table += &format!(
                "| {} | {count} | {name} | {} |\n",
                kind.name,
                costs.columns(count)
            );
        }
        for log in &logs {
            let engines = entries
                .iter()
                .map(|entry| engine(entry.name, |_| entry.list.count(&log.bytes)));
            let name = log.name.clone();
            cells.push(self.cell_of(
                Suite::Large,
                name,
                (count, 1),
                &log.bytes,
                engines.collect(),
            )?);
        }
        Ok(entries)
    }

    fn entries(&self, members: &[&[u8]], too_slow: &[&str], log: &[u8]) -> Result<Vec<Entry<'_>>> {
        let takes_part = |name| !self.is_left_out(name) && !too_slow.contains(&name);
        let mut entries = Vec::new();
        if takes_part(OURS) {
            let compile = || self.library.compile_set(members);
            let load = |saved: &[u8]| self.library.load_set(saved);
            entries.push(self.entry(OURS, compile, Some((Set::save, &load)), log)?);
        }
        if let Some(hyperscan) = self.hyperscan.as_ref().filter(|_| takes_part("Hyperscan")) {
            let compile = || hyperscan.compile(members, false);
            let load = |saved: &[u8]| hyperscan.load(saved);
            entries.push(self.entry("Hyperscan", compile, Some((Database::save, &load)), log)?);
        }
        if takes_part("aho-corasick") {
            let compile = || AhoCorasick::new(members).unwrap();
            entries.push(self.entry("aho-corasick", compile, None, log)?);
        }
        if takes_part("daachorse") {
            type Automaton = DoubleArrayAhoCorasick<u32>;
            let compile = || Automaton::new(members).unwrap();
            // It has a faster load without checks, but ours and Hyperscan's check their data.
            let load = |saved: &[u8]| Automaton::deserialize(saved).unwrap().0;
            entries.push(self.entry(
                "daachorse",
                compile,
                Some((Automaton::serialize, &load)),
                log,
            )?);
        }
        Ok(entries)
    }

    /// Measures one engine's costs. Its loaded list must count as many matches in `log` as its compiled one.
    fn entry<'a, T: Compiled + 'a>(
        &self,
        name: &'static str,
        compile: impl Fn() -> T,
        save_and_load: Option<SaveAndLoad<T>>,
        log: &[u8],
    ) -> Result<Entry<'a>> {
        let (list, compile_seconds, heap_bytes) = measure_making(self.rounds, compile);
        let mut costs = Costs {
            compile_seconds,
            heap_bytes,
            load_seconds: None,
            saved_bytes: None,
        };
        if let Some((save, load)) = save_and_load {
            let saved = save(&list);
            let (loaded, seconds, _) = measure_making(self.rounds, || load(&saved));
            let (count, expected) = (loaded.count(log), list.count(log));
            ensure!(
                count == expected,
                "{name} counts {count} after a load, but {expected} before"
            );
            (costs.load_seconds, costs.saved_bytes) = (Some(seconds), Some(saved.len()));
        }
        Ok(Entry {
            name,
            list: Box::new(list),
            costs,
        })
    }
}
