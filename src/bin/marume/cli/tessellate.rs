//! `marume tessellate`: a lattice's surface as a triangle mesh.

use std::path::PathBuf;

use marume::lattice::{Surface, Uniform};
use marume::{Error, Result, io};
use serde_json::json;

use crate::cli::context::{Context, Report};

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
}

pub fn run(context: &Context, args: Args) -> Result<Report> {
    io::check_output(&args.output)?;
    let lattice = context.read(&args.lattice)?.lattice;
    let gpu = context.gpu()?;
    let in_file = |error| Error::Invalid(format!("{}: {error}", args.lattice.display()));
    let surface = Surface::new(&gpu, &lattice).map_err(in_file)?;
    context.warn(&args.lattice, surface.repairs());
    let uniform = Uniform::new(&surface, args.div).map_err(in_file)?;
    gpu.submit(|encoder| {
        surface.round(encoder);
        uniform.tessellate(encoder);
    });
    let mesh = uniform.read_mesh()?;
    let (vertices, triangles) = (mesh.positions().len(), mesh.face_count());
    context.write(&args.output, &mesh.into())?;

    let repairs: Vec<_> = surface.repairs().iter().map(ToString::to_string).collect();
    Ok(Report {
        text: format!(
            "{}: {vertices} vertices and {triangles} triangles from {} patches",
            args.output.display(),
            surface.patch_count()
        ),
        json: json!({
            "vertices": vertices,
            "triangles": triangles,
            "patches": surface.patch_count(),
            "div": uniform.div(),
            "repairs": repairs,
        }),
    })
}
