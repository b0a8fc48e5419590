//! Runs as one HTML file with no script and no link. Charts are inline SVG.

use super::results::{Run, Timing};
use super::table::{Table, figure, letter, percent, rows, summary};
use crate::args::json::plain;

/// A colour for each run of a comparison, from Okabe and Ito's palette for colour-blind readers.
pub const COLORS: [&str; 8] = [
    "#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#f0e442", "#888888",
];

/// A chart's width, where its bars start, the longest bar, and the height of a row.
const WIDTH: u32 = 880;
const LEFT: f64 = 330.0;
const LONGEST: f64 = 400.0;
const ROW: usize = 20;

fn escaped(text: &str) -> String {
    let marks = [
        ("&", "&amp;"),
        ("<", "&lt;"),
        (">", "&gt;"),
        ("\"", "&quot;"),
    ];
    (marks.iter()).fold(plain(text), |text, (mark, name)| text.replace(mark, name))
}

struct Bar {
    label: String,
    run: usize,
    length: f64,
    /// Where a paler bar behind it ends.
    tail: f64,
    note: String,
}

impl Bar {
    fn new(label: &str, run: usize, length: f64, note: String) -> Self {
        let (label, tail) = (label.into(), length);
        Self {
            label,
            run,
            length,
            tail,
            note,
        }
    }
}

/// Horizontal bars from zero. Nothing if there are none.
fn chart(title: &str, bars: impl IntoIterator<Item = Bar>) -> String {
    let bars = Vec::from_iter(bars);
    if bars.is_empty() {
        return String::new();
    }
    let most = (bars.iter()).fold(1e-12, |most, bar| bar.length.max(bar.tail).max(most));
    let (title, height) = (escaped(title), ROW * bars.len());
    let mut svg = format!(
        "<p>{title}</p><div class=wide>\
         <svg viewBox=\"0 0 {WIDTH} {height}\" role=\"img\" aria-label=\"{title}\">\n"
    );
    for (i, bar) in bars.iter().enumerate() {
        let (y, color) = (ROW * i + ROW / 2, COLORS[bar.run]);
        let [length, tail] = [bar.length, bar.tail.max(bar.length)].map(|x| x / most * LONGEST);
        let (label, note) = (escaped(&bar.label), escaped(&bar.note));
        let (before, after) = (LEFT - 8.0, LEFT + tail + 6.0);
        svg += &format!(
            "<text x=\"{before}\" y=\"{y}\" text-anchor=\"end\">{label}</text>\
             <g stroke=\"{color}\" stroke-width=\"14\">\
             <path d=\"M{LEFT} {y}h{tail:.1}\" opacity=\"0.3\"/><path d=\"M{LEFT} {y}h{length:.1}\"/></g>\
             <text x=\"{after:.1}\" y=\"{y}\">{note}</text>\n"
        );
    }
    svg + "</svg></div>\n"
}

fn table(table: &Table) -> String {
    let rows = table.0.iter().enumerate().map(|(i, row)| {
        let tag = if i == 0 { "th" } else { "td" };
        let cells = row.iter().map(|t| format!("<{tag}>{}</{tag}>", escaped(t)));
        format!("<tr>{}</tr>\n", String::from_iter(cells))
    });
    let rows = String::from_iter(rows);
    format!("<div class=wide><table>\n{rows}</table></div>\n")
}

fn legend(run: &Run, index: usize, prefix: &str) -> String {
    let lines = Vec::from_iter(summary(run).iter().map(|line| escaped(line)));
    let (color, title, rest) = (COLORS[index], &lines[0], lines[1..].join("<br>"));
    format!("<p class=run style=\"border-color:{color}\"><b>{prefix}{title}</b><br>{rest}</p>\n")
}

fn workload(timing: &Timing, run: usize) -> String {
    let (name, input) = (escaped(&timing.name), escaped(&timing.input));
    let kernels = timing.kernels.iter().filter_map(|kernel| {
        let ms = kernel.median_ms?;
        let note = match kernel.dispatches {
            1 => format!("{} ms", figure(ms)),
            dispatches => format!("{} ms in {dispatches}", figure(ms)),
        };
        Some(Bar::new(&kernel.name, run, ms, note))
    });
    let kernels = match timing.kernels_ms {
        Some(_) => chart("Time in each kernel, over all its dispatches", kernels),
        None => table(&Table::of_kernels(timing)),
    };
    let settings = timing.settings.iter().map(|setting| {
        let (work, time) = (setting.work_per_invocation, setting.relative_time);
        let note = match timing.work_per_invocation == Some(work) {
            true => "in use".into(),
            false => format!("{}x the time", figure(time)),
        };
        Bar::new(&work.to_string(), run, time, note)
    });
    let settings = chart("Time by work per invocation", settings);
    format!("<h3>{name}: {input}</h3>\n{kernels}{settings}")
}

fn details(run: &Run, index: usize) -> String {
    let times = run.results.iter().map(|timing| {
        let (median, tail) = (timing.median_ms, timing.p99_ms);
        let note = format!("{} / {} ms", figure(median), figure(tail));
        let bar = Bar::new(&timing.name, index, median, note);
        Bar { tail, ..bar }
    });
    let shares = (run.results.iter())
        .map(|timing| (&timing.name, timing.copy_share))
        .map(|(name, share)| Bar::new(name, index, share, percent(share)));
    let copy = Bar::new("a plain copy", COLORS.len() - 1, 1.0, percent(1.0));
    let mut html = table(&Table::of_run(run));
    html += &chart("Time of a frame: median and 99th percentile", times);
    let title = "Least bytes moved, as a share of the copy bandwidth";
    html += &chart(title, shares.chain([copy]));
    html.extend(run.results.iter().map(|timing| workload(timing, index)));
    html
}

fn speeds(runs: &[Run]) -> String {
    let mut bars = Vec::new();
    for row in rows(runs) {
        for (run, cell) in row.cells.iter().enumerate() {
            if let Some(speed) = cell.as_ref().and_then(|cell| cell.speed) {
                let label = format!("{} {}", row.name, letter(run));
                bars.push(Bar::new(&label, run, speed, format!("{}x", figure(speed))));
            }
        }
    }
    chart("Speed at equal work: longer is faster", bars)
}

/// The report of one run, or the comparison of up to as many as there are [`COLORS`].
pub fn page(runs: &[Run]) -> String {
    let mut body = String::new();
    if let [run] = runs {
        body = legend(run, 0, "") + &details(run, 0);
    } else {
        for (i, run) in runs.iter().enumerate() {
            body += &legend(run, i, &format!("{}: ", letter(i)));
        }
        body += &(table(&Table::of_runs(runs)) + &speeds(runs));
        for (i, run) in runs.iter().enumerate() {
            body += &format!("<h2>{}: {}</h2>\n", letter(i), escaped(&run.adapter));
            body += &details(run, i);
        }
    }
    let style = include_str!("page.css");
    format!(
        "<!doctype html>\n<html lang=en>\n<meta charset=utf-8>\n\
         <meta name=viewport content=\"width=device-width, initial-scale=1\">\n\
         <meta http-equiv=Content-Security-Policy content=\"default-src 'none'; style-src 'unsafe-inline'\">\n\
         <title>Marume benchmark</title>\n<style>\n{style}</style>\n\
         <h1>Marume benchmark</h1>\n{body}</html>\n"
    )
}
