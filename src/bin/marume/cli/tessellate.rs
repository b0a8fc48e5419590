//! `marume tessellate`: a lattice's surface as a triangle mesh.

use std::path::PathBuf;

use marume::camera::Camera;
use marume::gpu::Gpu;
use marume::lattice::{Adaptive, AdaptiveOptions, Scheme, Surface, Uniform, View};
use marume::mesh::Mesh;
use marume::{Error, Result};
use serde_json::json;

use crate::args::CameraArgs;
use crate::args::parse::{number_in, scheme};
use crate::args::{Context, Report};
use marume::io::Output;
use marume::model::{Kind, MeshModel};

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
    /// The rule that makes the surface [default: the file's own]
    #[arg(long, value_name = "lattice|catmull-clark", value_parser = scheme)]
    scheme: Option<Scheme>,
    #[command(flatten)]
    camera: CameraArgs,
}

pub fn run(context: &Context, args: Args) -> Result<Report> {
    Output::require(Kind::Mesh, &args.output)?;
    let MeshModel {
        mut lattice, unit, ..
    } = context.read_mesh(&args.lattice)?;
    lattice.set_scheme(args.scheme.unwrap_or(lattice.scheme()));
    let gpu = context.gpu()?;
    let in_file = |error: Error| error.in_file(&args.lattice);
    let surface = Surface::new(&gpu, &lattice).map_err(in_file)?;
    context.warn(&args.lattice, surface.repairs());
    gpu.submit(|encoder| surface.round(encoder));

    let (mesh, div) = if let Some((error, bounds)) = args.pixel_error.zip(lattice.mesh().bounds()) {
        let camera = args.camera.camera(bounds)?;
        (
            for_view(&gpu, &surface, &camera, error as f32).map_err(in_file)?,
            None,
        )
    } else {
        let uniform = Uniform::new(&surface, args.div).map_err(in_file)?;
        gpu.submit(|encoder| uniform.tessellate(encoder));
        (uniform.read_mesh()?, Some(uniform.div()))
    };
    let (vertices, triangles) = (mesh.positions().len(), mesh.face_count());
    context.write_polygons(&args.output, mesh, unit)?;

    let repairs: Vec<_> = surface.repairs().iter().map(ToString::to_string).collect();
    Ok(Report {
        text: format!(
            "{}: {vertices} vertices and {triangles} triangles from {} patches",
            args.output.display(),
            surface.patch_count()
        ),
        json: json!({
            "output": args.output.to_string_lossy(),
            "vertices": vertices,
            "triangles": triangles,
            "patches": surface.patch_count(),
            "div": div,
            "pixel_error": args.pixel_error,
            "repairs": repairs,
        }),
    })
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
