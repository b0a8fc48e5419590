//! Changes to the faces of a lattice that keep its controls, attributes and materials.
//!
//! Vertices and faces keep their numbers, and new ones come after them.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::{Add, Mul};

use glam::DVec3;

use super::{EdgeShape, Lattice};
use crate::mesh::edit::Map;
use crate::mesh::{Attribute, FaceId, Mesh, VertexId};
use crate::{Error, Result};

/// Away from quads, a line goes on only where it turns by less than this many degrees.
const STRAIGHT_DEGREES: f64 = 35.0;

/// A lattice with new vertices and faces.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reshaped {
    /// The new lattice.
    pub lattice: Lattice,
    /// For each new vertex, the two old ones that it lies between, or the one that it copies twice.
    pub parents: Vec<[VertexId; 2]>,
}

/// Lifts faces by `distance` along their normals, and joins them to the rest with a band of quads.
///
/// # Errors
/// If there is no such face, the faces have no border, or two of them meet at a corner only.
pub fn extrude(lattice: &Lattice, faces: &[FaceId], distance: f64) -> Result<Reshaped> {
    let mesh = lattice.mesh();
    let faces = BTreeSet::from_iter(faces.iter().copied());
    if let Some(face) = faces.iter().find(|f| f.index() >= mesh.face_count()) {
        return Err(Error::Invalid(format!("there is no face {}", face.0)));
    }
    let all_sides = faces.iter().flat_map(|&f| sides(mesh, f));
    let directed = BTreeSet::from_iter(all_sides.clone().map(|side| side.ends(mesh)));
    let is_inner = |[a, b]: [VertexId; 2]| directed.contains(&[a, b]) && directed.contains(&[b, a]);
    let border = Vec::from_iter(all_sides.filter(|side| !is_inner(side.ends(mesh))));
    if border.is_empty() {
        return Err(Error::Invalid("the faces have no border to extrude".into()));
    }

    let mut draft = Draft::of(mesh);
    let mut copies = Map::default();
    for side in &border {
        let [start, _] = side.ends(mesh);
        if copies.insert(start, draft.add([start; 2])).is_some() {
            let cause = format!("the faces meet at a corner only, at vertex {}", start.0);
            return Err(Error::Invalid(cause));
        }
    }
    let lifted = |vertex: VertexId| copies.get(&vertex).copied().unwrap_or(vertex);
    let mut normals = BTreeMap::<_, DVec3>::new();
    for &face in &faces {
        let normal = mesh.area_vector(face).normalize_or_zero();
        for corner in &mut draft.faces[face.index()].1 {
            corner.vertex = lifted(corner.vertex);
            *normals.entry(corner.vertex).or_default() += normal;
        }
    }
    for (vertex, normal) in normals {
        draft.positions[vertex.index()] += distance * normal.normalize_or_zero();
    }
    for side in border {
        let [a, b] = side.corners.map(|corner| Corner::at(mesh, corner));
        let [top_a, top_b] = [a, b].map(|low| Corner {
            vertex: lifted(low.vertex),
            ..low
        });
        draft.faces.push((side.face, vec![a, b, top_b, top_a]));
    }
    draft.finish(lattice, |ends, shape| match is_inner(ends) {
        true => vec![(ends.map(lifted), shape)],
        false => vec![(ends, shape)],
    })
}

/// Splits an edge in the middle, and the ring of quads across it as far as that goes either way.
///
/// # Errors
/// If no face has that edge.
pub fn split(lattice: &Lattice, edge: [VertexId; 2]) -> Result<Reshaped> {
    let mesh = lattice.mesh();
    let beside = sides_by_edge(mesh);
    let mut pending = beside.get(&sorted(edge)).ok_or(no_edge(edge))?.clone();
    let mut draft = Draft::of(mesh);
    let mut middles = Map::from_iter([(sorted(edge), draft.add(edge))]);
    let mut cuts = BTreeMap::new();
    while let Some(side) = pending.pop() {
        let (range, from) = (mesh.face_corners(side.face), sorted(side.ends(mesh)));
        if cuts.contains_key(&side.face) {
            continue;
        }
        let after = |steps| range.start + (side.corners[0] - range.start + steps) % range.len();
        let to = match range.len() {
            3 => mesh.corners()[after(2)],
            4 => {
                let across = sorted([2, 3].map(|steps| mesh.corners()[after(steps)]));
                pending.extend(&beside[&across]);
                *middles.entry(across).or_insert_with(|| draft.add(across))
            }
            _ => continue,
        };
        cuts.insert(side.face, [middles[&from], to]);
    }

    let touched = middles.keys().flat_map(|edge| &beside[edge]);
    for face in BTreeSet::from_iter(touched.map(|side| side.face)) {
        let mut ring = Vec::new();
        for side in sides(mesh, face) {
            ring.push(Corner::at(mesh, side.corners[0]));
            ring.extend(middles.get(&sorted(side.ends(mesh))).map(|&vertex| Corner {
                vertex,
                between: side.corners,
            }));
        }
        let place = |vertex| ring.iter().position(|corner| corner.vertex == vertex);
        if let Some([Some(i), Some(j)]) = cuts.get(&face).map(|ends| ends.map(place)) {
            let (low, high) = (i.min(j), i.max(j));
            // A face that names a vertex twice may leave no room for two.
            if high - low > 1 && ring.len() - (high - low) > 1 {
                draft.faces.push((face, ring[low..=high].to_vec()));
                ring.drain(low + 1..high);
            }
        }
        draft.faces[face.index()].1 = ring;
    }
    draft.finish(lattice, |ends @ [a, b], shape| match middles.get(&ends) {
        Some(&middle) => {
            let half = |start: DVec3, end: DVec3| EdgeShape {
                start: start / 2.0,
                end: end / 2.0,
                ..shape
            };
            let (first, second) = (half(shape.start, DVec3::ZERO), half(DVec3::ZERO, shape.end));
            vec![([a, middle], first), ([middle, b], second)]
        }
        None => vec![(ends, shape)],
    })
}

/// The line that an edge is part of, each edge from its lower vertex, ascending.
///
/// An edge among `features`, a crease or a boundary edge is followed along its like to where they
/// end or branch. Any other goes straight across vertices of four edges, and elsewhere for as long
/// as it turns by less than 35 degrees.
///
/// # Errors
/// If no face has that edge.
pub fn line(
    lattice: &Lattice,
    edge: [VertexId; 2],
    features: &[[VertexId; 2]],
) -> Result<Vec<[VertexId; 2]>> {
    let mesh = lattice.mesh();
    let beside = sides_by_edge(mesh);
    beside.get(&sorted(edge)).ok_or(no_edge(edge))?;
    let mut neighbors = vec![Vec::new(); mesh.positions().len()];
    for &[a, b] in beside.keys() {
        neighbors[a.index()].push(b);
        neighbors[b.index()].push(a);
    }
    let features = BTreeSet::from_iter(features.iter().copied().map(sorted));
    let is_marked = |ends @ [a, b]: [VertexId; 2]| {
        features.contains(&sorted(ends))
            || lattice.edge(a, b).sharpness > 0.0
            || beside[&sorted(ends)].len() == 1
    };
    let faces = |ends| beside[&sorted(ends)].iter().map(|side| side.face);
    let heading = |a: VertexId, b: VertexId| {
        (mesh.positions()[b.index()] - mesh.positions()[a.index()]).normalize_or_zero()
    };
    let next = |from: VertexId, at: VertexId| {
        let mut others = neighbors[at.index()].iter().copied().filter(|&v| v != from);
        if is_marked(edge) {
            let mut marked = others.filter(|&to| is_marked([at, to]));
            marked.next().filter(|_| marked.next().is_none())
        } else if neighbors[at.index()].len() == 4 {
            others.find(|&to| faces([at, to]).all(|f| faces([from, at]).all(|g| f != g)))
        } else {
            let turned = others.map(|to| (heading(from, at).dot(heading(at, to)), to));
            let (cosine, to) = turned.max_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)))?;
            (cosine > STRAIGHT_DEGREES.to_radians().cos()).then_some(to)
        }
    };
    let mut line = BTreeSet::from([sorted(edge)]);
    for [mut from, mut at] in [edge, [edge[1], edge[0]]] {
        while let Some(to) = next(from, at).filter(|&to| line.insert(sorted([at, to]))) {
            (from, at) = (at, to);
        }
    }
    Ok(line.into_iter().collect())
}

/// One side of a face, by its two corners.
#[derive(Clone, Copy)]
struct Side {
    face: FaceId,
    corners: [usize; 2],
}

impl Side {
    fn ends(self, mesh: &Mesh) -> [VertexId; 2] {
        self.corners.map(|corner| mesh.corners()[corner])
    }
}

fn sides(mesh: &Mesh, face: FaceId) -> impl Iterator<Item = Side> + Clone + use<> {
    let range = mesh.face_corners(face);
    let ends = range.clone().cycle().skip(1);
    range.zip(ends).map(move |corners| Side {
        face,
        corners: corners.into(),
    })
}

fn sides_by_edge(mesh: &Mesh) -> Map<[VertexId; 2], Vec<Side>> {
    let mut beside = Map::<_, Vec<_>>::default();
    for side in (0..mesh.face_count() as u32).flat_map(|face| sides(mesh, FaceId(face))) {
        beside
            .entry(sorted(side.ends(mesh)))
            .or_default()
            .push(side);
    }
    beside
}

fn sorted([a, b]: [VertexId; 2]) -> [VertexId; 2] {
    [a.min(b), a.max(b)]
}

fn no_edge([a, b]: [VertexId; 2]) -> Error {
    Error::Invalid(format!("there is no edge {}-{}", a.0, b.0))
}

/// A corner of a new face, whose attributes are midway between those of two old corners.
#[derive(Clone, Copy)]
struct Corner {
    vertex: VertexId,
    between: [usize; 2],
}

impl Corner {
    fn at(mesh: &Mesh, corner: usize) -> Self {
        Self {
            vertex: mesh.corners()[corner],
            between: [corner; 2],
        }
    }
}

/// A mesh that is being changed. Each face remembers the old one that it came from.
struct Draft {
    positions: Vec<DVec3>,
    parents: Vec<[VertexId; 2]>,
    faces: Vec<(FaceId, Vec<Corner>)>,
}

impl Draft {
    fn of(mesh: &Mesh) -> Self {
        let corners = |face| mesh.face_corners(face).map(|c| Corner::at(mesh, c));
        let faces = (0..mesh.face_count() as u32).map(FaceId);
        Self {
            positions: mesh.positions().to_vec(),
            parents: Vec::new(),
            faces: faces.map(|face| (face, corners(face).collect())).collect(),
        }
    }

    fn add(&mut self, parents: [VertexId; 2]) -> VertexId {
        let [a, b] = parents.map(|parent| self.positions[parent.index()]);
        self.positions.push(a.midpoint(b));
        self.parents.push(parents);
        VertexId(self.positions.len() as u32 - 1)
    }

    fn carry<T>(&self, old: &Mesh, attribute: &Attribute<T>) -> Attribute<T>
    where
        T: Copy + Add<Output = T> + Mul<f32, Output = T>,
    {
        let mut values = attribute.values().to_vec();
        let mean = |[a, b]: [usize; 2]| (attribute.values()[a] + attribute.values()[b]) * 0.5;
        if matches!(attribute, Attribute::PerVertex(_)) {
            values.extend(self.parents.iter().map(|p| mean(p.map(VertexId::index))));
            return Attribute::PerVertex(values);
        }
        let mut means = Map::default();
        let corners = self.faces.iter().flat_map(|face| &face.1);
        let indices = corners.map(|corner| {
            let [a, b] = (corner.between).map(|c| attribute.index_at(c, old.corners()[c]));
            let add = || {
                values.push(mean([a, b]));
                values.len() - 1
            };
            match a == b {
                true => a as u32,
                false => *means.entry([a.min(b), a.max(b)]).or_insert_with(add) as u32,
            }
        });
        let indices = indices.collect();
        Attribute::PerCorner { values, indices }
    }

    /// `edges` says what becomes of an old edge's controls.
    fn finish(
        self,
        old: &Lattice,
        edges: impl Fn([VertexId; 2], EdgeShape) -> Vec<([VertexId; 2], EdgeShape)>,
    ) -> Result<Reshaped> {
        let before = old.mesh();
        let faces = (self.faces.iter()).map(|face| face.1.iter().map(|corner| corner.vertex));
        let mut mesh = Mesh::new(self.positions.clone(), faces)?;
        mesh.set_uvs(before.uvs().map(|uvs| self.carry(before, uvs)))?;
        mesh.set_colors(before.colors().map(|colors| self.carry(before, colors)))?;
        let material = |face: &(FaceId, _)| before.face_materials().get(face.0.index()).copied();
        let of_faces = self.faces.iter().filter_map(material).collect();
        mesh.set_materials(before.materials().to_vec(), of_faces)?;

        let mut lattice = Lattice::new(mesh);
        lattice.set_scheme(old.scheme());
        for (vertex, shape) in old.shaped_vertices() {
            lattice.edit_vertex(vertex, |new| *new = shape)?;
        }
        for ([a, b], shape) in (old.shaped_edges()).flat_map(|(ends, shape)| edges(ends, shape)) {
            lattice.edit_edge(a, b, |new| *new = shape)?;
        }
        let parents = self.parents;
        Ok(Reshaped { lattice, parents })
    }
}
