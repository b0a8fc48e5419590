//! `marume sculpt`.

use std::path::PathBuf;

use indicatif::ProgressBar;
use marume::Result;
use marume::camera::{Camera, CameraOptions};
use marume::io::{balls, edits, png};
use marume::mesh::Bounds;
use marume::metaball::{CastOptions, Caster, Edit, Edited};
use marume::render::{Renderer, Scene};
use serde_json::json;

use crate::cli::context::{Context, Report, about};
use crate::cli::render::blob::{self, Sample};
use crate::cli::render::extension;

/// Replay edits on metaballs: add, carve, move, resize, delete and pick
#[derive(clap::Args)]
pub struct Args {
    /// The model, NAME.balls.json
    #[arg(value_name = "IN", required_unless_present = "sample")]
    input: Option<PathBuf>,
    /// Start from a built-in model instead
    #[arg(long, value_name = "NAME", conflicts_with = "input")]
    sample: Option<Sample>,
    /// The edits to make, in order
    #[arg(long, value_name = "EDITS.json", required_unless_present = "sample")]
    edits: Option<PathBuf>,
    /// The edited model
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// Also draw the result from the edits' camera, redrawing after each edit only what it changed
    #[arg(long, value_name = "OUT.png", requires = "edits")]
    preview: Option<PathBuf>,
}

pub fn run(context: &Context, args: Args) -> Result<Report> {
    balls::check_output(&args.output)?;
    extension(args.preview.as_deref(), &["png"])?;
    let mut model = match &args.input {
        Some(path) => blob::read(context, path)?,
        None => args.sample.unwrap_or_default().at(None),
    };
    let (mut lines, mut reports) = (Vec::new(), Vec::new());
    if let Some(path) = &args.edits {
        let file = edits::read(path)?;
        context.warn(path, &file.warnings);
        let gpu = context.gpu()?;
        let mut caster = Caster::new(&gpu, &model)?;
        let framed = || Camera::framing(&model.outline(), &CameraOptions::default());
        let camera = file.camera.map_or_else(framed, Ok)?;
        // Returns the rays that it cast.
        let redraw = |caster: &mut Caster, changed: &[_]| {
            gpu.submit(|e| caster.recast(e, &camera, &CastOptions::default(), changed))?;
            caster.finish()
        };
        if args.preview.is_some() {
            redraw(&mut caster, &[])?;
        }
        let progress = ProgressBar::new(file.edits.len() as u64);
        for (i, edit) in progress.wrap_iter(file.edits.iter().enumerate()) {
            let edited = edit.apply(&mut model, &mut caster);
            let edited = edited.map_err(|error| about(path, format_args!("edit {i}: {error}")))?;
            let redrawn = args.preview.is_some() && !edited.changed.is_empty();
            let rays = redrawn
                .then(|| redraw(&mut caster, &edited.changed))
                .transpose()?;
            if matches!(edit, Edit::Inspect(_)) {
                lines.push(format!("edit {i}: {}", describe(&edited)));
            }
            reports.push(json!({"ball": edited.ball, "pick": edited.pick, "rays": rays}));
        }
        progress.finish_and_clear();
        if let Some(path) = &args.preview {
            let mut scene = Scene::new(Vec::new());
            scene.layers.extend(caster.layer());
            scene.floor = Bounds::around(model.outline());
            png::write(path, &Renderer::new(&gpu).image(&scene, &camera)?)?;
        }
    }
    balls::write(&args.output, &model)?;
    let (output, count) = (args.output.display(), model.balls().len());
    lines.push(format!(
        "wrote {output}: {count} balls after {} edits",
        reports.len()
    ));
    Ok(Report {
        text: lines.join("\n"),
        json: json!({"output": output.to_string(), "balls": count, "edits": reports}),
    })
}

fn describe(edited: &Edited) -> String {
    let Some(pick) = &edited.pick else {
        return format!("ball {}", edited.ball.0);
    };
    let shares = pick.shares.iter();
    let shares = shares.map(|(id, share)| format!("ball {} {:.1}%", id.0, 100.0 * share));
    let shares = shares.collect::<Vec<_>>().join(", ");
    let on_ray = Vec::from_iter(pick.on_ray.iter().map(|id| id.0));
    let (position, normal) = (pick.position.as_vec3(), pick.normal);
    format!("at {position}, normal {normal:.4}; {shares}; on the ray {on_ray:?}")
}
