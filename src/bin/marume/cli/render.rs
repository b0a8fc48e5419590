//! `marume render`.

use std::f64::consts::TAU;
use std::path::{Path, PathBuf};

use marume::Result;
use marume::camera::Camera;
use marume::io::{pfm, png};
use marume::scene::{Frame, GpuScene, Measured};
use serde_json::json;

use crate::args::parse::number_in;
use crate::args::scene::{Opened, SceneArgs, cut_open};
use crate::args::{CameraArgs, Context, Report, about, tell, watched};

/// How long the camera takes to go round a model that does not move.
const TURNTABLE_SECONDS: f64 = 6.0;

/// Draw models or a project into a picture or an animation, without a display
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
    scene: SceneArgs,
    #[command(flatten)]
    camera: CameraArgs,
}

pub fn run(context: &Context, args: Args) -> Result<Report> {
    let picture_kind = extension(args.output.as_deref(), &["png", "apng"])?;
    extension(args.depth.as_deref(), &["pfm"])?;
    let Opened {
        mut scene, objects, ..
    } = args.scene.open(context)?;
    for object in objects {
        scene.add(object);
    }
    let mut options = args.scene.surface.options();
    if args.frames.is_none() {
        options.measured = Measured::At(args.time);
    }
    let mut shown = GpuScene::new(&context.gpu()?, &options);
    let updated = shown.update(&scene.objects);
    warn_of(&mut shown);
    updated?;

    let count = args.frames.unwrap_or(1);
    let turntable = args.frames.is_some() && shown.duration() == 0.0;
    let (extent, view) = (shown.extent(), args.camera.over(scene.camera));
    let (duration, first_camera) = match turntable {
        true => (TURNTABLE_SECONDS, Camera::turntable(&extent, &view)?),
        false => (shown.duration(), Camera::framing(&extent, &view)?),
    };
    drop(extent);
    let step = args.fps.map_or(duration / f64::from(count), f64::recip);
    let frame_at = |number: u32| {
        let since_start = args.time.unwrap_or(0.0) + f64::from(number) * step;
        let mut frame = Frame::new(first_camera, args.frames.map(|_| since_start).or(args.time));
        frame.settings = args.scene.look.settings();
        if turntable {
            frame.camera.orbit(-TAU * since_start / duration, 0.0);
        }
        frame
    };
    if let Some(pixels) = args.scene.look.section {
        cut_open(&mut shown, &frame_at(0), pixels, &mut scene.objects)?;
        shown.update(&scene.objects)?;
    }
    let numbered = |path: &Path, number: u32| match args.frames {
        Some(count) => with_number(path, number, count),
        None => path.to_owned(),
    };

    let (mut pictures, mut depths, mut triangles) = (Vec::new(), Vec::new(), 0);
    watched(|watch| {
        // Draws a frame, and writes its depth if that is wanted.
        let mut draw = |number: u32| {
            let frame = frame_at(number);
            let share = |number: u32| f64::from(number) / f64::from(count);
            let picture = shown.image(&frame, watch.part(share(number)..share(number + 1)))?;
            if let Some(path) = args.depth.as_deref().map(|path| numbered(path, number)) {
                pfm::write(&path, frame.camera.size(), &shown.distances(&frame)?)?;
                depths.push(path);
            }
            triangles = shown.read_triangle_count()?.max(triangles);
            warn_of(&mut shown);
            watch.report(share(number + 1))?;
            Ok(picture)
        };
        match &args.output {
            Some(path) if args.animated || picture_kind == Some("apng") => {
                pictures.push(path.clone());
                png::write_animation(path, count, step, draw)
            }
            output => (0..count).try_for_each(|number| {
                let (picture, path) = (draw(number)?, output.as_deref());
                let path = path.map(|path| numbered(path, number));
                pictures.extend(path.clone());
                path.map_or(Ok(()), |path| png::write(path, &picture))
            }),
        }
    })?;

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
    let models = shown.reports();
    let balls: usize = models.iter().filter_map(|model| model.balls).sum();
    let voxels = models.iter().filter_map(|model| model.dims);
    let voxels: u64 = voxels.map(|dims| dims.as_u64vec3().element_product()).sum();
    let counts = [
        (triangles, "triangles"),
        (balls as u64, "balls"),
        (voxels, "voxels"),
    ];
    let present = counts.iter().filter(|count| count.0 > 0);
    let drawn = present.map(|(count, what)| format!("{count} {what}"));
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
            "models": models,
        }),
    })
}

fn warn_of(shown: &mut GpuScene) {
    for warning in shown.take_warnings() {
        tell(format_args!("warning: {warning}"));
    }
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
