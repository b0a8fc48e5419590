//! `marume fit`: from a dense mesh to a lattice.

use std::path::{Path, PathBuf};
use std::time::Instant;

use marume::fit::{self, Features, Goal};
use marume::io::fitted::{self, FittedOptions};
use marume::mesh::Mesh;
use marume::mesh::edit::EditMesh;
use marume::{Result, stroke};
use serde_json::json;

use crate::args::parse::{self, number_in};
use crate::args::{Context, Report, RoundingArgs, about, watched};
use crate::cli::compare::figures;
use marume::io::Output;
use marume::model::{Kind, Rounding};

/// Fit a small lattice to a dense mesh, and measure the error
#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("goal").required(true))]
pub struct Args {
    /// Any polygon mesh, such as a scan
    mesh: PathBuf,
    /// The lattice to write; .mrl, .obj and .xvl keep its creases
    #[arg(short, long, value_name = "LATTICE")]
    output: PathBuf,
    /// The vertices of the lattice, from 3 to 100000
    #[arg(long, value_name = "N", group = "goal", value_parser = clap::value_parser!(u32).range(3..=100_000))]
    vertices: Option<u32>,
    /// Instead, the largest error allowed, in percent of the diagonal
    #[arg(long, value_name = "PCT", group = "goal", value_parser = number_in(Goal::TOLERANCES))]
    tolerance: Option<f64>,
    /// Strokes: lines become boundaries of patches, and painted regions are fitted more closely
    #[arg(long, value_name = "STROKES.json")]
    features: Option<PathBuf>,
    /// How many times an error on a feature counts [default: 16]
    #[arg(long, value_name = "K", requires = "features", value_parser = number_in(1.0..=1e4))]
    feature_weight: Option<f64>,
    /// Keep every vertex of the feature lines
    #[arg(long, requires = "features")]
    lock_features: bool,
    /// The radius of the paint brush at full pressure [default: 12]
    #[arg(long, value_name = "PX", requires = "features", value_parser = number_in(0.0..=1e6))]
    brush: Option<f64>,
    /// Leave every face a triangle
    #[arg(long)]
    no_quads: bool,
    /// Lines of edges that fold by more than this become creases [default: 40]
    #[arg(long, value_name = "DEG", value_parser = number_in(1.0..=180.0))]
    crease_angle: Option<f64>,
    /// Make no creases
    #[arg(long, conflicts_with = "crease_angle")]
    no_creases: bool,
    /// For .mrl: round positions to 2^N steps along the longest side [default: as few as add
    /// little to the error]
    #[arg(long, value_name = "N", value_parser = parse::bits())]
    bits: Option<u32>,
    #[command(flatten)]
    rounding: RoundingArgs,
}

pub fn run(context: &Context, args: Args) -> Result<Report> {
    let start = Instant::now();
    Output::require(Kind::Mesh, &args.output)?;
    let reading = args.rounding.load_options(context, Rounding::Convert);
    let scan = context.read_still(&args.mesh, &reading)?;
    let (mut mesh, unit) = (scan.lattice.into_mesh(), scan.unit);
    let mut options = fit::FitOptions::default();
    (options.quads, options.lock_features) = (!args.no_quads, args.lock_features);
    options.feature_weight = args.feature_weight.unwrap_or(options.feature_weight);
    options.crease_angle =
        (args.crease_angle.or(options.crease_angle)).filter(|_| !args.no_creases);
    // Strokes may move vertices, and errors are measured from the mesh as it was given.
    let mut given = None;
    if let Some(path) = &args.features {
        let marked = mark(context, &args, path, &mesh)?;
        options.features = Features::of(&marked);
        given = Some(std::mem::replace(&mut mesh, marked.to_mesh()?));
    }
    let wanted = args.vertices.unwrap_or_default() as usize;
    let goal = args
        .tolerance
        .map_or(Goal::Vertices(wanted), Goal::Tolerance);

    let gpu = context.gpu()?;
    let fitted = watched(|watch| fit::fit_watched(&gpu, &mesh, goal, &options, watch));
    let fitted = fitted.map_err(|error| error.in_file(&args.mesh))?;
    context.warn(&args.mesh, &fitted.repairs);

    let mut writing = FittedOptions::default();
    (writing.tolerance, writing.bits, writing.unit) = (args.tolerance, args.bits, unit);
    let written = fitted::write(
        &gpu,
        &args.output,
        &fitted,
        &given.unwrap_or(mesh),
        &writing,
    )?;
    let (errors, bits) = (written.error, written.bits);
    let ignored = args.bits.filter(|_| bits.is_none());
    context.warn(
        &args.output,
        ignored
            .map(|_| "--bits has no effect on this format")
            .as_slice(),
    );
    context.warn(&args.output, &written.warnings);

    let polygons = fitted.lattice.mesh();
    let (vertices, faces) = (polygons.positions().len(), polygons.face_count());
    if args.vertices.is_some() && vertices != wanted {
        let why = if vertices < wanted {
            "the mesh has no more"
        } else {
            "its parts, holes, handles and lines need them"
        };
        context.warn(
            &args.mesh,
            &[format!(
                "the lattice has {vertices} vertices, not {wanted}: {why}"
            )],
        );
    }
    if fitted.folded_faces > 0 {
        context.warn(
            &args.output,
            &[format!(
                "faces that could not be kept from folding: {}",
                fitted.folded_faces
            )],
        );
    }
    let quads = polygons.faces().filter(|face| face.len() == 4).count();
    let (share, creases) = (
        quads as f64 / faces as f64,
        fitted.lattice.shaped_edges().len(),
    );
    let bytes = std::fs::metadata(&args.output).map_or(0, |file| file.len());
    let (output, seconds) = (args.output.to_string_lossy(), start.elapsed().as_secs_f64());
    Ok(Report {
        text: format!(
            "{output}: {vertices} vertices, {faces} faces ({:.0}% quads), {creases} creases, \
             {bytes} bytes in {seconds:.1} s\nerror: {} of the diagonal",
            100.0 * share,
            figures(errors)
        ),
        json: json!({
            "output": output,
            "vertices": vertices,
            "faces": faces,
            "quads": quads,
            "quad_share": share,
            "creases": creases,
            "feature_edges": fitted.feature_edges.len(),
            "folded_faces": fitted.folded_faces,
            "max": errors.max,
            "mean": errors.mean,
            "rms": errors.rms,
            "bytes": bytes,
            "bits": bits,
            "seconds": seconds,
        }),
    })
}

fn mark(context: &Context, args: &Args, path: &Path, mesh: &Mesh) -> Result<EditMesh> {
    let strokes = context.read_strokes(path)?;
    let mut marked = EditMesh::new(mesh).map_err(|error| error.in_file(&args.mesh))?;
    context.warn(&args.mesh, marked.repairs());
    let mut options = stroke::FeatureOptions::default();
    options.radius_px = args.brush.unwrap_or(options.radius_px);
    for (i, stroke) in strokes.iter().enumerate() {
        let feature = stroke::feature(&mut marked, stroke, &options);
        let feature = feature.map_err(|error| about(path, format!("stroke {i}: {error}")))?;
        if feature == Default::default() {
            context.warn(path, &[format!("stroke {i} misses the mesh")]);
        }
    }
    Ok(marked)
}
