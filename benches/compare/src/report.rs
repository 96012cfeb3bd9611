//! The tables and the CSV.

use crate::measure::{Cell, LIMIT, LOOP, STREAMS_LIMIT};
use anyhow::Result;
use std::path::Path;

pub const PEERS: [&str; 10] = [
    "memchr",
    "StringZilla",
    "Hyperscan",
    "glibc",
    "aho-corasick",
    "aho-corasick, DFA",
    "aho-corasick, Teddy",
    "daachorse",
    "regex",
    LOOP,
];

/// Our speed over that of the fastest of `rivals`, in each cell that has both.
fn ratios<'a>(cells: &'a [Cell], ours: &str, rivals: &[&str]) -> Vec<(f64, &'a Cell)> {
    let ratio = |cell: &'a Cell| {
        let best = rivals
            .iter()
            .filter_map(|name| cell.speed(name))
            .reduce(f64::max)?;
        Some((cell.speed(ours)? / best, cell))
    };
    cells.iter().filter_map(ratio).collect()
}

fn summary_row(cells: &[Cell], ours: &str, beside: &str, rivals: &[&str]) -> Option<String> {
    let ratios = ratios(cells, ours, rivals);
    let (worst, cell) = ratios.iter().min_by(|a, b| a.0.total_cmp(&b.0))?;
    let mean =
        (ratios.iter().map(|(ratio, _)| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp();
    let Cell { suite, text, m, .. } = cell;
    Some(format!(
        "| {suite} | {ours} | {beside} | {mean:.2}x | {worst:.2}x ({text}, m = {m}) |\n"
    ))
}

/// The engines that took part in any of the cells.
fn engines_in(cells: &[Cell]) -> Vec<&str> {
    let mut engines = Vec::new();
    for &(name, _) in cells.iter().flat_map(|cell| &cell.speeds) {
        if !engines.contains(&name) {
            engines.push(name);
        }
    }
    engines
}

/// A table for each suite, then a summary of the ratios, in Markdown.
pub fn tables(cells: &[Cell]) -> String {
    let mut out = String::new();
    let mut summary =
        "\n## summary\n\n| suite | engine | beside | geometric mean | worst cell |\n".to_owned();
    summary += "| --- | --- | --- | --- | --- |\n";
    for cells in cells.chunk_by(|a, b| a.suite == b.suite) {
        let engines = engines_in(cells);
        out += &format!(
            "\n## {}\n\n| text | m | {} |\n",
            cells[0].suite,
            engines.join(" | ")
        );
        out += &format!("|{}\n", " --- |".repeat(engines.len() + 2));
        for cell in cells {
            let speeds = String::from_iter(engines.iter().map(|name| match cell.speed(name) {
                Some(speed) => format!(" {speed:.2} |"),
                None => " |".to_owned(),
            }));
            out += &format!("| {} | {} |{speeds}\n", cell.text, cell.m);
        }
        for ours in engines.iter().filter(|name| name.starts_with("epsm_")) {
            summary.extend(summary_row(cells, ours, "fastest peer", &PEERS));
        }
        for (ours, rival) in [
            ("epsm_search", "paper, search"),
            ("epsm_count", "paper, count"),
            ("epsm_count", "memchr, count"),
            ("epsm_search", LIMIT),
            ("epsm_search", STREAMS_LIMIT),
            ("epsm_set_search", LOOP),
            ("64 KiB chunks", "epsm_search"),
            ("epsm_count", "KMP"),
            ("epsm_match_rows", "loop of epsm_find"),
        ] {
            summary.extend(summary_row(cells, ours, rival, &[rival]));
        }
    }
    out + &summary
}

pub fn write_csv(cells: &[Cell], path: &Path) -> Result<()> {
    let mut csv = csv::Writer::from_path(path)?;
    csv.write_record(["suite", "text", "m", "engine", "gb_per_s"])?;
    for cell in cells {
        for (engine, speed) in &cell.speeds {
            csv.write_record([
                &cell.suite,
                &cell.text,
                &cell.m.to_string(),
                *engine,
                &format!("{speed:.3}"),
            ])?;
        }
    }
    Ok(csv.flush()?)
}
