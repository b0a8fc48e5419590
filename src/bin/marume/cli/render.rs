//! `marume render`.

pub mod actor;
mod blob;
mod camera_args;
pub mod cast;
pub mod sample;
mod shape;
pub mod solid;
pub mod stage;
pub mod stage_args;

use std::f64::consts::TAU;
use std::path::{Path, PathBuf};

use indicatif::ProgressBar;
use marume::Result;
use marume::io::{pfm, png};
use marume::render::Renderer;
use serde_json::json;

pub use camera_args::CameraArgs;

use crate::cli::context::{Context, Report, about};
use crate::cli::parse::number_in;
use stage::Stage;
use stage_args::StageArgs;

/// How long the camera takes to go round a model that does not move.
const TURNTABLE_SECONDS: f64 = 6.0;

/// Draw models into a picture or an animation, without a display
#[derive(clap::Args)]
pub struct Args {
    /// The picture: OUT.png, or OUT.apng for one animated file
    #[arg(short, long, value_name = "OUT.png", required_unless_present = "depth")]
    output: Option<PathBuf>,
    /// Also write each pixel's distance from the eye, infinite where its ray meets nothing
    #[arg(long, value_name = "OUT.pfm")]
    depth: Option<PathBuf>,
    /// Draw N frames of the motion, or of a turntable, as OUT_0000.png and so on
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=1_000_000))]
    frames: Option<u32>,
    /// Put the frames in one animated PNG
    #[arg(long, requires_all = ["frames", "output"])]
    animated: bool,
    /// Frames a second [default: the frames span one loop]
    #[arg(long, value_name = "RATE", value_parser = number_in(0.001..=100_000.0), requires = "frames")]
    fps: Option<f64>,
    /// The moment of the picture, or of the first frame
    #[arg(long, value_name = "SECONDS", value_parser = number_in(0.0..=1e9))]
    time: Option<f64>,
    #[command(flatten)]
    stage: StageArgs,
    #[command(flatten)]
    camera: CameraArgs,
}

pub fn run(context: &Context, args: Args) -> Result<Report> {
    let picture_kind = extension(args.output.as_deref(), &["png", "apng"])?;
    extension(args.depth.as_deref(), &["pfm"])?;
    let roles = cast::read(context, &args.stage)?;
    let gpu = context.gpu()?;
    let still = args.frames.is_none().then_some(args.time);
    let settings = (args.stage.detail, args.stage.look);
    let mut stage = Stage::new(context, &gpu, roles, settings, still)?;

    let count = args.frames.unwrap_or(1);
    let turntable = args.frames.is_some() && stage.duration() == 0.0;
    let duration = if turntable {
        TURNTABLE_SECONDS
    } else {
        stage.duration()
    };
    let step = args.fps.map_or(duration / f64::from(count), f64::recip);
    let first_camera = stage.camera(&args.camera.options(), turntable)?;
    let numbered = |path: &Path, frame: u32| match args.frames {
        Some(count) => with_number(path, frame, count),
        None => path.to_owned(),
    };

    let mut renderer = Renderer::new(&gpu);
    let progress = args
        .frames
        .map_or_else(ProgressBar::hidden, |n| ProgressBar::new(n.into()));
    let (mut pictures, mut depths, mut triangles) = (Vec::new(), Vec::new(), 0);
    let mut balls = 0;
    // Sets the stage for a frame, writes its depth if that is wanted, and draws it.
    let mut draw = |frame: u32| {
        let since_start = args.time.unwrap_or(0.0) + f64::from(frame) * step;
        let mut camera = first_camera;
        if turntable {
            camera.orbit(-TAU * since_start / duration, 0.0);
        }
        let seconds = still.unwrap_or(Some(since_start));
        gpu.submit(|encoder| stage.prepare(encoder, &camera, seconds))?;
        balls = stage.finish()?;
        let picture = renderer.image(&stage.scene(), &camera)?;
        if let Some(path) = args.depth.as_deref().map(|path| numbered(path, frame)) {
            stage.cast_centers(&gpu, &camera)?;
            pfm::write(
                &path,
                camera.size(),
                &renderer.distances(&stage.scene(), &camera)?,
            )?;
            depths.push(path);
        }
        triangles = stage.read_triangle_count(context)?.max(triangles);
        progress.inc(1);
        Ok(picture)
    };
    match &args.output {
        Some(path) if args.animated || picture_kind == Some("apng") => {
            png::write_animation(path, count, step, draw)?;
            pictures.push(path.clone());
        }
        output => {
            for frame in 0..count {
                let picture = draw(frame)?;
                if let Some(path) = output.as_deref().map(|path| numbered(path, frame)) {
                    png::write(&path, &picture)?;
                    pictures.push(path);
                }
            }
        }
    }
    progress.finish_and_clear();

    let [width, height] = first_camera.size();
    let written = [&pictures, &depths].into_iter().filter_map(|paths| {
        let (first, last) = (paths.first()?.display(), paths.last()?.display());
        Some(match paths.len() {
            1 => first.to_string(),
            _ => format!("{first} to {last}"),
        })
    });
    let written = written.collect::<Vec<_>>().join(" and ");
    let names = |paths: &[PathBuf]| Vec::from_iter(paths.iter().map(|p| p.display().to_string()));
    let voxels = stage.voxel_count();
    let counts = [
        (triangles, "triangles"),
        (balls as u64, "balls"),
        (voxels as u64, "voxels"),
    ];
    let shown = counts.iter().filter(|count| count.0 > 0);
    let drawn = shown.map(|(count, what)| format!("{count} {what}"));
    let drawn = drawn.reduce(|all, next| format!("{all} and {next}"));
    let drawn = drawn.unwrap_or_else(|| "0 triangles".into());
    Ok(Report {
        text: format!("wrote {written}: {width}x{height}, {drawn}"),
        json: json!({
            "images": names(&pictures),
            "depths": names(&depths),
            "frames": count,
            "camera": first_camera,
            "triangles": triangles,
            "balls": balls,
            "voxels": voxels,
            "models": stage.models(),
        }),
    })
}

/// Which of the `known` extensions an output has, if there is such an output.
pub fn extension(path: Option<&Path>, known: &[&'static str]) -> Result<Option<&'static str>> {
    let of = |path: &Path| {
        let given = path.extension().unwrap_or_default();
        let found = known.iter().find(|known| given.eq_ignore_ascii_case(known));
        let cause = || format!("the name must end in .{}", known.join(" or ."));
        found.copied().ok_or_else(|| about(path, cause()))
    };
    path.map(of).transpose()
}

/// `walk.png` becomes `walk_0007.png`, with as many digits as keep the names in order.
fn with_number(path: &Path, frame: u32, count: u32) -> PathBuf {
    let digits = (count - 1).to_string().len().max(4);
    let mut name = path.file_stem().unwrap_or_default().to_owned();
    name.push(format!("_{frame:0digits$}."));
    name.push(path.extension().unwrap_or_default());
    path.with_file_name(name)
}
