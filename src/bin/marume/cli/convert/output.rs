//! Making and writing the kind of model that an output's name asks for.

use std::path::{Path, PathBuf};

use marume::lattice::Lattice;
use marume::voxel::Voxels;
use marume::{Result, convert, io};
use serde_json::json;

use super::flags::{Fitting, Parts};
use super::shape::{Shape, Steps};
use crate::cli::context::{Context, Report};
use crate::cli::export;
use crate::cli::info::short;
use crate::cli::kind::Kind;

#[derive(clap::Args)]
pub struct Output {
    /// The file to write; its extension picks the kind and the format
    #[arg(id = "output", short, long, value_name = "PATH")]
    pub path: PathBuf,
    #[command(flatten)]
    pub export: export::Args,
    #[command(flatten)]
    pub parts: Parts,
    #[command(flatten)]
    fitting: Fitting,
}

/// A model that was made from voxels.
pub struct Made {
    pub shape: Shape,
    /// For metaballs: what the fit found.
    fit: Option<convert::BallFit>,
}

impl From<Shape> for Made {
    fn from(shape: Shape) -> Self {
        Self { shape, fit: None }
    }
}

impl Output {
    pub fn kind(&self) -> Result<Kind> {
        Kind::of_output(&self.path)
    }

    /// Whether a flag asks for metaballs to be fitted.
    pub fn asks_for_fit(&self) -> bool {
        self.export.tolerance.is_some() || self.fitting_flags().iter().any(|flag| flag.1)
    }

    fn fitting_flags(&self) -> [(&'static str, bool); 6] {
        let fitting = &self.fitting;
        [
            ("--balls", fitting.balls.is_some()),
            ("--spheres", fitting.spheres),
            ("--skeleton", fitting.skeleton.is_some()),
            ("--strict", fitting.strict.is_some()),
            ("--strict-sphere", !fitting.strict_sphere.is_empty()),
            ("--strict-tolerance", fitting.strict_tolerance.is_some()),
        ]
    }

    /// Warns of each flag that will do nothing, among these and the command's own `others`.
    pub fn warn_of_idle(
        &self,
        context: &Context,
        kind: Kind,
        from_voxels: bool,
        others: &[(&str, bool)],
    ) {
        let marched = from_voxels && kind == Kind::Polygons;
        let own = [
            ("--largest", self.parts.largest && !marched),
            (
                "--drop-specks",
                self.parts.drop_specks.is_some() && !marched,
            ),
            (
                "--tolerance",
                self.export.tolerance.is_some() && kind == Kind::Volume,
            ),
            (
                "a flag for .mrl",
                self.export.packs() && kind != Kind::Polygons,
            ),
        ];
        let fitting =
            (self.fitting_flags()).map(|(flag, given)| (flag, given && kind != Kind::Balls));
        for (flag, _) in [&own[..], &fitting, others]
            .concat()
            .iter()
            .filter(|flag| flag.1)
        {
            context.warn(
                &self.path,
                &[format!("{flag} has no effect on this conversion")],
            );
        }
    }

    /// Turns voxels that came from `source` into the output's kind.
    pub fn make(&self, steps: &Steps<'_>, voxels: &Voxels, source: &Path) -> Result<Made> {
        match self.kind()? {
            Kind::Volume => {
                let volume = steps.run("read back", source, |_, _| voxels.read())?;
                Ok(Shape::Volume(volume).into())
            }
            Kind::Polygons => {
                let mesh = steps.march(voxels, source, &self.parts.options())?;
                Ok(Shape::Polygons(Box::new(Lattice::from(mesh).into())).into())
            }
            Kind::Balls => {
                let options =
                    (self.fitting).options(steps.context, voxels, self.export.tolerance)?;
                let fit = steps.run("voxels to metaballs", source, |gpu, watch| {
                    convert::voxels_to_balls(gpu, voxels, &options, watch)
                })?;
                if !options.strict.is_empty() && fit.strict_max.is_none() {
                    (steps.context).warn(source, &["no strict region holds any of the surface"]);
                }
                let asked = self.export.tolerance.or(options.strict_tolerance).is_some();
                if asked && !fit.within_tolerance {
                    let (balls, max) = (fit.model.balls().len(), fit.max);
                    let strict = (fit.strict_max)
                        .map_or(String::new(), |max| format!(", {max:.4}% where strict"));
                    let missed = format!(
                        "the tolerance is not met: {balls} balls leave up to {max:.4}%{strict}; raise --balls or --resolution"
                    );
                    steps.context.warn(&self.path, &[missed]);
                }
                Ok(Made {
                    shape: Shape::Balls(fit.model.clone()),
                    fit: Some(fit),
                })
            }
        }
    }

    pub fn write(&self, context: &Context, made: &Made) -> Result<Report> {
        let (path, output) = (&self.path, self.path.to_string_lossy());
        let (text, mut json) = match &made.shape {
            Shape::Polygons(model) => {
                if let Some(report) = export::write(context, &self.export, path, model)? {
                    return Ok(report);
                }
                context.warn(path, &io::write_model(path, model)?);
                let mesh = model.lattice.mesh();
                let (vertices, faces) = (mesh.positions().len(), mesh.face_count());
                let text = format!("{vertices} vertices, {faces} faces");
                (text, json!({"vertices": vertices, "faces": faces}))
            }
            Shape::Volume(volume) => {
                context.warn(path, &io::volume::write(path, volume)?);
                let (dims, spacing, iso) =
                    (volume.grid().dims(), volume.grid().spacing(), volume.iso());
                let [x, y, z] = dims.to_array();
                let size = if spacing.max_element() == spacing.min_element() {
                    short(spacing.x)
                } else {
                    spacing.to_array().map(short).join(" x ")
                };
                let text = format!("{x}x{y}x{z} voxels, {size} apart, iso {iso}");
                (text, json!({"dims": dims, "spacing": spacing, "iso": iso}))
            }
            Shape::Balls(model) => {
                io::balls::write(path, model)?;
                let balls = model.balls().len();
                (format!("{balls} balls"), json!({"balls": balls}))
            }
        };
        json["output"] = json!(output);
        if let Some(fit) = &made.fit {
            json["fit"] = json!({"max": fit.max, "strict_max": fit.strict_max, "within_tolerance": fit.within_tolerance});
        }
        Ok(Report {
            text: format!("{output}: {text}"),
            json,
        })
    }
}
