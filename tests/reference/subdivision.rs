//! Catmull-Clark subdivision of a whole mesh, with semi-sharp creases, from the published rules.

use std::collections::BTreeMap;

use marume::glam::DVec3;
use marume::lattice::{EdgeShape, Lattice};

#[derive(Clone)]
pub struct Cage {
    pub positions: Vec<DVec3>,
    faces: Vec<Vec<usize>>,
    creases: BTreeMap<(usize, usize), f64>,
    corners: BTreeMap<usize, f64>,
}

fn key(a: usize, b: usize) -> (usize, usize) {
    (a.min(b), a.max(b))
}

impl Cage {
    pub fn new(lattice: &Lattice) -> Self {
        let value = |s: f32| {
            if s >= EdgeShape::CREASE {
                f64::INFINITY
            } else {
                s.into()
            }
        };
        let creases = lattice
            .shaped_edges()
            .map(|([a, b], e)| ((a.index(), b.index()), value(e.sharpness)));
        let corners = lattice
            .shaped_vertices()
            .map(|(v, shape)| (v.index(), value(shape.sharpness)));
        let faces = lattice
            .mesh()
            .faces()
            .map(|face| face.iter().map(|v| v.index()).collect());
        Self {
            positions: lattice.mesh().positions().to_vec(),
            faces: faces.collect(),
            creases: creases.collect(),
            corners: corners.collect(),
        }
    }

    /// Old vertices keep their numbers.
    pub fn subdivided(&self) -> Self {
        let at = |v: usize| self.positions[v];
        let mean =
            |face: &Vec<usize>| face.iter().map(|&v| at(v)).sum::<DVec3>() / face.len() as f64;
        let centers: Vec<_> = self.faces.iter().map(mean).collect();
        let mut edges = BTreeMap::<_, Vec<_>>::new();
        let mut faces_at = vec![Vec::new(); self.positions.len()];
        for (face, &center) in self.faces.iter().zip(&centers) {
            for (i, &v) in face.iter().enumerate() {
                edges
                    .entry(key(v, face[(i + 1) % face.len()]))
                    .or_default()
                    .push(center);
                faces_at[v].push(center);
            }
        }

        let (mut positions, mut middles) = (self.positions.clone(), BTreeMap::new());
        let (mut edges_at, mut creases) = (vec![Vec::new(); positions.len()], BTreeMap::new());
        for (&(a, b), beside) in &edges {
            let tagged = self.creases.get(&(a, b)).copied().unwrap_or(0.0);
            let sharpness = if beside.len() == 1 {
                f64::INFINITY
            } else {
                tagged
            };
            let smooth = (at(a) + at(b) + beside.iter().sum::<DVec3>()) / 4.0;
            if sharpness > 1.0 {
                creases.extend([a, b].map(|v| ((v, positions.len()), sharpness - 1.0)));
            }
            middles.insert((a, b), positions.len());
            positions.push(smooth.lerp(at(a).midpoint(at(b)), sharpness.min(1.0)));
            edges_at[a].push((at(b), sharpness));
            edges_at[b].push((at(a), sharpness));
        }
        for (v, (edges, faces)) in edges_at.iter().zip(&faces_at).enumerate() {
            let (own, n) = (
                self.corners.get(&v).copied().unwrap_or(0.0),
                faces.len() as f64,
            );
            let rule = |above: f64| {
                let sharp: Vec<_> = edges.iter().filter(|e| e.1 > above).map(|e| e.0).collect();
                let around = edges
                    .iter()
                    .map(|e| e.0)
                    .chain(faces.iter().copied())
                    .sum::<DVec3>();
                match sharp[..] {
                    _ if own > above || faces.len() < 2 => at(v),
                    [] | [_] => (n - 2.0) / n * at(v) + around / (n * n),
                    [a, b] => (a + 6.0 * at(v) + b) / 8.0,
                    _ => at(v),
                }
            };
            let all = edges.iter().map(|e| e.1).chain([own]);
            let fading: Vec<_> = all.filter(|&s| s > 0.0 && s <= 1.0).collect();
            positions[v] = rule(1.0).lerp(
                rule(0.0),
                fading.iter().sum::<f64>() / fading.len().max(1) as f64,
            );
        }

        let mut faces = Vec::new();
        for (face, center) in self.faces.iter().zip(centers) {
            let middle = |i: usize| middles[&key(face[i % face.len()], face[(i + 1) % face.len()])];
            let quad = |i: usize| {
                vec![
                    face[i],
                    middle(i),
                    positions.len(),
                    middle(i + face.len() - 1),
                ]
            };
            faces.extend((0..face.len()).map(quad));
            positions.push(center);
        }
        let corners = self
            .corners
            .iter()
            .map(|(&v, s)| (v, (s - 1.0).max(0.0)))
            .collect();
        Self {
            positions,
            faces,
            creases,
            corners,
        }
    }

    /// The faces at the first `count` vertices, which are all that decide where those go.
    fn around_first(&self, count: usize) -> Self {
        let mut numbers: BTreeMap<_, _> = (0..count).map(|v| (v, v)).collect();
        let mut positions = self.positions[..count].to_vec();
        let mut number = |v: usize| {
            *numbers.entry(v).or_insert_with(|| {
                positions.push(self.positions[v]);
                positions.len() - 1
            })
        };
        let kept = self
            .faces
            .iter()
            .filter(|face| face.iter().any(|&v| v < count));
        let faces = kept
            .map(|face| face.iter().map(|&v| number(v)).collect())
            .collect();
        let crease = |(&(a, b), &s): (&(usize, usize), &f64)| {
            Some((key(*numbers.get(&a)?, *numbers.get(&b)?), s))
        };
        let creases = self.creases.iter().filter_map(crease).collect();
        Self {
            positions,
            faces,
            creases,
            corners: self.corners.clone(),
        }
    }

    /// Where the vertices end up, found by subdividing around them until they stop moving.
    pub fn limits(&self) -> Vec<DVec3> {
        let count = self.positions.len();
        let mut cage = self.clone();
        for _ in 0..14 {
            cage = cage.subdivided().around_first(count);
        }
        cage.positions[..count].to_vec()
    }
}
