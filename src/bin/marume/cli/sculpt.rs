//! `marume sculpt`.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use marume::Result;
use marume::camera::{Camera, CameraOptions};
use marume::glam::DVec3;
use marume::gpu::Gpu;
use marume::io::{self, FileKind, edits, png};
use marume::mesh::Bounds;
use marume::metaball::{Caster, Edit, Edited, Metaballs};
use marume::raycast::{CastOptions, Layer};
use marume::render::{Renderer, Scene};
use marume::voxel::{self, ViewOptions, Volume, Voxels};
use serde_json::json;

use crate::args::{Context, Report, Sample, VolumeArgs, about, watched};
use crate::cli::render::extension;
use marume::io::Output;
use marume::model::{Kind, Model, Rounding};

/// Replay edits on metaballs or a volume: add, carve, smooth, move, resize, delete and pick
#[derive(clap::Args)]
pub struct Args {
    /// The model: NAME.balls.json, or a volume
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
    #[command(flatten)]
    volume: VolumeArgs,
}

pub fn run(context: &Context, args: Args) -> Result<Report> {
    extension(args.preview.as_deref(), &["png"])?;
    let sample = args.sample.unwrap_or_default();
    let name = args.input.as_deref().unwrap_or(Path::new("sample"));
    let found = args.input.as_ref().map(FileKind::of);
    let kind = match found.unwrap_or(FileKind::Model(sample.kind())) {
        FileKind::Model(Kind::Mesh) if args.input.is_none() => {
            let cause = "the octopus is a lattice; `marume convert --sample octopus` writes it";
            return Err(about(name, cause));
        }
        // Metaballs from a pipe, or under any name, cannot be told beforehand.
        FileKind::Model(Kind::Mesh) if io::check_output(name).is_err() => Kind::Metaballs,
        FileKind::Model(Kind::Volume) => Kind::Volume,
        other => other
            .require(&[Kind::Volume, Kind::Metaballs], name)
            .map(|()| Kind::Metaballs)?,
    };
    args.volume.check(kind == Kind::Volume, args.sample)?;
    Output::require(kind, &args.output)?;
    let mut options = context.load_options(Rounding::default());
    (options.kind, options.iso) = (Some(FileKind::Model(kind)), args.volume.iso);
    let object = match &args.input {
        Some(path) => context.load(path, &options)?.scene.objects.remove(0),
        None => sample.object(context, args.volume.resolution, &options)?,
    };
    VolumeArgs::warn_if_empty(context, &object);
    let (outline, model) = (object.model().outline(), object.into_model());
    match model {
        Model::Volume(volume) => on_volume(context, &args, Arc::unwrap_or_clone(volume), &outline),
        Model::Metaballs(model) => on_balls(context, &args, Arc::unwrap_or_clone(model)),
        _ => Err(about(name, "only metaballs and volumes are sculpted")),
    }
}

fn on_volume(
    context: &Context,
    args: &Args,
    mut volume: Volume,
    outline: &[DVec3],
) -> Result<Report> {
    let file = args
        .edits
        .as_ref()
        .map(edits::read_for_volume)
        .transpose()?;
    // The surface stays where it was, whatever the edits do to the values.
    volume.set_iso(volume.iso())?;
    let (mut lines, mut reports, mut bricks) = (Vec::new(), Vec::new(), 0);
    if let Some((path, file)) = args.edits.as_ref().zip(file) {
        context.warn(path, &file.warnings);
        let gpu = context.gpu()?;
        let (mut voxels, mut caster) = (Voxels::new(&gpu, &volume)?, voxel::Caster::new(&gpu));
        let framed = || Camera::framing(outline, &CameraOptions::default());
        let camera = file.camera.map_or_else(framed, Ok)?;
        // Returns the rays that it cast, if there is a preview.
        let mut redraw = |voxels: &Voxels| {
            let rays = args.preview.as_ref().map(|_| {
                gpu.submit(|e| caster.recast(e, voxels, &camera, &ViewOptions::default()))?;
                caster.read_work().map(|work| work.rays)
            });
            rays.transpose()
        };
        redraw(&voxels)?;
        each_edit(&file.edits, |i, edit| {
            // Waiting keeps the bar true, and the dabs' scratch memory from piling up.
            let edited = edit
                .apply(&mut voxels)
                .and_then(|edited| gpu.wait().map(|()| edited));
            let edited = edited.map_err(|error| about(path, format_args!("edit {i}: {error}")))?;
            if let (voxel::Edit::Inspect(..), Some(pick)) = (edit, edited.pick) {
                let (position, normal) = (pick.position.as_vec3(), pick.normal);
                let (voxel, value) = (pick.voxel, pick.value);
                lines.push(format!(
                    "edit {i}: at {position}, normal {normal:.4}; voxel {voxel} is {value}"
                ));
            }
            let changed = edited.changed.map(|bounds| [bounds.min, bounds.max]);
            reports
                .push(json!({"pick": edited.pick, "changed": changed, "rays": redraw(&voxels)?}));
            Ok(())
        })?;
        let change = voxels.end_stroke(&volume)?;
        change.apply(&mut volume)?;
        bricks = change.brick_count();
        if let Some(path) = &args.preview {
            preview(&gpu, path, caster.layer(), volume.outline(), &camera)?;
        }
    }
    let (output, dims, iso) = (args.output.display(), volume.grid().dims(), volume.iso());
    context.write(&args.output, volume)?;
    let ([x, y, z], count) = (dims.to_array(), reports.len());
    lines.push(format!(
        "wrote {output}: {x}x{y}x{z} voxels with the surface at {iso}, after {count} edits"
    ));
    Ok(Report {
        text: lines.join("\n"),
        json: json!({"output": output.to_string(), "dims": dims, "iso": iso, "bricks": bricks, "edits": reports}),
    })
}

fn each_edit<E>(edits: &[E], mut apply: impl FnMut(usize, &E) -> Result<()>) -> Result<()> {
    watched(|watch| {
        edits.iter().enumerate().try_for_each(|(i, edit)| {
            watch.report(i as f64 / edits.len() as f64)?;
            apply(i, edit)
        })
    })
}

fn preview(
    gpu: &Gpu,
    path: &Path,
    layer: Option<&Layer>,
    outline: Vec<DVec3>,
    camera: &Camera,
) -> Result<()> {
    let mut scene = Scene::new(Vec::new());
    scene.layers.extend(layer);
    scene.floor = Bounds::around(outline);
    png::write(path, &Renderer::new(gpu).image(&scene, camera)?)
}

fn on_balls(context: &Context, args: &Args, mut model: Metaballs) -> Result<Report> {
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
        each_edit(&file.edits, |i, edit| {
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
            Ok(())
        })?;
        if let Some(path) = &args.preview {
            preview(&gpu, path, caster.layer(), model.outline(), &camera)?;
        }
    }
    let (output, count) = (args.output.display(), model.balls().len());
    context.write(&args.output, model)?;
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
