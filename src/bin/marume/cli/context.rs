//! What every command shares: the global flags, the device, and the way results are printed.

use std::fmt::Display;
use std::io::{ErrorKind, Write};
use std::ops::ControlFlow;
use std::path::Path;

use indicatif::{ProgressBar, ProgressStyle};
use marume::gpu::{Gpu, GpuOptions};
use marume::io::{self, Model};
use marume::lattice::Lattice;
use marume::metaball::Metaballs;
use marume::stroke::Stroke;
use marume::voxel::Volume;
use marume::{Error, Result, Watch};

use super::bench::tuning;
use super::kind::Kind;

/// Flags that every command takes.
#[derive(clap::Args)]
pub struct Context {
    /// Print one JSON object on standard output, and nothing else there
    #[arg(long, global = true)]
    json: bool,
    /// Use the GPU whose name contains NAME
    #[arg(long, global = true, value_name = "NAME")]
    adapter: Option<String>,
    /// Keep a mesh file's vertices as they are numbered, even where it is split along seams
    #[arg(long, global = true)]
    no_weld: bool,
    /// Merge a mesh's boundary vertices where they differ only by rounding, as in some CAD exports
    #[arg(long, global = true, conflicts_with = "no_weld")]
    close_cracks: bool,
}

/// What a command found or did, for a person and for a script.
pub struct Report {
    pub text: String,
    pub json: serde_json::Value,
}

impl Context {
    pub fn gpu_options(&self) -> GpuOptions {
        let mut options = GpuOptions::default();
        options.adapter.clone_from(&self.adapter);
        options.tunings = tuning::saved();
        options
    }

    pub fn gpu(&self) -> Result<Gpu> {
        Gpu::new(&self.gpu_options())
    }

    /// Reads a mesh or a lattice. Like the other readers here, it prints the file's warnings.
    pub fn read(&self, path: &Path) -> Result<Model> {
        self.read_welded(path, !self.no_weld)
    }

    /// As [`Self::read`], but keeps the vertices as they are numbered.
    pub fn read_in_order(&self, path: &Path) -> Result<Model> {
        self.read_welded(path, false)
    }

    /// How the flags say that meshes are read.
    pub fn read_options(&self) -> io::ReadOptions {
        let mut options = io::ReadOptions::default();
        (options.weld_seams, options.close_cracks) = (!self.no_weld, self.close_cracks);
        options
    }

    fn read_welded(&self, path: &Path, weld_seams: bool) -> Result<Model> {
        let mut options = self.read_options();
        options.weld_seams = weld_seams;
        let model = io::read_with(path, &options).map_err(|error| match Kind::of_input(path) {
            kind if kind != Kind::Polygons && path.exists() => {
                kind.instead_of(&[Kind::Polygons], path)
            }
            _ => error,
        })?;
        self.warn(path, &model.warnings);
        Ok(model)
    }

    pub fn read_volume(&self, path: &Path) -> Result<Volume> {
        let file = io::volume::read(path)?;
        self.warn(path, &file.warnings);
        Ok(file.volume)
    }

    pub fn read_balls(&self, path: &Path) -> Result<Metaballs> {
        let file = io::balls::read(path)?;
        self.warn(path, &file.warnings);
        Ok(file.model)
    }

    pub fn read_strokes(&self, path: &Path) -> Result<Vec<Stroke>> {
        let file = io::strokes::read(path)?;
        self.warn(path, &file.warnings);
        Ok(file.strokes)
    }

    /// Writes a model whose vertices must keep their order and their places, which an `.mrl`
    /// file by default does not.
    pub fn write_in_order(&self, path: &Path, model: &Model) -> Result<()> {
        if !has_extension(path, "mrl") {
            self.warn(path, &io::write_model(path, model)?);
            return Ok(());
        }
        let mut options = io::mrl::MrlOptions::default();
        (options.bits, options.keep_order) = (20, true);
        self.warn(path, &options.losses(model));
        let bytes = io::mrl::encode(model, &options)?;
        io::write_atomically(path, |out| out.write_all(&bytes))
    }

    /// Writes a lattice and prints what the format could not keep.
    pub fn write(&self, path: &Path, lattice: &Lattice) -> Result<()> {
        self.warn(path, &io::write(path, lattice)?);
        Ok(())
    }

    /// Prints warnings about a file on standard error.
    pub fn warn(&self, path: &Path, warnings: &[impl Display]) {
        for warning in warnings {
            tell(format_args!("warning: {}: {warning}", path.display()));
        }
    }

    pub fn print(&self, report: &Report) -> Result<()> {
        let mut out = std::io::stdout().lock();
        let written = match (self.json, report.text.trim_end()) {
            (true, _) => writeln!(out, "{}", report.json),
            (false, "") => Ok(()),
            (false, text) => writeln!(out, "{text}"),
        };
        match written {
            // A reader such as `head` that has seen enough is no failure.
            Err(e) if e.kind() != ErrorKind::BrokenPipe => {
                Err(Error::Invalid(format!("standard output: {e}")))
            }
            _ => Ok(()),
        }
    }
}

/// Prints a line on standard error. Unlike `eprintln!` it does not panic when that is closed.
pub fn tell(line: impl Display) {
    writeln!(std::io::stderr(), "{line}").ok();
}

/// An error that names the model which it concerns.
pub fn about(path: &Path, cause: impl Display) -> Error {
    Error::Invalid(format!("{}: {cause}", path.display()))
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

/// Whether any vertex or edge has a weight, a crease or a rounding vector.
pub fn has_controls(lattice: &Lattice) -> bool {
    lattice.shaped_edges().len() + lattice.shaped_vertices().len() > 0
}
