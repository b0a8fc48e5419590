//! `marume cut`: strokes replayed as cuts on a mesh or a lattice.

use std::fmt::Write;
use std::path::{Path, PathBuf};

use marume::glam::{DQuat, DVec3};
use marume::lattice::Lattice;
use marume::mesh::edit::{EditMesh, Motion};
use marume::stroke::{self, CutOptions, Pieces, Stroke};
use marume::{Error, Result};
use serde_json::json;

use crate::args::parse::{self, Parsed};
use crate::args::{Context, Report};
use marume::io::Output;
use marume::model::{Kind, Rounding};

/// The text report lists this many pieces.
const MAX_LISTED: usize = 12;

/// Cut a mesh or a lattice along pen strokes
#[derive(clap::Args)]
pub struct Args {
    /// Any polygon mesh
    mesh: PathBuf,
    /// The strokes, as JSON; they cut one after another
    #[arg(long, value_name = "STROKES.json")]
    strokes: PathBuf,
    /// The file to write, with all the pieces; its extension picks the format
    #[arg(short, long, value_name = "PATH")]
    output: PathBuf,
    /// Cut every layer under a stroke, not only the visible faces
    #[arg(long)]
    through: bool,
    /// Close the pieces
    #[arg(long, conflicts_with = "lattice")]
    cap: bool,
    /// Cut along the nearest edges, keeping polygons, weights and creases, so that the pieces round
    /// to one common curve
    #[arg(long)]
    lattice: bool,
    /// First merge vertices that lie in the same place, for a file that is split along its seams
    #[arg(long, conflicts_with = "lattice")]
    weld: bool,
    /// Write each piece to a file of its own: for OUT.obj, OUT-0.obj and so on
    #[arg(long)]
    separate: bool,
    /// Move this piece after cutting; they are counted from 0, largest first
    #[arg(long = "move", value_name = "PIECE", requires = "motion")]
    piece: Option<usize>,
    #[command(flatten)]
    motion: MotionArgs,
    /// The point that the piece turns about [default: the middle of its bounds]
    #[arg(long, value_name = "X,Y,Z", value_parser = parse::vector, allow_hyphen_values = true, requires = "rotate")]
    pivot: Option<DVec3>,
}

#[derive(clap::Args)]
#[group(id = "motion", requires = "piece")]
struct MotionArgs {
    /// Turn the piece about an axis, anticlockwise seen from its tip
    #[arg(long, value_name = "X,Y,Z,DEG", value_parser = rotation, allow_hyphen_values = true)]
    rotate: Option<DQuat>,
    /// Shift the piece, after any turn
    #[arg(long, value_name = "X,Y,Z", value_parser = parse::vector, allow_hyphen_values = true)]
    translate: Option<DVec3>,
}

fn rotation(text: &str) -> Parsed<DQuat> {
    let [x, y, z, degrees] = parse::numbers(text, "an axis and an angle, such as 1,0,0,5")?;
    let axis = DVec3::new(x, y, z)
        .try_normalize()
        .ok_or("the axis has no direction")?;
    Ok(DQuat::from_axis_angle(axis, degrees.to_radians()))
}

pub fn run(context: &Context, args: Args) -> Result<Report> {
    Output::require(Kind::Mesh, &args.output)?;
    let strokes = context.read_strokes(&args.strokes)?;
    let model = context.read_still(&args.mesh, &context.load_options(Rounding::Polygons))?;
    let (input, unit) = (model.lattice, model.unit);
    let (mut lattice, opened) = if args.lattice {
        cut_lattice(&args, input, &strokes)?
    } else {
        cut_mesh(context, &args, &input, &strokes)?
    };
    let cut_edges: usize = opened.iter().sum();
    if cut_edges == 0 {
        let hint = if args.cap {
            ": with --cap a stroke must be closed, or cross the model --through"
        } else {
            ""
        };
        let (strokes, mesh) = (args.strokes.display(), args.mesh.display());
        return Err(Error::Invalid(format!(
            "{strokes}: no stroke cuts {mesh}{hint}"
        )));
    }
    for (i, _) in opened.iter().enumerate().filter(|(_, edges)| **edges == 0) {
        context.warn(&args.strokes, &[format!("stroke {i} cuts nothing")]);
    }

    let pieces = Pieces::new(lattice.mesh());
    if let Some(piece) = args.piece {
        let middle = pieces.bounds().get(piece).map(|bounds| bounds.center());
        let mut motion = Motion::default();
        motion.rotation = args.motion.rotate.unwrap_or_default();
        motion.translation = args.motion.translate.unwrap_or_default();
        motion.pivot = args.pivot.or(middle).unwrap_or_default();
        lattice = pieces.moved(&lattice, piece, &motion)?;
    }
    let mut outputs = Vec::new();
    if args.separate {
        for piece in 0..pieces.faces().len() {
            outputs.push(numbered(&args.output, piece));
            context.write_polygons(&outputs[piece], pieces.extract(&lattice, piece)?, unit)?;
        }
    } else {
        context.write_polygons(&args.output, lattice.clone(), unit)?;
        outputs.push(args.output);
    }
    Ok(report(&lattice, &pieces, cut_edges, &outputs))
}

fn in_stroke(args: &Args, i: usize) -> impl Fn(Error) -> Error {
    move |error| Error::Invalid(format!("{}: stroke {i}: {error}", args.strokes.display()))
}

/// The cut triangles, and how many edges each stroke opened.
fn cut_mesh(
    context: &Context,
    args: &Args,
    input: &Lattice,
    strokes: &[Stroke],
) -> Result<(Lattice, Vec<usize>)> {
    let welded = args.weld.then(|| input.mesh().welded());
    let mesh = EditMesh::new(welded.as_ref().unwrap_or(input.mesh()));
    let mut mesh = mesh.map_err(|e| Error::Invalid(format!("{}: {e}", args.mesh.display())))?;
    context.warn(&args.mesh, mesh.repairs());
    if input.has_controls() {
        context.warn(
            &args.mesh,
            &["weights and creases are kept only by --lattice"],
        );
    }
    let mut options = CutOptions::default();
    (options.through, options.cap) = (args.through, args.cap);
    let mut opened = Vec::new();
    for (i, stroke) in strokes.iter().enumerate() {
        let cut = stroke::cut(&mut mesh, stroke, &options).map_err(in_stroke(args, i))?;
        mesh.clear_history();
        opened.push(cut.edges.len());
        let warn = |text: &str| context.warn(&args.strokes, &[format!("stroke {i}: {text}")]);
        if cut.shut_edges > 0 {
            warn("a slit cannot be capped, and was left shut");
        }
        if cut.open_rims > 0 {
            warn(
                "a rim has no cap, since the surface there is open; if it only looks closed, try --weld",
            );
        }
    }
    Ok((mesh.to_mesh()?.into(), opened))
}

fn cut_lattice(
    args: &Args,
    mut lattice: Lattice,
    strokes: &[Stroke],
) -> Result<(Lattice, Vec<usize>)> {
    let mut opened = Vec::new();
    for (i, stroke) in strokes.iter().enumerate() {
        let lines =
            stroke::lattice_lines(&lattice, stroke, args.through).map_err(in_stroke(args, i))?;
        let before = lattice.mesh().census().boundary_edges;
        lattice = stroke::cut_lattice(&lattice, &lines).map_err(in_stroke(args, i))?;
        opened.push(
            lattice
                .mesh()
                .census()
                .boundary_edges
                .saturating_sub(before)
                / 2,
        );
    }
    Ok((lattice, opened))
}

fn numbered(path: &Path, piece: usize) -> PathBuf {
    let mut name = path.file_stem().unwrap_or_default().to_owned();
    name.push(format!("-{piece}."));
    name.push(path.extension().unwrap_or_default());
    path.with_file_name(name)
}

fn report(lattice: &Lattice, pieces: &Pieces, cut_edges: usize, outputs: &[PathBuf]) -> Report {
    let (vertices, faces) = (
        lattice.mesh().positions().len(),
        lattice.mesh().face_count(),
    );
    let sizes: Vec<_> = pieces.faces().iter().map(Vec::len).collect();
    let outputs: Vec<_> = outputs.iter().map(|path| path.to_string_lossy()).collect();
    let names = match &outputs[..] {
        [first, .., last] => format!("{first} to {last}"),
        _ => outputs.concat(),
    };
    let mut text = format!("{names}: {cut_edges} edges cut, {vertices} vertices, {faces} faces\n");
    for (i, (size, bounds)) in sizes
        .iter()
        .zip(pieces.bounds())
        .enumerate()
        .take(MAX_LISTED)
    {
        writeln!(
            text,
            "piece {i}: {size} faces around {}",
            bounds.center().as_vec3()
        )
        .ok();
    }
    if sizes.len() > MAX_LISTED {
        writeln!(text, "and {} smaller pieces", sizes.len() - MAX_LISTED).ok();
    }
    let json = json!({
        "outputs": outputs,
        "vertices": vertices,
        "faces": faces,
        "cut_edges": cut_edges,
        "pieces": sizes.len(),
        "piece_faces": sizes,
    });
    Report { text, json }
}
