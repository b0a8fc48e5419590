//! Choosing the vertices, edges and faces of a lattice.

use std::collections::BTreeSet;

use egui::Color32;
use marume::Result;
use marume::glam::{DVec2, DVec3};
use marume::lattice::edit;
use marume::mesh::{FaceId, Mesh, VertexId};

use crate::studio::editor::EditorState;
use crate::studio::tools::{Canvas, Modes, REACH, handle_at};

/// What the pen takes hold of.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Mode {
    #[default]
    Any,
    Vertex,
    Edge,
    Face,
    Line,
}

pub const MODES: &Modes<Mode> = &[
    (Mode::Any, "Any", "Whatever is under the pen."),
    (Mode::Vertex, "Vertex", "The nearest vertex."),
    (Mode::Edge, "Edge", "The nearest edge."),
    (Mode::Face, "Face", "The face under the pen."),
    (
        Mode::Line,
        "Line",
        "A whole feature line, crease, border or loop.",
    ),
];

#[derive(Clone, Default, PartialEq)]
pub struct Selection {
    pub vertices: BTreeSet<VertexId>,
    /// Each from its lower vertex.
    pub edges: BTreeSet<[VertexId; 2]>,
    pub faces: BTreeSet<FaceId>,
}

impl Selection {
    /// What lies under a pixel and is not hidden by the lattice itself, and a point of it.
    pub fn at(editor: &mut EditorState, mode: Mode, at_px: DVec2) -> Result<Option<(Self, DVec3)>> {
        let (model, camera) = (editor.mesh()?, editor.camera);
        let hit = editor.pick_face(at_px)?;
        let editable = editor.editable()?;
        let (mesh, eye) = (model.lattice.mesh(), camera.eye());
        let position = |v: VertexId| mesh.positions()[v.index()];
        let is_seen = |point: DVec3| {
            let before = editable.pick(eye, point - eye);
            before.is_none_or(|hit| hit.distance > (1.0 - 1e-4) * point.distance(eye))
        };
        let seen_px = Vec::from_iter(mesh.positions().iter().map(|&p| camera.project(p)));
        let reach = REACH * editor.pixels_per_point;
        // When only one kind is wanted, the pen need not be near it.
        let face = hit.filter(|_| mode != Mode::Any).map(|hit| hit.0);
        let of_face = face.map_or(&[][..], |face| mesh.face(face));
        let mut found = Self::default();

        if matches!(mode, Mode::Any | Mode::Vertex) {
            let off = |v: VertexId| seen_px[v.index()].map_or(f64::INFINITY, |p| p.distance(at_px));
            let near = mesh
                .corners()
                .iter()
                .filter(|&&v| off(v) < reach && is_seen(position(v)));
            let near = handle_at(editor, at_px, near.map(|&v| (v, position(v)))).map(|near| near.0);
            let nearest = of_face
                .iter()
                .copied()
                .min_by(|&a, &b| off(a).total_cmp(&off(b)));
            if let Some(vertex) = near.or(nearest) {
                found.vertices.insert(vertex);
                return Ok(Some((found, position(vertex))));
            }
        }
        if matches!(mode, Mode::Any | Mode::Edge | Mode::Line) {
            let foot = |[a, b]: [VertexId; 2]| {
                let (from, to) = (seen_px[a.index()]?, seen_px[b.index()]?);
                let along = (at_px - from).dot(to - from) / from.distance_squared(to).max(1e-9);
                let along = along.clamp(0.0, 1.0);
                let point = position(a).lerp(position(b), along);
                Some((
                    from.lerp(to, along).distance(at_px),
                    [a.min(b), a.max(b)],
                    point,
                ))
            };
            let near = (0..mesh.face_count() as u32)
                .flat_map(|face| mesh.face_edges(FaceId(face)))
                .filter_map(foot);
            let near = near.filter(|foot| foot.0 < 0.6 * reach && is_seen(foot.2));
            let feet = near.chain(
                face.into_iter()
                    .flat_map(|face| mesh.face_edges(face))
                    .filter_map(foot),
            );
            if let Some((_, edge, point)) = feet.min_by(|a, b| a.0.total_cmp(&b.0)) {
                found.edges = match mode {
                    Mode::Line => BTreeSet::from_iter(edit::line(
                        &model.lattice,
                        edge,
                        &model.features.edges,
                    )?),
                    _ => BTreeSet::from([edge]),
                };
                return Ok(Some((found, point)));
            }
        }
        found.faces.extend(hit.map(|hit| hit.0));
        Ok(hit.map(|hit| (found, hit.1)))
    }

    pub fn holds(&self, other: &Self) -> bool {
        self.vertices.is_superset(&other.vertices)
            && self.edges.is_superset(&other.edges)
            && self.faces.is_superset(&other.faces)
    }

    /// Adds `other`, or takes it away if it is all here.
    pub fn toggle(&mut self, other: Self) {
        if self.holds(&other) {
            self.vertices = &self.vertices - &other.vertices;
            self.edges = &self.edges - &other.edges;
            self.faces = &self.faces - &other.faces;
        } else {
            self.vertices.extend(other.vertices);
            self.edges.extend(other.edges);
            self.faces.extend(other.faces);
        }
    }

    /// The chosen edges and the sides of the chosen faces.
    pub fn all_edges(&self, mesh: &Mesh) -> BTreeSet<[VertexId; 2]> {
        let of_faces = self.faces.iter().flat_map(|&face| mesh.face_edges(face));
        let of_faces = of_faces
            .filter(|[a, b]| a != b)
            .map(|[a, b]| [a.min(b), a.max(b)]);
        self.edges.iter().copied().chain(of_faces).collect()
    }

    /// Every vertex that a drag moves.
    pub fn all_vertices(&self, mesh: &Mesh) -> BTreeSet<VertexId> {
        let ends = self.all_edges(mesh).into_iter().flatten();
        self.vertices.iter().copied().chain(ends).collect()
    }

    pub fn paint(&self, canvas: &Canvas<'_>, mesh: &Mesh, color: Color32) {
        let position = |v: VertexId| mesh.positions()[v.index()];
        for edge in self.all_edges(mesh) {
            canvas.line(edge.map(position), 3.0, color);
        }
        for &face in &self.faces {
            canvas.face_dot(mesh, face, 3.0, color);
        }
        for &vertex in &self.vertices {
            canvas.dot(position(vertex), 5.5, color);
        }
    }
}
