//! The charts: one panel for each text of a suite.

use crate::measure::{Cell, LIMIT};
use anyhow::Result;
use plotters::coord::Shift;
use plotters::coord::ranged1d::{AsRangedCoord, ValueFormatter};
use plotters::prelude::*;
use std::path::Path;

/// Engine, label, colour and line width. The colours stay apart for the colour-blind.
type Line = (&'static str, &'static str, RGBColor, u32);

pub struct Chart {
    suite: &'static str,
    x_label: &'static str,
    is_logarithmic: bool,
    lines: &'static [Line],
}

pub const GRID: Chart = Chart {
    suite: "grid",
    x_label: "pattern length",
    is_logarithmic: false,
    lines: &[
        ("epsm_search", "libepsm", RGBColor(213, 94, 0), 4),
        ("memchr", "memchr", RGBColor(0, 114, 178), 2),
        ("StringZilla", "StringZilla", RGBColor(0, 158, 115), 2),
        ("Hyperscan", "Hyperscan", RGBColor(204, 121, 167), 2),
        ("glibc", "glibc", RGBColor(86, 180, 233), 2),
        ("paper, search", "the paper", RGBColor(230, 159, 0), 2),
        (LIMIT, "read limit", RGBColor(110, 110, 110), 1),
    ],
};

pub const SETS: Chart = Chart {
    suite: "sets",
    x_label: "number of patterns",
    is_logarithmic: true,
    lines: &[
        ("epsm_set_search", "libepsm", RGBColor(213, 94, 0), 4),
        ("Hyperscan", "Hyperscan", RGBColor(204, 121, 167), 2),
        ("aho-corasick", "aho-corasick", RGBColor(0, 114, 178), 2),
        ("aho-corasick, DFA", "its DFA", RGBColor(86, 180, 233), 2),
        ("aho-corasick, Teddy", "its Teddy", RGBColor(0, 158, 115), 2),
    ],
};

impl Chart {
    /// Draws the chart into a file that is named after its suite, if that was run.
    pub fn draw(&self, cells: &[Cell], folder: &Path) -> Result<()> {
        let panels = cells.chunk_by(|a, b| (&a.suite, &a.text) == (&b.suite, &b.text));
        let panels = Vec::from_iter(panels.filter(|panel| panel[0].suite == self.suite));
        let cells = || panels.iter().copied().flatten();
        let speeds = || {
            cells()
                .flat_map(|cell| &cell.speeds)
                .map(|&(_, speed)| speed)
        };
        let Some(right) = cells().map(|cell| cell.m as f64).reduce(f64::max) else {
            return Ok(());
        };
        let (bottom, top) = (speeds().fold(1.0, f64::min), speeds().fold(0.0, f64::max));

        let (path, rows) = (
            folder.join(format!("{}.svg", self.suite)),
            panels.len().div_ceil(3),
        );
        let root = SVGBackend::new(&path, (990, 400 * rows as u32)).into_drawing_area();
        root.fill(&WHITE)?;
        let (legend, body) = root.split_vertically(40);
        let drawn = (self.lines.iter()).filter(|line| panels[0][0].speed(line.0).is_some());
        let step = if self.lines.len() > 5 { 132 } else { 160 };
        for (&(_, label, colour, width), x) in drawn.zip((55..).step_by(step)) {
            let stroke = colour.stroke_width(width);
            legend.draw(&PathElement::new([(x, 22), (x + 26, 22)], stroke))?;
            legend.draw(&Text::new(label, (x + 32, 15), ("sans-serif", 18)))?;
        }
        for (panel, area) in panels
            .iter()
            .zip(body.split_evenly((rows, panels.len().min(3))))
        {
            if self.is_logarithmic {
                let (x, y) = (1.0..right * 2.0, bottom * 0.8..top * 1.5);
                self.draw_panel(panel, &area, x.log_scale(), y.log_scale())?;
            } else {
                self.draw_panel(panel, &area, 0.0..right, 0.0..top * 1.05)?;
            }
        }
        Ok(root.present()?)
    }

    fn draw_panel<Axis>(
        &self,
        cells: &[Cell],
        area: &DrawingArea<SVGBackend, Shift>,
        x: Axis,
        y: Axis,
    ) -> Result<()>
    where
        Axis: AsRangedCoord<Value = f64, CoordDescType: ValueFormatter<f64>>,
    {
        let mut chart = ChartBuilder::on(area)
            .caption(&cells[0].text, ("sans-serif", 20))
            .margin(8)
            .x_label_area_size(42)
            .y_label_area_size(46)
            .build_cartesian_2d(x, y)?;
        let rounded = |value: &f64| format!("{}", (value * 100.0).round() / 100.0);
        (chart.configure_mesh())
            .x_desc(self.x_label)
            .y_desc("GB/s")
            .label_style(("sans-serif", 16))
            .x_label_formatter(&rounded)
            .y_label_formatter(&rounded)
            .light_line_style(TRANSPARENT)
            .bold_line_style(RGBColor(230, 230, 230))
            .draw()?;
        for &(engine, _, colour, width) in self.lines.iter().rev() {
            let points =
                (cells.iter()).filter_map(|cell| Some((cell.m as f64, cell.speed(engine)?)));
            chart.draw_series(LineSeries::new(points, colour.stroke_width(width)))?;
        }
        Ok(())
    }
}
