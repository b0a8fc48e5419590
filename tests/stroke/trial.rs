//! The evaluation that the paper left undone: seeded strokes, with every promise checked after each.

use std::collections::{BTreeMap, HashSet};
use std::sync::Mutex;

use marume::lattice::shapes;
use marume::mesh::edit::EditMesh;
use marume::mesh::{Census, FaceId, Mesh};
use marume::stroke::{self, Cut, CutOptions, Stroke};
use rayon::prelude::*;

use super::exact;
use super::measure::*;
use super::seeded::{Kind, strokes};
use crate::support::{Random, corpus};

const CORPUS: [&str; 12] = [
    "meshes/spot.obj",
    "meshes/bob.obj",
    "meshes/skull.obj",
    "meshes/rocker-arm.obj",
    "meshes/fandisk.obj",
    "meshes/max-planck.obj",
    "meshes/human_man.obj",
    "meshes/cow.obj",
    "meshes/blub.obj",
    "meshes/teapot.obj",
    "meshes/beetle.obj",
    "meshes/stanford-bunny.obj",
];

#[derive(Default, Debug)]
struct Tally {
    cut: usize,
    nothing_to_cut: usize,
    errors: usize,
    /// The farthest that the cut was from the stroke, in mean edge lengths.
    cut_to_stroke: f64,
    /// Points of the strokes on the model, and how many had no cut within a mean edge length.
    probes: usize,
    missed: usize,
    volume_error_pct: f64,
    slivers: usize,
    exact_slivers: usize,
    cap_faces: usize,
    cap_slivers: usize,
}

#[derive(Default)]
struct Results {
    /// A row for each mesh, each kind of stroke, and all.
    rows: BTreeMap<String, Tally>,
    causes: BTreeMap<String, usize>,
    broken: Vec<String>,
}

impl Tally {
    fn add(&mut self, other: &Self) {
        self.cut += other.cut;
        self.nothing_to_cut += other.nothing_to_cut;
        self.errors += other.errors;
        self.cut_to_stroke = self.cut_to_stroke.max(other.cut_to_stroke);
        self.probes += other.probes;
        self.missed += other.missed;
        self.volume_error_pct = self.volume_error_pct.max(other.volume_error_pct);
        self.slivers += other.slivers;
        self.exact_slivers += other.exact_slivers;
        self.cap_faces += other.cap_faces;
        self.cap_slivers += other.cap_slivers;
    }
}

/// A mesh before any cut.
struct Subject {
    uncut: EditMesh,
    mesh: Mesh,
    census: Census,
    volume: f64,
}

fn whole_volume(mesh: &Mesh) -> f64 {
    volume(
        mesh,
        &(0..mesh.face_count() as u32)
            .map(FaceId)
            .collect::<Vec<_>>(),
    )
}

impl Subject {
    fn new(mesh: &Mesh) -> Self {
        let uncut = EditMesh::new(mesh).unwrap();
        let mesh = uncut.to_mesh().unwrap();
        // From here on, a face's source is a triangle.
        Self {
            uncut: EditMesh::new(&mesh).unwrap(),
            census: mesh.census(),
            volume: whole_volume(&mesh),
            mesh,
        }
    }

    /// Measures a cut that was just made, and names the promises that it broke.
    fn judge(
        &self,
        mesh: &EditMesh,
        stroke: &Stroke,
        options: &CutOptions,
        cut: &Cut,
        first: bool,
    ) -> (Tally, Vec<&str>) {
        let mut tally = Tally::default();
        let mut promises = vec![("valid", mesh.check().is_ok())];
        for &face in mesh.changed_faces() {
            let triangle = mesh.triangle(face);
            let source = mesh
                .source_face(face)
                .map(|source| self.uncut.triangle(source));
            let angle = least_angle_deg(triangle);
            promises.push(("area", angle > 1e-8));
            promises.push((
                "no flip",
                source.is_none_or(|s| normal(s).dot(normal(triangle)) > 0.0),
            ));
            if source.is_none() {
                tally.cap_faces += 1;
                tally.cap_slivers += usize::from(angle < 10.0);
            } else if first && options.through && !options.cap && source != Some(triangle) {
                tally.slivers += usize::from(angle < 10.0);
            }
        }
        if first && options.through && !options.cap {
            tally.exact_slivers = exact::slivers(&self.uncut, stroke);
        }

        let edges: Vec<_> = cut
            .edges
            .iter()
            .map(|ends| ends.map(|v| mesh.position(v)))
            .collect();
        let probes = edges.iter().flat_map(|&[a, b]| [a, a.midpoint(b)]);
        let farthest = probes
            .map(|p| stroke_distance(stroke, p))
            .fold(0.0, f64::max);
        tally.cut_to_stroke = farthest / mesh.mean_edge_length();
        let closed = self.census.boundary_edges == 0;
        // A stroke along a boundary has nothing to cut there, and a slit stays shut under a cap.
        if first && closed && !options.cap && !edges.is_empty() {
            let pixels = segments(stroke)
                .into_iter()
                .flat_map(|[p, q]| [0.0, 0.45, 0.5].map(|t| p.lerp(q, t)));
            let hits =
                pixels.filter_map(|p| self.uncut.pick(stroke.camera.eye(), stroke.camera.ray(p)));
            for hit in hits {
                let near = |&edge| segment_distance(edge, hit.position) < mesh.mean_edge_length();
                tally.probes += 1;
                tally.missed += usize::from(!edges.iter().any(near));
            }
        }
        promises.push(("near the stroke", tally.cut_to_stroke < 1.0));

        if !edges.is_empty() {
            let after = mesh.to_mesh().unwrap();
            let census = after.census();
            promises.push((
                "manifold",
                census.non_manifold_edges <= self.census.non_manifold_edges,
            ));
            if options.cap && closed {
                tally.volume_error_pct = 100.0 * (whole_volume(&after) / self.volume - 1.0).abs();
                promises.push(("closed", census.boundary_edges == 0));
                promises.push(("volume", tally.volume_error_pct < 0.5));
            } else if first && closed && !options.cap {
                promises.push((
                    "open",
                    census.boundary_edges == self.census.boundary_edges + 2 * edges.len(),
                ));
            }
        }
        *(if edges.is_empty() {
            &mut tally.nothing_to_cut
        } else {
            &mut tally.cut
        }) += 1;
        let broken: HashSet<_> = promises.into_iter().filter(|p| !p.1).map(|p| p.0).collect();
        (tally, broken.into_iter().collect())
    }

    fn run(&self, name: &str, seeds: std::ops::Range<u64>, results: &Mutex<Results>) {
        let (mut mesh, bounds) = (self.uncut.clone(), self.mesh.bounds().unwrap());
        for seed in seeds {
            let kind = Kind::ALL[seed as usize % Kind::ALL.len()];
            let options = options(seed % 4 != 0 && seed % 8 != 3, seed % 4 > 1);
            for (i, stroke) in strokes(&self.uncut, bounds, kind, &mut Random(seed))
                .iter()
                .enumerate()
            {
                let before = (i > 0).then(|| mesh.to_mesh().unwrap());
                let (tally, mut broken) = match stroke::cut(&mut mesh, stroke, &options) {
                    Ok(cut) => self.judge(&mesh, stroke, &options, &cut, i == 0),
                    Err(error) => {
                        println!("{name}, seed {seed}, {kind:?}, {options:?}: {error}");
                        let words = error.to_string();
                        let cause = words.split(['[', ']']).step_by(2).collect();
                        *results.lock().unwrap().causes.entry(cause).or_default() += 1;
                        let unchanged =
                            mesh.to_mesh().unwrap() == *before.as_ref().unwrap_or(&self.mesh);
                        (
                            Tally {
                                errors: 1,
                                ..Tally::default()
                            },
                            if unchanged { vec![] } else { vec!["unchanged"] },
                        )
                    }
                };
                broken.sort_unstable();
                let mut results = results.lock().unwrap();
                if !broken.is_empty() {
                    results.broken.push(format!(
                        "{name}, seed {seed}, {kind:?}, stroke {i}, {options:?}: {broken:?}"
                    ));
                }
                for row in [
                    format!("mesh {name}"),
                    format!("kind {kind:?}"),
                    "total".into(),
                ] {
                    results.rows.entry(row).or_default().add(&tally);
                }
            }
            while mesh.undo() {}
        }
        assert!(
            mesh.to_mesh().unwrap() == self.mesh,
            "{name}: undo did not restore the mesh"
        );
    }
}

impl Results {
    fn of_corpus(seeds_per_mesh: u64) -> Self {
        let results = Mutex::default();
        (0..CORPUS.len() as u64).into_par_iter().for_each(|i| {
            let path = CORPUS[i as usize];
            let subject = Subject::new(marume::io::read(corpus(path)).unwrap().lattice.mesh());
            subject.run(
                &path[7..],
                i * seeds_per_mesh..(i + 1) * seeds_per_mesh,
                &results,
            );
        });
        results.into_inner().unwrap()
    }

    fn verdict(&self) {
        println!(
            "| | Cut | Nothing to cut | Error | Cut to stroke | Missed, % | Volume, % | Slivers | Exact | Cap faces | Cap slivers |"
        );
        for (name, t) in &self.rows {
            println!(
                "| {name} | {} | {} | {} | {:.2} | {:.2} | {:.3} | {} | {} | {} | {} |",
                t.cut,
                t.nothing_to_cut,
                t.errors,
                t.cut_to_stroke,
                100.0 * t.missed as f64 / t.probes.max(1) as f64,
                t.volume_error_pct,
                t.slivers,
                t.exact_slivers,
                t.cap_faces,
                t.cap_slivers
            );
        }
        println!("errors: {:#?}", self.causes);
        assert!(self.broken.is_empty(), "{:#?}", self.broken);
        let total = &self.rows["total"];
        assert!(
            total.cut > total.nothing_to_cut && 200 * total.errors <= total.cut,
            "{total:?}"
        );
        assert!(200 * total.missed <= total.probes, "{total:?}");
        assert!(5 * total.slivers <= total.exact_slivers, "{total:?}");
        assert!(33 * total.cap_slivers <= total.cap_faces, "{total:?}");
    }
}

#[test]
fn seeded_strokes_on_a_torus() {
    let results = Mutex::default();
    Subject::new(shapes::torus(64, 24).unwrap().mesh()).run("torus", 0..120, &results);
    results.into_inner().unwrap().verdict();
}

#[test]
#[cfg_attr(not(corpus), ignore = "needs MARUME_CORPUS")]
fn seeded_strokes_on_the_corpus() {
    Results::of_corpus(30).verdict();
}

/// `cargo test --test marume ten_thousand -- --ignored --nocapture` prints the tally.
#[test]
#[ignore = "takes minutes, and needs MARUME_CORPUS"]
fn ten_thousand_seeded_strokes() {
    Results::of_corpus(720).verdict();
}
