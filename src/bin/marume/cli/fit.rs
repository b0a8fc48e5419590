//! `marume fit`: from a dense mesh to a lattice.

use std::path::{Path, PathBuf};
use std::time::Instant;

use indicatif::{ProgressBar, ProgressStyle};
use marume::fit::{self, Features, Fitted, Goal};
use marume::io::{self, mrl};
use marume::lattice::Lattice;
use marume::mesh::edit::EditMesh;
use marume::mesh::{Bounds, Mesh, distance};
use marume::{Result, stroke};
use serde_json::json;

use crate::cli::compare::figures;
use crate::cli::context::{Context, Report, about, has_extension};
use crate::cli::kind::Kind;
use crate::cli::parse::{self, number_in};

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
}

pub fn run(context: &Context, args: Args) -> Result<Report> {
    let start = Instant::now();
    Kind::Polygons.check_output(&args.output)?;
    let mut mesh = context.read(&args.mesh)?.lattice.into_mesh();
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
    let style = ProgressStyle::with_template("{msg} {wide_bar} {percent}%");
    let bar = ProgressBar::new(1000).with_style(style.expect("the template is valid"));
    let fitted = fit::fit(&gpu, &mesh, goal, &options, &|progress| {
        bar.set_message(format!("fitting {} vertices", progress.vertices));
        bar.set_position((1000.0 * progress.done) as u64);
    });
    bar.finish_and_clear();
    let fitted = fitted.map_err(|error| about(&args.mesh, error))?;
    context.warn(&args.mesh, &fitted.repairs);

    let mesh = given.unwrap_or(mesh);
    let measure = |lattice: &Lattice| {
        let surface = fit::surface_mesh(&gpu, lattice)?;
        distance::compare(&mesh, &surface, &Default::default()).map(|found| found.both)
    };
    let holds = |errors: &distance::Distances| args.tolerance.is_none_or(|most| errors.max <= most);
    let broken = |errors: distance::Distances| {
        let cause = format!(
            "as this format would keep it, the lattice is off by up to {:.4}%, which is over the tolerance",
            errors.max
        );
        about(&args.output, cause)
    };
    let (errors, bits) = if has_extension(&args.output, "mrl") {
        let mut coding = mrl::MrlOptions::default();
        coding.bits = args
            .bits
            .unwrap_or_else(|| enough_bits(&fitted, args.tolerance));
        // Beside a crease a slight shift can tilt a whole patch, so there the grid is put to the test.
        let is_touchy = args.bits.is_none() && fitted.lattice.shaped_edges().len() > 0;
        let exact = is_touchy.then(|| measure(&fitted.lattice)).transpose()?;
        let (bytes, errors) = loop {
            let bytes = mrl::encode(&fitted.lattice.clone().into(), &coding)?;
            let errors = measure(&mrl::decode(&args.output, &bytes)?.lattice)?;
            let is_close = |exact: distance::Distances| {
                errors.mean <= 1.06 * exact.mean + 1e-4 && errors.max <= 1.15 * exact.max + 1e-3
            };
            let is_last = args.bits.is_some() || coding.bits == *mrl::MrlOptions::BITS.end();
            if is_last || holds(&errors) && exact.is_none_or(is_close) {
                break (bytes, errors);
            }
            coding.bits = (coding.bits + 2).min(*mrl::MrlOptions::BITS.end());
        };
        if !holds(&errors) {
            return Err(broken(errors));
        }
        io::write_atomically(&args.output, |out| out.write_all(&bytes))?;
        (errors, Some(coding.bits))
    } else {
        let ignored = args.bits.map(|_| "--bits has no effect on this format");
        context.warn(&args.output, ignored.as_slice());
        // A format may drop creases or quads, so the figures are those of a trial file, and the
        // real one is written only if they hold.
        let folder = tempfile::tempdir().map_err(|error| about(&std::env::temp_dir(), error))?;
        let trial = folder
            .path()
            .join(args.output.file_name().unwrap_or_default());
        io::write(&trial, &fitted.lattice)?;
        let errors = measure(&io::read(&trial)?.lattice)?;
        if !holds(&errors) {
            return Err(broken(errors));
        }
        context.write(&args.output, &fitted.lattice)?;
        (errors, None)
    };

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
    let mut marked = EditMesh::new(mesh).map_err(|error| about(&args.mesh, error))?;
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

/// The bits that make a step of the grid about the mean error, which adds a few percent to that,
/// and small beside the room that a fit leaves in its tolerance.
fn enough_bits(fitted: &Fitted, tolerance: Option<f64>) -> u32 {
    let longest = |bounds: Bounds| (bounds.max - bounds.min).max_element() / bounds.diagonal();
    let side = 100.0 * fitted.lattice.mesh().bounds().map_or(1.0, longest);
    let step = (1.5 * fitted.mean_estimate).min(tolerance.map_or(f64::MAX, |most| 0.02 * most));
    ((side / step).log2().ceil() as u32).clamp(10, 20)
}
