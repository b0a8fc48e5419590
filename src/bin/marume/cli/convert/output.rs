//! The output of `convert` and `combine`: its flags, and the report on it.

use std::path::{Path, PathBuf};

use marume::io::cad::CadOptions;
use marume::io::{Output, SaveOptions, Saved};
use marume::model::{Converted, Kind, Model};
use marume::{Error, ErrorKind, Result, Unit};
use serde_json::json;

use super::flags::{Fitting, Parts};
use crate::args::parse::{self, number_in};
use crate::args::{Context, Report, about, has_extension};
use crate::cli::compare::figures;
use crate::cli::info::short;
use crate::cli::tessellate::pose_line;

#[derive(clap::Args)]
pub struct OutputArgs {
    /// The file to write; its extension picks the kind and the format
    #[arg(id = "output", short, long, value_name = "PATH")]
    pub path: PathBuf,
    /// For .mrl: round positions to 2^N steps along the longest side, from 4 to 24 [default: 16]
    #[arg(long, value_name = "N", value_parser = parse::bits())]
    bits: Option<u32>,
    /// For .mrl: keep every number bit for bit, the normals and the order
    #[arg(long, conflicts_with = "bits")]
    lossless: bool,
    /// For .mrl: keep the order of vertices and faces, as a point cache needs
    #[arg(long)]
    keep_order: bool,
    /// For STEP, IGES, metaballs and the poses of a surface with a rig: the largest error, in
    /// percent of the diagonal, from 0.0001 to 10 [default: 0.01 for STEP and IGES, or else 0.1]
    #[arg(long, value_name = "PCT", value_parser = number_in(CadOptions::TOLERANCES))]
    tolerance: Option<f64>,
    /// Scale to this unit: um, mm, cm, m, in or ft [default: the input's, but m in glTF, VRML and
    /// X3D, and mm in STEP, IGES and NIfTI]
    #[arg(long, value_name = "UNIT")]
    unit: Option<Unit>,
    #[command(flatten)]
    parts: Parts,
    #[command(flatten)]
    fitting: Fitting,
}

impl OutputArgs {
    pub fn format(&self) -> Result<Output> {
        let output = Output::of(&self.path)?;
        if output == Output::Page {
            Output::require(Kind::Mesh, &self.path)?;
        }
        Ok(output)
    }

    pub fn options(&self, context: &Context, output: Output) -> Result<SaveOptions> {
        let mut options = SaveOptions::default();
        options.mrl.bits = self.bits.unwrap_or(options.mrl.bits);
        (options.mrl.lossless, options.mrl.keep_order) = (self.lossless, self.keep_order);
        options.cad.tolerance = self.tolerance.unwrap_or(options.cad.tolerance);
        options.unit = self.unit;
        options.surface.pose_tolerance = self.tolerance.unwrap_or(options.surface.pose_tolerance);
        options.convert.mesh = self.parts.options();
        if output == Output::Metaballs {
            (self.fitting).fill(context, self.tolerance, &mut options.convert)?;
        }
        Ok(options)
    }

    /// Warns of each flag that will do nothing, among these and the command's own `others`.
    pub fn warn_of_idle(
        &self,
        context: &Context,
        output: Output,
        (from_voxels, is_rigged_surface): (bool, bool),
        others: &[(&str, bool)],
    ) {
        let is_marched = from_voxels && output.kind() == Some(Kind::Mesh);
        let (is_mrl, is_fitted) = (
            has_extension(&self.path, "mrl"),
            output == Output::Metaballs,
        );
        let of_format = [
            ("--bits", self.bits.is_some() && !is_mrl),
            ("--unit", self.unit.is_some() && output == Output::Design),
            ("--lossless", self.lossless && !is_mrl),
            ("--keep-order", self.keep_order && !is_mrl),
            (
                "--tolerance",
                self.tolerance.is_some()
                    && !is_fitted
                    && output != Output::Cad
                    && !is_rigged_surface,
            ),
        ];
        let parts = [
            ("--largest", self.parts.largest && !is_marched),
            (
                "--drop-specks",
                self.parts.drop_specks.is_some() && !is_marched,
            ),
        ];
        let fitting = (self.fitting.flags()).map(|(flag, given)| (flag, given && !is_fitted));
        let of_conversion = [&parts[..], &fitting, others].concat();
        for (flags, what) in [(&of_conversion[..], "conversion"), (&of_format, "format")] {
            for (flag, _) in flags.iter().filter(|flag| flag.1) {
                context.warn(
                    &self.path,
                    &[format!("{flag} has no effect on this {what}")],
                );
            }
        }
    }

    /// An error with the name of the file at fault: the skeleton's, or else the source's.
    pub fn blame(&self, error: Error, source: &Path) -> Error {
        match (&self.fitting.skeleton, error.kind(), error) {
            (Some(path), ErrorKind::Missed, Error::File { cause, .. }) => about(path, cause),
            (Some(path), ErrorKind::Missed, error) => error.in_file(path),
            (.., error) => error.in_file(source),
        }
    }

    /// What was written, and how it was `made`.
    pub fn report(&self, context: &Context, saved: &Saved, made: Option<&Converted>) -> Report {
        let bytes = self.path.metadata().map_or(0, |file| file.len());
        let (mut text, mut json) = match (&saved.cad, made.map(|made| &made.model)) {
            (Some(cad), _) => (
                format!(
                    "{} B-spline faces within {:.2e}% of the diagonal; solids: {}, open shells: {}",
                    cad.faces, cad.deviation, cad.solids, cad.open_shells
                ),
                json!({"vertices": cad.vertices, "edges": cad.edges, "faces": cad.faces,
                    "solids": cad.solids, "open_shells": cad.open_shells, "max": cad.deviation}),
            ),
            (_, Some(model)) => describe(model),
            _ => (format!("{bytes} bytes"), json!({"bytes": bytes})),
        };
        if has_extension(&self.path, "mrl") {
            (text, json["bytes"]) = (format!("{text} in {bytes} bytes"), json!(bytes));
        }
        if let Some(made) = made.filter(|made| !made.steps.is_empty()) {
            json["steps"] = json!(made.steps);
        }
        if let Some(fit) = made.and_then(|made| made.ball_fit.as_ref()) {
            json["fit"] = json!({"max": fit.max, "strict_max": fit.strict_max, "within_tolerance": fit.within_tolerance});
            if self.tolerance.or(self.fitting.strict_tolerance).is_some() && !fit.within_tolerance {
                let (balls, max) = (fit.model.balls().len(), fit.max);
                let strict = (fit.strict_max)
                    .map_or(String::new(), |max| format!(", {max:.4}% where strict"));
                let missed = format!(
                    "the tolerance is not met: {balls} balls leave up to {max:.4}%{strict}; raise --balls or --resolution"
                );
                context.warn(&self.path, &[missed]);
            }
        }
        if let Some(error) = made.and_then(|made| made.error) {
            text += &format!("\nfrom the source: {} of the diagonal", figures(error));
            for (key, value) in [("max", error.max), ("mean", error.mean), ("rms", error.rms)] {
                // STEP and IGES have already given their own distance from the mesh, which adds to this.
                json[key] = json!(value + json[key].as_f64().unwrap_or(0.0));
            }
        }
        if let Some(error) = made.and_then(|made| made.pose_error) {
            text += &pose_line(Some(error));
            json["pose_error"] = json!(error);
        }
        json["output"] = json!(self.path.to_string_lossy());
        let text = format!("{}: {text}", self.path.display());
        Report { text, json }
    }
}

fn describe(model: &Model) -> (String, serde_json::Value) {
    let json = match model {
        Model::Mesh(model) => {
            let mesh = model.lattice.mesh();
            json!({"vertices": mesh.positions().len(), "faces": mesh.face_count()})
        }
        Model::Metaballs(model) => json!({"balls": model.balls().len()}),
        Model::Volume(volume) => {
            let (dims, spacing, iso) =
                (volume.grid().dims(), volume.grid().spacing(), volume.iso());
            let ([x, y, z], mut sizes) = (dims.to_array(), spacing.to_array().map(short).to_vec());
            if spacing.max_element() == spacing.min_element() {
                sizes.truncate(1);
            }
            let text = format!("{x}x{y}x{z} voxels, {} apart, iso {iso}", sizes.join(" x "));
            return (text, json!({"dims": dims, "spacing": spacing, "iso": iso}));
        }
        _ => json!({}),
    };
    (model.summary(), json)
}
