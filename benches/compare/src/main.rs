//! Measures libepsm, through its C ABI, beside its peers. `docs/performance.md` has the method.

mod bench;
mod chart;
mod classes;
mod cliffs;
mod corpus;
mod engines;
mod few;
mod hyperscan;
mod large;
mod library;
mod lists;
mod measure;
mod memcasemem;
mod mismatches;
mod peers;
mod repeats;
mod report;
mod rows;
mod secrets;
mod sets;
mod suite;
mod unicode;

#[allow(dead_code)]
#[path = "../../../tests/support/guard.rs"]
mod guard;
#[allow(dead_code)]
#[path = "../../../tests/support/texts.rs"]
mod texts;

use anyhow::{Context, Result};
use clap::Parser;
use std::path::PathBuf;

#[derive(Parser)]
struct Arguments {
    /// Texts for the paper's grid. Without any, seeded ones are generated
    texts: Vec<PathBuf>,
    /// Texts for the "other" suite. Without any, seeded ones are generated
    #[arg(long, num_args = 1..)]
    other: Vec<PathBuf>,
    /// Texts in several languages, for the suites "prose" and "unicode". Without any, seeded ones are generated
    #[arg(long, num_args = 1..)]
    prose: Vec<PathBuf>,
    /// The suites to run; all by default
    #[arg(long, value_delimiter = ',')]
    only: Vec<suite::Suite>,
    /// Engines to leave out, for a quick look while tuning
    #[arg(long, num_args = 1..)]
    without: Vec<String>,
    /// Patterns in each cell
    #[arg(long, default_value_t = 20, value_parser = clap::value_parser!(u16).range(1..))]
    patterns: u16,
    /// Times that each engine searches for each pattern
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u16).range(1..))]
    rounds: u16,
    /// The library to measure
    #[arg(long, default_value = "target/release/libepsm.so")]
    library: PathBuf,
    /// Where to write results.md, results.csv, grid.svg and sets.svg
    #[arg(long, default_value = "target/bench")]
    out: PathBuf,
}

fn main() -> Result<()> {
    let arguments = Arguments::parse();
    let bench = bench::Bench {
        library: library::Library::open(&arguments.library)?,
        hyperscan: hyperscan::Hyperscan::open(),
        texts: corpus::read_or(&arguments.texts, corpus::generated_grid)?,
        other: corpus::read_or(&arguments.other, corpus::generated_other)?,
        prose: corpus::read_or(&arguments.prose, corpus::generated_prose)?,
        without: arguments.without,
        patterns: arguments.patterns.into(),
        rounds: arguments.rounds.into(),
    };
    let out = &arguments.out;
    std::fs::create_dir_all(out).with_context(|| format!("cannot create {}", out.display()))?;
    let mut table = bench.describe();
    eprintln!("{table}");

    let (cells, large_table) = bench.run(&arguments.only)?;
    table += &report::tables(&cells);
    table += &bench.compile_table(&arguments.only);
    table += &bench.set_compile_table(&arguments.only);
    table += &large_table;
    println!("{table}");
    std::fs::write(out.join("results.md"), table)?;
    report::write_csv(&cells, &out.join("results.csv"))?;
    chart::GRID.draw(&cells, out)?;
    chart::SETS.draw(&cells, out)?;
    eprintln!("Results are in {}.", out.display());
    Ok(())
}
