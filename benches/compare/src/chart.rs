//! The chart of the grid: one panel for each text.

use crate::measure::{Cell, LIMIT};
use anyhow::Result;
use plotters::prelude::*;
use std::path::Path;

/// Engine, label, colour and line width. The colours stay apart for the colour-blind.
const LINES: [(&str, &str, RGBColor, u32); 7] = [
    ("epsm_search", "libepsm", RGBColor(213, 94, 0), 4),
    ("memchr", "memchr", RGBColor(0, 114, 178), 2),
    ("StringZilla", "StringZilla", RGBColor(0, 158, 115), 2),
    ("Hyperscan", "Hyperscan", RGBColor(204, 121, 167), 2),
    ("glibc", "glibc", RGBColor(86, 180, 233), 2),
    ("paper, search", "the paper", RGBColor(230, 159, 0), 2),
    (LIMIT, "read limit", RGBColor(110, 110, 110), 1),
];

/// Draws the grid, if it was run.
pub fn draw(cells: &[Cell], path: &Path) -> Result<()> {
    let panels = cells.chunk_by(|a, b| (&a.suite, &a.text) == (&b.suite, &b.text));
    let panels = Vec::from_iter(panels.filter(|panel| panel[0].suite == "grid"));
    let speeds = panels
        .iter()
        .copied()
        .flatten()
        .flat_map(|cell| &cell.speeds);
    let Some(top) = speeds.map(|&(_, speed)| speed).reduce(f64::max) else {
        return Ok(());
    };

    let root =
        SVGBackend::new(path, (990, 400 * panels.len().div_ceil(3) as u32)).into_drawing_area();
    root.fill(&WHITE)?;
    let (legend, body) = root.split_vertically(40);
    let drawn = LINES
        .iter()
        .filter(|line| panels[0][0].speed(line.0).is_some());
    for (&(_, label, colour, width), x) in drawn.zip((55..).step_by(132)) {
        legend.draw(&PathElement::new(
            [(x, 22), (x + 26, 22)],
            colour.stroke_width(width),
        ))?;
        legend.draw(&Text::new(label, (x + 32, 15), ("sans-serif", 18)))?;
    }

    let areas = body.split_evenly((panels.len().div_ceil(3), panels.len().min(3)));
    for (panel, area) in panels.iter().zip(areas) {
        let mut chart = ChartBuilder::on(&area)
            .caption(&panel[0].text, ("sans-serif", 20))
            .margin(8)
            .x_label_area_size(42)
            .y_label_area_size(46)
            .build_cartesian_2d(0.0..32.0, 0.0..top * 1.05)?;
        (chart.configure_mesh())
            .x_desc("pattern length")
            .y_desc("GB/s")
            .y_label_formatter(&|speed| format!("{speed:.0}"))
            .label_style(("sans-serif", 16))
            .x_label_formatter(&|m| format!("{m:.0}"))
            .light_line_style(TRANSPARENT)
            .bold_line_style(RGBColor(230, 230, 230))
            .draw()?;
        for &(engine, _, colour, width) in LINES.iter().rev() {
            let points = panel
                .iter()
                .filter_map(|cell| Some((cell.m as f64, cell.speed(engine)?)));
            chart.draw_series(LineSeries::new(points, colour.stroke_width(width)))?;
        }
    }
    Ok(root.present()?)
}
