//! Repairs that concern whole faces: degenerate, self-touching, concave and duplicate ones.

use std::collections::HashSet;

use glam::DVec3;

use super::{Fault, Repairs};
use crate::mesh::triangulate::triangulate_face;
use crate::mesh::{FaceId, Mesh, VertexId};

/// A face is cut up when the fan from its centre overlaps itself by this share of its area.
/// Less than that is usual in cages, and rounding evens it out.
const MAX_OVERLAP: f64 = 0.05;

/// A face that is warped by more than this share of its radius has no inside to be concave about.
const MAX_WARP: f64 = 0.02;

/// Faces as lists of the mesh's corners.
pub(super) struct Polygons {
    pub starts: Vec<u32>,
    pub corners: Vec<u32>,
    pub sources: Vec<FaceId>,
}

impl Polygons {
    fn with_capacity(corners: usize) -> Self {
        Self {
            starts: vec![0],
            corners: Vec::with_capacity(corners),
            sources: Vec::new(),
        }
    }

    fn push(&mut self, source: FaceId, corners: &[u32]) {
        self.corners.extend_from_slice(corners);
        self.starts.push(self.corners.len() as u32);
        self.sources.push(source);
    }

    pub fn span(&self, face: usize) -> std::ops::Range<usize> {
        self.starts[face] as usize..self.starts[face + 1] as usize
    }
}

/// The faces of `mesh`, each with three or more vertices and none twice.
pub(super) fn simple_faces(mesh: &Mesh, cut_concave: bool, repairs: &mut Repairs) -> Polygons {
    let mut polygons = Polygons::with_capacity(mesh.corners().len());
    let mut last_face = vec![u32::MAX; mesh.positions().len()];
    let (mut corners, mut vertices, mut triangles) = (Vec::new(), Vec::new(), Vec::new());
    for (face, named) in (0..).map(FaceId).zip(mesh.faces()) {
        corners.clear();
        vertices.clear();
        let mut distinct = 0;
        let mut previous = named[named.len() - 1];
        for (corner, &vertex) in mesh.face_corners(face).zip(named) {
            if std::mem::replace(&mut previous, vertex) != vertex {
                corners.push(corner as u32);
                vertices.push(vertex);
                distinct += usize::from(last_face[vertex.index()] != face.0);
                last_face[vertex.index()] = face.0;
            }
        }
        if distinct < 3 {
            repairs.note(Fault::DegenerateFace, face.0);
            continue;
        }
        if distinct < named.len() {
            repairs.note(Fault::RepeatedVertex, face.0);
        }
        if distinct == vertices.len() {
            if !(cut_concave && distinct > 4 && hides_sides(mesh.positions(), &vertices)) {
                polygons.push(face, &corners);
                continue;
            }
            repairs.note(Fault::ConcaveFace, face.0);
        }
        triangles.clear();
        triangulate_face(mesh.positions(), &vertices, &mut triangles);
        for triangle in &triangles {
            let [a, b, c] = triangle.map(|i| vertices[i as usize]);
            if a != b && b != c && c != a {
                polygons.push(face, &triangle.map(|i| corners[i as usize]));
            }
        }
    }
    polygons
}

pub(crate) fn hides_sides(positions: &[DVec3], face: &[VertexId]) -> bool {
    let points = face.iter().map(|v| positions[v.index()]);
    let center = points.clone().sum::<DVec3>() / face.len() as f64;
    let sides = points.clone().zip(points.clone().cycle().skip(1));
    let areas = sides.map(|(a, b)| (a - center).cross(b - center));
    let area: DVec3 = areas.clone().sum();
    let overlap: f64 = areas.map(|a| (-a.dot(area)).max(0.0)).sum();
    let radius = points
        .clone()
        .map(|p| p.distance(center))
        .fold(0.0, f64::max);
    let flat = |p: DVec3| (p - center).dot(area).abs() <= MAX_WARP * radius * area.length();
    overlap > MAX_OVERLAP * area.length_squared() && points.into_iter().all(flat)
}

/// Drops each face that repeats an earlier one. The back of a two-sided sheet is no repeat.
pub(super) fn without_duplicates(mesh: &Mesh, all: &Polygons, repairs: &mut Repairs) -> Polygons {
    let mut kept = Polygons::with_capacity(all.corners.len());
    let mut seen = HashSet::new();
    for (face, &source) in all.sources.iter().enumerate() {
        let corners = &all.corners[all.span(face)];
        let mut cycle: Vec<_> = corners
            .iter()
            .map(|&c| mesh.corners()[c as usize])
            .collect();
        let lowest = (0..cycle.len()).min_by_key(|&i| cycle[i]).unwrap_or(0);
        cycle.rotate_left(lowest);
        if seen.insert(cycle) {
            kept.push(source, corners);
        } else {
            repairs.note(Fault::DuplicateFace, source.0);
        }
    }
    kept
}
