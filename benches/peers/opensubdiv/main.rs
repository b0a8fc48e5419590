//! Marume and OpenSubdiv side by side, on the same lattice and the same number of threads.
//!
//! It compiles `peer.cpp` against the system's OpenSubdiv (Debian and Ubuntu: `libosd-dev`).

#[path = "../../../tests/reference/distance.rs"]
#[allow(dead_code)]
mod distance;
#[path = "../../support/timing.rs"]
mod timing;

use std::error::Error;
use std::fmt::Write as _;
use std::io::Write as _;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use marume::glam::DVec3;
use marume::gpu::{Gpu, GpuOptions};
use marume::lattice::{Lattice, Scheme, Surface, Uniform, shapes};
use timing::{median, median_ms};

type Outcome<T> = Result<T, Box<dyn Error>>;

const DIV: u32 = 8;
const ROUNDS: usize = 7;
/// The two sides take turns, so that a machine whose speed drifts is fair to both.
const TURNS: usize = 9;

/// Compiles one of the C++ files beside this one.
fn compile(name: &str) -> Outcome<PathBuf> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/peers/opensubdiv");
    let program = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    let mut compiler = Command::new("g++");
    compiler
        .args(["-O2", "-pthread", "-Wall", "-Wextra"])
        .arg(folder.join(name).with_extension("cpp"));
    if !compiler
        .args(["-losdCPU", "-o"])
        .arg(&program)
        .status()?
        .success()
    {
        return Err("the peer did not compile: is libosd-dev installed?".into());
    }
    Ok(program)
}

/// Runs a peer on `header` and the lattice, and returns the numbers that it prints.
fn ask(program: &Path, header: &str, lattice: &Lattice) -> Outcome<Vec<f64>> {
    let mesh = lattice.mesh();
    let counts = (
        lattice.shaped_edges().len(),
        lattice.shaped_vertices().len(),
    );
    let mut text = format!("{header} {} {}", mesh.positions().len(), mesh.face_count());
    writeln!(text, " {} {}", counts.0, counts.1)?;
    for p in mesh.positions() {
        writeln!(text, "{} {} {}", p.x, p.y, p.z)?;
    }
    for face in mesh.faces() {
        write!(text, "{}", face.len())?;
        face.iter().try_for_each(|v| write!(text, " {}", v.0))?;
        text.push('\n');
    }
    for ([a, b], shape) in lattice.shaped_edges() {
        writeln!(text, "{} {} {}", a.0, b.0, shape.sharpness)?;
    }
    for (v, shape) in lattice.shaped_vertices() {
        writeln!(text, "{} {}", v.0, shape.sharpness)?;
    }
    let mut peer = Command::new(program)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()?;
    peer.stdin
        .take()
        .ok_or("no pipe")?
        .write_all(text.as_bytes())?;
    let output = peer.wait_with_output()?;
    if !output.status.success() {
        return Err("the peer failed".into());
    }
    let words = std::str::from_utf8(&output.stdout)?.split_whitespace();
    Ok(words.map(str::parse).collect::<Result<_, _>>()?)
}

fn speed(gpu: &Gpu) -> Outcome<()> {
    // Lavapipe takes every core unless this variable says otherwise.
    let threads = match std::env::var("LP_NUM_THREADS") {
        Ok(threads) => threads.parse()?,
        Err(_) => std::thread::available_parallelism()?.get(),
    };
    let torus = shapes::torus(128, 128)?;
    let surface = Surface::new(gpu, &torus)?;
    let uniform = Uniform::new(&surface, DIV)?;
    let (peer, count) = (compile("speed")?, uniform.vertex_count() as f64);
    let mut turns = Vec::new();
    for _ in 0..TURNS {
        let tables = median_ms(gpu, ROUNDS, || {
            Uniform::new(&Surface::new(gpu, &torus)?, DIV).map(drop)
        })?;
        let theirs = ask(&peer, &format!("{DIV} {threads} {ROUNDS}"), &torus)?;
        let frame = median_ms(gpu, ROUNDS, || {
            surface.set_positions(torus.mesh().positions())?;
            gpu.submit(|encoder| {
                surface.round(encoder);
                uniform.tessellate(encoder);
            });
            Ok(())
        })?;
        turns.push(match theirs[..] {
            [their_tables, a, stencils, b, patches] if [a, b] == [count; 2] => {
                [(frame, patches), (frame, stencils), (tables, their_tables)]
            }
            _ => return Err("the peer did not evaluate as many points".into()),
        });
    }

    println!("128 x 128 torus, {DIV} divisions, {count} points, {threads} threads, {gpu:?}\n");
    println!(
        "| Job | Marume | OpenSubdiv | Ratio | Range of the ratio |\n|{}",
        "---|".repeat(5)
    );
    let jobs = [
        "Frame against EvalPatches with derivatives",
        "Frame against EvalStencils, positions only",
        "Tables after a topology change",
    ];
    for (row, job) in jobs.into_iter().enumerate() {
        let (ours, theirs): (Vec<_>, Vec<_>) = turns.iter().map(|turn| turn[row]).unzip();
        let mut ratios: Vec<_> = turns.iter().map(|turn| turn[row].1 / turn[row].0).collect();
        ratios.sort_by(f64::total_cmp);
        let (ours, theirs, [least, middle, most]) = (
            median(ours),
            median(theirs),
            [0, TURNS / 2, TURNS - 1].map(|i| ratios[i]),
        );
        println!(
            "| {job} | {ours:.1} ms | {theirs:.1} ms | {middle:.1} | {least:.1} to {most:.1} |"
        );
    }
    Ok(())
}

/// A cage, with the creases that a `.creases.tsv` beside it lists.
fn read_cage(path: &Path) -> Outcome<Lattice> {
    let mut cage = marume::io::read(path)?.lattice;
    cage.set_scheme(Scheme::CatmullClark);
    let creases = std::fs::read_to_string(path.with_extension("creases.tsv")).unwrap_or_default();
    for line in creases.lines().skip(1) {
        let [a, b, sharpness] = line.split('\t').collect::<Vec<_>>()[..] else {
            return Err(format!("not a crease: {line}").into());
        };
        let (a, b, sharpness) = (a.parse::<u32>()?, b.parse::<u32>()?, sharpness.parse()?);
        cage.edit_edge(a.into(), b.into(), |edge| edge.sharpness = sharpness)?;
    }
    Ok(cage)
}

/// The distance from each of OpenSubdiv's limit points to our nearest vertex at the same division.
fn accuracy(gpu: &Gpu, corpus: &Path) -> Outcome<()> {
    // Not a power of two, so that points fall inside the patches and not only on their corners.
    const DIV: u32 = 14;
    let peer = compile("limit")?;
    let cages = std::fs::read_dir(corpus.join("cages"))?.map(|entry| Ok(entry?.path()));
    let mut cages = cages.collect::<Outcome<Vec<_>>>()?;
    cages.retain(|path| path.extension().is_some_and(|extension| extension == "obj"));
    cages.sort();
    cages.push(corpus.join("formats/obj/catmark_torus_creases0.obj"));

    println!("\nDistance from the limit surface, as a share of the diagonal\n");
    println!(
        "| Cage | Faces | Patches | Regular faces, max | Mean | Max |\n|{}",
        "---|".repeat(6)
    );
    for path in cages {
        let cage = read_cage(&path)?;
        let surface = Surface::new(gpu, &cage)?;
        let uniform = Uniform::new(&surface, DIV)?;
        gpu.submit(|encoder| {
            surface.round(encoder);
            uniform.tessellate(encoder);
        });
        let ours = distance::Triangles::of_points(uniform.read_mesh()?.positions());
        let diagonal = cage.mesh().bounds().ok_or("an empty cage")?.diagonal();
        let theirs = ask(&peer, &DIV.to_string(), &cage)?;
        let (mut regular, mut sum, mut max) = (0.0, 0.0, 0.0);
        for point in theirs.chunks(4) {
            let error = ours.distance(DVec3::from_slice(point)) / diagonal;
            (regular, sum, max) = ((error * point[3]).max(regular), sum + error, error.max(max));
        }
        println!(
            "| {} | {} | {} | {regular:.0e} | {:.4}% | {:.3}% |",
            path.file_stem().unwrap_or_default().display(),
            cage.mesh().face_count(),
            surface.patch_count(),
            100.0 * sum / (theirs.len() / 4) as f64,
            100.0 * max
        );
    }
    Ok(())
}

/// An argument of `speed` or `accuracy` runs that half alone.
fn main() -> Outcome<()> {
    let gpu = Gpu::new(&GpuOptions::default())?;
    let only = |half: &str| std::env::args().any(|argument| argument == half);
    if !only("accuracy") {
        speed(&gpu)?;
    }
    match std::env::var_os("MARUME_CORPUS") {
        _ if only("speed") => {}
        Some(corpus) => accuracy(&gpu, Path::new(&corpus))?,
        None => println!("\nSet MARUME_CORPUS to compare limit surfaces too."),
    }
    Ok(())
}
