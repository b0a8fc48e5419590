//! `marume tessellate`: a lattice's surface as a triangle mesh.

use std::path::PathBuf;

use marume::camera::Camera;
use marume::gpu::Gpu;
use marume::lattice::{Adaptive, AdaptiveOptions, Scheme, Surface, View};
use marume::mesh::Mesh;
use marume::{Error, Result};
use serde_json::json;

use crate::args::CameraArgs;
use crate::args::parse::{number_in, scheme};
use crate::args::{Context, RecoveryArgs, Report, watched};
use marume::io::{Output, keeps_motion};
use marume::model::{Kind, MeshModel, Rounding, TessellateOptions};

/// Round a lattice and write its surface as welded triangles
#[derive(clap::Args)]
pub struct Args {
    /// Any polygon mesh
    lattice: PathBuf,
    /// The mesh to write; its extension picks the format
    #[arg(short, long, value_name = "MESH")]
    output: PathBuf,
    /// Segments on each lattice edge, raised to even if a face is no quad; 0 gives the lattice and
    /// 1 its surface vertices
    #[arg(long, value_name = "N", default_value_t = 8)]
    div: u32,
    /// Instead, as few triangles as stay within PX pixels of the surface as the camera sees it;
    /// nothing is culled
    #[arg(long, value_name = "PX", conflicts_with = "div", value_parser = number_in(1e-3..=1e4))]
    pixel_error: Option<f64>,
    /// For a rig: how far the posed triangles may be from the surface of the posed lattice, in
    /// percent of the diagonal, from 0.0001 to 10 [default: 0.1]
    #[arg(long, value_name = "PCT", conflicts_with = "pixel_error", value_parser = number_in(1e-4..=10.0))]
    tolerance: Option<f64>,
    /// The rule that makes the surface [default: the file's own]
    #[arg(long, value_name = "lattice|catmull-clark", value_parser = scheme)]
    scheme: Option<Scheme>,
    #[command(flatten)]
    recovery: RecoveryArgs,
    #[command(flatten)]
    camera: CameraArgs,
}

pub fn run(context: &Context, args: Args) -> Result<Report> {
    Output::require(Kind::Mesh, &args.output)?;
    let mut options = args.recovery.load_options(context, Rounding::Polygons);
    options.scheme = args.scheme;
    let (mut model, is_native) = context.load_mesh(&args.lattice, &options)?;
    if !is_native {
        context.hint(&args.lattice, &model, &options);
    }
    // Triangles for one view are for one pose.
    if args.pixel_error.is_some() {
        model = context.bare(&args.lattice, &model)?;
    } else if !keeps_motion(&args.output) {
        model = context.still(&args.lattice, &model)?;
    }
    let gpu = context.gpu()?;
    let in_file = |error: Error| error.in_file(&args.lattice);
    let view = args.pixel_error.zip(model.lattice.mesh().bounds());
    let (made, patches, repairs, div, pose_error) = if let Some((error, bounds)) = view {
        let surface = Surface::new(&gpu, &model.lattice).map_err(in_file)?;
        gpu.submit(|encoder| surface.round(encoder));
        let camera = args.camera.camera(bounds)?;
        let mesh = for_view(&gpu, &surface, &camera, error as f32).map_err(in_file)?;
        let (mut made, repairs) = (MeshModel::polygons(mesh), surface.repairs().to_vec());
        made.unit = model.unit;
        (made, surface.patch_count(), repairs, None, None)
    } else {
        let mut options = TessellateOptions::default();
        options.div = Some(args.div);
        options.pose_tolerance = args.tolerance.unwrap_or(options.pose_tolerance);
        let made = watched(|watch| model.tessellated(&gpu, &options, watch)).map_err(in_file)?;
        context.warn(&args.output, &made.warnings);
        (
            made.model,
            made.patches,
            made.repairs,
            Some(made.div),
            made.pose_error,
        )
    };
    context.warn(&args.lattice, &repairs);
    if args.tolerance.is_some() && pose_error.is_none() {
        context.warn(&args.output, &["--tolerance has no effect without a rig"]);
    }
    let mesh = made.lattice.mesh();
    let (vertices, triangles) = (mesh.positions().len(), mesh.face_count());
    context.write(&args.output, made)?;

    let repairs: Vec<_> = repairs.iter().map(ToString::to_string).collect();
    Ok(Report {
        text: format!(
            "{}: {vertices} vertices and {triangles} triangles from {patches} patches{}",
            args.output.display(),
            pose_line(pose_error)
        ),
        json: json!({
            "output": args.output.to_string_lossy(),
            "vertices": vertices,
            "triangles": triangles,
            "patches": patches,
            "div": div,
            "pixel_error": args.pixel_error,
            "pose_error": pose_error,
            "repairs": repairs,
        }),
    })
}

/// What a report adds about the rig of a surface's triangles.
pub fn pose_line(pose_error: Option<f64>) -> String {
    let line = |error| {
        format!("\nposed: within {error:.3}% of the diagonal of the posed lattice's surface")
    };
    pose_error.map(line).unwrap_or_default()
}

/// A file must hold its error, so a budget that coarsens it is raised to all that the device allows.
fn for_view(gpu: &Gpu, surface: &Surface, camera: &Camera, pixel_error: f32) -> Result<Mesh> {
    let mut options = AdaptiveOptions::default();
    (options.pixel_error, options.cull_frustum) = (pixel_error, false);
    let eye = (camera.eye() - surface.origin()).as_vec3();
    let view = View::new(camera.clip_from(surface.origin()), eye, camera.size());
    for budget in [options.triangle_budget, u32::MAX] {
        options.triangle_budget = budget;
        let adaptive = Adaptive::new(surface, &options)?;
        gpu.submit(|encoder| adaptive.tessellate(encoder, &view));
        if !adaptive.read_stats()?.coarsened {
            return adaptive.read_mesh();
        }
    }
    Err(Error::Limit(format!(
        "an error of {pixel_error} px needs more triangles than one buffer holds: allow more, or use --div"
    )))
}
