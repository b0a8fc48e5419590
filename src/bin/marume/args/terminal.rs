//! Results, messages and progress bars.

use std::fmt::Display;
use std::io::Write;
use std::ops::ControlFlow;
use std::path::Path;

use indicatif::{ProgressBar, ProgressStyle};
use marume::{Error, Watch};

/// What a command found or did, for a person and for a script.
pub struct Report {
    pub text: String,
    pub json: serde_json::Value,
}

/// Prints a line on standard error. Unlike `eprintln!` it does not panic when that is closed.
pub fn tell(line: impl Display) {
    writeln!(std::io::stderr(), "{line}").ok();
}

/// An error that names the file which it concerns.
pub fn about(path: &Path, cause: impl Display) -> Error {
    Error::Invalid(cause.to_string()).in_file(path)
}

pub fn has_extension(path: &Path, extension: &str) -> bool {
    (path.extension()).is_some_and(|given| given.eq_ignore_ascii_case(extension))
}

/// Runs a long job under a progress bar, which shows only on a terminal.
pub fn watched<T>(job: impl FnOnce(Watch<'_>) -> T) -> T {
    const STEPS: f64 = 1000.0;
    let style = ProgressStyle::with_template("{wide_bar} {percent:>3}%");
    let bar = ProgressBar::new(STEPS as u64);
    style.into_iter().for_each(|style| bar.set_style(style));
    let outcome = job(Watch::new(&|done| {
        bar.set_position((done * STEPS) as u64);
        ControlFlow::Continue(())
    }));
    bar.finish_and_clear();
    outcome
}
