//! Results as rows of text, which the terminal and the page both show.

use super::results::{Run, Timing};
use crate::args::json::plain;

/// The first row is the heading. The first column is set left and the others right.
pub struct Table(pub Vec<Vec<String>>);

/// Three significant digits, or more for a number above 1,000.
pub fn figure(value: f64) -> String {
    let decimals = [99.95, 9.995, 0.9995]
        .iter()
        .filter(|&&least| value < least);
    format!("{value:.*}", decimals.count())
}

pub fn percent(share: f64) -> String {
    format!("{:.1}%", 100.0 * share)
}

fn figure_or_dash(value: Option<f64>) -> String {
    value.map_or("-".into(), figure)
}

/// A, B, C and so on: short names for the runs of a comparison.
pub fn letter(index: usize) -> char {
    char::from(b'A' + index as u8)
}

/// One workload in each of several runs.
pub struct Row<'a> {
    pub name: &'a str,
    pub cells: Vec<Option<Cell<'a>>>,
}

pub struct Cell<'a> {
    pub timing: &'a Timing,
    /// How many times as fast as the first run that has the workload, if that did the same work.
    pub speed: Option<f64>,
}

/// Every workload of any of the runs, in the order of first mention.
pub fn rows(runs: &[Run]) -> Vec<Row<'_>> {
    let mut rows: Vec<Row<'_>> = Vec::new();
    for (first_run, first) in runs
        .iter()
        .flat_map(|r| r.results.iter().map(move |t| (r, t)))
    {
        if rows.iter().all(|row| row.name != first.name) {
            let cells = runs.iter().map(|run| {
                let timing = run.results.iter().find(|t| t.name == first.name)?;
                let same_work = (run.suite, &timing.input) == (first_run.suite, &first.input);
                let speed = same_work.then(|| first.median_ms / timing.median_ms);
                Some(Cell { timing, speed })
            });
            let (name, cells) = (&first.name, cells.collect());
            rows.push(Row { name, cells });
        }
    }
    rows
}

impl Table {
    fn new(heading: &str, rows: impl Iterator<Item = Vec<String>>) -> Self {
        let heading = heading.split('|').map(String::from).collect();
        Self([heading].into_iter().chain(rows).collect())
    }

    pub fn of_run(run: &Run) -> Self {
        let rows = run.results.iter().map(|timing| {
            let rate = figure(timing.items as f64 / timing.median_ms / 1e3);
            vec![
                timing.name.clone(),
                figure(timing.median_ms),
                figure(timing.p99_ms),
                timing.samples.to_string(),
                figure_or_dash(timing.kernels_ms),
                percent(timing.copy_share),
                format!("{rate} M {}/s", timing.unit),
            ]
        });
        let heading = "workload|median ms|99th ms|samples|kernels ms|of copy|rate";
        Self::new(heading, rows)
    }

    pub fn of_kernels(timing: &Timing) -> Self {
        let rows = timing.kernels.iter().map(|kernel| {
            let (dispatches, time) = (kernel.dispatches, figure_or_dash(kernel.median_ms));
            vec![kernel.name.clone(), dispatches.to_string(), time]
        });
        Self::new("kernel|dispatches|ms", rows)
    }

    pub fn of_runs(runs: &[Run]) -> Self {
        let columns = (0..runs.len()).map(letter).map(|letter| match letter {
            'A' => "|A ms".into(),
            _ => format!("|{letter} ms|{letter} speed"),
        });
        let rows = rows(runs).into_iter().map(|row| {
            let mut texts = vec![row.name.to_owned()];
            for (i, cell) in row.cells.iter().enumerate() {
                texts.push(figure_or_dash(cell.as_ref().map(|c| c.timing.median_ms)));
                texts.extend((i > 0).then(|| match cell.as_ref().map(|cell| cell.speed) {
                    Some(Some(speed)) => format!("{}x", figure(speed)),
                    Some(None) => "other work".into(),
                    None => "-".into(),
                }));
            }
            texts
        });
        Self::new(&format!("workload{}", String::from_iter(columns)), rows)
    }
}

impl std::fmt::Display for Table {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        // A long name from a file spoils the alignment of its own row only.
        let width = |column: usize| {
            let widths = self.0.iter().map(|row| row[column].chars().count());
            widths.max().unwrap_or(0).min(80)
        };
        let widths = Vec::from_iter((0..self.0[0].len()).map(width));
        for row in &self.0 {
            write!(f, "{:<1$}", plain(&row[0]), widths[0])?;
            for (text, width) in row.iter().zip(&widths).skip(1) {
                write!(f, "  {:>width$}", plain(text))?;
            }
            writeln!(f)?;
        }
        Ok(())
    }
}

/// What a run was made with, in two lines and one more for each failure.
pub fn summary(run: &Run) -> Vec<String> {
    let (size, bandwidth) = (&run.size, figure(run.copy_gb_per_s));
    let versions = format!("marume {}, suite {}", run.marume, run.suite);
    let details = format!("{versions}, size {size}; copies move {bandwidth} GB/s");
    let failures = (run.failures.iter()).map(|f| format!("FAILED {}: {}", f.name, f.cause));
    let lines = [run.title(), details].into_iter().chain(failures);
    lines.map(|line| plain(&line)).collect()
}
