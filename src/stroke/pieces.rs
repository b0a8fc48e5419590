//! The connected components that a cut leaves: finding, moving and extracting them.

use glam::Vec3;

use crate::lattice::Lattice;
use crate::mesh::edit::{Map, Motion};
use crate::mesh::{Attribute, Bounds, FaceId, Mesh, VertexId};
use crate::{Error, Result};

/// The sets of faces of a mesh that share no vertex, numbered from 0 by falling area.
#[derive(Clone, Debug)]
#[doc(alias = "connected components")]
pub struct Pieces {
    faces: Vec<Vec<FaceId>>,
    bounds: Vec<Bounds>,
    face_count: usize,
}

impl Pieces {
    /// Finds the pieces, in time that follows the whole mesh.
    pub fn new(mesh: &Mesh) -> Self {
        let mut parents: Vec<_> = (0..mesh.positions().len()).collect();
        let root = |parents: &mut [usize], vertex: VertexId| {
            let mut i = vertex.index();
            while parents[i] != i {
                (parents[i], i) = (parents[parents[i]], parents[i]);
            }
            i
        };
        for pair in mesh.faces().flat_map(|face| face.windows(2)) {
            let [a, b] = [pair[0], pair[1]].map(|vertex| root(&mut parents, vertex));
            parents[a.max(b)] = a.min(b);
        }
        let mut found: Map<usize, (f64, Vec<FaceId>)> = Map::default();
        for (id, face) in (0..).map(FaceId).zip(mesh.faces()) {
            let (area, faces) = found.entry(root(&mut parents, face[0])).or_default();
            *area += mesh.area_vector(id).length();
            faces.push(id);
        }
        let mut found: Vec<_> = found.into_values().collect();
        found.sort_by(|a, b| b.0.total_cmp(&a.0).then(a.1[0].cmp(&b.1[0])));
        let faces: Vec<_> = found.into_iter().map(|piece| piece.1).collect();
        let around = |faces: &Vec<FaceId>| {
            let vertices = faces.iter().flat_map(|&face| mesh.face(face));
            Bounds::around(vertices.map(|v| mesh.positions()[v.index()]))
        };
        Self {
            bounds: faces.iter().filter_map(around).collect(),
            faces,
            face_count: mesh.face_count(),
        }
    }

    /// The faces of each piece, ascending.
    pub fn faces(&self) -> &[Vec<FaceId>] {
        &self.faces
    }

    /// The bounding box of each piece, where it was when the pieces were found.
    pub fn bounds(&self) -> &[Bounds] {
        &self.bounds
    }

    fn piece(&self, lattice: &Lattice, piece: usize) -> Result<&[FaceId]> {
        if lattice.mesh().face_count() != self.face_count {
            return Err(Error::Invalid(
                "the pieces are those of another mesh".into(),
            ));
        }
        let count = self.faces.len();
        let missing = || {
            Error::Invalid(format!(
                "there is no piece {piece}: they are counted from 0, and there are {count}"
            ))
        };
        self.faces.get(piece).map(Vec::as_slice).ok_or_else(missing)
    }

    /// One piece of the lattice whose mesh this was made from, with its controls and attributes.
    ///
    /// # Errors
    /// If there is no such piece.
    pub fn extract(&self, lattice: &Lattice, piece: usize) -> Result<Lattice> {
        only(lattice, self.piece(lattice, piece)?)
    }

    /// All the other pieces, as one lattice.
    ///
    /// # Errors
    /// If there is no such piece.
    pub fn without(&self, lattice: &Lattice, piece: usize) -> Result<Lattice> {
        let gone = self.piece(lattice, piece)?;
        let faces = (0..self.face_count as u32).map(FaceId);
        only(
            lattice,
            &Vec::from_iter(faces.filter(|face| gone.binary_search(face).is_err())),
        )
    }

    /// The lattice with one piece moved. Its normals and rounding vectors turn with it, so its
    /// surface moves rigidly too.
    ///
    /// # Errors
    /// If there is no such piece, or the motion is not rigid and finite.
    pub fn moved(&self, lattice: &Lattice, piece: usize, motion: &Motion) -> Result<Lattice> {
        motion.check()?;
        let (mut mesh, faces) = (lattice.mesh().clone(), self.piece(lattice, piece)?);
        let mut moves = vec![false; mesh.positions().len()];
        faces
            .iter()
            .flat_map(|&f| mesh.face(f))
            .for_each(|v| moves[v.index()] = true);
        let turn = |normal: Vec3| motion.rotation.as_quat() * normal;
        let mut normals = mesh.normals().cloned();
        match &mut normals {
            Some(Attribute::PerVertex(values)) => {
                values
                    .iter_mut()
                    .zip(&moves)
                    .filter(|n| *n.1)
                    .for_each(|(n, _)| *n = turn(*n));
            }
            Some(Attribute::PerCorner { values, indices }) => {
                // Another piece may use the same value.
                let mut turned = Map::default();
                for corner in faces.iter().flat_map(|&face| mesh.face_corners(face)) {
                    indices[corner] = *turned.entry(indices[corner]).or_insert_with(|| {
                        values.push(turn(values[indices[corner] as usize]));
                        values.len() as u32 - 1
                    });
                }
            }
            None => {}
        }
        let positions = mesh.positions().iter().zip(&moves);
        mesh.set_positions(
            positions
                .map(|(&p, &m)| if m { motion.apply(p) } else { p })
                .collect(),
        )?;
        mesh.set_normals(normals)?;

        let same: Vec<_> = (0..moves.len() as u32).map(VertexId).collect();
        let mut moved = rebuild(lattice, &mesh, &same, mesh.corners().to_vec())?;
        for ([start, end], _) in lattice
            .shaped_edges()
            .filter(|edge| moves[edge.0[0].index()])
        {
            moved.edit_edge(start, end, |shape| {
                (shape.start, shape.end) =
                    (motion.rotation * shape.start, motion.rotation * shape.end);
            })?;
        }
        Ok(moved)
    }
}

/// These faces alone, over the vertices that they use, which keep their order.
fn only(lattice: &Lattice, faces: &[FaceId]) -> Result<Lattice> {
    let (mesh, mut starts, mut corners) = (lattice.mesh(), vec![0], Vec::new());
    for &face in faces {
        corners.extend(mesh.face_corners(face).map(|corner| corner as u32));
        starts.push(corners.len() as u32);
    }
    let part = mesh.rearranged(starts, &corners, faces);
    let mut sources = part.corners().to_vec();
    sources.sort_unstable();
    sources.dedup();
    let renumber = |vertex| VertexId(sources.partition_point(|v| v < vertex) as u32);
    let corners = part.corners().iter().map(renumber).collect();
    rebuild(lattice, &part, &sources, corners)
}

/// `mesh`, which has the vertices of `lattice`, over new ones: vertex `i` is a copy of `sources[i]`,
/// and `corners` replaces the mesh's own. Attributes and controls follow their vertices and edges.
pub(super) fn rebuild(
    lattice: &Lattice,
    mesh: &Mesh,
    sources: &[VertexId],
    corners: Vec<VertexId>,
) -> Result<Lattice> {
    let ends = (0..mesh.face_count() as u32).map(|face| mesh.face_corners(FaceId(face)).end as u32);
    let positions = sources
        .iter()
        .map(|v| mesh.positions()[v.index()])
        .collect();
    let mut copy = Mesh::from_arrays(positions, std::iter::once(0).chain(ends).collect(), corners)?;
    copy.set_normals(mesh.normals().map(|a| follow(a, sources)))?;
    copy.set_uvs(mesh.uvs().map(|a| follow(a, sources)))?;
    copy.set_colors(mesh.colors().map(|a| follow(a, sources)))?;
    copy.set_materials(mesh.materials().to_vec(), mesh.face_materials().to_vec())?;

    let sides = copy
        .faces()
        .flat_map(|face| face.iter().zip(face.iter().cycle().skip(1)));
    let sides = sides.map(|(&a, &b)| (a, b, lattice.edge(sources[a.index()], sources[b.index()])));
    let shaped: Vec<_> = sides.filter(|side| side.2 != Default::default()).collect();
    let mut copy = Lattice::new(copy);
    copy.set_scheme(lattice.scheme());
    for (start, end, shape) in shaped {
        copy.edit_edge(start, end, |edge| *edge = shape)?;
    }
    for (vertex, &source) in (0..).map(VertexId).zip(sources) {
        copy.edit_vertex(vertex, |shape| *shape = lattice.vertex(source))?;
    }
    Ok(copy)
}

/// An attribute on copies of its vertices, without the values that no corner uses.
fn follow<T: Copy>(attribute: &Attribute<T>, sources: &[VertexId]) -> Attribute<T> {
    match attribute {
        Attribute::PerVertex(values) => {
            Attribute::PerVertex(sources.iter().map(|v| values[v.index()]).collect())
        }
        Attribute::PerCorner { values, indices } => {
            let mut used = indices.clone();
            used.sort_unstable();
            used.dedup();
            Attribute::PerCorner {
                values: used.iter().map(|&i| values[i as usize]).collect(),
                indices: indices
                    .iter()
                    .map(|i| used.partition_point(|u| u < i) as u32)
                    .collect(),
            }
        }
    }
}
